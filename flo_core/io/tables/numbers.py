"""Numbers as people type them: with either decimal mark, a unit, or inch fractions."""

import math
import re
import unicodedata
from collections.abc import Iterable

from flo_core.io.tables.unit_words import CURRENCY, FOOT, INCH, Unit, find_unit
from flo_core.support.checks import shown
from flo_core.support.errors import InputError

# The least and the most that a column's values can well be.
Usual = tuple[float, float]

NUMBER = re.compile(r"[+-]?[.,]?\d(?:(?:[\d., ]|'(?=\d{3}))*\d)?[.,]?(?:e[+-]?\d+)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # as 1,250 is
_FOOTNOTE_MARK = re.compile(r"(?<=\d) ?(?:\*+|[†‡]|[¹²³⁴⁵⁶⁷⁸⁹])[)⁾]?$")
FRACTION = re.compile(r"(?:(\d{1,3})[ -])?(\d{1,2})/(2|4|8|16|32|64)(?![\d/])")
_FEET_AND_INCHES = re.compile(r"(\d{1,2}) ?(?:'|ft\.?|feet|foot)[ -]*(\d{1,2}(?!\d).*)")
_TYPOGRAPHY = str.maketrans("\u2019\u2018\u2032\u201c\u201d\u2044", "'''\"\"/")


def folded(text: str) -> str:
    """Text without the differences of case, spacing and typography."""
    if not text.isascii():
        # Normalising would run 7¼ together as 71/4, and 230¹ as 2301.
        text = re.sub("(?<=[0-9])(?=[¼-¾⅐-⅞¹²³⁰-⁹])", " ", text)
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
        text = re.sub("[\u200b-\u200f\u2060\xad]", "", text)
        text = re.sub("[\u2010-\u2015\u2212]", "-", text)
    return " ".join(text.casefold().replace("''", '"').split())


def _is_grouped(digits: str, mark: str) -> bool:
    """Whether `digits` is a whole number, with any `mark` between thousands."""
    groups = rf"[1-9]\d{{0,2}}(?:[{mark}' ]\d{{3}})+"
    return re.fullmatch(rf"[+-]?(?:\d*|{groups})", digits) is not None


def readings_of(digits: str) -> dict[str, float]:
    """The number that digits mean, by each decimal mark under which they mean one."""
    digits, _, exponent = digits.partition("e")
    found = {}
    for mark, thousands in ((".", ","), (",", ".")):
        whole, _, fraction = digits.partition(mark)
        if _is_grouped(whole, thousands) and re.fullmatch(r"\d*", fraction):
            whole = re.sub("[.,' ]", "", whole)
            found[mark] = float(f"{whole}.{fraction}e{exponent or 0}")
    return found


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that the cells' unambiguous numbers use."""
    marks: set[str] = set()
    for text in texts:
        if "." in text or "," in text:
            for digits in NUMBER.findall(folded(text)):
                if len(readings := readings_of(digits)) == 1:
                    marks.update(readings)
    return marks


def _unit_after(written: str, text: str, quantity: str) -> Unit | None:
    """The unit that follows a cell's number, if any does."""
    if not written.strip():
        return None
    if unit := find_unit(written, quantity):
        return unit
    wanted = f"a number in {quantity}" if quantity else "a number"
    raise InputError(f"{shown(text)} is not {wanted.replace('in per', 'per')}")


def _inch_measure(
    plain: str, text: str, size: float
) -> tuple[float, Unit | None] | None:
    """In mm, what only inches and feet are written as: 7 1/4, or 12' 6"."""
    if (match := _FEET_AND_INCHES.fullmatch(plain)) and "'" not in match[2]:
        inches, unit = parse_measure(match[2], ".", "mm", INCH.size)
        if unit not in (None, INCH) or inches >= FOOT.size:
            raise InputError(f"{shown(text)} is not a length in feet and inches")
        return int(match[1]) * FOOT.size + inches, FOOT
    if not (match := FRACTION.match(plain)):
        return None
    unit = _unit_after(plain[match.end() :], text, "mm")
    size = unit.size if unit else size
    whole, above, below = (int(part or 0) for part in match.groups())
    if size not in (INCH.size, FOOT.size):
        raise InputError(f"{shown(text)} is a fraction; if of inches, state that unit")
    if whole and above >= below:
        raise InputError(f"{shown(text)} is not a number")
    if not whole and above > 10 and above % 2 and below <= 8:
        cause = f"{shown(text)} may lack a space; write a fraction as in 1 1/2"
        raise InputError(cause)
    return (whole + above / below) * size, unit


def _likely_reading(
    readings: Iterable[float], text: str, size: float, usual: Usual | None
) -> float:
    """Of 1.25 and 1250, the only one that the column can hold."""
    small, large = sorted(readings, key=abs)
    if usual:
        likely = [n for n in (small, large) if usual[0] <= n * size <= usual[1]]
        if len(likely) == 1:
            return likely[0]
    cause = f"{shown(text)} may mean {small:g} or {large:g}"
    raise InputError(f"{cause}; write {large:g}, or {small:.4f} with 4 decimals")


def parse_measure(
    text: str, mark: str | None, quantity: str, size: float, usual: Usual | None = None
) -> tuple[float, Unit | None]:
    """A cell's number in the quantity's own unit, and the unit that the cell states.

    `size` is that of the column's unit, and `mark` the table's decimal mark. Without
    a mark, 1,250 is refused unless only one of its readings is `usual`.
    """
    plain = folded(_FOOTNOTE_MARK.sub("", text)).removeprefix("'")
    if quantity == "mm" and (measure := _inch_measure(plain, text, size)):
        return round(measure[0], 9), measure[1]
    if quantity.startswith("per "):
        plain = re.sub(r"[,.:]--?(?!\d)", "", CURRENCY.sub("", plain)).strip()
    match = NUMBER.match(plain)
    readings = readings_of(match[0]) if match else {}
    if not match or not readings:
        raise InputError(f"{shown(text)} is not a number")
    unit = _unit_after(plain[match.end() :], text, quantity)
    size = unit.size if unit else size
    if mark is None and _AMBIGUOUS.fullmatch(match[0]):
        number = _likely_reading(readings.values(), text, size, usual)
    else:
        number = readings.get(mark or "", next(iter(readings.values())))
    if not math.isfinite(number * size):
        raise InputError(f"{shown(text)} is too large")
    return round(number * size, 9), unit


def parse_number(
    text: str, mark: str | None, quantity: str, size: float, usual: Usual | None = None
) -> float:
    """As `parse_measure`, where no board's size is at hand to convert a unit with."""
    number, unit = parse_measure(text, mark, quantity, size, usual)
    if unit and unit.basis:
        raise InputError(f"{shown(text)} cannot be converted to '{quantity}' here")
    return number


def whole_if_it_is(number: float) -> float:
    """An `int` for a whole number, which files and messages show without ``.0``."""
    return int(number) if float(number).is_integer() else number
