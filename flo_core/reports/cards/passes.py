"""The passes that saw a pattern, in order: the saws, then the edger and any rips."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from flo_core.grading.checkers.layout_rules import extent
from flo_core.model.line import Line
from flo_core.model.notation import SawSetting, saw_settings
from flo_core.model.notation.cut_list import SIDES
from flo_core.model.notation.writing import cuts_of
from flo_core.model.pattern import Board

UPWARDS, ACROSS = "bottom to top", "left to right"


def faces(setting: SawSetting) -> list[tuple[float, float]]:
    """Where each of a pass's sizes starts and ends, in the pattern's frame."""
    low = setting.middle - (sum(setting.sizes) + sum(setting.kerfs)) / 2
    slabs = []
    for size, kerf in zip(setting.sizes, (*setting.kerfs, 0), strict=True):
        slabs.append((low, low + size))
        low += size + kerf
    return slabs


def _to_width(verb: str, numbers: Sequence[int], boards: Sequence[Board]) -> SawSetting:
    """The pass that gives the boards of one flitch their widths."""
    is_upright = boards[0].is_upright
    slabs = sorted(extent([board.kept], "z" if is_upright else "x") for board in boards)
    noun = "board" if len(numbers) == 1 else "boards"
    return SawSetting(
        f"{verb} {noun} {', '.join(map(str, numbers))}",
        UPWARDS if is_upright else ACROSS,
        tuple(round(slab.size, 2) for slab in slabs),
        tuple(round(after.lo - before.hi, 2) for before, after in pairwise(slabs)),
        round((slabs[0].lo + slabs[-1].hi) / 2, 2) + 0.0,
    )


def _widths(boards: Sequence[Board], line: Line) -> Iterator[SawSetting]:
    def edging(own: Sequence[Board]) -> SawSetting:
        return _to_width("Edge", [boards.index(board) + 1 for board in own], own)

    if not line.edger:  # An edger that sees each flitch has no setting.
        yield from (edging(cut) for side in SIDES for cut in cuts_of(boards, side))
    for cant in cuts_of(boards, "main"):
        for board in cant:
            if board.rip:
                yield _to_width("Rip", [boards.index(board) + 1], [board])
            elif board.dx < extent(cant, "x").size - 0.01:
                yield edging([board])


def saw_passes(boards: Sequence[Board], line: Line) -> list[SawSetting]:
    """The passes that free every board. The first two are the two saws."""
    saws = saw_settings(boards)
    return [*saws, *_widths(boards, line)] if saws else []
