"""Numbers, lists and units as people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from flo_core.support.checks import shown
from flo_core.support.errors import InputError

_MAX_LIST = 1_000
_CURRENCY = re.compile(
    r"[€$£¥]|(?<![a-z])(?:euros?|eur|usd|gbp|sek|nok|dkk|kr|chf|cad|aud|nzd|pln|zł"
    r"|czk|kč)(?![a-z])\.?"
)
# For each unit that a column may declare: how others are written, and their size.
_UNITS: dict[str, dict[str, float]] = {
    "mm": {
        r"mm|millimet(?:re|er)s?": 1,
        r"cm|centimet(?:re|er)s?": 10,
        r"dm": 100,
        r"m|met(?:re|er)s?": 1000,
        r'in|inch|inches|"': 25.4,
        r"ft|foot|feet": 304.8,
    },
    "mm/m": {r"mm/m": 1, r"cm/m|%": 10},
    "m³": {r"m3|cbm|cubicmet(?:re|er)s?": 1},
    "per m³": {r"(?:/?(?:m3|cbm|cubicmet(?:re|er)))?": 1},
    "per piece": {r"(?:/?(?:log|board|piece|pc|each))?": 1},
    "%": {r"%|percent": 1},
    "": {r"pcs|pieces?|no|n|#|logs?|boards?": 1},
}
_NUMBER = re.compile(r"[+-]?[.,]?\d(?:[\d.,' ]*\d)?[.,]?(?:e[+-]?\d+)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # as 1,250 is
# First and last, then perhaps a step: after a word or sign, or else in brackets.
_RANGE = re.compile(
    r"(.+?) ?(?:-|\.{2,3}|to) ?(.+?)"
    r"(?:,? ?\(?(?:/|:|@|x|by|every|(?:in )?steps?(?: of)?) ?(.+?)\)?| \((.+)\))?"
)


def folded(text: str) -> str:
    """Text without the differences of case, spacing and typography."""
    text = unicodedata.normalize("NFKC", text).casefold()
    text = re.sub("[\u200b-\u200f\u2060\xad]", "", text)
    text = re.sub("[\u2010-\u2015\u2212]", "-", text).replace("\u2019", "'")
    return " ".join(text.split())


def unit_size(written: str, unit: str) -> float | None:
    """How many of `unit` a written unit is, or None if it is not of that kind."""
    if unit.startswith("per "):
        written = _CURRENCY.sub("", written)
    written = re.sub(r"[\s.^]", "", re.sub(r"\bper\b", "/", written))
    sizes = _UNITS[unit].items()
    return next((size for form, size in sizes if re.fullmatch(form, written)), None)


def _grouped(digits: str, mark: str) -> bool:
    """Whether `digits` is a whole number, with any `mark` between thousands."""
    groups = rf"[1-9]\d{{0,2}}(?:[{mark}' ]\d{{3}})+"
    return re.fullmatch(rf"[+-]?(?:\d*|{groups})", digits) is not None


def _readings(digits: str) -> dict[str, float]:
    """The number that digits mean, by each decimal mark under which they mean one."""
    digits, _, exponent = digits.partition("e")
    found = {}
    for mark, thousands in (".,", ",."):
        whole, _, fraction = digits.partition(mark)
        if _grouped(whole, thousands) and re.fullmatch(r"\d*", fraction):
            whole = re.sub("[.,' ]", "", whole)
            found[mark] = float(f"{whole}.{fraction}e{exponent or 0}")
    return found


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The one decimal mark that the cells' unambiguous numbers use, if there is one."""
    marks: set[str] = set()
    for text in texts:
        if "." in text or "," in text:
            for digits in _NUMBER.findall(folded(text)):
                if len(readings := _readings(digits)) == 1:
                    marks.update(readings)
    return marks.pop() if len(marks) == 1 else None


def parse_number(text: str, mark: str | None, unit: str, size: float) -> float:
    """A cell's number in `unit`; `size` is that of the heading's unit.

    `mark` is the table's decimal mark. Without one, 1,250 is refused as ambiguous.
    """
    plain = folded(text).removeprefix("'")
    if unit.startswith("per "):
        plain = _CURRENCY.sub("", plain).strip().removesuffix(",-")
    match = _NUMBER.match(plain)
    readings = _readings(match[0]) if match else {}
    if not match or not readings:
        raise InputError(f"{shown(text)} is not a number")
    if written := plain[match.end() :].strip():
        if (own_size := unit_size(written, unit)) is None:
            wanted = f"a number in {unit}" if unit else "a number"
            raise InputError(f"{shown(text)} is not {wanted.replace('in per', 'per')}")
        size = own_size
    if mark is None and _AMBIGUOUS.fullmatch(match[0]):
        small, large = sorted(readings.values(), key=abs)
        cause = f"{shown(text)} may mean {small:g} or {large:g}"
        raise InputError(f"{cause}; write {large:g}, or {small:.4f} with 4 decimals")
    number = readings.get(mark or "", next(iter(readings.values()))) * size
    if not math.isfinite(number):
        raise InputError(f"{shown(text)} is too large")
    return round(number, 9)


def _list_items(text: str) -> list[str]:
    """Split a list, keeping 3,6 and 3 600 whole."""
    items: list[str] = []
    for part in re.split(r"[;|/]|, | and ", text):
        for word in re.split(r"(?<=\d{3}) (?=\d)| (?=\d)(?!\d{3}\b)", part.strip()):
            digits = _NUMBER.match(word)
            is_number = digits and _readings(digits[0])
            is_list = not is_number or re.match(r"\d{3,},\d{3}", word)
            items += word.split(",") if is_list else [word]
    return [item for item in items if item]


def parse_numbers(
    text: str, mark: str | None, unit: str, size: float
) -> tuple[float, ...]:
    """A list such as ``3000; 3600``, or a range such as ``2700-5700 step 300``."""
    plain = folded(text.replace("\n", ";")).strip("[]")
    if len(plain) > 10 * _MAX_LIST:
        raise InputError(f"lists more than {_MAX_LIST:,} numbers")
    # A unit at the end is that of every number before it.
    if last_word := re.search(r"[a-z]+$", plain):
        size = unit_size(last_word[0], unit) or size
    match = _RANGE.fullmatch(plain) if len(plain) < 100 else None
    if match is None:
        items = _list_items(plain) or [text]
        return tuple(parse_number(item, mark, unit, size) for item in items)
    if not (step_text := match[3] or match[4]):
        cause = f"the range {shown(text)} needs a step, as in 2700-5700 step 300"
        raise InputError(cause)
    parts = (match[1], match[2], step_text)
    first, last, step = (parse_number(part, mark, unit, size) for part in parts)
    steps = (last - first) / step if step > 0 else -1
    if steps > _MAX_LIST:
        raise InputError(f"{shown(text)} gives more than {_MAX_LIST:,} numbers")
    if steps < 0 or abs(steps - round(steps)) > 1e-6:
        raise InputError(f"steps of {step:g} do not lead from {first:g} to {last:g}")
    return tuple(round(first + i * step, 9) for i in range(round(steps) + 1))
