"""Cells that hold several numbers: lists, ranges, sizes and diameter classes."""

import math
import re
from typing import NamedTuple

from flo_core.support.checks import shown
from flo_core.support.errors import InputError
from flo_core.support.numbers import FRACTION, NUMBER, folded, readings_of
from flo_core.support.units.unit import (
    FOOT,
    INCH,
    Unit,
    Usual,
    find_unit,
    parse_measure,
    parse_number,
)

_MAX_LIST = 1_000
BOARD_LENGTHS = (900, 13_000)  # mm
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
_CLOSED_SPAN = re.compile(rf"(.+?) ?{_TO} ?<? ?(\d.*)")
_OPEN_SPAN = re.compile(
    r"(?:>=?|≥|over|from|ab|über|över|från|fra|dès|da) ?(\d.*)"
    r"|(.*?\d.*?) ?(?:[+-]|(?:and|&) (?:up|longer|wider|over)) ?([a-z\"']*)"
)
_TIMES = r" ?(?:[x×*\u0445]|\bby\b) ?"  # The last sign is the Cyrillic one.
_FIGURE = r"(?:\d+[ -])?\d+/\d+|\d+(?:[.,]\d+)?"
_MEASURE = rf"(?:{_FIGURE})(?: ?(?:(?:[cmd]?m|in\.?|ft\.?)(?![a-wyz\d])|[\"']))?"
# A size among words, perhaps with its length further on: Spruce 45x145 planed, 4.8 m.
_SIZE_IN_TEXT = re.compile(
    rf"(?<![\w.])({_MEASURE}(?:{_TIMES}{_MEASURE}){{1,2}}(?:-\d{{1,2}}\b'?)?)(?![\dx])"
    rf"(?:.*?(?:(?<![\w.])(?=[\d.,]+ ?(?:[cd]?m\b|ft\b|')|\d{{4}} ?mm)|\bl ?[=:] ?)"
    rf"({_MEASURE}))?"
)
_LENGTH_AFTER = re.compile(r"[\d\"m],? [\d.,]+ ?(?:'|ft|[cm]?m)$")  # as in 2x4 16'


class Span(NamedTuple):
    """Every size from one to another, in mm."""

    least: float
    most: float = math.inf


def _last_unit(plain: str) -> Unit | None:
    """The unit at the end of a cell, which is that of every number before it."""
    last_word = re.search(r"[a-z]+(?=\.?$)|['\"]$", plain)
    return find_unit(last_word[0], "mm") if last_word else None


def may_be_two_lengths(text: str, unit: Unit) -> bool:
    """Whether a cell such as 42,48 could list two lengths, and so shows no decimal."""
    plain = folded(text)
    unit = _last_unit(plain) or unit
    match = _PAIR.fullmatch(re.sub(r" ?[a-z']+$", "", plain[:40]))
    if not match:
        return False
    shorter, longer = (unit.stored(int(digits)) for digits in match.groups())
    return BOARD_LENGTHS[0] <= shorter < longer <= BOARD_LENGTHS[1]


def _comma_parts(word: str, unit: Unit) -> list[str]:
    """Split at commas that cannot be a decimal mark."""
    digits = NUMBER.match(word)
    is_number = digits is not None and bool(readings_of(digits[0]))
    if is_number and not re.match(r"\d{3,},\d{3}", word):
        # Those who measure in feet write no decimal commas.
        is_in_feet = unit.factor == FOOT and may_be_two_lengths(word, unit)
        return word.split(",") if is_in_feet or "'," in word else [word]
    parts = word.split(",")
    if len(parts) > 2 and all(part.isdecimal() for part in parts):
        figures = [float(part) for part in parts]
        is_ordered = figures in (sorted(figures), sorted(figures, reverse=True))
        if not is_ordered and min(map(len, parts)) == 1 and unit.factor != FOOT:
            cause = f"the commas of {shown(word)} may part lengths or decimals"
            raise InputError(f"{cause}; put semicolons between the lengths")
    return parts


