"""Whether a saw line can cut a set of rectangles (thesis definition 3.1.13).

Part of the checker: it reads finished boards, and shares no logic with any solver.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from flo_core.grading.checkers.faults import Fault, about
from flo_core.model.line import Line
from flo_core.model.pattern import CUTS, Board
from flo_core.support.units import METRIC, Units

_SLACK = 1e-4  # mm

Cuts = dict[str, list[list[Board]]]


class Extent(NamedTuple):
    """A range of x or of z, in mm."""

    lo: float
    hi: float

    @property
    def size(self) -> float:
        return self.hi - self.lo

    def holds(self, other: "Extent") -> bool:
        return self.lo - _SLACK <= other.lo and other.hi <= self.hi + _SLACK

    def straddles(self, other: "Extent") -> bool:
        return self.lo + _SLACK < other.lo and other.hi < self.hi - _SLACK


def extent(boards: Sequence[Board], axis: str) -> Extent:
    """The range of `axis`, x or z, that boards cover together."""
    return Extent(
        min(getattr(b, axis) for b in boards),
        max(getattr(b, axis) + getattr(b, f"d{axis}") for b in boards),
    )


def _differs(a: float, b: float) -> bool:
    return abs(a - b) > _SLACK


def _kerf_faults(name: str, gap: float, kerf: float, units: Units) -> Iterator[str]:
    if _differs(gap, kerf):
        found = f"{round(units.size.number(gap), 4):g} {units.size.name}"
        yield f"{name}: the gap is {found}, but the kerf is {units.size.text(kerf)}"


def _row_faults(
    name: str,
    boards: list[Board],
    axis: str,
    kerf: float,
    most: int | None,
    units: Units,
    is_edged: bool = False,
) -> Iterator[str]:
    """Boards follow each other along `axis`, one kerf apart and equally skewed.

    An edger may leave more than a kerf between them.
    """
    if most is not None and len(boards) > most:
        yield f"{name} has {len(boards)} boards, but the line allows {most}"
    if len({board.slope for board in boards}) > 1:
        yield f"{name}: its boards differ in skew"
    for below, above in pairwise(sorted(extent([b], axis) for b in boards)):
        gap = above.lo - below.hi
        if not (is_edged and gap > kerf):
            yield from _kerf_faults(f"boards of {name}", gap, kerf, units)


def _rip_faults(boards: Sequence[Board], line: Line) -> Iterator[str]:
    for number, board in enumerate(boards, 1):
        if board.rip is None:
            continue
        if board.cut != "main" or not line.re_edging:
            yield Fault(
                f"board {number} is ripped, which the line cannot do to it", [board]
            )
        elif not extent([board], "x").holds(extent([board.kept], "x")):
            yield Fault(
                f"board {number} is ripped to a strip that does not lie in it", [board]
            )
        elif not _differs(board.kept.dx, board.dx):
            yield Fault(f"board {number} is ripped, but no narrower for it", [board])


def _main_cut_faults(
    name: str, boards: list[Board], line: Line, units: Units
) -> Iterator[str]:
    kerf, most = line.kerf_between_main_boards, line.boards_per_main_cut
    yield from _row_faults(name, boards, "z", kerf, most, units)
    narrow = [_differs(b.dx, extent(boards, "x").size) for b in boards]
    if all(narrow):
        yield f"{name} has no board of its full width"
    elif any(narrow) and not line.narrow_main_boards:
        yield f"{name} holds a narrower board, which the line does not allow"


def _main_faults(cuts: list[list[Board]], line: Line, units: Units) -> Iterator[str]:
    for number, boards in enumerate(cuts, 1):
        faults = _main_cut_faults(f"main cut {number}", boards, line, units)
        yield from about(boards, faults)
    for number, (left, right) in enumerate(pairwise(cuts), 1):
        name = f"main cuts {number} and {number + 1}"
        gap = extent(right, "x").lo - extent(left, "x").hi
        faults = _kerf_faults(name, gap, line.kerf_between_main_cuts, units)
        yield from about([*left, *right], faults)


def _side_cut_faults(
    side: str, depth: int, cuts: Cuts, line: Line, units: Units
) -> Iterator[str]:
    vertical = side in ("left", "right")
    across, along = ("x", "z") if vertical else ("z", "x")
    block = [board for cut in cuts["main"] for board in cut]
    boards, inner = cuts[side][depth], cuts[side][depth - 1] if depth else block
    name = f"{side} cut {depth + 1}"
    kerf, most = line.kerf_between_side_boards, line.boards_per_side_cut
    yield from _row_faults(name, boards, along, kerf, most, units, line.edger)
    own, inside = extent(boards, across), extent(inner, across)
    if any(_differs(extent([b], across).size, own.size) for b in boards):
        yield f"{name}: its boards are not of one thickness in one plane"
    gap = inside.lo - own.hi if side in ("left", "bottom") else own.lo - inside.hi
    yield from _kerf_faults(name, gap, line.kerf_inside(vertical, depth), units)
    if not vertical and not extent(block, "x").holds(extent(boards, "x")):
        yield f"{name} is wider than the main block"
    if depth and line.thinner_outwards and own.size > inside.size + _SLACK:
        yield f"{name} is thicker than the cut inside it"
    # An edger sees each flitch alone, so no profile binds it.
    if depth and line.nested_side_cuts and not line.edger:
        is_within = extent(inner, along).holds(extent(boards, along))
        if not is_within or boards[0].slope != inner[0].slope:
            yield f"{name} is not within the profile of the cut inside it"


def _side_faults(side: str, cuts: Cuts, line: Line, units: Units) -> Iterator[str]:
    for depth, boards in enumerate(cuts[side]):
        yield from about(boards, _side_cut_faults(side, depth, cuts, line, units))


def _symmetry_faults(cuts: Cuts, units: Units) -> Iterator[str]:
    for one, other, axis in (("left", "right", "x"), ("bottom", "top", "z")):
        a, b = ([round(extent(c, axis).size, 3) for c in cuts[s]] for s in (one, other))
        if a != b:
            ours, theirs = (
                ", ".join(map(units.size.text, t)) or "none" for t in (a, b)
            )
            text = f"the {one} cuts ({ours}) do not mirror the {other} cuts ({theirs})"
            yield Fault(
                text, (board for cut in cuts[one] + cuts[other] for board in cut)
            )


def _mirror_faults(boards: Sequence[Board], line: Line) -> Iterator[str]:
    """Each board has a twin across each of the main block's two middle planes."""
    block = [board for board in boards if board.cut == "main"]
    held = block if line.edger else boards
    x, z = extent(block, "x"), extent(block, "z")

    def has_board_at(left: float, bottom: float, like: Board) -> bool:
        wanted = (left, bottom, like.dx, like.dz)
        return any(not any(map(_differs, wanted, (b.x, b.z, b.dx, b.dz))) for b in held)

    for board in held:
        name = f"board {boards.index(board) + 1}"
        if any(board.slope):
            yield Fault(
                f"{name} is skewed, so it cannot be mirrored from bottom to top",
                [board],
            )
        elif not has_board_at(x.lo + x.hi - board.x - board.dx, board.z, board):
            yield Fault(f"{name} has no mirror image from left to right", [board])
        elif not has_board_at(board.x, z.lo + z.hi - board.z - board.dz, board):
            yield Fault(f"{name} has no mirror image from bottom to top", [board])


