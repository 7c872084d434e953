"""Kernels that find what knots leave in a set of parallel planes.

Plane k lies at `planes.first + k * planes.pitch`, and pieces are as in `circles`. A
*spot* is a range along a plane: a surface shows more than some size of its knot exactly
when it overlaps the spot by more than that size. Lengths are in mm.
"""

import math
from typing import NamedTuple

import numpy as np

from flo_core.grading.circles import (
    Circles,
    circles_in,
    cut_shares,
    furthest,
    furthest_share,
    larger_than,
    radius_at,
    shares_through,
    squared_radius,
    widest_share,
)
from flo_core.grading.flitches.knot_kernels import ACROSS, SECTION
from flo_core.maps.sweep.chord_kernels import Projection
from flo_core.maps.sweep.rows import Spacing
from flo_core.model.geometry import TOLERANCE
from flo_core.support.kernels import inner_kernel, kernel, record_type

# All the circles of one knot in one plane. They come from the pieces from `first_piece`
# up to `stop_piece`. `y` and `centre` are those of the widest, and the last two
# diameters are those of the circles that reach to `first` and to `last`.
MARK = record_type(
    ("first", "f8"),
    ("last", "f8"),
    ("diameter", "f8"),
    ("y", "f8"),
    ("centre", "f8"),
    ("first_diameter", "f8"),
    ("last_diameter", "f8"),
    ("plane", "i4"),
    ("knot", "i4"),
    ("first_piece", "i4"),
    ("stop_piece", "i4"),
)
# `mask` holds the trims in which it counts, and `y` is its mark's.
SPOT = record_type(
    ("first", "f8"),
    ("last", "f8"),
    ("y", "f8"),
    ("plane", "i4"),
    ("knot", "i4"),
    ("mask", "u8"),
)


class Marked(NamedTuple):
    """Pieces of knots, the trims that contain each, and their marks in some planes.

    Plane k has the marks from `starts[k]` up to `starts[k + 1]`, sorted by y.
    """

    ends: np.ndarray
    masks: np.ndarray
    marks: np.ndarray
    starts: np.ndarray
    planes: Spacing


@kernel
def project_ends(ends: np.ndarray, along: Projection, off: Projection) -> np.ndarray:
    """The `ends` of `KnotSegments` as pieces."""
    pieces = ends.copy()
    for piece in range(len(ends)):
        for end in range(2):
            x, y, z = ends[piece, end, 0], ends[piece, end, 1], ends[piece, end, 2]
            for axis, p in ((0, along), (2, off)):
                pieces[piece, end, axis] = p[0] * x + p[1] * z + p[2] * y + p[3]
    return pieces


@inner_kernel
def _planes_met(ends: np.ndarray, piece: int, planes: Spacing) -> tuple[int, int]:
    """The range of planes that a piece reaches."""
    lo = min(
        ends[piece, 0, 2] - ends[piece, 0, 3], ends[piece, 1, 2] - ends[piece, 1, 3]
    )
    hi = max(
        ends[piece, 0, 2] + ends[piece, 0, 3], ends[piece, 1, 2] + ends[piece, 1, 3]
    )
    start = max(0, math.ceil((lo - planes.first) / planes.pitch))
    stop = min(planes.number, math.floor((hi - planes.first) / planes.pitch) + 1)
    return start, max(start, stop)


@inner_kernel
def _sort_by_y(order: np.ndarray, y: np.ndarray) -> None:
    """Shell's sort of some indices: quick for a dozen, and for thousands."""
    gap = 1
    while gap < len(order) // 9:
        gap = 3 * gap + 1
    while gap:
        for slot in range(gap, len(order)):
            own = order[slot]
            while slot >= gap:
                other = order[slot - gap]
                if y[other] < y[own] or (y[other] == y[own] and other < own):
                    break
                order[slot], slot = other, slot - gap
            order[slot] = own
        gap //= 3


