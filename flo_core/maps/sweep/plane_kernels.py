"""The sweep of one set of parallel planes: each surface's rules, plane by plane.

A plane's row for a surface is made once, and then narrows the grid of every layer that
has such a surface. It is made only over the positions that one of them still needs.
See `rows` and `plan`.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from flo_core.grading.flitches.knot_kernels import SHOWN
from flo_core.maps.sweep.cell_kernels import Grids, grid_row
from flo_core.maps.sweep.chord_kernels import PlaneChords
from flo_core.maps.sweep.cluster_kernels import ClusterRoom, spoil_by_cluster
from flo_core.maps.sweep.knot_kernels import (
    COUNTED,
    CountRoom,
    spoil_by_count,
    spoil_by_size,
)
from flo_core.maps.sweep.length_kernels import (
    TICKS,
    LengthRoom,
    RowLengths,
    fill_by_length,
)
from flo_core.maps.sweep.mark_kernels import SPOT, Marked, find_spots
from flo_core.maps.sweep.rows import Spacing, live_range
from flo_core.maps.sweep.wane_kernels import (
    HOLLOW,
    LIMITS,
    Slices,
    Wood,
    fill_by_wane,
    find_wood,
    spoil_by_hollows,
)
from flo_core.support.kernels import inner_kernel, kernel, record_type

# One surface's limits, in mm with their tolerance; no limit is infinity. `knot_rules`
# and `uses` are ranges of rows in the tables of those names.
SURFACE = record_type(
    ("width", "f8"),
    ("wane", "f8"),
    ("wane_sum", "f8"),
    ("wane_length", "i8"),  # a row of `least_wood`, or -1
    ("far_corner", "i8"),  # an entry of `corner_shifts`
    ("knot_measure", "i8"),
    ("knot_rules", "i8", (2,)),
    ("pith_length", "f8"),
    ("split_length", "f8"),
    ("trims", "u8"),  # those that some offer of its layers is for
    ("uses", "i8", (2,)),
)
# A layer's board has a surface `offset` mm from its corner. The first use of a layer
# fills its grid.
USE = record_type(("layer", "i8"), ("offset", "f8"), ("is_first", "?"))


class Surfaces(NamedTuple):
    """The surfaces that lie in one set of planes. Axis 0 has the horizontal ones."""

    axis: int
    surfaces: np.ndarray
    uses: np.ndarray
    knot_rules: np.ndarray  # of `KNOT_RULE`
    spot_kinds: np.ndarray  # (knot rules,): those of one kind have the same spots
    corner_shifts: np.ndarray  # mm from a lattice point to a corner; the first is 0
    least_wood: np.ndarray  # (limits, trims): a corner needs more ticks than these
    is_rough: bool  # Whether knots at a surface's ends are sized only roughly.


class Contents(NamedTuple):
    """What a log has in one set of planes, for one word of trims."""

    slices: Slices
    slice_lengths: RowLengths
    bark: PlaneChords
    pith: PlaneChords
    splits: PlaneChords
    split_lengths: RowLengths
    knots: Marked
    dead_knots: Marked


class _Room(NamedTuple):
    """Room to work in, and what has been found in the present plane."""

    row: np.ndarray
    edges: np.ndarray
    limits: np.ndarray
    hollows: np.ndarray
    lengths: LengthRoom
    corners: np.ndarray  # (corner shifts, limits, positions + 1)
    has_corners: np.ndarray  # (corner shifts,)
    too_long: np.ndarray  # (1, positions + 1)
    most_ticks: np.ndarray  # (1, trims)
    spots: np.ndarray  # (spot kinds, most spots)
    spot_counts: np.ndarray  # (spot kinds,): -1 until they are found
    counts: CountRoom
    clusters: ClusterRoom


@kernel
def _room(table: Surfaces, contents: Contents, positions: int) -> _Room:
    parts = contents.slice_lengths.trim_parts.max()
    shifts, kinds = len(table.corner_shifts), len(table.spot_kinds)
    spots = len(contents.knots.ends) + 1  # at most one for each piece
    return _Room(
        np.zeros(positions + 1, np.uint64),
        np.zeros((2, positions + 1), np.uint64),
        np.empty(len(contents.slices.run_starts), LIMITS),
        np.empty(len(contents.slices.masks), HOLLOW),
        LengthRoom(
            np.zeros((positions + 1, parts), np.int32),
            np.zeros(positions + 1, np.bool_),
            np.zeros(parts, np.int32),
            np.zeros(parts + 1, np.int32),
            np.zeros(table.least_wood.shape[1], np.int32),
        ),
        np.empty((shifts, len(table.least_wood), positions + 1), np.uint64),
        np.zeros(shifts, np.bool_),
        np.empty((1, positions + 1), np.uint64),
        np.zeros((1, table.least_wood.shape[1]), np.int32),
        np.empty((kinds, spots), SPOT),
        np.empty(kinds, np.int64),
        CountRoom(
            np.empty(spots, COUNTED),
            np.empty(spots, np.uint64),
            np.empty(spots),
            np.empty(spots, np.uint64),
        ),
        ClusterRoom(
            np.empty(spots, SHOWN), np.empty(spots, np.uint64), np.empty(positions + 1)
        ),
    )


@inner_kernel
def _apply_knot_rules(
    room: _Room,
    table: Surfaces,
    contents: Contents,
    k: int,
    surface: np.void,
    positions: Spacing,
    lo: int,
    hi: int,
) -> None:
    width, measure, is_rough = surface["width"], surface["knot_measure"], table.is_rough
    row, clusters = room.row, room.clusters
    for n in range(surface["knot_rules"][0], surface["knot_rules"][1]):
        rule, kind = table.knot_rules[n], table.spot_kinds[n]
        marked = contents.dead_knots if rule.dead else contents.knots
        if rule.is_sum:
            spoil_by_cluster(
                row, clusters, marked, k, rule, surface, is_rough, positions, lo, hi
            )
            continue
        if room.spot_counts[kind] < 0:
            room.spot_counts[kind] = find_spots(
                room.spots[kind], marked, k, measure, rule.above, width, is_rough
            )
        spots = room.spots[kind, : room.spot_counts[kind]]
        if rule.most < 1:
            spoil_by_size(row, spots, rule.above, width, positions, lo, hi)
        elif len(spots) > rule.most:
            spoil_by_count(row, room.counts, spots, rule, width, positions, lo, hi)


@inner_kernel
def _apply_wane_length(
    room: _Room,
    table: Surfaces,
    contents: Contents,
    k: int,
    surface: np.void,
    positions: Spacing,
    rounding: float,
    lo: int,
    hi: int,
) -> None:
    """Keep the trims in which both of a surface's corners have wood for long enough."""
    far_cells = int(surface["width"] / positions.pitch + rounding)
    for corner, cells in (
        (np.int64(0), np.int64(0)),
        (surface["far_corner"], far_cells),
    ):
        if not room.has_corners[corner]:
            room.has_corners[corner] = True
            first = positions.first + table.corner_shifts[corner]
            fill_by_length(
                room.corners[corner],
                room.lengths,
                contents.bark,
                k,
                contents.slice_lengths,
                table.least_wood,
                Spacing(first, positions.pitch, positions.number),
                0.0,
            )
        has_wood = room.corners[corner, surface["wane_length"], cells:]
        for i in range(np.uint32(lo), np.uint32(hi)):
            room.row[i] &= has_wood[i]