def _cant_faults(block: Sequence[Board], line: Line, units: Units) -> Iterator[str]:
    width = extent(block, "x").size
    if line.cant_height and not Extent(*line.cant_height).holds(Extent(width, width)):
        least, most = line.cant_height
        allowed = (
            f"the line allows {units.size.figure(least)} to {units.size.text(most)}"
        )
        yield Fault(f"the cant is {units.size.text(width)} high, but {allowed}", block)


def _centre_faults(
    cuts: list[list[Board]], line: Line, centre: tuple[float, float]
) -> Iterator[str]:
    x, z = (Extent(at, at) for at in centre)

    def in_kerf(extents: list[Extent], point: Extent) -> bool:
        return any(
            Extent(a.hi, b.lo).holds(point) for a, b in pairwise(sorted(extents))
        )

    if line.centre_cut and not (
        in_kerf([extent(cut, "x") for cut in cuts], x)
        or any(
            extent(cut, "x").straddles(x)
            and in_kerf([extent([b], "z") for b in cut], z)
            for cut in cuts
        )
    ):
        yield "no saw passes through the log's centre between two main boards"
    if line.core_sizes and not any(
        (b.dz, b.dx) in line.core_sizes
        and extent([b], "x").straddles(x)
        and extent([b], "z").straddles(z)
        for cut in cuts
        for b in cut
    ):
        yield "no board of a core size covers the log's centre"


def layout_faults(
    boards: Sequence[Board],
    line: Line,
    centre: tuple[float, float] = (0.0, 0.0),
    units: Units = METRIC,
) -> list[str]:
    """Every way in which a line cannot saw these boards. None, if there are no boards.

    `centre` is the log's centre in the pattern's frame.
    """
    if not boards:
        return []
    numbered: dict[str, dict[int, list[Board]]] = {c: defaultdict(list) for c in CUTS}
    for board in boards:
        numbered[board.cut][board.cut_index].append(board)
    ranges = {
        "main": line.main_cuts,
        **dict.fromkeys(("left", "right"), line.vertical_cuts),
        **dict.fromkeys(("bottom", "top"), line.horizontal_cuts),
    }
    faults = list(_rip_faults(boards, line))
    cuts: Cuts = {}
    for kind in CUTS:
        least, most = ranges[kind]
        indices = sorted(numbered[kind])
        cuts[kind] = [numbered[kind][index] for index in indices]
        if indices != list(range(len(indices))):
            faults.append(
                f"the {kind} cuts are numbered {indices}, not from 0 in order"
            )
        if not least <= len(indices) <= most:
            allowed = f"the line allows {least} to {most}"
            text = f"there are {len(indices)} {kind} cuts, but {allowed}"
            faults.append(Fault(text, (board for cut in cuts[kind] for board in cut)))
    if not cuts["main"]:
        return faults
    faults += _main_faults(cuts["main"], line, units)
    for side in ("left", "right", "bottom", "top"):
        faults += _side_faults(side, cuts, line, units)
    faults += _cant_faults([b for b in boards if b.cut == "main"], line, units)
    if line.symmetric_side_cuts or line.mirrored:
        faults += _symmetry_faults(cuts, units)
    if line.mirrored:
        faults += islice(_mirror_faults(boards, line), 1)  # Its twin would follow.
    return [*faults, *_centre_faults(cuts["main"], line, centre)]
