"""Numbers as people type them: with either decimal mark, or as fractions."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from flo_core.support.checks import shown
from flo_core.support.errors import InputError

NUMBER = re.compile(r"[+-]?[.,]?\d(?:(?:[\d., ]|'(?=\d{3}))*\d)?[.,]?(?:e[+-]?\d+)?")
FRACTION = re.compile(r"(?:(\d{1,3})[ +-])?(\d{1,2})/(2|4|8|16|32|64)(?![\d/])")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # as 1,250 is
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


def decimal_value(
    digits: str, mark: str | None, is_likely: Callable[[float], bool]
) -> float:
    """Of digits that have a reading. Without a mark, 1,250 must be likely one way."""
    readings = readings_of(digits)
    if mark is not None or not _AMBIGUOUS.fullmatch(digits):
        return readings.get(mark or "", next(iter(readings.values())))
    small, large = sorted(readings.values(), key=abs)
    if is_likely(small) != is_likely(large):
        return small if is_likely(small) else large
    cause = f"{shown(digits)} may mean {small:g} or {large:g}"
    raise InputError(f"{cause}; write {large:g}, or {small:.4f} with 4 decimals")


def fraction_value(match: re.Match[str]) -> float:
    """Of a match of `FRACTION`."""
    whole, above, below = (int(part or 0) for part in match.groups())
    if whole and above >= below:
        raise InputError(f"{shown(match[0])} is not a number")
    if not whole and above > 10 and above % 2 and below <= 8:
        cause = f"{shown(match[0])} may lack a space; write a fraction as in 1 1/2"
        raise InputError(cause)
    return whole + above / below


def whole_if_it_is(number: float) -> float:
    """An `int` for a whole number, which files and messages show without ``.0``."""
    return int(number) if float(number).is_integer() else number