@inner_kernel
def _apply_length_limit(
    room: _Room,
    chords: PlaneChords,
    lengths: RowLengths,
    k: int,
    limit: float,
    width: float,
    positions: Spacing,
) -> None:
    """Clear the trims in which a surface shows some chords for over `limit` mm."""
    if limit == np.inf or chords.starts[k] == chords.starts[k + 1]:
        return
    most = room.most_ticks
    for trim in range(most.shape[1]):
        most[0, trim] = min(limit * TICKS, 2**31 - 1)
    fill_by_length(
        room.too_long, room.lengths, chords, k, lengths, most, positions, width
    )
    for i in range(np.uint32(positions.number)):
        room.row[i] &= ~room.too_long[0, i]


@partial(inner_kernel, is_inlined=False)
def _fill_row(
    room: _Room,
    table: Surfaces,
    contents: Contents,
    wood: Wood,
    k: int,
    surface: np.void,
    positions: Spacing,
    rounding: float,
    lo: int,
    hi: int,
) -> tuple[int, int]:
    """Set the room's row to the trims that a surface allows. Returns what is live."""
    row, width = room.row, surface["width"]
    lo, hi = fill_by_wane(row, room.edges, wood, surface, positions, lo, hi)
    if lo == hi:
        return lo, hi
    spoil_by_hollows(row, wood.hollows, contents.bark.spans, surface, positions, lo, hi)
    if surface["wane_length"] >= 0:
        _apply_wane_length(
            room, table, contents, k, surface, positions, rounding, lo, hi
        )
    pith, splits = surface["pith_length"], surface["split_length"]
    _apply_length_limit(
        room, contents.pith, contents.slice_lengths, k, pith, width, positions
    )
    _apply_length_limit(
        room, contents.splits, contents.split_lengths, k, splits, width, positions
    )
    lo, hi = live_range(row, lo, hi)
    if lo < hi:
        _apply_knot_rules(room, table, contents, k, surface, positions, lo, hi)
    return live_range(row, lo, hi)


