"""From a pattern's boards to the way that a mill writes it."""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

from flo_core.model.line import NOTATIONS
from flo_core.model.notation.cut_list import (
    FIRST_SAW,
    SECOND_SAW,
    SIDES,
    CutList,
    ListedCut,
    cut_name,
)
from flo_core.model.notation.reading import parse_pattern
from flo_core.model.notation.words import PatternText
from flo_core.model.pattern import Board, Cut
from flo_core.model.product import Section
from flo_core.model.setup import Setup
from flo_core.support.checks import check_choice
from flo_core.support.errors import InputError
from flo_core.support.units import Unit

_SLACK = 1e-3  # mm


def cuts_of(boards: Sequence[Board], cut: Cut) -> list[list[Board]]:
    """The cuts of one kind by their index, each with its boards by position."""
    own = sorted(
        (b for b in boards if b.cut == cut), key=lambda b: (b.cut_index, b.z, b.x)
    )
    return [list(group) for _, group in groupby(own, key=lambda board: board.cut_index)]


def cut_list_of(boards: Sequence[Board]) -> CutList:
    """The list that lays out these boards, if a line can saw them without skew."""

    def sections(cut: Cut) -> list[tuple[Section, ...]]:
        return [tuple(b.section for b in own) for own in cuts_of(boards, cut)]

    sides = {side: tuple(map(ListedCut, sections(side))) for side in SIDES}
    return CutList(tuple(sections("main")), sides, _offsets(boards))


def _runs(words: Sequence[str], separator: str) -> str:
    """``2*19 38`` for 19, 19 and 38."""
    counted = ((len(list(run)), word) for word, run in groupby(words))
    return separator.join(f"{n}*{word}" if n > 1 else word for n, word in counted)


