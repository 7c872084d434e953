"""Kernels that slide boards along a cut.

Maps are indexed [along, across]: along the boards' width, and across it. A value of 0
means no board. Lengths are in tenths of a mm from the first cell.
"""

import numpy as np

from flo_core.support.kernels import kernel

_NO_CUT = np.float32(-np.inf)


@kernel(inline="always")
def _raise_to(target: np.ndarray, row: int, source: np.ndarray, other: int) -> None:
    for j in range(target.shape[1]):
        target[row, j] = np.fmax(target[row, j], source[other, j])


@kernel
def turn_maps(maps: np.ndarray) -> np.ndarray:
    """Maps of upright boards, shape (maps, x, z), as (maps, along, across)."""
    turned = np.empty_like(maps)
    for m in range(np.uint64(len(maps))):
        for along in range(np.uint64(maps.shape[2])):
            for across in range(np.uint64(maps.shape[1])):
                turned[m, along, across] = maps[m, across, along]
    return turned


@kernel
def raise_to_window(target: np.ndarray, source: np.ndarray, slack: int) -> None:
    """Raise row i of `target` to the best of `source`'s rows i to i + `slack`."""
    if slack == 0:
        for i in range(len(source)):
            _raise_to(target, i, source, i)
        return
    # Any window is the tail of one block of its own size and the head of the next.
    rows, size = len(source), slack + 1
    running = np.empty((1, source.shape[1]), source.dtype)
    for start in range(0, rows, size):
        stop = min(start + size, rows)
        running[:] = 0
        for i in range(stop - 1, start - 1, -1):
            _raise_to(running, 0, source, i)
            _raise_to(target, i, running, 0)
        running[:] = 0
        for i in range(start + 1, stop):
            if i + slack < rows:
                _raise_to(running, 0, source, i + slack)
            _raise_to(target, i, running, 0)


@kernel
def best_in_courses(maps: np.ndarray, fits: np.ndarray, courses: int) -> np.ndarray:
    """Shape (courses, size, size): the best board that fits a cut at each place.

    A row of `fits` is a course, a map, that board's width and the room that it has to
    slide, both in cells.
    """
    size = maps.shape[1]
    best = np.zeros((courses, size, size), np.float32)
    for fit in fits:
        rows = max(0, size - fit[2])
        raise_to_window(best[fit[0], :rows], maps[fit[1], :rows], fit[3])
    return best


@kernel(inline="always")
def _middle_row(rows: int, width: int, pitch: int) -> int:
    return max(0, (rows - width // pitch) // 2)


@kernel
def best_from_middle(values: np.ndarray, width: int, pitch: int) -> np.ndarray:
    """Row i holds the best of the rows from the centred board's out to row i."""
    outwards, middle = values.copy(), _middle_row(len(values), width, pitch)
    for i in range(middle - 1, -1, -1):
        _raise_to(outwards, i, outwards, i + 1)
    for i in range(middle + 1, len(values)):
        _raise_to(outwards, i, outwards, i - 1)
    return outwards


@kernel
def best_single_boards(
    values: np.ndarray,
    outwards: np.ndarray,
    width: int,
    spans: np.ndarray,
    pitch: int,
    best: np.ndarray,
) -> None:
    """Raise `best`, shape (spans, across), to the best board within each span.

    `spans` has shape (spans, 2), and each starts on a cell. `outwards` is empty, or
    `best_from_middle`: a span with room for a centred board then needs two rows of it.
    """
    middle = _middle_row(len(values), width, pitch)
    for span in range(len(spans)):
        first = spans[span, 0] // pitch
        last = min((spans[span, 1] - width) // pitch, len(values) - 1)
        if len(outwards) and first <= middle <= last:
            _raise_to(best, span, outwards, first)
            _raise_to(best, span, outwards, last)
        else:
            for i in range(first, last + 1):
                _raise_to(best, span, values, i)


@kernel
def row_values(
    maps: np.ndarray,
    widths: np.ndarray,
    span: tuple[int, int],
    grid: tuple[int, int],
    kerf: int,
    most: int,
) -> np.ndarray:
    """The best row of at most `most` boards, one kerf apart, within a span.

    `maps` has one map for each of `widths`, and `grid` is (pitch, step). The result has
    shape (positions, across): by where the row starts, in steps from the span's start.
    """
    pitch, step = grid
    positions = max(0, (span[1] - span[0] - widths.min()) // step + 1)
    best = np.zeros((positions + 1, maps.shape[2]), np.float32)
    for boards in range(most):
        if boards * (widths.min() + kerf) // step >= positions:
            break
        # Going up, a position reads later ones, which still have one board fewer.
        for position in range(positions):
            start = span[0] + position * step
            cell = (start + pitch // 2) // pitch
            for s in range(len(widths)):
                if start + widths[s] > span[1]:
                    continue
                following = min(position + (widths[s] + kerf) // step, positions)
                for j in range(maps.shape[2]):
                    value = maps[s, cell, j]
                    total = value + best[following, j] if value > 0 else np.float32(0)
                    best[position, j] = np.fmax(best[position, j], total)
    return best


@kernel
def side_rewards(
    rewards: np.ndarray,
    earnings: np.ndarray,
    may_end: np.ndarray,
    cuts: np.ndarray,
    faces: tuple[int, int],
    pitch: int,
) -> np.ndarray:
    """Fill `rewards`, shape (spans, faces), with the best paths through a `Graph`.

    `earnings` has shape (thicknesses, spans, across), and `faces` is the first face
    and their step. Returns the last span's best from each stage: (stages, faces).
    """
    count, cells, per_cell = rewards.shape[1], earnings.shape[2], pitch // faces[1]
    best = np.empty((len(may_end), count), np.float32)
    stepped = np.empty((len(earnings), cells * per_cell), np.float32)
    for span in range(len(rewards)):
        # With one entry for each step of the faces, every cut is a plain shift.
        for thickness in range(len(earnings)):
            for repeat in range(np.uint64(per_cell)):
                for cell in range(np.uint64(cells)):
                    value = earnings[thickness, span, cell]
                    at = cell * np.uint64(per_cell) + repeat
                    stepped[thickness, at] = value if value > 0 else _NO_CUT
        for stage in range(len(may_end)):
            best[stage] = 0 if may_end[stage] else _NO_CUT
        for cut in range(len(cuts)):
            inner, outer, thickness = cuts[cut, 0], cuts[cut, 1], cuts[cut, 2]
            shift = (faces[0] + cuts[cut, 3] + pitch // 2) // faces[1]
            first = min(max(0, -shift), count)
            stop = max(first, min(count, stepped.shape[1] - shift))
            for face in range(np.uint64(first), np.uint64(stop)):
                total = stepped[thickness, face + np.uint64(shift)] + best[outer, face]
                best[inner, face] = np.fmax(best[inner, face], total)
        for face in range(count):
            rewards[span, face] = best[0, face]
    return best
