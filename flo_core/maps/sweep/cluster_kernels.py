"""The kernel for the rule on clusters: knots near each other, summed by size.

See `rows`, and `mark_kernels` for marks.
"""

import numpy as np

from flo_core.grading.circles import circles_in, cut_shares, widest_shown
from flo_core.grading.flitches.knot_kernels import (
    ACROSS,
    SECTION,
    uncrowded_trims,
)
from flo_core.maps.sweep.mark_kernels import Marked, mark_mask, plane_of
from flo_core.maps.sweep.rows import Spacing
from flo_core.support.kernels import inner_kernel


@inner_kernel
def _at_most(mark: np.void, measure: int, start: float, stop: float) -> float:
    """No less than the size that a surface shows of a mark."""
    across = max(min(mark["last"], stop) - max(mark["first"], start), 0.0)
    if measure == ACROSS:
        return across
    diameter = min(mark["diameter"], across)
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
def spoil_by_cluster(
    row: np.ndarray,
    shown: np.ndarray,
    marked: Marked,
    k: int,
    rule: np.void,
    measure: int,
    width: float,
    positions: Spacing,
    lo: int,
    hi: int,
) -> None:
    """Clear the trims in which a surface in plane k breaks a `KNOT_RULE` on sums.

    `shown` is room to work in.
    """
    marks, stop = marked.marks[marked.starts[k] : marked.starts[k + 1]], 0
    for opening in range(len(marks)):
        previous_stop = stop
        while stop < len(marks) and marks[stop].y - marks[opening].y <= rule["window"]:
            stop += 1
        if stop == previous_stop:
            continue  # All of these were in the previous window.
        group, total = marks[opening:stop], 0.0
        for mark in group:
            total += _at_most(mark, measure, mark.first, mark.first + width)
        if total <= rule["most"]:
            continue
        for i in range(lo, hi):
            start, total = positions.first + i * positions.pitch, 0.0
            for mark in group:
                total += _at_most(mark, measure, start, start + width)
            if row[i] and total > rule["most"]:
                count = _show(shown, marked, group, measure, start, start + width)
                row[i] = uncrowded_trims(shown[:count], group, rule, row[i])
