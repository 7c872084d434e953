"""Kernels for the rules on how long wane, the pith or splits show. See `rows`."""

from typing import NamedTuple

import numpy as np

from flo_core.maps.sweep.chord_kernels import PlaneChords
from flo_core.maps.sweep.rows import NO_TRIMS, Spacing, index_from
from flo_core.support.kernels import inner_kernel

# Lengths along the log are summed as whole numbers of this many to the mm.
TICKS = 100_000


class RowLengths(NamedTuple):
    """What a chord adds to each *part* of the log between two ends of trims.

    A chord of slice s adds `ticks[n]` to `parts[n]`, for n from `starts[s]` up to
    `starts[s + 1]`. `trim_parts`, shape (trims, 2), is the range of each trim's parts.
    """

    starts: np.ndarray
    parts: np.ndarray
    ticks: np.ndarray
    trim_parts: np.ndarray


class LengthRoom(NamedTuple):
    """Room to work in. The first two are left at 0."""

    changes: np.ndarray  # (positions + 1, parts), int32
    has_change: np.ndarray  # (positions + 1,)
    covered: np.ndarray  # (parts,), int32
    before: np.ndarray  # (parts + 1,), int32
    in_trim: np.ndarray  # (trims,), int32


@inner_kernel
def _note_changes(
    room: LengthRoom,
    chords: PlaneChords,
    k: int,
    lengths: RowLengths,
    positions: Spacing,
    reach: float,
) -> None:
    """Note where each of plane k's chords comes within reach, and where it leaves."""
    previous_row, previous_stop = np.uint32(len(lengths.starts)), 0
    for chord in range(np.uint64(chords.starts[k]), np.uint64(chords.starts[k + 1])):
        row = chords.rows[chord]
        lowest = previous_stop if row == previous_row else 0  # A slice counts once.
        first, last = chords.spans[chord, 0] - reach, chords.spans[chord, 1]
        start = np.uint32(index_from(first, positions, lowest, positions.number))
        stop = np.uint32(index_from(last, positions, lowest, positions.number))
        for n in range(lengths.starts[row], lengths.starts[row + np.uint32(1)]):
            room.changes[start, lengths.parts[n]] += lengths.ticks[n]
            room.changes[stop, lengths.parts[n]] -= lengths.ticks[n]
        room.has_change[start] = room.has_change[stop] = True
        previous_row, previous_stop = row, int(stop)


@inner_kernel
def fill_by_length(
    rows: np.ndarray,
    room: LengthRoom,
    chords: PlaneChords,
    k: int,
    lengths: RowLengths,
    most: np.ndarray,
    positions: Spacing,
    reach: float,
) -> None:
    """Set `rows` to the trims in which chords are within `reach` ahead for too long.

    `most` has shape (limits, trims), in ticks, and `rows` a row for each limit.
    """
    _note_changes(room, chords, k, lengths, positions, reach)
    parts = range(np.uint32(len(room.covered)))
    trims = range(np.uint64(most.shape[1]))
    for part in parts:
        room.covered[part] = 0
    start = 0
    while start <= positions.number:
        # What is covered holds from one change to the next.
        at, stop = np.uint32(start), start + 1
        while stop <= positions.number and not room.has_change[np.uint32(stop)]:
            stop += 1
        room.has_change[at], total = False, 0
        for part in parts:
            room.covered[part] += room.changes[at, part]
            room.changes[at, part] = 0
            total += room.covered[part]
            room.before[part + np.uint32(1)] = total
        for trim in trims:
            first, last = lengths.trim_parts[trim, 0], lengths.trim_parts[trim, 1]
            room.in_trim[trim] = room.before[last] - room.before[first]
        for limit in range(np.uint32(len(most))):
            over = NO_TRIMS
            for trim in trims:
                over |= np.uint64(room.in_trim[trim] > most[limit, trim]) << trim
            for i in range(at, np.uint32(stop)):
                rows[limit, i] = over
        start = stop
