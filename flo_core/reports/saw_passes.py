"""The order in which a pattern is sawn, and where each blade stands."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from flo_core.grading.layout_rules import Extent, extent
from flo_core.model.line import Line
from flo_core.model.pattern import Board


class Blade(NamedTuple):
    """The middle of a kerf in the pattern's frame, and its width, in mm."""

    position: float
    kerf: float


class SawPass(NamedTuple):
    """One pass of the piece that holds `boards` through blades set along `axis`."""

    name: str
    axis: str
    blades: tuple[Blade, ...]
    boards: tuple[Board, ...]


def boards_by_cut(boards: Sequence[Board], cut: str) -> list[list[Board]]:
    """The cuts of one kind by their index, each with its boards by position."""
    own = sorted(
        (b for b in boards if b.cut == cut), key=lambda b: (b.cut_index, b.z, b.x)
    )
    return [list(group) for _, group in groupby(own, key=lambda board: board.cut_index)]


def _blades(
    slabs: Sequence[Extent], outer: tuple[float, float] | None
) -> tuple[Blade, ...]:
    """A blade in each gap between slabs, and one of each `outer` kerf beyond them."""
    faces = [face for slab in sorted(slabs) for face in slab]
    if outer is None:
        faces = faces[1:-1]
    else:
        faces = [faces[0] - outer[0], *faces, faces[-1] + outer[1]]
    gaps = zip(faces[::2], faces[1::2], strict=True)
    # Adding 0.0 turns -0.0 into 0.0.
    return tuple(Blade(round((a + b) / 2, 2) + 0.0, round(b - a, 2)) for a, b in gaps)


def _cuts_wood(blade: Blade, wood: Extent) -> bool:
    reach = blade.kerf / 2 - 0.02
    return wood.lo < blade.position + reach and blade.position - reach < wood.hi


def _passes(boards: Sequence[Board], line: Line) -> Iterator[SawPass]:
    mains = boards_by_cut(boards, "main")
    block = tuple(board for cut in mains for board in cut)
    cant = tuple(board for board in boards if not board.is_upright)
    for name, axis, sides, piece in (
        ("First breakdown", "x", ("left", "right"), tuple(boards)),
        ("Second breakdown", "z", ("bottom", "top"), cant),
    ):
        low, high = (boards_by_cut(boards, side) for side in sides)
        slabs = [extent(cut, axis) for cut in (*low, block, *high)]
        outer = (
            line.kerf_inside(axis == "x", len(low)),
            line.kerf_inside(axis == "x", len(high)),
        )
        yield SawPass(name, axis, _blades(slabs, outer), piece)
    yield SawPass(
        "Split the block", "x", _blades([extent(c, "x") for c in mains], None), block
    )

    height = extent(block, "z")
    kerf = line.kerf_between_main_boards
    for number, cut in enumerate(mains, 1):
        blades = _blades([extent([board], "z") for board in cut], (kerf, kerf))
        # The second breakdown has already sawn the faces at the block's limits.
        inner = (blade for blade in blades if _cuts_wood(blade, height))
        yield SawPass(f"Resaw main cut {number}", "z", tuple(inner), tuple(cut))

    edger = (line.kerf_between_side_boards,) * 2
    for side in ("left", "right", "bottom", "top"):
        for number, cut in enumerate(boards_by_cut(boards, side), 1):
            axis = "z" if cut[0].is_upright else "x"
            blades = _blades([extent([board], axis) for board in cut], edger)
            yield SawPass(f"Edge {side} cut {number}", axis, blades, tuple(cut))
    for cut in mains:
        for board in cut:
            if board.dx < extent(cut, "x").size - 0.01:
                name = f"Edge board {boards.index(board) + 1}"
                yield SawPass(
                    name, "x", _blades([extent([board], "x")], edger), (board,)
                )
    for number, board in enumerate(boards, 1):
        if board.rip:
            sawn = extent([board], "x")
            # A strip that is flush with an edge needs no blade there.
            blades = _blades([extent([board.kept], "x")], edger)
            inner = (b for b in blades if _cuts_wood(b, sawn))
            yield SawPass(f"Rip board {number}", "x", tuple(inner), (board,))


def saw_passes(boards: Sequence[Board], line: Line) -> list[SawPass]:
    """The passes that free every board, in the order of sawing."""
    if not any(board.cut == "main" for board in boards):
        return []
    return [saw_pass for saw_pass in _passes(boards, line) if saw_pass.blades]
