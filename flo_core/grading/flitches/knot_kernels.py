"""Kernels that find the knots of a flitch, and apply the rules on them to a surface.

Lengths are in mm. Pieces are as in `circles`, and trims as in `outline_kernels`.
"""

from typing import NamedTuple

import numpy as np

from flo_core.grading.circles import (
    circles_in,
    cut_shares,
    furthest,
    squared_radius,
    widest_share,
    widest_shown,
)
from flo_core.grading.flitches.outline_kernels import NO_TRIMS, TrimTable
from flo_core.model.geometry import TOLERANCE
from flo_core.support.kernels import inner_kernel, kernel, record_type

SECTION, MEAN, ACROSS = 0, 1, 2
MEASURE_CODES = {"section": SECTION, "mean": MEAN, "across": ACROSS}

# Sizes, counts and clusters alike: the knots larger than `above` and within `window`
# of each other come to at most `most`, in number or, if `is_sum`, in size.
KNOT_RULE = record_type(
    ("dead", "?"), ("is_sum", "?"), ("above", "f8"), ("window", "f8"), ("most", "f8")
)
# All the circles of one knot, or of its dead part, in a plane. They come from the
# pieces from `first_piece` up to `stop_piece`, and lie in the trims of `mask`.
MARK = record_type(
    ("first", "f8"),
    ("last", "f8"),
    ("diameter", "f8"),
    ("y", "f8"),
    ("mask", "u8"),
    ("first_piece", "i8"),
    ("stop_piece", "i8"),
)
# What a surface shows of a mark: by `section`, up to one entry for each of its pieces.
SHOWN = record_type(("size", "f8"), ("mask", "u8"), ("mark", "i8"))


class Pieces(NamedTuple):
    """The knots that reach a flitch, cut so that each piece lies in one stretch."""

    ends: np.ndarray  # (2, pieces, 2, 4): as the faces see them, then as the edges do
    masks: np.ndarray  # (pieces,): the trims that contain each
    starts: np.ndarray  # (knots + 1,): each knot's first piece
    dead_starts: np.ndarray  # (knots,): its first dead piece, or the next knot's first
    reach: np.ndarray  # (knots, 2): from and to along, spheres included


@kernel
def _near_knots(
    seen: np.ndarray, knot: np.ndarray, bottom: float, top: float
) -> np.ndarray:
    """Shape (segments,): whether each one's knot reaches between two planes."""
    is_near, first = np.zeros(len(knot), np.bool_), 0
    lowest, highest = np.inf, -np.inf
    for segment in range(len(knot)):
        for end in range(2):
            off, radius = seen[segment, end, 2], seen[segment, end, 3]
            lowest, highest = min(lowest, off - radius), max(highest, off + radius)
        if segment + 1 == len(knot) or knot[segment + 1] != knot[segment]:
            for own in range(first, segment + 1):
                is_near[own] = lowest <= top and highest >= bottom
            first, lowest, highest = segment + 1, np.inf, -np.inf
    return is_near


@inner_kernel
def _stretch_at(cuts: np.ndarray, y: float, guess: int) -> int:
    """The stretch that holds a y. A knot's next segment is mostly in the same one."""
    while guess < len(cuts) and cuts[guess] <= y:
        guess += 1
    while guess and cuts[guess - 1] > y:
        guess -= 1
    return guess


@inner_kernel
def _share_at(y: float, y_start: float, y_end: float) -> float:
    return min(max((y - y_start) / (y_end - y_start), 0.0), 1.0)


