"""The figures in a written pattern, before they are matched with products."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from flo_core.support.checks import shown
from flo_core.support.errors import InputError
from flo_core.support.units import INCH, Unit

_MOST_PIECES = 100
_LONGEST_TEXT = 2000
# A size is stored to a tenth of a mm, so it is this near to the figure that names it.
_NEAR = 0.051

_SIGN = "[¼½¾⅛⅜⅝⅞]"
_UNIT = r"(?: ?(?:mm|cm|inches|inch|in|\"|″|”|''))?"
_PLAIN = re.compile(rf"(?:\d*{_SIGN}|\d*\.\d+|\d+){_UNIT}")
# These could also be two figures with a separator between them.
_SIGNED = re.compile(rf"\d+[ -]{_SIGN}{_UNIT}")
_DECIMAL_COMMA = re.compile(rf"\d+,\d+{_UNIT}")
_MIXED = re.compile(rf"\d+-\d+/(?:32|16|8|4|2)(?![\d.]){_UNIT}")
_FRACTION = re.compile(rf"(?:\d+ )?(?:\d+/4|\d*[13579]/(?:32|16|8|2))(?![\d.]){_UNIT}")
# Simsaw marks riving knives with < and >, which change no size.
_SEPARATOR = re.compile(r"[ /;,+<>\N{EN DASH}-]+")
_COUNT = re.compile(r"(\d+) ?(?:\*|ex(?: ?log)?) ?")
_COUNT_AFTER = re.compile(r" ?,? ?(\d+) ?ex(?: ?log)?$")
_BY = re.compile(r" ?[x×] ?")
_ROW_START, _ROW_NEXT, _ROW_END = map(re.compile, (r"\( ?", r" ?\+ ?", r" ?\)"))
_BLOCK = re.compile(r"([^\[\]|]*)\[([^\[\]]*)\]([^\[\]|]*)")
_OFFSET = re.compile(r"(.+?):? ?([+\N{MINUS SIGN}-]) ?(.+)")


class PatternText(NamedTuple):
    """A pattern as the cells of a table.

    Without `centre`, `first_saw` runs from left to right and `second_saw` from bottom
    to top. With it, each lists one side from the block outwards. `offsets` names what
    is not centred, as in ``second saw +3; top 1 -2``.
    """

    first_saw: str = ""
    second_saw: str = ""
    centre: str = ""
    offsets: str = ""

    def __str__(self) -> str:
        saws = [self.first_saw or "\N{EN DASH}", self.second_saw or "\N{EN DASH}"]
        if self.centre and not (self.first_saw or self.second_saw):
            return self.centre
        return " · ".join([self.centre, *saws] if self.centre else saws)


class Piece(NamedTuple):
    """What lies between two blades, and the widths stated for it. Nominal, in mm."""

    thickness: float
    widths: tuple[float, ...] = ()


class MarkedBlock(NamedTuple):
    """A second saw whose main boards stand in brackets, with a stack for each cant."""

    below: list[Piece]
    stacks: list[list[Piece]]
    above: list[Piece]


def is_size(figure: float, size: float) -> bool:
    """Whether a written figure names a stored size, both in mm."""
    return abs(figure - size) <= _NEAR


def _tidied(text: str) -> str:
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"is too long for a pattern: {len(text):,} characters")
    return " ".join(text.lower().replace("\N{FRACTION SLASH}", "/").split())


class _Scanner:
    """Walks along one cell.

    Text in one of the `doubtful` forms, such as ``22,5``, is one figure if that is
    among `sizes`, and otherwise two.
    """

    def __init__(
        self,
        text: str,
        unit: Unit,
        sizes: Collection[float],
        doubtful: Sequence[re.Pattern[str]],
    ) -> None:
        self._text, self._unit, self._sizes = text, unit, sizes
        self._doubtful = doubtful
        self._at = 0

    def _take(self, form: re.Pattern[str]) -> re.Match[str] | None:
        if match := form.match(self._text, self._at):
            self._at = match.end()
        return match

    def _unreadable(self) -> InputError:
        rest = self._text[self._at :]
        place = f"cannot read {shown(rest)}" if rest else "ends too soon"
        return InputError(f"{place}; write sizes as in 25, 2*25 or 25x100")

    def _size(self) -> float:
        for form in self._doubtful:
            if match := form.match(self._text, self._at):
                with suppress(InputError):  # Then it is several sizes.
                    size = self._unit.measure(match[0].replace("-", " "))
                    if any(is_size(size, own) for own in self._sizes):
                        self._at = match.end()
                        return size
        if match := self._take(_PLAIN):
            return self._unit.measure(match[0])
        raise self._unreadable()

    def _widths(self) -> tuple[float, ...]:
        if not self._take(_BY):
            return ()
        if not self._take(_ROW_START):
            return (self._size(),)
        widths = [self._size()]
        while self._take(_ROW_NEXT):
            widths.append(self._size())
        if not self._take(_ROW_END):
            raise self._unreadable()
        return tuple(widths)

    def groups(self) -> list[tuple[int, Piece]]:
        """Each piece, with how many of it there are."""
        groups = []
        self._take(_SEPARATOR)
        while self._at < len(self._text):
            count = int(match[1]) if (match := self._take(_COUNT)) else 1
            groups.append((count, Piece(self._size(), self._widths())))
            if not self._take(_SEPARATOR) and self._at < len(self._text):
                raise self._unreadable()
        if any(count == 0 for count, _ in groups):
            raise InputError("has a count of 0; leave that size out")
        if (total := sum(count for count, _ in groups)) > _MOST_PIECES:
            raise InputError(f"has {total:,} boards; the limit is {_MOST_PIECES}")
        return groups


def _groups(text: str, unit: Unit, sizes: Collection[float]) -> list[tuple[int, Piece]]:
    """In inches, ``1/4/1`` is three sizes and ``5/4 6 5/4`` has two fractions."""
    if unit.factor != INCH:
        return _Scanner(text, unit, sizes, [_DECIMAL_COMMA]).groups()
    doubtful = [_DECIMAL_COMMA, _SIGNED, _MIXED]
    if " " not in text:
        with suppress(InputError):
            groups = _Scanner(text, unit, sizes, doubtful).groups()
            figures = [size for _, p in groups for size in (p.thickness, *p.widths)]
            if all(any(is_size(figure, own) for own in sizes) for figure in figures):
                return groups
    return _Scanner(text, unit, sizes, [*doubtful, _FRACTION]).groups()


def read_pieces(text: str, unit: Unit, sizes: Collection[float]) -> list[Piece]:
    """One saw's pieces, in the order written. `sizes` are the setup's nominal ones."""
    groups = _groups(_tidied(text), unit, sizes)
    return [piece for count, piece in groups for _ in range(count)]


def read_marked_block(
    text: str, unit: Unit, sizes: Collection[float]
) -> MarkedBlock | None:
    """A second saw such as ``25 [2*50 | 3*38] 25``; None if it has no brackets."""
    if not set(text) & set("[]|"):
        return None
    if not (match := _BLOCK.fullmatch(_tidied(text))):
        raise InputError("needs one pair of brackets, as in 25 [2*50 | 3*38] 25")
    stacks = [read_pieces(stack, unit, sizes) for stack in match[2].split("|")]
    if not all(stacks):
        raise InputError("has a cant without boards between its brackets")
    below, above = (read_pieces(match[side], unit, sizes) for side in (1, 3))
    return MarkedBlock(below, stacks, above)


def read_centre(text: str, unit: Unit, sizes: Collection[float]) -> list[Piece]:
    """From bottom to top. In ``2 ex 50x150 + 2 ex 38x150`` the 38s lie outside."""
    text = _tidied(text)
    if "ex" in text and (match := _COUNT_AFTER.search(text)) and match.start():
        text = f"{match[1]} ex {text[: match.start()]}"
    groups = _groups(text, unit, sizes)
    if not groups or not groups[0][1].widths:
        raise InputError("needs a count, a thickness and a width, as in 2 ex 50x150")
    (count, middle), *outer = groups
    pieces = [middle] * count
    for count, piece in outer:
        if count % 2:
            cause = "only its first size may have an odd count"
            raise InputError(f"{cause}: the others lie half below it and half above")
        pieces = [piece] * (count // 2) + pieces + [piece] * (count // 2)
    return pieces


def read_offsets(text: str, unit: Unit) -> dict[str, float]:
    """In mm, by the name of what is moved."""
    offsets = {}
    for part in filter(None, map(str.strip, _tidied(text).split(";"))):
        if not (match := _OFFSET.fullmatch(part)):
            raise InputError(f"cannot read {shown(part)}; write as in second saw +3")
        distance = unit.measure(match[3])
        # Half of a size is a multiple of 0.05 mm.
        offsets[match[1]] = round(distance * 20) / (20 if match[2] == "+" else -20)
    return offsets
