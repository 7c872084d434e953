"""Kernels for the rules on the bark, the heartwood, the pith and splits.

Planes are as in `chord_kernels`, and a surface in one may start at `first + i * pitch`.
Lengths are in mm. `bits` has shape (planes, positions), uint32: the trims for which a
surface at that place has broken no rule so far.
"""

import numpy as np

from flo_core.support.kernels import kernel

_ALL_TRIMS = np.uint32(0xFFFFFFFF)


@kernel(inline="always")
def _index_from(position: float, first: float, per_mm: float, size: int) -> int:
    """The first lattice index at or after a position, from 0 to `size`."""
    cells = np.fmin(np.fmax((position - first) * per_mm, 0.0), float(size))
    return int(np.int32(np.ceil(cells)))


@kernel
def fill_wood(
    bits: np.ndarray,
    limits: np.ndarray,
    gap_places: np.ndarray,
    gap_spans: np.ndarray,
    stretch_masks: np.ndarray,
    first: float,
    pitch: float,
) -> None:
    """Set `bits` to the trims with wood at each position, from `wood_limits`."""
    planes, size = bits.shape
    per_mm = 1 / pitch
    stretches = np.flatnonzero((stretch_masks != 0) & (limits[:, 0, 0] > -np.inf))
    opens, closes = np.zeros(size + 1, np.uint32), np.zeros(size + 1, np.uint32)
    for k in range(planes):
        # A stretch spoils its trims before the index where it opens, and from the
        # one where it closes. Those of the stretches without wood are dead anywhere.
        first_open, last_open, first_close, last_close = size, 0, size, 0
        alive = _ALL_TRIMS
        for stretch in stretches:
            mask, lo = stretch_masks[stretch], limits[stretch, k, 0]
            start = _index_from(lo, first, per_mm, size)
            stop = _index_from(limits[stretch, k, 1], first, per_mm, size)
            if start >= stop:
                alive &= ~mask
                continue
            opens[start] |= mask
            closes[stop] |= mask
            first_open, last_open = min(first_open, start), max(last_open, start)
            first_close, last_close = min(first_close, stop), max(last_close, stop)

        row = bits[k]
        for i in range(np.uint32(size)):
            row[i] = 0
        for i in range(np.uint32(first_open), np.uint32(last_close)):
            row[i] = alive
        spoiled = np.uint32(0)
        for i in range(last_open, first_open - 1, -1):
            row[i] &= ~spoiled
            spoiled |= opens[i]
            opens[i] = 0
        spoiled = np.uint32(0)
        for i in range(first_close, last_close):
            spoiled |= closes[i]
            row[i] &= ~spoiled
            closes[i] = 0
        closes[last_close] = 0

    for gap in range(len(gap_places)):
        k, mask = gap_places[gap, 0], stretch_masks[gap_places[gap, 1]]
        start = _index_from(gap_spans[gap, 0], first, per_mm, size)
        stop = _index_from(gap_spans[gap, 1], first, per_mm, size)
        for i in range(start, stop):
            bits[k, i] &= ~mask


@kernel
def _add_runs(
    changes: np.ndarray,
    has_change: np.ndarray,
    indices: np.ndarray,
    rows: np.ndarray,
    before: np.ndarray,
) -> None:
    """Add each mark's lengths to the `changes` at its index.

    Row r of `before` sums the lengths of the slices before r. Slices in a row mostly
    have one index, and such a run is added at once.
    """
    one, opening = np.uint64(1), np.uint64(0)
    for mark in range(np.uint64(len(rows))):
        at, following = np.uint32(indices[mark]), mark + one
        if following < np.uint64(len(rows)):
            is_next_slice = rows[following] == rows[mark] + one
            if is_next_slice & (indices[following] == indices[mark]):
                continue
        has_change[at], lowest, beyond = True, rows[opening], rows[mark] + one
        for trim in range(np.uint64(changes.shape[1])):
            changes[at, trim] += before[beyond, trim] - before[lowest, trim]
        opening = following