@kernel
def flitch_pieces(
    seen: np.ndarray,
    knot: np.ndarray,
    dead: np.ndarray,
    bottom: float,
    top: float,
    trims: TrimTable,
) -> Pieces:
    """The pieces of the knots that reach from `bottom` to `top`.

    The arrays are those of `KnotSegments`, with `seen` in the flitch's frame.
    """
    near = np.flatnonzero(_near_knots(seen, knot, bottom, top))
    stretches, capacity = np.empty((len(near), 2), np.int64), 0
    stretch = 0
    for n, segment in enumerate(near):
        for end in range(2):
            stretch = _stretch_at(trims.cuts, seen[segment, end, 1], stretch)
            stretches[n, end] = stretch
        capacity += abs(stretches[n, 1] - stretches[n, 0]) + 1

    ends, masks = np.empty((2, capacity, 2, 4)), np.empty(capacity, np.uint64)
    starts, dead_starts = (
        np.zeros(len(near) + 1, np.int64),
        np.zeros(len(near), np.int64),
    )
    reach = np.empty((len(near), 2))
    piece, k = 0, -1
    for n, segment in enumerate(near):
        if n == 0 or knot[segment] != knot[near[n - 1]]:
            k += 1
            dead_starts[k], reach[k, 0], reach[k, 1] = piece, np.inf, -np.inf
        first, last = stretches[n, 0], stretches[n, 1]
        way, share = (1 if last >= first else -1), 0.0
        for stretch in range(first, last + way, way):
            share_to = 1.0
            if stretch != last:
                border = trims.cuts[stretch if way > 0 else stretch - 1]
                share_to = _share_at(border, seen[segment, 0, 1], seen[segment, 1, 1])
            for column in range(4):
                start = seen[segment, 0, column]
                change = seen[segment, 1, column] - start
                ends[0, piece, 0, column] = start + change * share
                ends[0, piece, 1, column] = start + change * share_to
            for end in range(2):
                along, y = ends[0, piece, end, 0], ends[0, piece, end, 1]
                off, radius = ends[0, piece, end, 2], ends[0, piece, end, 3]
                ends[1, piece, end, 0], ends[1, piece, end, 1] = off, y
                ends[1, piece, end, 2], ends[1, piece, end, 3] = along, radius
                reach[k, 0] = min(reach[k, 0], along - radius)
                reach[k, 1] = max(reach[k, 1], along + radius)
            masks[piece] = trims.stretch_masks[stretch]
            piece, share = piece + 1, share_to
        starts[k + 1] = piece
        if not dead[segment]:
            dead_starts[k] = piece
    return Pieces(ends, masks, starts[: k + 2], dead_starts[: k + 1], reach[: k + 1])


@inner_kernel
def find_marks(
    marks: np.ndarray, pieces: Pieces, is_edge: bool, plane: float, dead: bool
) -> int:
    """Fill `marks` with those in a face's or an edge's plane. Returns their number."""
    ends, count = pieces.ends[int(is_edge)], 0
    for k in range(len(pieces.reach)):
        if is_edge and not pieces.reach[k, 0] <= plane <= pieces.reach[k, 1]:
            continue
        mark, widest = marks[count], -1.0
        first_piece = pieces.dead_starts[k] if dead else pieces.starts[k]
        for piece in range(first_piece, pieces.starts[k + 1]):
            lo, hi = cut_shares(ends, piece, plane, TOLERANCE)
            if lo > hi:
                continue
            if widest < 0:
                mark.first, mark.last = np.inf, -np.inf
                mark.mask, mark.first_piece = NO_TRIMS, piece
            circles = circles_in(ends, piece, plane)
            mark.first = min(mark.first, furthest(circles, -1, lo, hi))
            mark.last = max(mark.last, furthest(circles, 1, lo, hi))
            mark.mask |= pieces.masks[piece]
            mark.stop_piece = piece + 1
            s = widest_share(circles, lo, hi)
            if squared_radius(circles, s) > widest + 1e-9:
                widest = max(squared_radius(circles, s), 0.0)
                mark.y = ends[piece, 0, 1] + (ends[piece, 1, 1] - ends[piece, 0, 1]) * s
        if widest >= 0:
            mark.diameter = 2 * np.sqrt(widest)
            count += 1
    return count


@inner_kernel
def _widest_of_piece(
    ends: np.ndarray, piece: int, plane: float, start: float, stop: float
) -> float:
    lo, hi = cut_shares(ends, piece, plane, 0.0)
    if lo > hi:
        return 0.0
    return widest_shown(circles_in(ends, piece, plane), lo, hi, start, stop)