@kernel
def _by_plane_and_y(marks: np.ndarray, planes: int) -> tuple[np.ndarray, np.ndarray]:
    """Marks sorted by plane and then by y, and where each plane's start."""
    free = np.zeros(planes + 1, np.int64)
    for mark in marks:
        free[mark.plane + 1] += 1
    free = np.cumsum(free)
    starts, order, y = free.copy(), np.empty(len(marks), np.int64), np.empty(len(marks))
    for m, mark in enumerate(marks):
        order[free[mark.plane]], y[m] = m, mark.y
        free[mark.plane] += 1
    for k in range(planes):
        _sort_by_y(order[starts[k] : starts[k + 1]], y)
    return marks[order], starts


@inner_kernel
def _find_marks(
    marks: np.ndarray,
    latest: np.ndarray,
    ends: np.ndarray,
    knot: np.ndarray,
    planes: Spacing,
) -> int:
    """Fill `marks`, and return their number. `latest` has each plane's newest."""
    total = 0
    for piece in range(len(ends)):
        start, stop = _planes_met(ends, piece, planes)
        y, rise = ends[piece, 0, 1], ends[piece, 1, 1] - ends[piece, 0, 1]
        for k in range(start, stop):
            plane = planes.first + k * planes.pitch
            # A knot that only touches a plane along its side must leave no long mark.
            lo, hi = cut_shares(ends, piece, plane, TOLERANCE)
            if lo > hi:
                continue
            if latest[k] < 0 or marks[latest[k]].knot != knot[piece]:
                latest[k], total = total, total + 1
                mark = marks[latest[k]]
                mark.first, mark.last, mark.diameter = np.inf, -np.inf, -1.0
                mark.plane, mark.knot, mark.first_piece = k, knot[piece], piece
            mark, circles = marks[latest[k]], circles_in(ends, piece, plane)
            mark.stop_piece = piece + 1
            s = widest_share(circles, lo, hi)
            if squared_radius(circles, s) > mark.diameter + 1e-9:  # Squared, for now.
                mark.diameter, mark.y = squared_radius(circles, s), y + rise * s
                mark.centre = circles.centre + circles.run * s
            s = furthest_share(circles, -1, lo, hi)
            centre, radius = circles.centre + circles.run * s, radius_at(circles, s)
            if centre - radius < mark.first:
                mark.first, mark.first_diameter = centre - radius, 2 * radius
            s = furthest_share(circles, 1, lo, hi)
            centre, radius = circles.centre + circles.run * s, radius_at(circles, s)
            if centre + radius > mark.last:
                mark.last, mark.last_diameter = centre + radius, 2 * radius
    for mark in marks[:total]:
        mark.diameter = 2 * math.sqrt(max(mark.diameter, 0.0))
    return total


@kernel
def marked_planes(ends: np.ndarray, knot: np.ndarray, planes: Spacing) -> Marked:
    """Some pieces with their marks, as if in one trim. `knot` is each piece's."""
    capacity = 0
    for piece in range(len(ends)):
        start, stop = _planes_met(ends, piece, planes)
        capacity += stop - start
    found = np.empty(capacity, MARK)
    total = _find_marks(found, np.full(planes.number, -1), ends, knot, planes)
    marks, starts = _by_plane_and_y(found[:total], planes.number)
    return Marked(ends, np.ones(len(ends), np.uint64), marks, starts, planes)


@inner_kernel
def plane_of(marked: Marked, mark: np.void) -> float:
    return marked.planes.first + mark["plane"] * marked.planes.pitch


@inner_kernel
def mark_mask(marked: Marked, mark: np.void) -> np.uint64:
    """The trims that hold the centre of any of a mark's circles."""
    mask = marked.masks[mark["first_piece"]] | marked.masks[mark["stop_piece"] - 1]
    for piece in range(mark["first_piece"] + 1, mark["stop_piece"] - 1):
        if marked.masks[piece] & ~mask:
            lo, hi = cut_shares(marked.ends, piece, plane_of(marked, mark), TOLERANCE)
            if lo <= hi:
                mask |= marked.masks[piece]
    return mask