@kernel
def spoil_by_length(
    bits: np.ndarray,
    plane_starts: np.ndarray,
    rows: np.ndarray,
    spans: np.ndarray,
    lengths: np.ndarray,
    most: np.ndarray,
    first: float,
    pitch: float,
    reach: float,
) -> None:
    """Clear the trims in which a mark is within `reach` ahead for too long.

    Parameters
    ----------
    bits
        Shape (limits, planes, positions).
    plane_starts
        Shape (planes + 1,): plane k has the marks from entry k up to entry k + 1.
    rows, spans
        Shape (marks,) and (marks, 2): the slice, and from and to. Within a plane they
        are sorted by slice and position. A slice counts once at a position.
    lengths
        Shape (slices, trims), int32: what a slice adds to each trim.
    most
        Shape (limits, trims), int32. Negate it and `lengths` to ask for a minimum.
    """
    size, per_mm = bits.shape[2], 1 / pitch
    trims = range(np.uint64(lengths.shape[1]))
    changes = np.zeros((size + 1, lengths.shape[1]), np.int32)
    totals, has_change = np.empty_like(changes[0]), np.zeros(size + 1, np.bool_)
    flags = (1 << np.arange(lengths.shape[1])).astype(np.int32)
    before = np.zeros((len(lengths) + 1, lengths.shape[1]), np.int32)
    for row in range(len(lengths)):
        for trim in trims:
            before[row + 1, trim] = before[row, trim] + lengths[row, trim]
    negated = -before
    starts = np.empty(np.diff(plane_starts).max(), np.int32)
    stops = np.empty_like(starts)
    for k in range(bits.shape[1]):
        own = rows[plane_starts[k] : plane_starts[k + 1]]
        own_spans = spans[plane_starts[k] : plane_starts[k + 1]]
        for mark in range(len(own)):
            starts[mark] = _index_from(own_spans[mark, 0] - reach, first, per_mm, size)
            stops[mark] = _index_from(own_spans[mark, 1], first, per_mm, size)
        for mark in range(len(own) - 1):
            if own[mark + 1] == own[mark]:
                starts[mark + 1] = max(starts[mark + 1], stops[mark])
        _add_runs(changes, has_change, starts, own, before)
        _add_runs(changes, has_change, stops, own, negated)

        # The totals hold from one change to the next.
        totals[:] = 0
        start = 0
        while start < size:
            stop = start + 1
            while stop < size and not has_change[np.uint64(stop)]:
                stop += 1
            at = np.uint64(start)
            has_change[at] = False
            for trim in trims:
                totals[trim] += changes[at, trim]
                changes[at, trim] = 0
            for limit in range(np.uint64(len(most))):
                spoiled = np.int32(0)
                for trim in trims:
                    is_over = np.int32(totals[trim] > most[limit, trim])
                    spoiled = np.int32(spoiled | np.int32(flags[trim] * is_over))
                for i in range(at, np.uint64(stop if spoiled else start)):
                    bits[limit, k, i] &= np.uint32(~spoiled)
            start = stop


@kernel
def area_before(
    places: np.ndarray,
    spans: np.ndarray,
    lengths: np.ndarray,
    first: float,
    pitch: float,
    size: int,
) -> np.ndarray:
    """Shape (planes, positions): the mm² of `chords` that lie before each position.

    `lengths` has shape (slices,): the mm that each slice stands for.
    """
    # A chord's share is a ramp up from its start less a ramp up from its end, so it
    # is enough to note the second differences and sum them twice.
    area, per_mm = np.zeros((size, size + 2)), 1 / pitch
    for c in range(len(places)):
        k, weight = np.uint32(places[c, 0]), lengths[np.uint32(places[c, 1])]
        for end in range(2 if weight else 0):
            at = max(spans[c, end], first)
            i = np.uint32(_index_from(at, first, per_mm, size))
            rise = first + i * pitch - at
            area[k, i] += weight * rise
            area[k, i + np.uint32(1)] += weight * (pitch - rise)
            weight = -weight
    for row in area:
        step = total = 0.0
        for position in range(size):
            step += row[position]
            total += step
            row[position] = total
    return area[:, :size]
