"""What an edger adds to the maps of one draw, roughly: fresh draws count it exactly.

A board's cell takes the value of the best board that the edger could make in its place.
That is exact for a ripped main board, and for a vertical cut of one board. Any other
side board is given only its own width and a margin, since the room that it really has
depends on the rest of the pattern.
"""

from functools import lru_cache
from itertools import groupby

import numpy as np

from flo_core.maps.layers import oriented_sections
from flo_core.model.line import Line
from flo_core.model.product import Section
from flo_core.model.setup import Setup
from flo_core.support.kernels import inner_kernel, kernel, record_type

_MARGIN = 4.0  # mm either way
_ANYWHERE = 2**30  # cells
# Of places that the edger makes equal, the one that needs it least is planned.
_UNEDGED_SHARE = np.float32(0.02)

# A *family* is the maps of one thickness that the edger chooses among, the narrowest
# first. `cells` is a member's width in cells. One that `is_edged` gets the best board
# within its width and `reach` cells either way; any but its own at a `cost`.
MEMBER = record_type(
    ("map", "i8"),
    ("width", "f8"),
    ("cells", "i8"),
    ("is_edged", "?"),
    ("reach", "i8"),
    ("cost", "f4"),
)


@inner_kernel
def _copy_map(target: np.ndarray, source: np.ndarray, is_turned: bool) -> None:
    size = np.uint64(len(source))
    for i in range(size):
        if is_turned:
            for j in range(size):
                target[i, j] = source[j, i]
        else:
            for j in range(size):
                target[i, j] = source[i, j]


@inner_kernel
def _raise_row(target: np.ndarray, row: int, source: np.ndarray, other: int) -> None:
    for j in range(np.uint64(target.shape[1])):
        target[row, j] = np.fmax(target[row, j], source[other, j])


@inner_kernel
def _widen(values: np.ndarray, rows: int) -> None:
    """Raise each row to the best of itself and the next `rows`."""
    covered = 0
    while covered < rows:
        step = min(covered + 1, rows - covered)
        for row in range(len(values) - step):
            _raise_row(values, row, values, row + step)
        covered += step


@inner_kernel
def _best_within_reach(target: np.ndarray, source: np.ndarray, reach: int) -> None:
    """Set each row to the best of `source`'s within `reach` either way."""
    size = len(source)
    for row in range(size):
        target[row] = 0
        if row and reach >= size:
            _raise_row(target, row, target, 0)
            continue
        for other in range(max(row - reach, 0), min(row + reach + 1, size)):
            _raise_row(target, row, source, other)


@inner_kernel
def _mix(own: np.ndarray, edged: np.ndarray, cost: np.float32) -> None:
    for i in range(len(own)):
        for j in range(np.uint64(len(own))):
            best = np.fmax(own[i, j], edged[i, j] - cost)
            own[i, j] = best + _UNEDGED_SHARE * (own[i, j] - best)


@kernel
def _edge_family(maps: np.ndarray, family: np.ndarray, is_upright: bool) -> None:
    """Raise some `MEMBER`s among `maps`, shape (maps, size, size)."""
    size = maps.shape[1]
    # In these, a board's width runs down the rows.
    own = np.empty((len(family), size, size), np.float32)
    best, edged = np.zeros((size, size), np.float32), np.empty_like(own[0])
    for n, member in enumerate(family):
        _copy_map(own[n], maps[member.map], is_upright)
    joined = 0
    for n, member in enumerate(family):
        _widen(best, member.cells - family[max(n - 1, 0)].cells)
        # With room anywhere along its cut, a board may also be wider than was planned.
        widest = np.inf if member.reach >= size else member.width
        while joined < len(family) and family[joined].width <= widest:
            for row in range(size):
                _raise_row(best, row, own[joined], row)
            joined += 1
        if member.is_edged:
            _best_within_reach(edged, best, member.reach)
            _mix(own[n], edged, member.cost)
            _copy_map(maps[member.map], own[n], is_upright)


@lru_cache(maxsize=8)
def _families(
    oriented: tuple[tuple[Section, bool], ...],
    line: Line,
    rip_cost: float,
    pitch: float,
) -> list[tuple[np.ndarray, bool]]:
    """Each family's `MEMBER`s, and whether they are upright."""

    def flitch_of(index: int) -> tuple[bool, float]:
        section, upright = oriented[index]
        return upright, section.thickness

    def member(index: int, *edging: float) -> tuple[float, ...]:
        width = oriented[index][0].width
        return index, width, round(width / pitch), *edging

    families = []
    order = sorted(
        range(len(oriented)), key=lambda i: (flitch_of(i), oriented[i][0].width)
    )
    for (upright, _), group in groupby(order, flitch_of):
        indices = list(group)
        sides = [index for index in indices if oriented[index][0].role == "side"]
        # Rips come first, as they read the side boards' maps before their edging.
        if line.re_edging and len(sides) < len(indices):
            rows = [member(i, i not in sides, 0, rip_cost) for i in indices]
            families.append((np.array(rows, MEMBER), upright))
        if line.edger and sides:
            is_anywhere = upright and line.boards_per_side_cut == 1
            reach = _ANYWHERE if is_anywhere else round(_MARGIN / pitch)
            rows = [member(index, True, reach, 0.0) for index in sides]
            families.append((np.array(rows, MEMBER), upright))
    return families


def add_edging(
    maps: np.ndarray, setup: Setup, pitch: float, wanted: range | None = None
) -> None:
    """Raise one view's maps, stacked as `oriented_sections`, by the line's edging.

    `wanted` may be the range of the flat ones, or of the upright ones.
    """
    rip_cost = setup.money.rip_cost if setup.money else 0.0
    oriented = tuple(oriented_sections(setup))
    for family, is_upright in _families(oriented, setup.line, rip_cost, pitch):
        if wanted is None or int(family["map"][0]) in wanted:
            _edge_family(maps, family, is_upright)
