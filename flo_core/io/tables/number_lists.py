"""Cells that hold several numbers: lists, ranges, sizes and diameter classes."""

import re

from flo_core.io.tables.numbers import (
    FRACTION,
    NUMBER,
    Usual,
    folded,
    parse_measure,
    parse_number,
    readings_of,
)
from flo_core.io.tables.unit_words import FOOT, INCH, Unit, find_unit
from flo_core.support.checks import shown
from flo_core.support.errors import InputError

_MAX_LIST = 1_000
_BOARD_LENGTHS = (900, 13_000)  # mm
SECTIONS = (3, 1_500)  # mm: what a thickness or width can well be
_TO = r"(?:-|\.{2,3}|to|bis|till?|à)"
# First and last, then perhaps a step: after a word or sign, or else in brackets.
_RANGE = re.compile(
    rf"(.+?) ?{_TO} ?(.+?)(?:,? ?\(?(?:/|:|@|x|by|every|(?:in )?steps?(?: of)?"
    r"|steg|schritt|pas(?:so)?) ?(.+?)\)?| \((.+)\))?"
)
_FOOT_MARK = r"(?:'|ft\.?|feet|foot)"
_INCH_MARK = r'(?:"|in(?:ch|ches)?\b\.?)'
_PROPER_FRACTION = r"(?:1/2|[13]/4|[1357]/8|(?:[13579]|1[135])/16(?= ?(?:\"|in)))"
# One length that holds a space, a slash or a hyphen: 8 ft 6 in, 8'6, 8 1/2.
_COMPOUND = re.compile(
    rf"(?<![\d./])(?:\d+ ?{_FOOT_MARK}[ -]*\d+(?:\.\d+|[ -]\d+/\d+)? ?{_INCH_MARK}"
    rf"|\d+'-?\d(?![\d'.]| ?ft)"
    rf"|\d+[ -]{_PROPER_FRACTION}(?![\d/]) ?(?:{_FOOT_MARK}|{_INCH_MARK})?)"
)
_PAIR = re.compile(r"(\d+),([1-9]\d*)")
_CLASS = re.compile(rf"(.+?) ?{_TO} ?<? ?(\d.*)")
_OPEN_CLASS = re.compile(r"(?:>=?|≥|over|ab|über|över) ?(.+)|(.+?) ?[+-] ?([a-z\"]*)")


def _last_unit(plain: str) -> Unit | None:
    """The unit at the end of a cell, which is that of every number before it."""
    last_word = re.search(r"[a-z]+(?=\.?$)|['\"]$", plain)
    return find_unit(last_word[0], "mm") if last_word else None


def may_be_two_lengths(text: str, size: float) -> bool:
    """Whether a cell such as 42,48 could list two lengths, and so shows no decimal."""
    plain = folded(text)
    if unit := _last_unit(plain):
        size = unit.size
    match = _PAIR.fullmatch(re.sub(r" ?[a-z']+$", "", plain[:40]))
    if not match:
        return False
    shorter, longer = (int(digits) * size for digits in match.groups())
    return _BOARD_LENGTHS[0] <= shorter < longer <= _BOARD_LENGTHS[1]


def _comma_parts(word: str, size: float) -> list[str]:
    """Split at commas that cannot be a decimal mark."""
    digits = NUMBER.match(word)
    is_number = digits is not None and bool(readings_of(digits[0]))
    if is_number and not re.match(r"\d{3,},\d{3}", word):
        # Those who measure in feet write no decimal commas.
        is_in_feet = size == FOOT.size and may_be_two_lengths(word, size)
        return word.split(",") if is_in_feet or "'," in word else [word]
    parts = word.split(",")
    if len(parts) > 2 and all(part.isdecimal() for part in parts):
        figures = [float(part) for part in parts]
        is_ordered = figures in (sorted(figures), sorted(figures, reverse=True))
        if not is_ordered and min(map(len, parts)) == 1 and size != FOOT.size:
            cause = f"the commas of {shown(word)} may part lengths or decimals"
            raise InputError(f"{cause}; put semicolons between the lengths")
    return parts


def _list_items(text: str, size: float) -> list[str]:
    """Split a list, keeping 3,6 and 3 600 whole."""
    items: list[str] = []
    for part in re.split(r"[;|/&+]|, | (?:and|or|und|och|og|ja|et|e) ", text):
        for word in re.split(r"(?<=\d{3}) (?=\d)| (?=\d)(?!\d{3}\b)", part.strip()):
            items += _comma_parts(word, size)
    return [item for item in items if item]


def is_range_without_step(text: str) -> bool:
    """Whether a cell is a range such as 8-20."""
    plain = folded(text)
    match = _RANGE.fullmatch(plain) if len(plain) < 100 else None
    return bool(match and not (match[3] or match[4]) and not _COMPOUND.search(plain))