@inner_kernel
def _is_in_one_stretch(mark: np.void, pieces: Pieces) -> bool:
    differing = NO_TRIMS
    for piece in range(mark["first_piece"], mark["stop_piece"]):
        differing |= pieces.masks[piece] ^ mark["mask"]
    return not differing


@inner_kernel
def show_marks(
    shown: np.ndarray,
    marks: np.ndarray,
    pieces: Pieces,
    is_edge: bool,
    plane: float,
    span: tuple[float, float],
    measure: int,
    above: float,
    alive: np.uint64,
) -> int:
    """Fill `shown` with what a surface over `span` shows above a size."""
    ends, count = pieces.ends[int(is_edge)], 0
    start, stop = span
    for m in range(len(marks)):
        mark = marks[m]
        size = min(mark.last, stop) - max(mark.first, start)
        at_most = min(size, mark.diameter) if measure == SECTION else size
        if at_most <= above or not mark.mask & alive:
            continue
        own = range(mark.first_piece, mark.stop_piece)
        is_whole = start <= mark.first and mark.last <= stop
        if measure == SECTION and is_whole and _is_in_one_stretch(mark, pieces):
            size = mark.diameter
        elif measure == SECTION:
            for piece in own:
                size = _widest_of_piece(ends, piece, plane, start, stop)
                entry = shown[count]
                entry["size"], entry.mask, entry.mark = size, pieces.masks[piece], m
                count += size > above
            continue
        elif measure == MEAN:
            diameter = mark.diameter
            if size + diameter > 2 * above and not is_whole:
                diameter = 0.0
                for piece in own:
                    width = _widest_of_piece(ends, piece, plane, start, stop)
                    diameter = max(diameter, width)
            size = (size + diameter) / 2
        entry = shown[count]
        entry["size"], entry.mask, entry.mark = size, mark.mask, m
        count += size > above
    return count


@inner_kernel
def _in_window(
    shown: np.ndarray, marks: np.ndarray, rule: np.void, y_from: float
) -> tuple[int, int, float]:
    """A range of `shown` that holds all in a window, and the most that they come to."""
    first, stop, total = len(shown), 0, 0.0
    for n, entry in enumerate(shown):
        if 0 <= marks[entry.mark].y - y_from <= rule["window"]:
            first, stop = min(first, n), n + 1
            total += entry["size"] if rule["is_sum"] else 1.0
    return first, stop, total


@inner_kernel
def uncrowded_trims(
    shown: np.ndarray, marks: np.ndarray, rule: np.void, alive: np.uint64
) -> np.uint64:
    """Those of the trims `alive` in which what is `shown` meets a `KNOT_RULE`."""
    if not rule["is_sum"] and rule["most"] < 1:
        for entry in shown:
            alive &= ~entry.mask
        return alive
    if not rule["is_sum"] and len(shown) <= rule["most"]:
        return alive
    opened, judged = -1, NO_TRIMS
    for opening in shown:
        if opening.mark != opened:
            opened, judged = opening.mark, NO_TRIMS
        unjudged, y_from = alive & opening.mask & ~judged, marks[opened].y
        judged |= opening.mask
        if not unjudged:
            continue
        first, stop, at_most = _in_window(shown, marks, rule, y_from)
        while unjudged and at_most > rule["most"]:
            # Judge one trim, and with it all that hold the same knots of this window.
            trim = unjudged & (~unjudged + np.uint64(1))
            alike, total, weight, latest = unjudged, 0.0, 0.0, -1
            for entry in shown[first:stop]:
                if not 0 <= marks[entry.mark].y - y_from <= rule["window"]:
                    continue
                alike &= entry.mask if entry.mask & trim else ~entry.mask
                if entry.mask & trim:
                    if entry.mark != latest:
                        total, weight, latest = total + weight, 0.0, entry.mark
                    weight = max(weight, entry["size"] if rule["is_sum"] else 1.0)
            if total + weight > rule["most"]:
                alive &= ~alike
            unjudged &= ~alike
    return alive
