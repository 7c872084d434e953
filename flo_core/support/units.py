"""The units that figures are shown and typed in. Files and Python stay in mm."""

import math
import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction

from flo_core.support.checks import check_choice, shown
from flo_core.support.errors import InputError

UNIT_SYSTEMS = ("mm", "inches")

INCH = 25.4  # mm
FOOT = 304.8  # mm
CUBIC_FOOT = (FOOT / 1000) ** 3  # m³
BOARD_FOOT = CUBIC_FOOT / 12  # m³ of nominal size
MBF = 1000 * BOARD_FOOT

_FRACTION_SIGNS = {Fraction(unicodedata.numeric(sign)): sign for sign in "½¼¾⅛⅜⅝⅞"}
_MIXED_NUMBER = re.compile(r"(?:(\d+)[ +-]+)?(\d+) */ *(\d+)")
_DECIMAL = re.compile(r"\d+(?:[.,]\d*)?|[.,]\d+")
_FEET = re.compile(r"(.+?) *(?:'|\u2032|\u2019|ft\.?|feet|foot)[ -]*(.*)")
_INCHES = re.compile(r"(.+?) *(?:\"|''|″|”|in\.?|inch|inches)")
_METRIC = re.compile(r"(.+?) *(mm|cm|m)")
_METRIC_FACTORS = {"mm": 1, "cm": 10, "m": 1000}
# A stored size is a whole tenth of a mm, so it is this near to the size that was meant.
_ROUNDING = 0.0501


def parse_fraction(text: str) -> float:
    """A number such as ``7.25``, ``7 1/4``, ``7-1/4`` or ``7¼``."""
    spelled = "".join(
        f" {unicodedata.normalize('NFKC', sign)}" if _is_fraction_sign(sign) else sign
        for sign in text
    )
    spelled = " ".join(spelled.replace("\N{FRACTION SLASH}", "/").split())
    if _DECIMAL.fullmatch(spelled):
        return float(spelled.replace(",", "."))
    match = _MIXED_NUMBER.fullmatch(spelled)
    if match is None or int(match[3]) == 0:
        raise InputError(f"must be a number such as 7.25 or 7 1/4, not {shown(text)}")
    return int(match[1] or 0) + int(match[2]) / int(match[3])


def _is_fraction_sign(sign: str) -> bool:
    return unicodedata.name(sign, "").startswith("VULGAR FRACTION")


def parse_distance(text: str, bare_unit: float) -> float:
    """In mm: text such as ``7¼"``, ``16' 6"`` or ``40 mm``.

    A number without a unit counts `bare_unit` mm each.
    """
    text = text.strip().lower()
    if text.startswith(("-", "−")):
        return -parse_distance(text[1:], bare_unit)
    if match := _METRIC.fullmatch(text):
        return parse_fraction(match[1]) * _METRIC_FACTORS[match[2]]
    feet = _FEET.fullmatch(text.replace("''", '"'))
    if feet:
        inches = parse_distance(feet[2], INCH) if feet[2] else 0
        return parse_fraction(feet[1]) * FOOT + inches
    if match := _INCHES.fullmatch(text):
        return parse_fraction(match[1]) * INCH
    return parse_fraction(text) * bare_unit


def nearest_tenth(millimetres: float) -> float:
    """Rounded to a tenth of a mm. A half goes up, as in Excel."""
    return math.floor(millimetres * 10 + 0.5 + 1e-6) / 10


def parse_inches(text: str) -> float:
    """In mm, rounded to a tenth: a distance whose bare numbers are inches."""
    return nearest_tenth(parse_distance(text, INCH))


def _mixed_number(number: Fraction) -> str:
    whole, part = divmod(number, 1)
    if not part:
        return str(whole)
    if part in _FRACTION_SIGNS:
        return f"{whole or ''}{_FRACTION_SIGNS[part]}"
    return f"{whole} {part}" if whole else str(part)


def _trimmed(number: float, decimals: int) -> str:
    """At most `decimals` decimals, without zeros at the end."""
    return f"{round(number, decimals) + 0.0:.15g}"