@inner_kernel
def _set_spot(
    spot: np.void, mark: np.void, first: float, last: float, mask: np.uint64
) -> None:
    spot["first"], spot["last"], spot["y"] = first, last, mark["y"]
    spot["plane"], spot["knot"], spot["mask"] = mark["plane"], mark["knot"], mask


@inner_kernel
def _section_spots(
    spots: np.ndarray, marked: Marked, mark: np.void, size: float
) -> int:
    """The spots of a mark's circles that are wider than `size`."""
    total = 0
    for piece in range(mark["first_piece"], mark["stop_piece"]):
        circles = circles_in(marked.ends, piece, plane_of(marked, mark))
        lo, hi = larger_than(circles, size / 2)
        if not lo <= hi:
            continue
        first, last = furthest(circles, -1, lo, hi), furthest(circles, 1, lo, hi)
        # Spots that share a whole circle act as one.
        if total:
            spot = spots[total - 1]
            shared = min(last, spot.last) - max(first, spot.first)
            if spot.mask == marked.masks[piece] and shared > size - 1e-9:
                spot.first, spot.last = min(first, spot.first), max(last, spot.last)
                continue
        _set_spot(spots[total], mark, first, last, marked.masks[piece])
        total += 1
    return total


@inner_kernel
def _overlap_for_mean(
    circles: Circles, way: int, tip: float, size: float, most_across: float
) -> float:
    """How far past a mark's `tip` a surface must reach to show a mean of `size`.

    The surface comes from before the first point if `way` is -1, else from beyond the
    last. It can show `most_across` of the mark, and a circle of one piece makes up the
    rest. For each circle the overlap is the largest of three convex functions, so the
    least is where one of those is least, or where two meet.
    """
    lo, hi = larger_than(circles, max(size - most_across / 2, 0.0))
    if not lo <= hi:
        return np.inf
    least = np.inf
    peaks = (widest_share(circles, lo, hi), furthest_share(circles, way, lo, hi))
    whole_circle_shows = shares_through(circles, tip - way * 2 * size, 3)
    surface_is_full = shares_through(circles, tip - way * most_across, 1)
    for share in peaks + whole_circle_shows + surface_is_full:
        s = min(max(share, lo), hi)
        radius = radius_at(circles, s)
        gap = way * (tip - circles.centre - circles.run * s) - radius  # from the tip
        overlap = max(
            2 * size - 2 * radius, size + gap / 2, 2 * size - most_across + gap
        )
        least = min(least, overlap)
    return least


@inner_kernel
def _mean_spot(spot: np.void, marked: Marked, mark: np.void, size: float) -> None:
    """The one spot of a mark's mean, on any surface wider than twice the `size`.

    A surface that lies wholly within the mark then shows enough of it.
    """
    first, last = mark["first"], mark["last"]
    before = size if mark["first_diameter"] > size else 2 * size
    after = size if mark["last_diameter"] > size else 2 * size
    for piece in range(mark["first_piece"], mark["stop_piece"]):
        circles = circles_in(marked.ends, piece, plane_of(marked, mark))
        if before > size:
            before = min(
                before, _overlap_for_mean(circles, -1, first, size, last - first)
            )
        if after > size:
            after = min(after, _overlap_for_mean(circles, 1, last, size, last - first))
    mask = mark_mask(marked, mark)
    _set_spot(spot, mark, first + before - size, last - after + size, mask)


@inner_kernel
def _narrow_mean_spots(
    spots: np.ndarray, marked: Marked, mark: np.void, size: float, width: float
) -> int:
    """The spots of a mark's mean on a narrower surface: one for each piece."""
    first, last, total = mark["first"], mark["last"], 0
    across, mask = min(last - first, width), mark_mask(marked, mark)
    for piece in range(mark["first_piece"], mark["stop_piece"]):
        circles = circles_in(marked.ends, piece, plane_of(marked, mark))
        before = _overlap_for_mean(circles, -1, first, size, across)
        if before < np.inf:
            after = _overlap_for_mean(circles, 1, last, size, across)
            _set_spot(
                spots[total], mark, first + before - size, last - after + size, mask
            )
            total += 1
    return total


