"""The kernel for the rule on clusters: knots near each other, summed by size.

See `rows`, and `mark_kernels` for marks.
"""

from typing import NamedTuple

import numpy as np

from flo_core.grading.circles import circles_in, cut_shares, widest_shown
from flo_core.grading.flitches.knot_kernels import ACROSS, SECTION, uncrowded_trims
from flo_core.maps.sweep.mark_kernels import Marked, mark_mask, plane_of
from flo_core.maps.sweep.rows import ALL_TRIMS, NO_TRIMS, Spacing, index_from
from flo_core.support.kernels import inner_kernel


class ClusterRoom(NamedTuple):
    """Room to work in."""

    shown: np.ndarray  # of `SHOWN`, longer than any plane has pieces
    masks: np.ndarray  # as long: the trims of each of the plane's marks
    sums: np.ndarray  # (positions,)


@inner_kernel
def _at_most(mark: np.void, measure: int, start: float, stop: float) -> float:
    """No less than the size that a surface shows of a mark.

    It is that size if measured across, or if the surface holds the whole mark.
    """
    across = np.fmax(np.fmin(mark["last"], stop) - np.fmax(mark["first"], start), 0.0)
    if measure == ACROSS:
        return across
    diameter = np.fmin(mark["diameter"], across)
    return diameter if measure == SECTION else (across + diameter) / 2


@inner_kernel
def _show(
    shown: np.ndarray,
    marked: Marked,
    group: np.ndarray,
    measure: int,
    start: float,
    stop: float,
) -> int:
    """Fill `shown` with what a surface shows of a group of marks. Returns how many."""
    count = 0
    for m, mark in enumerate(group):
        across = min(mark.last, stop) - max(mark.first, start)
        if across <= 0:
            continue
        plane, diameter = plane_of(marked, mark), 0.0
        for piece in range(
            mark.first_piece, mark.stop_piece if measure != ACROSS else 0
        ):
            lo, hi = cut_shares(marked.ends, piece, plane, 0.0)
            if lo > hi:
                continue
            size = widest_shown(
                circles_in(marked.ends, piece, plane), lo, hi, start, stop
            )
            diameter = max(diameter, size)
            if measure == SECTION:
                entry, count = shown[count], count + 1
                entry["size"], entry.mask, entry.mark = size, marked.masks[piece], m
        if measure != SECTION:
            entry, count = shown[count], count + 1
            entry["size"] = across if measure == ACROSS else (across + diameter) / 2
            entry.mask, entry.mark = mark_mask(marked, mark), m
    return count


@inner_kernel
def _alike_trims(masks: np.ndarray, trims: np.uint64) -> np.uint64:
    """The lowest of some trims, and the others that hold the same of some marks."""
    trim = trims & (~trims + np.uint64(1))
    for mask in masks:
        trims &= mask if mask & trim else ~mask
    return trims


@inner_kernel
def _sum_sizes(
    sums: np.ndarray,
    group: np.ndarray,
    masks: np.ndarray,
    trims: np.uint64,
    measure: int,
    width: float,
    positions: Spacing,
    lo: int,
    hi: int,
) -> None:
    """Fill `sums` with `_at_most` of those marks that lie in some trims."""
    for i in range(np.uint32(lo), np.uint32(hi)):
        sums[i] = 0.0
    for m, mark in enumerate(group):
        if masks[m] & trims:
            start = index_from(mark.first - width, positions, lo, hi)
            stop = index_from(mark.last, positions, lo, hi)
            for i in range(np.uint32(start), np.uint32(stop)):
                left = positions.first + i * positions.pitch
                sums[i] += _at_most(mark, measure, left, left + width)


@inner_kernel
def spoil_by_cluster(
    row: np.ndarray,
    room: ClusterRoom,
    marked: Marked,
    k: int,
    rule: np.void,
    surface: np.void,
    is_rough: bool,
    positions: Spacing,
    lo: int,
    hi: int,
) -> None:
    """Clear the trims in which a surface in plane k breaks a `KNOT_RULE` on sums.

    If `is_rough`, each mark counts as `_at_most` has it.
    """
    width, measure, most = surface["width"], surface["knot_measure"], rule["most"]
    marks, stop = marked.marks[marked.starts[k] : marked.starts[k + 1]], 0
    alive = NO_TRIMS
    for i in range(np.uint32(lo), np.uint32(hi)):
        alive |= row[i]
    for m in range(len(marks)):
        room.masks[m] = mark_mask(marked, marks[m])
    for opening in range(len(marks)):
        previous_stop = stop
        while stop < len(marks) and marks[stop].y - marks[opening].y <= rule["window"]:
            stop += 1
        if stop == previous_stop:
            continue  # All of these were in the previous window.
        group, masks, unjudged = marks[opening:stop], room.masks[opening:stop], alive
        while unjudged:
            trims, total = _alike_trims(masks, unjudged), 0.0
            unjudged &= ~trims
            for m, mark in enumerate(group):
                if masks[m] & trims:
                    total += _at_most(mark, measure, mark.first, mark.first + width)
            if total <= most:
                continue
            sums = room.sums
            _sum_sizes(sums, group, masks, trims, measure, width, positions, lo, hi)
            if is_rough or measure == ACROSS:
                for i in range(np.uint32(lo), np.uint32(hi)):
                    row[i] &= ~trims if sums[i] > most else ALL_TRIMS
                continue
            for at in range(lo, hi):
                if row[at] & trims and sums[at] > most:
                    left = positions.first + at * positions.pitch
                    count = _show(
                        room.shown, marked, group, measure, left, left + width
                    )
                    shown = room.shown[:count]
                    row[at] &= ~trims | uncrowded_trims(shown, group, rule, trims)
