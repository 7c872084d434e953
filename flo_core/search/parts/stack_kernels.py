"""Kernels that stack boards in main cuts, and solve whole main blocks.

Units and terms are those of `cut_table`.
"""

from typing import NamedTuple

import numpy as np

from flo_core.search.parts.cut_table import (
    ANY,
    CORE_BOARD,
    FREE_CENTRE,
    FULL,
    NONE,
    Blocks,
    CutMaps,
    CutTable,
)
from flo_core.support.kernels import kernel

# So many neighbouring cuts are bounded at once, each in one lane of a vector.
_LANES = 8


@kernel
def _obey_centre(
    columns: np.ndarray, table: CutTable, sections: np.ndarray, width: int, x: int
) -> None:
    """Leave only the boards that may stand in a cut across the log's centre."""
    first, centre, pitch = table.first_course[width], table.centre, table.pitch
    for course in range(first, table.first_course[width + 1]):
        rise = table.rises[course] * table.step
        for z in range(columns.shape[2]):
            bottom, top = z * table.step, z * table.step + rise - table.kerf
            is_in_kerf = top <= centre <= bottom + rise
            if bottom < centre < top or (
                is_in_kerf and table.centre_rule == CORE_BOARD
            ):
                columns[ANY, course - first, z] = columns[FULL, course - first, z] = (
                    NONE
                )
    for core in range(len(table.core_boards)):
        course, section = table.core_boards[core, 0], table.core_boards[core, 1]
        if not first <= course < table.first_course[width + 1]:
            continue
        board_width = table.core_boards[core, 2]
        thickness = table.rises[course] * table.step
        for left in range(x, x + table.widths[width] - board_width + 1, pitch):
            for z in range(columns.shape[2]):
                value = sections[section, (left + pitch // 2) // pitch, table.cells[z]]
                covers = 0 < centre - z * table.step < thickness - table.kerf
                if covers and left < centre < left + board_width and value > 0:
                    best = max(columns[ANY, course - first, z], value)
                    columns[ANY, course - first, z] = best
                    if section == table.full_map[course]:
                        columns[FULL, course - first, z] = value


@kernel(inline="always")
def _read_column(
    target: np.ndarray, column: np.ndarray, cells: np.ndarray, is_fine: bool
) -> None:
    if is_fine:
        for z in range(len(target)):
            value = column[np.uint32(cells[z])]
            target[z] = value if value > 0 else NONE
    else:
        for z in range(len(column)):
            target[z] = column[z] if column[z] > 0 else NONE
        target[len(column) :] = NONE


@kernel
def load_cut(
    columns: np.ndarray, table: CutTable, maps: CutMaps, width: int, x: int
) -> tuple[int, int]:
    """Fill `columns`, shape (2, courses, heights), for a cut whose left face is at x.

    Returns the height before which its stack must start and the one from which it may
    end. These bind only in a cut across the centre, under a centre rule.
    """
    first, cell = table.first_course[width], (x + table.pitch // 2) // table.pitch
    is_fine = table.step != table.pitch
    for course in range(first, table.first_course[width + 1]):
        section = table.full_map[course]
        any_board = columns[ANY, course - first]
        full_board = columns[FULL, course - first]
        _read_column(
            any_board, maps.courses[table.best_map[course], cell], table.cells, is_fine
        )
        if section < 0:
            full_board[:] = NONE
        else:
            _read_column(full_board, maps.sections[section, cell], table.cells, is_fine)
    is_across = x < table.centre < x + table.widths[width]
    if not is_across or table.centre_rule == FREE_CENTRE:
        return columns.shape[2], 0
    _obey_centre(columns, table, maps.sections, width, x)
    return table.centre // table.step, (table.centre + table.kerf) // table.step + 1


@kernel
def load_cuts(
    columns: np.ndarray,
    limits: np.ndarray,
    table: CutTable,
    maps: CutMaps,
    cuts: np.ndarray,
) -> None:
    """`load_cut` for each (width, x) of `cuts`, in one call from Python."""
    for cut in range(len(cuts)):
        found = load_cut(columns[cut], table, maps, cuts[cut, 0], cuts[cut, 1])
        limits[cut, 0], limits[cut, 1] = found


@kernel(inline="always")
def _add_boards(
    stacks: np.ndarray,
    source: int,
    target: int,
    columns: np.ndarray,
    course: int,
    rise: int,
    start: int,
    stop: int,
) -> None:
    """Put one more board on the stacks that end from height `start` up to `stop`."""
    stop = max(start, min(stop, stacks.shape[2] - rise))
    # Unsigned indices need no check for wrapping round, so these loops vectorise.
    heights, up = range(np.uint64(start), np.uint64(stop)), np.uint64(rise)
    for z in heights:
        full = np.fmax(
            stacks[source, FULL, z] + columns[ANY, course, z],
            stacks[source, ANY, z] + columns[FULL, course, z],
        )
        stacks[target, FULL, z + up] = np.fmax(stacks[target, FULL, z + up], full)
    for z in heights:
        plain = stacks[source, ANY, z] + columns[ANY, course, z]
        stacks[target, ANY, z + up] = np.fmax(stacks[target, ANY, z + up], plain)


@kernel
def stack_boards(stacks: np.ndarray, columns: np.ndarray, rises: np.ndarray) -> None:
    """The thesis' algorithm 1, for every start at once.

    `stacks` has shape (most boards + 1, 2, heights), or (1, 2, heights) for no limit.
    On entry, [0, ANY] holds the reward for starting at each height. On return, [n, ANY]
    holds the best stack of at most n boards by where it ends, and [n, FULL] the best
    that has a board of full width.
    """
    heights, lowest = stacks.shape[2], 0
    while lowest < heights and stacks[0, ANY, lowest] == NONE:
        lowest += 1
    stacks[0, FULL] = NONE
    if len(stacks) == 1:
        # No board both starts and ends within one band.
        band = rises.min()
        for start in range(lowest, heights - band, band):
            for course in range(len(rises)):
                _add_boards(
                    stacks, 0, 0, columns, course, rises[course], start, start + band
                )
    for boards in range(1, len(stacks)):
        for row in range(2):
            for z in range(heights):
                stacks[boards, row, z] = stacks[boards - 1, row, z]
        for course in range(len(rises)):
            rise = rises[course]
            _add_boards(
                stacks, boards - 1, boards, columns, course, rise, lowest, heights
            )


@kernel(inline="always")
def _rises(table: CutTable, width: int) -> np.ndarray:
    return table.rises[table.first_course[width] : table.first_course[width + 1]]


@kernel(inline="always")
def _most_courses(table: CutTable) -> int:
    most = 0
    for width in range(len(table.widths)):
        most = max(most, table.first_course[width + 1] - table.first_course[width])
    return most


@kernel(inline="always")
def _read_lanes(
    target: np.ndarray, grid: np.ndarray, first_cell: int, cells: np.ndarray
) -> None:
    for lane in range(_LANES):
        column = grid[min(first_cell + lane, len(grid) - 1)]
        for z in range(len(cells)):
            value = column[np.uint32(cells[z])]
            target[np.uint64(z * _LANES + lane)] = value if value > 0 else NONE


@kernel
def _load_lanes(
    columns: np.ndarray, table: CutTable, maps: CutMaps, width: int, first_cell: int
) -> None:
    """Like `load_cut` for `_LANES` cuts in a row. Entry z * lanes + n is of cut n."""
    first = table.first_course[width]
    for row in range(table.first_course[width + 1] - first):
        best, full = table.best_map[first + row], table.full_map[first + row]
        if row and best == table.best_map[first + row - 1]:
            for kind in range(2):
                for z in range(columns.shape[2]):
                    columns[kind, row, z] = columns[kind, row - 1, z]
            continue
        _read_lanes(columns[ANY, row], maps.courses[best], first_cell, table.cells)
        if full < 0:
            columns[FULL, row] = NONE
        else:
            grid = maps.sections[full]
            _read_lanes(columns[FULL, row], grid, first_cell, table.cells)


@kernel
def _best_of_lanes(
    best: np.ndarray, ends: np.ndarray, share: np.float32, over: np.ndarray
) -> bool:
    """Raise `best` to each lane's best end with its reward. True if any has one."""
    # Folding onto a few heights' worth first keeps the long loop in vectors.
    folded = np.full(8 * _LANES, NONE)
    for start in range(0, len(ends), len(folded)):
        for n in range(np.uint64(min(len(folded), len(ends) - start))):
            z = np.uint64(start) + n
            folded[n] = np.fmax(folded[n], ends[z] + share * over[z])
    has_stack = False
    for lane in range(len(best)):
        for n in range(lane, len(folded), _LANES):
            best[lane] = max(best[lane], folded[n])
        has_stack |= best[lane] > NONE
    return has_stack


@kernel
def bound_cuts(
    table: CutTable, maps: CutMaps, below: np.ndarray, above: np.ndarray, levels: int
) -> np.ndarray:
    """Shape (widths, cells, levels): the most that a cut and its share can earn.

    `below` and `above`, shape (heights,), bound the horizontal cuts under a stack's
    start and over its end. Level k adds the share k / (levels - 1) of both.
    """
    # Interleaved, the stacks of several cuts are one stack of boards that many times as
    # thick. That makes the loops long enough for vectors.
    size, heights = maps.courses.shape[1], len(table.cells) * _LANES
    under, over = np.empty(heights, np.float32), np.empty(heights, np.float32)
    for z in range(heights):
        under[z], over[z] = below[z // _LANES], above[z // _LANES]
    bounds = np.full((len(table.widths), size, levels), NONE)
    columns = np.empty((2, _most_courses(table), heights), np.float32)
    stacks = np.empty((table.most_boards + 1, 2, heights), np.float32)
    starts, ends = stacks[0, ANY], stacks[-1, FULL]
    for width in range(len(table.widths)):
        rises = _rises(table, width) * _LANES
        cells = size - table.widths[width] // table.pitch
        for first_cell in range(0, cells, _LANES):
            _load_lanes(columns, table, maps, width, first_cell)
            for level in range(levels):
                share = np.float32(level / (levels - 1))
                for z in range(heights):
                    starts[z] = share * under[z]
                stack_boards(stacks, columns, rises)
                own = bounds[width, first_cell : min(first_cell + _LANES, cells), level]
                if not _best_of_lanes(own, ends, share, over):
                    break
    return bounds


class _Block(NamedTuple):
    """The cuts of the block that is being solved, and room to work in."""

    widths: np.ndarray  # (cuts,)
    shares: np.ndarray  # (cuts,)
    limits: np.ndarray  # (cuts, 2): from `load_cut`
    columns: np.ndarray  # (cuts, 2, courses, heights)
    hanging: np.ndarray  # the same upside down, for stacking from the top
    stacks: np.ndarray  # for `stack_boards`
    ends: np.ndarray  # (cuts, 2, heights)


@kernel
def _bound_tops(
    block: _Block, table: CutTable, below: np.ndarray, above: np.ndarray
) -> np.ndarray:
    """Shape (heights,): the most that a block can earn, by where it ends.

    Each cut gets its share of the best bottom cuts at or under its own start, which
    makes the cuts independent.
    """
    heights, stacks = len(below), block.stacks
    bounds, shortfall = above.copy(), np.full(heights, NONE)
    for cut in range(len(block.widths)):
        reward = NONE
        for z in range(heights):
            reward = max(reward, below[z])
            may_start = z < block.limits[cut, 0]
            stacks[0, ANY, z] = block.shares[cut] * reward if may_start else NONE
        stack_boards(stacks, block.columns[cut], _rises(table, block.widths[cut]))
        ends, best = stacks[-1, FULL], NONE
        ends[: block.limits[cut, 1]] = NONE
        for z in range(heights):
            best = max(best, ends[z])
            bounds[z] += best
            # One stack has to end exactly here: charge the least that this costs.
            if ends[z] > NONE:
                shortfall[z] = max(shortfall[z], ends[z] - best)
    for z in range(heights):
        bounds[z] += shortfall[z]
    return bounds


@kernel
def _turn_over(block: _Block, table: CutTable) -> None:
    last = block.columns.shape[3] - 1
    for cut in range(len(block.widths)):
        for course, rise in enumerate(_rises(table, block.widths[cut])):
            for row in range(2):
                column = block.columns[cut, row, course]
                hanging = block.hanging[cut, row, course]
                for z in range(last - rise + 1):
                    hanging[z] = column[np.uint64(last - rise - z)]


@kernel
def _solve_under(
    block: _Block, table: CutTable, below: np.ndarray, top: int
) -> tuple[float, int, float]:
    """The best value, and start, of a block that ends exactly at `top`.

    Some stack must touch the top and some stack the bottom, since the horizontal cuts
    lie one kerf from them. The third result is the best value at this or any lower top.
    """
    cuts, last, stacks = len(block.widths), len(below) - 1, block.stacks
    for cut in range(cuts):
        # Hang each stack twice: from anywhere under the top, and from the top itself.
        for touches in range(2):
            stop = last - block.limits[cut, 1] + 1
            if touches:
                stop = min(stop, last - top + 1)
            stacks[0, ANY] = NONE
            stacks[0, ANY, last - top : stop] = 0
            stack_boards(stacks, block.hanging[cut], _rises(table, block.widths[cut]))
            for z in range(last + 1):
                may_start = last - z < block.limits[cut, 0]
                block.ends[cut, touches, z] = stacks[-1, FULL, z] if may_start else NONE

    best, best_start, best_under = NONE, 0, NONE
    so_far = np.full((cuts, 2), NONE)
    for z in range(last - top, last + 1):
        # The best sums in which neither limit, the top, the bottom or both are touched.
        neither, on_top, on_bottom, both = np.float32(0), NONE, NONE, NONE
        for cut in range(cuts):
            to_bottom, across = block.ends[cut, 0, z], block.ends[cut, 1, z]
            free = so_far[cut, 0] = max(so_far[cut, 0], to_bottom)
            from_top = so_far[cut, 1] = max(so_far[cut, 1], across)
            both = max(both + free, on_top + to_bottom, on_bottom + from_top)
            both = max(both, neither + across)
            on_top = max(on_top + free, neither + from_top)
            on_bottom = max(on_bottom + free, neither + to_bottom)
            neither += free
        if both + below[last - z] > best:
            best, best_start = both + below[last - z], last - z
        best_under = max(best_under, on_bottom + below[last - z])
    return float(best), best_start, float(best_under)


@kernel
def _solve_block(
    block: _Block,
    table: CutTable,
    below: np.ndarray,
    above: np.ndarray,
    sides: float,
    target: float,
    slack: float,
) -> tuple[float, int, int]:
    """The score, start and end of a block's best pattern; NONE unless over `target`.

    The rewards have shape (heights,), and `sides` is what the vertical cuts earn.
    """
    bounds = _bound_tops(block, table, below, above)
    caps = np.full(len(bounds), np.float32(np.inf))  # of all that lies under each top
    is_probed, is_turned = np.zeros(len(bounds), np.bool_), False
    best, best_start, best_top = NONE, 0, 0
    top = int(bounds.argmax())
    while sides + bounds[top] > target:
        if sides + above[top] + caps[top] > target:
            if not is_turned:
                _turn_over(block, table)
                is_turned = True
            # Tops in a row mostly allow the same top cuts. The highest caps them all.
            probe = top
            while probe + 1 < len(above) and above[probe + 1] == above[top]:
                probe += 1
            probe = top if is_probed[probe] else probe
            value, start, cap = _solve_under(block, table, below, probe)
            for z in range(probe + 1):
                caps[z] = np.fmin(caps[z], np.float32(cap))
            is_probed[probe] = True
            if probe != top:
                continue
            if sides + above[top] + value > target:
                best = np.float32(sides + above[top] + value)
                best_start, best_top, target = start, top, float(best + slack)
        bounds[top] = NONE
        top = int(bounds.argmax())
    return float(best), best_start, best_top


@kernel
def solve_blocks(
    table: CutTable,
    maps: CutMaps,
    blocks: Blocks,
    places: np.ndarray,
    values: np.ndarray,
    span_of: np.ndarray,
    below: np.ndarray,
    above: np.ndarray,
    leaders: np.ndarray,
    slack: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Solve exactly each of `bound_blocks`' blocks that can join the leaders.

    Parameters
    ----------
    span_of, below, above
        Shape (blocks,), and (profiles, spans, heights): the horizontal cuts' rewards.
    leaders
        The best values so far, one for each pattern wanted. Updated in place.
    slack
        A block must beat the last leader by more than this.

    Returns
    -------
    scores
        Shape (blocks,): NONE for a block that did not join.
    solutions
        Shape (blocks, 3): the profile, the start and the end of the block.
    """
    most_cuts, heights = blocks.widths.shape[1], len(table.cells)
    columns = np.empty((most_cuts, 2, _most_courses(table), heights), np.float32)
    hanging, limits = np.empty_like(columns), np.empty((most_cuts, 2), np.int64)
    stacks = np.empty((table.most_boards + 1, 2, heights), np.float32)
    ends = np.empty((most_cuts, 2, heights), np.float32)
    scores, solutions = np.full(len(places), NONE), np.zeros((len(places), 3), np.int64)
    for b in range(len(places)):
        last = leaders.argmin()
        target, sides, sequence = leaders[last] + slack, values[b, 1], places[b, 0]
        if values[b, 0] <= target:
            continue
        cuts = 0
        while cuts < most_cuts and blocks.widths[sequence, cuts] >= 0:
            width, x = blocks.widths[sequence, cuts], places[b, 1]
            x += blocks.offsets[sequence, cuts]
            limits[cuts, 0], limits[cuts, 1] = load_cut(
                columns[cuts], table, maps, width, x
            )
            cuts += 1
        widths, shares = blocks.widths[sequence, :cuts], blocks.shares[sequence, :cuts]
        block = _Block(widths, shares, limits, columns, hanging, stacks, ends)

        for profile in range(len(below)):
            under, over = below[profile, span_of[b]], above[profile, span_of[b]]
            score, start, top = _solve_block(
                block, table, under, over, sides, target, slack
            )
            if score > NONE:
                scores[b] = leaders[last] = score
                solutions[b, 0] = profile
                solutions[b, 1], solutions[b, 2] = start, top
                target = leaders[last] + slack
    return scores, solutions