def _range(
    match: re.Match[str], text: str, mark: str | None, size: float
) -> list[float]:
    # In "2.7-5.7 m step 300 mm", the ends have a unit of their own.
    end_size = unit.size if (unit := _last_unit(match[2])) else size
    first = parse_number(match[1], mark, "mm", end_size, _BOARD_LENGTHS)
    last = parse_number(match[2], mark, "mm", end_size, _BOARD_LENGTHS)
    if step_text := match[3] or match[4]:
        step_size = size if _last_unit(step_text) else end_size
        step = parse_number(step_text, mark, "mm", step_size)
    elif end_size == FOOT.size and round(first / FOOT.size, 6) % 2 == 0:
        step = 2 * FOOT.size  # American lumber is sold in even lengths.
    else:
        cause = f"the range {shown(text)} needs a step, as in 2700-5700 step 300"
        raise InputError(cause)
    steps = (last - first) / step if step > 0 else -1
    if steps > _MAX_LIST:
        raise InputError(f"{shown(text)} gives more than {_MAX_LIST:,} numbers")
    if steps < 0 or abs(steps - round(steps)) > 1e-6:
        raise InputError(f"steps of {step:g} do not lead from {first:g} to {last:g}")
    return [round(first + i * step, 9) for i in range(round(steps) + 1)]


def _check_slash(plain: str, text: str, size: float) -> None:
    """American lists write 8/20 for every length from 8 to 20 feet."""
    match = re.fullmatch(rf"(\d+)'?/(\d+) ?{_FOOT_MARK}?", plain)
    if match and size == FOOT.size and float(match[2]) - float(match[1]) > 2:
        first, last = match.groups()
        cause = f"{shown(text)} may be two lengths or a range"
        raise InputError(f"{cause}; write {first}; {last} or {first}-{last}")


def parse_numbers(
    text: str, mark: str | None, quantity: str, size: float
) -> tuple[float, ...]:
    """A list such as ``3000; 3600``, or a range such as ``2700-5700 step 300``."""
    plain = folded(text.replace("\n", ";")).strip("[]")
    if len(plain) > 10 * _MAX_LIST:
        raise InputError(f"lists more than {_MAX_LIST:,} numbers")
    usual = _BOARD_LENGTHS if quantity == "mm" else None
    compounds = list(_COMPOUND.finditer(plain))
    # The inch mark that ends 8'6" is not that of the numbers before it.
    if (unit := _last_unit(plain)) and not (compounds and unit == INCH):
        size = unit.size
    _check_slash(plain, text, size)
    if not compounds and len(plain) < 100 and (match := _RANGE.fullmatch(plain)):
        return tuple(_range(match, text, mark, size))
    items = []
    start = 0
    for compound in compounds:
        items += [*_list_items(plain[start : compound.start()], size), compound[0]]
        start = compound.end()
    items += _list_items(plain[start:], size)
    numbers = [parse_number(i, mark, quantity, size, usual) for i in items or [text]]
    if min(numbers) < 0:
        raise InputError(f"{shown(text)} is neither a list nor a range with a step")
    return tuple(numbers)


def parse_size(text: str, mark: str | None, size: float) -> tuple[float, ...]:
    """Thickness, width and perhaps length in mm, of ``50x150`` or ``2 x 4 x 16'``."""
    plain = folded(text)[:200]
    parts = re.split(r" ?(?:[x×*]|\bby\b) ?", plain)
    if len(parts) == 1 and re.fullmatch(r"\d{2,3} ?/ ?\d{2,3}(?: ?[cm]m)?", plain):
        parts = plain.split("/")
    if len(parts) == 2 and not FRACTION.match(parts[1]):
        parts[1:] = re.split(r" ?- ?", parts[1])  # 2x4-16
    if len(parts) not in (2, 3):
        raise InputError(f"{shown(text)} is not a size such as 50x150")
    stated = [_last_unit(part) for part in parts]
    for unit in stated:  # The width's unit holds for the thickness too.
        if unit and unit.size < 100:
            size = unit.size if unit in stated[:2] or unit != INCH else size
            break
    thickness, width = (
        parse_number(part, mark, "mm", size, SECTIONS) for part in parts[:2]
    )
    if len(parts) == 2:
        return thickness, width
    length, unit = parse_measure(parts[2], mark, "mm", size, _BOARD_LENGTHS)
    if unit is None and size == INCH.size and length <= 40 * INCH.size:
        length = round(length * 12, 9)  # A 2x4x16 is 16 feet long.
    return thickness, width, length


def parse_class(
    text: str, mark: str | None, size: float, usual: Usual | None
) -> float | None:
    """The lower limit in mm of a class such as ``20-21,9`` or ``40+``, if it is one."""
    plain = folded(text)[:100]
    if unit := _last_unit(plain):
        size = unit.size
    if FRACTION.match(plain):
        return None
    if match := _CLASS.fullmatch(plain):
        lower, upper = (
            parse_number(end, mark, "mm", size, usual) for end in match.groups()
        )
        if upper < lower:
            raise InputError(f"the class {shown(text)} ends below its start")
        return lower
    if match := _OPEN_CLASS.fullmatch(plain):
        return parse_number(match[1] or match[2], mark, "mm", size, usual)
    return None