@inner_kernel
def _needed_range(
    grids: Grids, uses: np.ndarray, axis: int, k: int, per_mm: float, rounding: float
) -> tuple[int, int]:
    """The positions in plane k at which one of some layers still has a board."""
    lo, hi = 2**31, 0
    for use in uses:
        box = grids.boxes[use.layer]
        row = k - int(use.offset * per_mm + rounding) - box.first[1 - axis]
        if 0 <= row < box["size"][1 - axis]:
            start, stop = grids.live[box.rows + row]
            if start < stop:
                lo, hi = (
                    min(lo, start + box.first[axis]),
                    max(hi, stop + box.first[axis]),
                )
    return lo, hi


@inner_kernel
def _narrow_grids(
    grids: Grids,
    uses: np.ndarray,
    axis: int,
    k: int,
    per_mm: float,
    rounding: float,
    allowed: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Leave some layers only what a surface's row has `allowed`, from `lo` to `hi`."""
    for use in uses:
        box = grids.boxes[use.layer]
        row = k - int(use.offset * per_mm + rounding) - box.first[1 - axis]
        if not 0 <= row < box["size"][1 - axis]:
            continue
        live, first = grids.live[box.rows + row], box.first[axis]
        start, stop = max(live[0], lo - first), min(live[1], hi - first)
        if start >= stop:
            live[0] = live[1] = 0
            continue
        cells, own = grid_row(grids, box, axis, row), allowed[first:]
        if use.is_first:
            for i in range(np.uint32(start), np.uint32(stop)):
                cells[i] = own[i]
        else:
            for i in range(np.uint32(start), np.uint32(stop)):
                cells[i] &= own[i]
        live[0], live[1] = live_range(cells, start, stop)


@inner_kernel
def _sweep_plane(
    grids: Grids,
    room: _Room,
    table: Surfaces,
    contents: Contents,
    k: int,
    positions: Spacing,
    rounding: float,
) -> None:
    for kind in range(len(room.spot_counts)):
        room.spot_counts[kind] = -1
    for shift in range(len(room.has_corners)):
        room.has_corners[shift] = False
    limits, hollows, missing = find_wood(
        room.limits, room.hollows, contents.bark, k, contents.slices
    )
    wood = Wood(room.limits[:limits], room.hollows[:hollows], missing)
    axis, per_mm = table.axis, 1 / positions.pitch
    for surface in table.surfaces:
        uses = table.uses[surface.uses[0] : surface.uses[1]]
        lo, hi = _needed_range(grids, uses, axis, k, per_mm, rounding)
        if lo < hi:
            lo, hi = _fill_row(
                room, table, contents, wood, k, surface, positions, rounding, lo, hi
            )
            _narrow_grids(grids, uses, axis, k, per_mm, rounding, room.row, lo, hi)


@kernel
def sweep_planes(
    grids: Grids,
    table: Surfaces,
    contents: Contents,
    positions: Spacing,
    rounding: float,
) -> None:
    """Narrow `grids` by the surfaces of one set of planes.

    A far surface or corner lies its offset, in cells, plus `rounding` and rounded down
    from the near one.
    """
    room = _room(table, contents, positions.number)
    for k in range(positions.number):
        _sweep_plane(grids, room, table, contents, k, positions, rounding)
