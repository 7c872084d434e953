"""Units, and the one parser of figures: in tables, in the window and in flags."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from flo_core.support import numbers
from flo_core.support.checks import shown
from flo_core.support.errors import InputError
from flo_core.support.units import spellings as spelt

INCH = 25.4  # mm
FOOT = 304.8  # mm
CUBIC_FOOT = (FOOT / 1000) ** 3  # m³
BOARD_FOOT = CUBIC_FOOT / 12  # m³ of nominal size
MBF = 1000 * BOARD_FOOT

# What is measured, named by the unit in which it is stored.
Quantity = Literal["", "mm", "mm/m", "m³", "per m³", "per piece", "%", "logs"]
# The least and the most that a figure can well be.
Usual = tuple[float, float]

_FRACTION_SIGNS = {Fraction(unicodedata.numeric(sign)): sign for sign in "½¼¾⅛⅜⅝⅞"}
_FOOTNOTE_MARK = re.compile(r"(?<=\d) ?(?:\*+|[†‡]|[¹²³⁴⁵⁶⁷⁸⁹])[)⁾]?$")
_FEET_AND_INCHES = re.compile(r"(\d{1,2}) ?(?:'|ft\.?|feet|foot)[ -]*(\d{1,2}(?!\d).*)")
# A stored size is a whole tenth of a mm, so it is this near to the size that was meant.
_ROUNDING = 0.0501


def nearest_tenth(millimetres: float) -> float:
    """Rounded to a tenth of a mm. A half goes up, as in Excel."""
    return math.floor(millimetres * 10 + 0.5 + 1e-6) / 10


def _fraction_text(stored: float) -> str | None:
    """The plainest figure in inches that rounds to the stored tenth of a mm."""
    sign, inches = "-" if stored < -_ROUNDING else "", abs(stored) / INCH
    for parts in (16, 100, 32):
        nearest = Fraction(round(inches * parts), parts)
        if abs(nearest - inches) * INCH > _ROUNDING:
            continue
        whole, part = divmod(nearest, 1)
        if parts == 100 or not part:
            return f"{sign}{float(nearest):g}"
        if part in _FRACTION_SIGNS:
            return f"{sign}{whole or ''}{_FRACTION_SIGNS[part]}"
        return f"{sign}{whole} {part}" if whole else f"{sign}{part}"
    return None


@dataclass(frozen=True)
class Unit:
    """A unit to read and show a figure in. Its methods take and give stored values.

    Attributes
    ----------
    factor
        One of it, in the stored unit.
    decimals
        To which it is shown, unless `has_fractions` gives a plainer figure.
    basis
        What is counted, where only a board's or a log's size converts that to the
        stored unit. `factor` then leads to pieces, metres, square or cubic metres.
    is_american
        Its users write fractions, and no decimal commas.
    """

    name: str
    factor: float = 1
    decimals: int = 1
    quantity: Quantity = ""
    basis: Literal["", "piece", "metre", "square metre", "cubic metre"] = ""
    is_american: bool = False
    has_fractions: bool = False

    def number(self, stored: float) -> float:
        """The figure in this unit, for a plot or a spreadsheet's cell."""
        return stored / self.factor

    def stored(self, number: float) -> float:
        """The opposite of `number`."""
        return number * self.factor

    def figure(self, stored: float, decimals: int | None = None) -> str:
        """As text without the unit, to `decimals` decimals or as the trade has it."""
        if decimals is not None:
            return f"{self.number(stored):,.{decimals}f}"
        fraction = _fraction_text(stored) if self.has_fractions else None
        return fraction or f"{round(self.number(stored), self.decimals) + 0.0:.15g}"

    def text(self, stored: float, decimals: int | None = None) -> str:
        """As text with the unit."""
        return f"{self.figure(stored, decimals)} {self.name}"

    def heading(self, name: str) -> str:
        """``Width (in)``."""
        return f"{name} ({self.name})"

    def measure(self, text: str) -> float:
        """What a user typed in this unit or another, in the stored one."""
        # Figures are shown with a decimal point, so a point never parts thousands.
        has_point = self.is_american or ("." in text and "," not in text)
        return parse_number(text, self, "." if has_point else None)

    def parse(self, text: str) -> float:
        """As `measure`, with a size rounded to what a saw can be set to."""
        number = self.measure(text)
        return nearest_tenth(number) if self.quantity == "mm" else number

    def cubic_metres(self, thickness: float, width: float, length: float) -> float:
        """The volume of one of what is counted, for a board's size in mm."""
        volumes = {
            "piece": thickness * width * length,
            "metre": thickness * width * 1e3,
            "square metre": thickness * 1e6,
        }
        return volumes.get(self.basis, 1e9) / 1e9