def _list_items(text: str, unit: Unit) -> list[str]:
    """Split a list, keeping 3,6 and 3 600 whole. In inches, 1/8 is no list."""
    signs = "[;|&+]" if unit.factor == INCH else "[;|/&+]"
    items: list[str] = []
    for part in re.split(rf"{signs}|, | (?:and|or|und|och|og|ja|et|e) ", text):
        for word in re.split(r"(?<=\d{3}) (?=\d)| (?=\d)(?!\d{3}\b)", part.strip()):
            items += _comma_parts(word, unit)
    return [item for item in items if item]


def is_range_without_step(text: str) -> bool:
    """Whether a cell is a range such as 8-20."""
    plain = folded(text)
    match = _RANGE.fullmatch(plain) if len(plain) < 100 else None
    return bool(match and not (match[3] or match[4]) and not _COMPOUND.search(plain))


def is_open_ended(text: str) -> bool:
    """Whether a cell names no longest length, as ``3 m +`` and ``random`` do not."""
    plain = folded(text)[:100]
    return not re.search(r"\d", plain) or bool(_OPEN_SPAN.fullmatch(plain))


def _range(
    match: re.Match[str], text: str, unit: Unit, mark: str | None
) -> list[float]:
    # In "2.7-5.7 m step 300 mm", the ends have a unit of their own.
    end_unit = _last_unit(match[2]) or unit
    first = parse_number(match[1], end_unit, mark, BOARD_LENGTHS)
    last = parse_number(match[2], end_unit, mark, BOARD_LENGTHS)
    if step_text := match[3] or match[4]:
        step = parse_number(step_text, end_unit, mark)
    elif end_unit.factor == FOOT and round(first / FOOT, 6) % 2 == 0:
        step = 2 * FOOT  # American lumber is sold in even lengths.
    else:
        cause = f"the range {shown(text)} needs a step, as in 2700-5700 step 300"
        raise InputError(cause)
    steps = (last - first) / step if step > 0 else -1
    if steps > _MAX_LIST:
        raise InputError(f"{shown(text)} gives more than {_MAX_LIST:,} numbers")
    if steps < 0 or abs(steps - round(steps)) > 1e-6:
        raise InputError(f"steps of {step:g} do not lead from {first:g} to {last:g}")
    return [round(first + i * step, 9) for i in range(round(steps) + 1)]


def _check_ends(plain: str, text: str, unit: Unit) -> None:
    """Refuse what stands for more lengths than it names."""
    if plain and unit.quantity == "mm" and is_open_ended(plain):
        example = (
            "8-20 ft step 2"
            if unit.is_american or "'" in plain
            else "3.0-5.4 m step 0.3"
        )
        raise InputError(
            f"{shown(text)} is not a list or a range. Open or random lengths need the"
            f" shortest, the longest and a step, as in {example}"
        )
    # American lists write 8/20 for every length from 8 to 20 feet.
    match = re.fullmatch(rf"(\d+)'?/(\d+) ?{_FOOT_MARK}?", plain)
    if match and unit.factor == FOOT and float(match[2]) - float(match[1]) > 2:
        first, last = match.groups()
        cause = f"{shown(text)} may be two lengths or a range"
        raise InputError(f"{cause}; write {first}; {last} or {first}-{last}")


def parse_numbers(text: str, unit: Unit, mark: str | None = None) -> tuple[float, ...]:
    """A list such as ``3000; 3600``, or a range such as ``2700-5700 step 300``."""
    plain = folded(text.replace("\n", ";")).strip("[]")
    if len(plain) > 10 * _MAX_LIST:
        raise InputError(f"lists more than {_MAX_LIST:,} numbers")
    usual = BOARD_LENGTHS if unit.quantity == "mm" else None
    compounds = list(_COMPOUND.finditer(plain))
    # The inch mark that ends 8'6" is not that of the numbers before it.
    if (last := _last_unit(plain)) and not (compounds and last.factor == INCH):
        unit = last
    _check_ends(plain, text, unit)
    if not compounds and len(plain) < 100 and (match := _RANGE.fullmatch(plain)):
        return tuple(_range(match, text, unit, mark))
    items = []
    start = 0
    for compound in compounds:
        items += [*_list_items(plain[start : compound.start()], unit), compound[0]]
        start = compound.end()
    items += _list_items(plain[start:], unit)
    numbers = [parse_number(item, unit, mark, usual) for item in items or [text]]
    if min(numbers) < 0:
        raise InputError(f"{shown(text)} is neither a list nor a range with a step")
    return tuple(numbers)