@dataclass(frozen=True)
class Unit:
    """A unit to show one kind of figure in. Its methods take and give stored values.

    One of it is `factor` of the stored unit, and it is shown to `decimals` decimals.
    """

    name: str
    factor: float = 1
    decimals: int = 1

    def number(self, stored: float) -> float:
        """The figure in this unit, for a plot or a spreadsheet's cell."""
        return stored / self.factor

    def stored(self, number: float) -> float:
        """The opposite of `number`."""
        return number * self.factor

    def figure(self, stored: float, decimals: int | None = None) -> str:
        """As text without the unit, to `decimals` decimals or as the trade has it."""
        if decimals is None:
            return _trimmed(self.number(stored), self.decimals)
        return f"{self.number(stored):,.{decimals}f}"

    def text(self, stored: float, decimals: int | None = None) -> str:
        """As text with the unit."""
        return f"{self.figure(stored, decimals)} {self.name}"

    def heading(self, name: str) -> str:
        """``Width (in)``."""
        return f"{name} ({self.name})"

    def parse(self, text: str) -> float:
        """What a user typed in this unit, as it is stored."""
        return self.stored(parse_fraction(text))


class _Distance(Unit):
    """A unit of length. Users may type another, and saws are set to 0.1 mm."""

    def parse(self, text: str) -> float:
        return nearest_tenth(parse_distance(text, self.factor))


class _Inches(_Distance):
    def figure(self, stored: float, decimals: int | None = None) -> str:
        """The plainest figure that rounds to the stored tenth of a mm."""
        if decimals is not None:
            return super().figure(stored, decimals)
        sign, inches = "-" if stored < -_ROUNDING else "", abs(stored) / INCH
        for parts in (16, 100, 32):
            nearest = Fraction(round(inches * parts), parts)
            if abs(nearest - inches) * INCH <= _ROUNDING:
                is_decimal = parts == 100
                text = f"{float(nearest):g}" if is_decimal else _mixed_number(nearest)
                return sign + text
        return super().figure(stored)


_MILLIMETRES, _INCH = _Distance("mm"), _Inches("in", INCH, 3)


@dataclass(frozen=True)
class Units:
    """How a mill reads its figures: `system` is ``mm`` or ``inches``."""

    system: str = "mm"
    currency: str = ""

    def __post_init__(self) -> None:
        check_choice(self.system, "units", UNIT_SYSTEMS)

    @property
    def is_inches(self) -> bool:
        return self.system == "inches"

    @property
    def size(self) -> Unit:
        """Across a log: thicknesses, widths, kerfs, positions and knots."""
        return _INCH if self.is_inches else _MILLIMETRES

    @property
    def diameter(self) -> Unit:
        """A log's measured diameter, which is never a fraction."""
        return _Distance("in", INCH) if self.is_inches else _Distance("mm", 1, 0)

    @property
    def length(self) -> Unit:
        """Along a log."""
        return _Distance("ft", FOOT, 2) if self.is_inches else _MILLIMETRES

    @property
    def log_length(self) -> Unit:
        """What figures *per length of log* count, and a curve's radius. Stored in m."""
        return Unit("ft", FOOT / 1000) if self.is_inches else Unit("m")

    @property
    def sweep(self) -> Unit:
        """Also taper and slope. Stored in mm per m."""
        return Unit("in/ft", 1000 / 12, 3) if self.is_inches else Unit("mm/m")

    @property
    def board_volume(self) -> Unit:
        """Of boards at the size that is paid for."""
        return Unit("bd ft", BOARD_FOOT) if self.is_inches else Unit("m³", 1, 4)

    @property
    def solid_volume(self) -> Unit:
        """Of logs, chips, sawdust and boards as they are sawn."""
        return Unit("ft³", CUBIC_FOOT, 2) if self.is_inches else Unit("m³", 1, 4)

    @property
    def board_price(self) -> Unit:
        """Stored per m³ of the size that is paid for."""
        return self._price("MBF", MBF) if self.is_inches else self._price("m³", 1)

    @property
    def solid_price(self) -> Unit:
        """Of logs, chips and sawdust. Stored per m³."""
        if self.is_inches:
            return self._price("ft³", CUBIC_FOOT)
        return self._price("m³", 1)

    def _price(self, volume: str, cubic_metres: float) -> Unit:
        name = f"{self.currency}/{volume}" if self.currency else f"per {volume}"
        return Unit(name, 1 / cubic_metres, 2)

    def section(self, thickness: float, width: float) -> str:
        """``45 × 100``, or ``2 × 4``."""
        return f"{self.size.figure(thickness)} × {self.size.figure(width)}"

    def money(self, amount: float, decimals: int = 3) -> str:
        """An amount, with the currency after it if there is one."""
        return f"{amount:,.{decimals}f} {self.currency}".rstrip()

    def money_heading(self, name: str) -> str:
        """``Value (EUR)``, or without a currency the name alone."""
        return f"{name} ({self.currency})" if self.currency else name


METRIC = Units()