@inner_kernel
def _rough_overlap(
    tip: float, to_widest: float, widest: float, size: float, width: float
) -> float:
    """`_overlap_for_mean` of a whole mark, if its circles grew evenly from its tip.

    They grow from the diameter `tip` to `widest`, whose centre is `to_widest` away.
    """
    if tip > size:
        return size
    whole = to_widest + widest / 2  # the overlap from which all of the widest shows
    overlap = 2 * size - widest
    if overlap < whole:
        growth = max(whole + widest - 2 * tip, TOLERANCE)
        overlap = tip + (whole - tip) * (2 * size - 2 * tip) / growth
    if overlap > width:  # The surface is full, so only a wider circle adds to the mean.
        share = (2 * size - width - tip) / max(widest - tip, TOLERANCE)
        overlap = max(width, tip + (whole - tip) * share)
    return overlap


@inner_kernel
def _rough_mean_spot(
    spot: np.void, marked: Marked, mark: np.void, size: float, width: float
) -> None:
    """The spot of a mark's mean to about a millimetre, with no look at its pieces."""
    first, last, centre = mark["first"], mark["last"], mark["centre"]
    widest = mark["diameter"]
    before = _rough_overlap(mark["first_diameter"], centre - first, widest, size, width)
    after = _rough_overlap(mark["last_diameter"], last - centre, widest, size, width)
    mask = mark_mask(marked, mark)
    _set_spot(spot, mark, first + before - size, last - after + size, mask)


@inner_kernel
def _tips_suffice(mark: np.void, size: float, width: float) -> bool:
    """Whether a surface that shows `size` of a mark shows that of a tip's circle.

    Its mean is then too large exactly where its width across is, as for a round knot.
    """
    first, last = mark["first_diameter"], mark["last_diameter"]
    between = mark["last"] - mark["first"] - first - last
    return min(first, last) > size and between < width - 2 * size


@inner_kernel
def find_spots(
    spots: np.ndarray,
    marked: Marked,
    k: int,
    measure: int,
    size: float,
    width: float,
    is_rough: bool,
) -> int:
    """Fill `spots` for plane k, in the marks' order. Returns their number.

    A surface of `width` shows more than `size` of their knots, by a measure's code.
    """
    total = 0
    for mark in marked.marks[marked.starts[k] : marked.starts[k + 1]]:
        across = mark.last - mark.first
        if measure == SECTION:
            if mark.diameter > size:
                total += _section_spots(spots[total:], marked, mark, size)
        elif measure == ACROSS or _tips_suffice(mark, size, width):
            if across > size:
                _set_spot(
                    spots[total], mark, mark.first, mark.last, mark_mask(marked, mark)
                )
                total += 1
        elif min(across, width) + min(mark.diameter, width) > 2 * size:
            if is_rough:
                _rough_mean_spot(spots[total], marked, mark, size, width)
                total += 1
            elif width > 2 * size:
                _mean_spot(spots[total], marked, mark, size)
                total += 1
            else:
                total += _narrow_mean_spots(spots[total:], marked, mark, size, width)
    return total


@kernel
def every_spot(marked: Marked, measure: int, size: float) -> np.ndarray:
    """`find_spots` in all planes, for a surface of any width."""
    capacity, total = 0, 0
    for mark in marked.marks:
        capacity += mark.stop_piece - mark.first_piece
    spots = np.empty(capacity, SPOT)
    for k in range(marked.planes.number):
        total += find_spots(
            spots[total:], marked, k, measure, size, np.inf, np.bool_(False)
        )
    return spots[:total]