def size_in(text: str) -> str | None:
    """The size that a description holds, as ``45x145 x 4.8 m``."""
    if not (match := _SIZE_IN_TEXT.search(folded(text[:200]))):
        return None
    has_length = len(re.split(_TIMES, match[1])) > 2
    return f"{match[1]} x {match[2]}" if match[2] and not has_length else match[1]


def has_length(text: str) -> bool:
    """Whether a size has a third figure."""
    size = FRACTION.sub("1", size_in(text) or folded(text))
    return len(re.split(f"{_TIMES}|-", size)) > 2


def _size_parts(text: str, unit: Unit) -> list[str]:
    plain = folded(text)[:200]
    if unit.factor != INCH and re.fullmatch(r"[\d.,]+ ?/ ?[\d.,]+(?: ?[cm]m)?", plain):
        return plain.split("/")
    if re.fullmatch(r"\d{2,3} ?/ ?\d{2,3} ?[cm]m", plain):
        return plain.split("/")
    has_words = re.search(
        r"[^\W\d]|#", re.sub(r"[cmd]?m|in|ft|by|[x\u0445]", " ", plain)
    )
    if has_words or _LENGTH_AFTER.search(plain):
        plain = size_in(plain) or plain
    parts = re.split(_TIMES, plain)
    if len(parts) == 2 and not FRACTION.match(parts[1]):
        parts[1:] = re.split(r" ?- ?", parts[1])  # 2x4-16
        # Hardwood is sold in quarters, and in a range of widths.
        is_hardwood = re.fullmatch(r"\d+/4", parts[0]) and parts[1] not in ("4", "6")
        is_range = len(parts) == 3 and not re.search(r"'|f|\bm|\dm\b|\d{4}", parts[2])
        if is_range and (is_hardwood or parts[0] == "4/4" or unit.factor == 1):
            raise InputError(
                f"{shown(text)} may be a range of widths, or a width and a length."
                f" Give each width a row, or write {' x '.join(parts)} with its units"
            )
    if len(parts) not in (2, 3):
        raise InputError(f"{shown(text)} is not a size such as 50x150")
    return parts


def parse_size(text: str, unit: Unit, mark: str | None = None) -> tuple[float, ...]:
    """Thickness, width and perhaps length in mm, of ``50x150`` or ``2 x 4 x 16'``."""
    parts = _size_parts(text, unit)
    stated = [_last_unit(part) for part in parts]
    for own in stated:  # The width's unit holds for the thickness too.
        if own and own.factor < 100:
            unit = own if own in stated[:2] or own.factor != INCH else unit
            break
    thickness, width = (parse_number(part, unit, mark, SECTIONS) for part in parts[:2])
    if len(parts) == 2:
        return thickness, width
    length, own = parse_measure(parts[2], unit, mark, BOARD_LENGTHS)
    if own is None and unit.factor == INCH and length <= 40 * INCH:
        length = round(length * 12, 9)  # A 2x4x16 is 16 feet long.
    return thickness, width, length


def parse_span(
    text: str, unit: Unit, mark: str | None = None, usual: Usual | None = None
) -> Span | None:
    """The limits of a class such as ``20-21,9`` or ``40+``, if the cell is one."""
    plain = folded(text)[:100]
    unit = _last_unit(plain) or unit
    if FRACTION.match(plain) or _COMPOUND.search(plain):
        return None
    if match := _CLOSED_SPAN.fullmatch(plain):
        span = Span(*(parse_number(end, unit, mark, usual) for end in match.groups()))
        if span.most < span.least:
            raise InputError(f"the class {shown(text)} ends below its start")
        return span
    if match := _OPEN_SPAN.fullmatch(plain):
        return Span(parse_number(match[1] or match[2], unit, mark, usual))
    return None