class _Writer:
    """Words for one pattern's cuts, in nominal sizes. `bare` cuts get no widths."""

    def __init__(
        self, boards: Sequence[Board], setup: Setup, bare: Collection[str]
    ) -> None:
        self.cuts, self._bare = cut_list_of(boards), bare
        self._unit = setup.display.size
        sold = {(b.section, b.thickness, b.width) for b in boards}
        self._nominal: dict[Section, tuple[str, str]] = {}
        for section in {board.section for board in boards}:
            sizes = [(p.thickness, p.width) for p in setup.products_by_section[section]]
            size = next((s for s in sizes if (section, *s) in sold), sizes[0])
            self._nominal[section] = (self._figure(size[0]), self._figure(size[1]))

    def _figure(self, size: float) -> str:
        return self._unit.figure(size).replace(" ", "-")

    def _side(self, side: Cut) -> list[str]:
        words = []
        for index, cut in enumerate(self.cuts.sides[side]):
            word = self._nominal[cut.sections[0]][0]
            if cut_name(side, index) not in self._bare:
                widths = "+".join(self._nominal[s][1] for s in cut.sections)
                word += f"x{widths}" if len(cut.sections) == 1 else f"x({widths})"
            words.append(word)
        return words

    def _width(self, cant: Sequence[Section]) -> str:
        return self._nominal[max(cant, key=lambda section: section.width)][1]

    def _stack(self, cant: Sequence[Section]) -> list[str]:
        sizes = (self._nominal[section] for section in cant)
        return [t if w == self._width(cant) else f"{t}x{w}" for t, w in sizes]

    def saw_by_saw(self) -> Iterator[PatternText]:
        """Plainly, and then with brackets about the main boards."""
        cants = [self._width(cant) for cant in self.cuts.cants]
        first = "/".join([*self._side("left")[::-1], *cants, *self._side("right")])
        below, above = self._side("bottom")[::-1], self._side("top")
        stacks = [self._stack(cant) for cant in self.cuts.cants]
        yield PatternText(first, _runs([*below, *stacks[0], *above], " "))
        block = " | ".join(_runs(stack, " ") for stack in stacks)
        second = f"{_runs(below, ' ')} [{block}] {_runs(above, ' ')}"
        yield PatternText(first, second.strip())

    def centre_and_sides(self) -> PatternText:
        """As if the pattern were mirrored, from its right and upper half."""
        cant = self.cuts.cants[0]
        upper = ("x".join(self._nominal[section]) for section in cant[len(cant) // 2 :])
        groups: list[str] = []
        for size, run in groupby(upper):
            # The middle board of an odd stack is its own twin.
            count = 2 * len(list(run)) - (0 if groups else len(cant) % 2)
            groups.append(f"{count} ex {size}")
        first, second = (" ".join(self._side(side)) for side in ("right", "top"))
        return PatternText(first, second, " + ".join(groups))

    def is_meant_by(self, text: PatternText, setup: Setup) -> bool:
        try:
            read = parse_pattern(text, setup)
        except InputError:
            return False

        def sides(cuts: CutList) -> dict[str, object]:
            named = {
                cut_name(side, index): cut
                for side in SIDES
                for index, cut in enumerate(cuts.sides[side])
            }
            return {
                name: cut.thickness if name in self._bare else cut.sections
                for name, cut in named.items()
            }

        return read.cants == self.cuts.cants and sides(read) == sides(self.cuts)


def _middle(boards: Sequence[Board], axis: str) -> float:
    low = min(getattr(b, axis) for b in boards)
    high = max(getattr(b, axis) + getattr(b, f"d{axis}") for b in boards)
    return float(low + high) / 2


def _offsets(boards: Sequence[Board]) -> dict[str, float]:
    """How far each part of a pattern lies from where a `CutList` would centre it."""
    block = [board for board in boards if board.cut == "main"]
    x, z = _middle(block, "x"), _middle(block, "z")
    offsets = {
        FIRST_SAW: _middle([b for b in boards if b.is_upright] + block, "x"),
        SECOND_SAW: _middle([b for b in boards if not b.is_upright], "z"),
    }
    for index, cant in enumerate(cuts_of(boards, "main")):
        offsets[cut_name("main", index)] = _middle(cant, "z") - z
        for n, board in enumerate(cant):
            inset = _middle([board], "x") - _middle(cant, "x")
            offsets[cut_name("main", index, n)] = inset
    for side in SIDES:
        for index, cut in enumerate(cuts_of(boards, side)):
            offset = _middle(cut, "z") if cut[0].is_upright else _middle(cut, "x") - x
            offsets[cut_name(side, index)] = offset
    return {name: offset for name, offset in offsets.items() if abs(offset) > _SLACK}


def _offsets_text(offsets: dict[str, float], unit: Unit) -> str:
    decimals = 2 if unit.factor == 1 else 4
    return "; ".join(
        f"{name} {round(unit.number(offset), decimals):+g}"
        for name, offset in offsets.items()
    )


def write_pattern(
    boards: Sequence[Board],
    setup: Setup,
    form: str | None = None,
    exact: bool = True,
    open_widths: Collection[str] = (),
) -> PatternText | None:
    """A pattern in the setup's units, or None if it cannot be written.

    Parameters
    ----------
    form
        ``saws`` or ``centre``; by default the line's. A pattern that is not the same
        on both sides is always written saw by saw.
    exact
        The text reads back as the same boards in the same places. Otherwise it has no
        offsets, and no widths of side boards where an edger chooses them.
    open_widths
        The side cuts, by `cut_name`, whose widths are still to be chosen.
    """
    form = form or setup.line.notation
    check_choice(form, "form", NOTATIONS)
    if not any(board.cut == "main" for board in boards):
        return None
    if any(board.section not in setup.products_by_section for board in boards):
        return None
    if setup.line.edger and not exact:
        open_widths = {cut_name(b.cut, b.cut_index) for b in boards}
    # A width is written after all where the sawn thickness depends on it.
    for bare in (open_widths, ()):
        writer = _Writer(boards, setup, bare)
        forms = [writer.centre_and_sides()] if form == "centre" else []
        for text in (*forms, *writer.saw_by_saw()):
            if writer.is_meant_by(text, setup):
                return _with_offsets(text, boards, setup, bare) if exact else text
    return None


def _with_offsets(
    text: PatternText, boards: Sequence[Board], setup: Setup, bare: Collection[str]
) -> PatternText | None:
    cuts = cut_list_of(boards)
    if not _lie_alike(cuts.boards(setup.line), boards):
        return None
    offsets = {name: by for name, by in cuts.offsets.items() if name not in bare}
    return text._replace(offsets=_offsets_text(offsets, setup.display.size))


def _lie_alike(some: Sequence[Board], others: Sequence[Board]) -> bool:
    def places(boards: Sequence[Board]) -> list[float]:
        cuts = (cut for kind in ("main", *SIDES) for cut in cuts_of(boards, kind))
        return [at for cut in cuts for b in cut for at in (b.x, b.z, *b.slope)]

    pairs = zip(places(some), places(others), strict=True)
    return all(abs(one - other) < _SLACK / 10 for one, other in pairs)


def pattern_label(boards: Sequence[Board], setup: Setup) -> str:
    """One line to read, such as ``25/150/25 · 19 2*50 19``; empty if there is none."""
    return str(write_pattern(boards, setup, exact=False) or "")
