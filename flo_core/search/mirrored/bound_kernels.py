"""Kernels that bound what a cant of a mirrored block can earn.

A *half cell* is one of the places that a block's middle may take. Maps are spread over
half cells, so that a board's place is the middle's plus a shift of its own. A cant is
given by its `width`'s index, and its maps as `fold_cant` has `folded` them.
"""

from typing import NamedTuple

import numpy as np

from flo_core.search.mirrored.graphs import FIRST, NEAR, OUTER, THICKNESS, StackGraph
from flo_core.search.parts.cut_table import NONE, CutTable
from flo_core.support.kernels import inner_kernel, lean_kernel


class Lanes(NamedTuple):
    """Room to stack a cant about every middle at once."""

    columns: np.ndarray  # (courses, half cells): a board and its twin in the other cant
    spans: np.ndarray  # (courses, 2): the first half cell with a board, and the stop
    stacks: np.ndarray  # (stages, half cells)
    reached: np.ndarray  # (stages, 2): likewise, the middles that have a stack
    best: np.ndarray  # (half cells,)
    rewards: np.ndarray  # (2, half cells and more): under a start, and over an end
    beyond: np.ndarray  # likewise, from `bound_beyond`
    floors: np.ndarray  # (half cells,): what the cant must earn about each middle
    pairs: np.ndarray  # (the table's courses, heights): `columns`, for `bound_beyond`


@inner_kernel
def _shift(table: CutTable, distance: int) -> int:
    """The half cells from a middle to the one that a position at a distance reads."""
    return (distance + table.pitch // 2 * 2) // table.pitch


@inner_kernel
def _load_columns(
    lanes: Lanes, table: CutTable, folded: np.ndarray, width: int
) -> None:
    for entry in range(table.first_course[width], table.first_course[width + 1]):
        course, first, stop = table.best_map[entry], 0, 0
        for z in range(folded.shape[1]):
            value = folded[course, z] if folded[course, z] > 0 else NONE
            lanes.columns[course, 2 * z] = lanes.columns[course, 2 * z + 1] = value
            if value > 0:
                first, stop = first if stop else 2 * z, 2 * z + 2
        lanes.spans[course, 0], lanes.spans[course, 1] = first, stop


@inner_kernel
def _widen(lanes: Lanes, stage: int, first: int, stop: int) -> None:
    """Let a stage have these middles too, so far without a stack."""
    low, high = lanes.reached[stage, 0], lanes.reached[stage, 1]
    if low == high:
        low = high = first
    for n in range(first, low):
        lanes.stacks[stage, n] = NONE
    for n in range(high, stop):
        lanes.stacks[stage, n] = NONE
    lanes.reached[stage, 0], lanes.reached[stage, 1] = min(low, first), max(high, stop)


@inner_kernel
def _is_hopeless(lanes: Lanes, stage: int, middle: int, start: int, end: int) -> bool:
    """`start` and `end` are the shifts from the middle to those of the stack."""
    at = np.uint64(middle)
    rest = (
        lanes.beyond[0, np.uint64(middle + start)]
        + lanes.beyond[1, np.uint64(middle + end)]
    )
    return not lanes.stacks[stage, at] + rest > lanes.floors[at]


@lean_kernel
def bound_middles(
    graph: StackGraph,
    table: CutTable,
    folded: np.ndarray,
    width: int,
    share: np.float32,
    lanes: Lanes,
) -> None:
    """Fill `lanes.best` with the most that a cant earns about each middle.

    `graph` is the `loose_graph`. The cant gets a `share` of the horizontal cuts. Stacks
    that cannot beat `lanes.floors` may be left out.
    """
    _load_columns(lanes, table, folded, width)
    stacks, best, base = lanes.stacks, lanes.best, graph.first_stage[width]
    rewards = lanes.rewards
    stages = graph.first_stage[width + 1] - base
    lanes.reached[:stages] = 0
    lanes.reached[0, 1] = len(best)
    stacks[0], best[:] = 0, NONE
    for stage in range(stages):
        low, high = lanes.reached[stage, 0], lanes.reached[stage, 1]
        reach = graph.reach[base + stage]
        start, end = _shift(table, -reach), _shift(table, reach + 2 * table.kerf)
        while stage and low < high and _is_hopeless(lanes, stage, low, start, end):
            low += 1
        while stage and low < high and _is_hopeless(lanes, stage, high - 1, start, end):
            high -= 1
        if low == high:
            continue
        # Unsigned indices need no check for wrapping round, so these loops vectorise.
        at, under, over = np.uint64(low), np.uint64(low + start), np.uint64(low + end)
        for n in range(np.uint64(high - low if stage else 0)):
            sides = rewards[0, under + n] + rewards[1, over + n]
            best[at + n] = np.fmax(best[at + n], stacks[stage, at + n] + share * sides)
        for step in range(
            graph.first_step[base + stage], graph.first_step[base + stage + 1]
        ):
            near, outer = graph.steps[step, NEAR], graph.steps[step, OUTER]
            course = graph.boards[graph.steps[step, FIRST], 3]
            down = _shift(table, -near - graph.steps[step, THICKNESS])
            up = _shift(table, near)
            first = max(low, lanes.spans[course, 0] - down)
            stop = min(high, lanes.spans[course, 1] - up)
            if first >= stop:
                continue
            _widen(lanes, outer, first, stop)
            # A board across the middle is read as both of a pair.
            each, column = np.float32(0.5 if near < 0 else 1), lanes.columns[course]
            at, under, over = (
                np.uint64(first),
                np.uint64(first + down),
                np.uint64(first + up),
            )
            source, target = stacks[stage], stacks[outer]
            for n in range(np.uint64(stop - first)):
                total = source[at + n] + each * (column[under + n] + column[over + n])
                target[at + n] = np.fmax(target[at + n], total)


@lean_kernel
def bound_beyond(
    beyond: np.ndarray,
    table: CutTable,
    folded: np.ndarray,
    width: int,
    rewards: np.ndarray,
    share: np.float32,
    lanes: Lanes,
) -> float:
    """Fill `beyond` with what free stacks earn under each start, and over each end.

    Returns the most for a whole stack.
    `rewards`, shape (2, heights), bounds the horizontal cuts. The cant gets a `share`.
    """
    heights = len(table.cells)
    for z in range(heights):
        beyond[0, z], beyond[1, z] = share * rewards[0, z], share * rewards[1, z]
    courses = range(table.first_course[width], table.first_course[width + 1])
    band = heights
    for course in courses:
        band = min(band, table.rises[course])
        column, own = folded[table.best_map[course]], lanes.pairs[course]
        for z in range(heights):
            value = column[np.uint64(table.cells[z])]
            own[z] = value if value > 0 else NONE
    under, over = beyond[0], beyond[1]
    # No board both starts and ends within one band. `over` is filled from the top.
    for done in range(0, heights, band):
        for course in courses:
            own, rise = lanes.pairs[course], table.rises[course]
            first, stop = max(done, rise), min(done + band, heights)
            count, up = np.uint64(max(0, stop - first)), np.uint64(rise)
            low, high = np.uint64(first - rise), np.uint64(heights - stop)
            for z in range(low, low + count):
                under[z + up] = np.fmax(under[z + up], own[z] + under[z])
            for z in range(high, high + count):
                over[z] = np.fmax(over[z], own[z] + over[z + up])
    most = NONE
    for z in range(heights):
        most = max(most, beyond[0, z] + beyond[1, z])
    return float(most)