_AMOUNTS = {
    Unit("m³"): spelt.CUBIC_METRE,
    Unit("MBF", MBF, is_american=True): spelt.MBF,
    Unit("BF", BOARD_FOOT, is_american=True): spelt.BOARD_FOOT,
    Unit("ft³", CUBIC_FOOT, is_american=True): spelt.CUBIC_FOOT,
    Unit("piece", basis="piece"): spelt.PIECES,
    Unit("m", basis="metre"): spelt.RUNNING_METRE,
    Unit("ft", FOOT / 1000, basis="metre", is_american=True): spelt.RUNNING_FOOT,
    Unit("m²", basis="square metre"): spelt.SQUARE_METRE,
}
_COUNT = rf"{spelt.PIECES}|no|n|#"
_SLOPE = rf"(?:{spelt.INCHES})/{{}}(?:{spelt.FEET})"
_SPELLINGS: dict[Quantity, dict[Unit, str]] = {
    "mm": {
        Unit("mm"): spelt.MILLIMETRE,
        Unit("cm", 10): spelt.CENTIMETRE,
        Unit("dm", 100): spelt.DECIMETRE,
        Unit("m", 1000): spelt.METRE,
        Unit("in", INCH, is_american=True): spelt.INCHES,
        Unit("ft", FOOT, is_american=True): spelt.FEET,
    },
    "mm/m": {
        Unit("mm/m"): r"mm/m|‰",
        Unit("cm/m", 10): r"cm/(?:m|lfm)",
        Unit("%", 10): spelt.PERCENT,
        Unit("in/ft", 1000 / 12, is_american=True): _SLOPE.format(""),
        Unit("in/10 ft", 100 / 12, is_american=True): _SLOPE.format(10),
    },
    "m³": _AMOUNTS,
    "per m³": {
        replace(unit, name=f"per {unit.name}", factor=1 / unit.factor): rf"/?(?:{form})"
        for unit, form in _AMOUNTS.items()
    },
    "per piece": {Unit("per piece"): rf"/?(?:{spelt.PIECES})"},
    "%": {Unit("%"): spelt.PERCENT},
    "logs": {
        Unit("logs"): _COUNT,
        Unit("m³", basis="cubic metre"): spelt.CUBIC_METRE,
        Unit("ft³", CUBIC_FOOT, basis="cubic metre"): spelt.CUBIC_FOOT,
    },
    "": {Unit(""): _COUNT},
}
_UNITS: dict[str, dict[Unit, str]] = {
    quantity: {replace(unit, quantity=quantity): form for unit, form in forms.items()}
    for quantity, forms in _SPELLINGS.items()
}


def units_of(quantity: str) -> list[Unit]:
    """Every unit of a quantity, the stored one first."""
    return list(_UNITS[quantity])


@lru_cache(maxsize=64)
def unit_named(name: str, quantity: str) -> Unit:
    return next(unit for unit in _UNITS[quantity] if unit.name == name)


@lru_cache(maxsize=1024)
def find_unit(written: str, quantity: str) -> Unit | None:
    """The unit that `folded` text spells, or None if it is not one of this quantity."""
    plain = spelt.squeezed(written, quantity.startswith("per "))
    forms = _UNITS[quantity]
    return next((unit for unit in forms if re.fullmatch(forms[unit], plain)), None)


def _feet_and_inches(match: re.Match[str], text: str) -> float:
    inch = unit_named("in", "mm")
    inches, unit = parse_measure(match[2], inch, ".")
    if unit not in (None, inch) or inches >= FOOT:
        raise InputError(f"{shown(text)} is not a length in feet and inches")
    return round(int(match[1]) * FOOT + inches, 9)


def _unit_after(written: str, text: str, default: Unit) -> Unit | None:
    """The unit that follows a number, if any does."""
    quantity = default.quantity
    if written.strip() in ("", numbers.folded(default.name)) and not quantity:
        return None
    if unit := find_unit(written, quantity):
        return unit
    if written.strip():
        wanted = f"a number in {quantity}" if quantity else "a number"
        raise InputError(f"{shown(text)} is not {wanted.replace('in per', 'per')}")
    return None


def parse_measure(
    text: str, unit: Unit, mark: str | None = None, usual: Usual | None = None
) -> tuple[float, Unit | None]:
    """A figure in its quantity's stored unit, and the unit that the text states.

    Text that states none is in `unit`. Without a decimal `mark`, 1,250 is refused
    unless only one of its readings is `usual`.
    """
    plain = numbers.folded(_FOOTNOTE_MARK.sub("", text.strip())).removeprefix("'")
    if unit.quantity.startswith("per "):
        plain = re.sub(r"[,.:]--?(?!\d)", "", spelt.CURRENCY.sub("", plain)).strip()
    sign, unsigned = -1 if plain.startswith("-") else 1, plain.removeprefix("-")
    compound = _FEET_AND_INCHES.fullmatch(unsigned) if unit.quantity == "mm" else None
    if compound and "'" not in compound[2]:
        return sign * _feet_and_inches(compound, text), unit_named("ft", "mm")
    if fraction := numbers.FRACTION.match(unsigned):
        stated = _unit_after(unsigned[fraction.end() :], text, unit)
        if not (stated or unit).is_american:
            cause = f"{shown(text)} is a fraction; if of inches, state that unit"
            raise InputError(cause)
        number = sign * numbers.fraction_value(fraction)
    elif (digits := numbers.NUMBER.match(plain)) and numbers.readings_of(digits[0]):
        stated = _unit_after(plain[digits.end() :], text, unit)
        factor, (least, most) = (stated or unit).factor, usual or (1, 0)
        number = numbers.decimal_value(
            digits[0], mark, lambda reading: least <= reading * factor <= most
        )
    else:
        raise InputError(f"{shown(text)} is not a number")
    stored = (stated or unit).stored(number)
    if not math.isfinite(stored * 10):
        raise InputError(f"{shown(text)} is too large")
    return round(stored, 9), stated


def parse_number(
    text: str, unit: Unit, mark: str | None = None, usual: Usual | None = None
) -> float:
    """As `parse_measure`, where no board's size is at hand to convert a unit with."""
    number, stated = parse_measure(text, unit, mark, usual)
    if stated and stated.basis:
        raise InputError(f"{shown(text)} cannot be converted to '{unit.quantity}' here")
    return number
