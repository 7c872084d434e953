"""Kernels that find the best way outwards from the middle of a mirrored pattern.

Positions are in halves, from the first cell. `cells` gives each one's nearest cell.
"""

from typing import NamedTuple

import numpy as np

from flo_core.search.mirrored.graphs import (
    FIRST,
    NEAR,
    OUTER,
    SPAN,
    STOP,
    THICKNESS,
    SideGraph,
    StackGraph,
)
from flo_core.search.parts.cut_table import (
    CORE_BOARD,
    FREE_CENTRE,
    NONE,
    Blocks,
    CutMaps,
    CutTable,
)
from flo_core.support.kernels import inner_kernel, kernel

# The columns of a trail, which records the best way to each stage.
INNER, STEP, BOARD, INSET = range(4)


class Sides(NamedTuple):
    """The vertical or the horizontal cuts of some blocks.

    With an edger, `maps` has each thickness' earnings, in a row for each span.
    """

    graph: SideGraph
    maps: np.ndarray  # (maps, along, across)
    cells: np.ndarray
    is_edged: bool
    lift: int  # how much further along the cut its boards lie than their cells


class Cant(NamedTuple):
    """A main cut and its twin, by their left faces. The middle cut is its own twin."""

    width: int  # its index
    left: int
    twin: int


@inner_kernel
def _cell(cells: np.ndarray, position: int) -> int:
    return int(cells[min(max(position, 0), len(cells) - 1)])


@kernel
def best_sides(
    sides: Sides,
    along: int,
    across: int,
    reach: int,
    room: int,
    row: int,
    values: np.ndarray,
    trail: np.ndarray,
) -> tuple[float, int]:
    """What two opposite sides earn together, and their last stage.

    The block's middle is at (`along`, `across`), and its faces `reach` from there. No
    cut is wider than `room`. `row` is the block's span, for an edger. `values` and
    `trail` are filled by stage.
    """
    graph, cells = sides.graph, sides.cells
    stages = len(graph.may_end)
    values[:stages] = NONE
    values[0] = 0
    best, last = NONE, 0
    for stage in range(stages):
        if values[stage] == NONE:
            continue
        if graph.may_end[stage] and values[stage] > best:
            best, last = values[stage], stage
        for step in range(graph.first_step[stage], graph.first_step[stage + 1]):
            if graph.steps[step, SPAN] > room:
                continue
            near = reach + graph.steps[step, NEAR]
            high = _cell(cells, across + near)
            low = _cell(cells, across - near - graph.steps[step, THICKNESS])
            total = values[stage]
            for board in range(graph.steps[step, FIRST], graph.steps[step, STOP]):
                index, start = graph.boards[board, 0], graph.boards[board, 2]
                at = row if sides.is_edged else _cell(cells, along + start - sides.lift)
                one, other = sides.maps[index, at, low], sides.maps[index, at, high]
                total += one + other if min(one, other) > 0 else NONE
            outer = graph.steps[step, OUTER]
            if total > values[outer]:
                values[outer] = total
                trail[outer, INNER], trail[outer, STEP] = stage, step
    return float(best), last


@kernel
def sides_of_places(
    vertical: Sides, horizontal: Sides, places: np.ndarray, width: int, height: int
) -> np.ndarray:
    """What all four sides earn about a block, at each (x, z, row) of its middle."""
    stages = max(len(vertical.graph.may_end), len(horizontal.graph.may_end))
    values, trail = np.empty(stages, np.float32), np.empty((stages, 4), np.int64)
    earned, whole, first = np.empty(len(places)), len(vertical.cells), np.int64(0)
    for n in range(len(places)):
        x, z, row = places[n, 0], places[n, 1], places[n, 2]
        upright = best_sides(vertical, z, x, width // 2, whole, first, values, trail)
        flat = best_sides(horizontal, x, z, height // 2, width, row, values, trail)
        earned[n] = upright[0] + flat[0]
    return earned


@inner_kernel
def _pair(column: np.ndarray, low: int, high: int, is_single: bool) -> float:
    """What a board and the one opposite it in its stack earn."""
    if min(column[low], column[high]) <= 0:
        return -np.inf
    return float(column[high] if is_single else column[low] + column[high])


@inner_kernel
def _best_board(
    graph: StackGraph,
    table: CutTable,
    sections: np.ndarray,
    cells: np.ndarray,
    cant: Cant,
    step: int,
    middle: int,
    must_be_core: bool,
) -> tuple[float, int, int]:
    """The value, row of `graph.boards` and inset of a step's best board, with twins.

    A narrow board is centred in a middle cut, and may slide in any other.
    """
    near, centre = graph.steps[step, NEAR], 2 * table.centre
    high = _cell(cells, middle + near)
    low = _cell(cells, middle - near - graph.steps[step, THICKNESS])
    best, best_board, best_inset = -np.inf, 0, 0
    for board in range(graph.steps[step, FIRST], graph.steps[step, STOP]):
        index, width = graph.boards[board, 0], graph.boards[board, 1]
        room = 2 * table.widths[cant.width] - width
        is_middle = cant.left == cant.twin
        first, last = (room // 2, room // 2) if is_middle else (0, room)
        for inset in range(first, last + 1, 2 * table.pitch):
            left, twin = cant.left + inset, cant.twin + room - inset
            covers = left < centre < left + width or twin < centre < twin + width
            if must_be_core and not (covers and graph.boards[board, 2]):
                continue
            value = _pair(sections[index, _cell(cells, left)], low, high, near < 0)
            if not is_middle:
                value += _pair(sections[index, _cell(cells, twin)], low, high, near < 0)
            if value > best:
                best, best_board, best_inset = value, board, inset
    return best, best_board, best_inset


@inner_kernel
def _is_across_centre(table: CutTable, cant: Cant) -> bool:
    centre, width = 2 * table.centre, 2 * table.widths[cant.width]
    return bool(
        cant.left < centre < cant.left + width or cant.twin < centre < cant.twin + width
    )


@inner_kernel
def _height(table: CutTable, position: int) -> int:
    """The nearest of a table's heights."""
    nearest = (position // 2 + table.step // 2) // table.step
    return min(max(nearest, 0), len(table.cells) - 1)


@kernel
def best_stacks(
    graph: StackGraph,
    table: CutTable,
    sections: np.ndarray,
    cells: np.ndarray,
    cant: Cant,
    middle: int,
    beyond: np.ndarray,
    target: float,
    values: np.ndarray,
    trail: np.ndarray,
    ends: np.ndarray,
) -> int:
    """The best stacks of a cant about the height `middle`, by their last stage.

    `beyond`, shape (2, heights), bounds what lies under a start and over an end. A
    stack that cannot reach `target` with that is given up. `values` must be all NONE.
    The last stages are listed in `ends`, and their number is returned.
    """
    first = graph.first_stage[cant.width]
    has_rule = table.centre_rule != FREE_CENTRE and _is_across_centre(table, cant)
    off_centre = abs(middle - 2 * table.centre) if has_rule else -len(cells)
    values[0], stage, furthest, reached = 0, -1, 0, 0
    while stage < furthest:
        stage += 1
        if values[stage] == NONE:
            continue
        ends[reached], reached = stage, reached + 1
        leaving = graph.first_step[first + stage : first + stage + 2]
        for step in range(leaving[0], leaving[1]):
            near = graph.steps[step, NEAR]
            reach = near + graph.steps[step, THICKNESS]
            rest = beyond[0, _height(table, middle - reach)]
            rest += beyond[1, _height(table, middle + reach + 2 * table.kerf)]
            is_in_board = near < off_centre < reach
            is_in_kerf = graph.reach[first + stage] <= off_centre <= near
            is_barred = is_in_kerf if table.centre_rule == CORE_BOARD else is_in_board
            if is_barred:
                continue
            value, board, inset = _best_board(
                graph, table, sections, cells, cant, step, middle, is_in_board
            )
            outer, total = graph.steps[step, OUTER], values[stage] + value
            if total + rest > target and total > values[outer]:
                values[outer], furthest = total, max(furthest, outer)
                trail[outer, INNER], trail[outer, STEP] = stage, step
                trail[outer, BOARD], trail[outer, INSET] = board, inset
    # Only now, since longer stacks had to grow from those that may not end.
    kept = 0
    for stage in ends[:reached]:
        if graph.may_end[first + stage] and graph.reach[first + stage] > off_centre:
            ends[kept], kept = stage, kept + 1
        else:
            values[stage] = NONE
    return kept


@inner_kernel
def _bound_beyond(
    beyond: np.ndarray,
    table: CutTable,
    maps: CutMaps,
    cells: np.ndarray,
    cant: Cant,
    rewards: np.ndarray,
    share: float,
) -> float:
    """Fill `beyond` with what free stacks earn, and return the most for a whole one.

    `rewards`, shape (2, heights), bounds the horizontal cuts. The cant gets a `share`.
    """
    heights, left, twin = len(table.cells), cant.left, cant.twin
    for z in range(heights):
        beyond[0, z], beyond[1, z] = share * rewards[0, z], share * rewards[1, z]
    courses = range(table.first_course[cant.width], table.first_course[cant.width + 1])
    for low in range(heights):
        high = heights - 1 - low
        for course in courses:
            rise, columns = table.rises[course], maps.courses[table.best_map[course]]
            for side, z, start in ((0, low, low - rise), (1, high, high)):
                if rise > low:
                    continue
                one = columns[_cell(cells, left), table.cells[start]]
                other = columns[_cell(cells, twin), table.cells[start]]
                if min(one, other) > 0:
                    total = one if left == twin else one + other
                    total += beyond[side, z + rise if side else z - rise]
                    beyond[side, z] = max(beyond[side, z], total)
    most = 0.0
    for z in range(heights):
        most = max(most, beyond[0, z] + beyond[1, z])
    return most


class Problem(NamedTuple):
    """What the blocks of one view are solved on."""

    graph: StackGraph
    table: CutTable  # the bounding one
    maps: CutMaps
    vertical: Sides
    horizontal: Sides
    rewards: np.ndarray  # (2, heights): bounds under a start, and over an end


class _Room(NamedTuple):
    """Room to work in. There is a row for each cant, and a last one for the sides."""

    cants: np.ndarray  # (cants, 3)
    beyond: np.ndarray  # (cants, 2, heights)
    bounds: np.ndarray  # (cants,): the most that each earns
    values: np.ndarray  # (cants + 1, stages)
    trail: np.ndarray  # (stages, 4)
    ends: np.ndarray  # (cants, stages)
    counts: np.ndarray  # (cants,): of `ends`


@inner_kernel
def _best_within(graph: StackGraph, room: _Room, cant: int, reach: int) -> int:
    """The last stage of a cant's best stack within a reach, or 0, which is no stack."""
    first, best = graph.first_stage[room.cants[cant, 0]], 0
    for stage in room.ends[cant, : room.counts[cant]]:
        is_better = room.values[cant, stage] > room.values[cant, best]
        if is_better and graph.reach[first + stage] <= reach:
            best = stage
    return best


@kernel
def _close_block(
    problem: Problem,
    room: _Room,
    cants: int,
    middle: tuple[int, int],
    width: int,
    row: int,
    target: float,
    solution: np.ndarray,
) -> float:
    """The best of the stacks in `room` with their sides; `target` if none beats that.

    `solution` gets the middle's height, then each cant's last stage.
    """
    graph, table, (x, z) = problem.graph, problem.table, middle
    spare, trail, whole = room.values[-1], room.trail, len(problem.vertical.cells)
    upright, _ = best_sides(
        problem.vertical, z, x, width // 2, whole, np.int64(0), spare, trail
    )
    for tallest in range(cants):
        first = graph.first_stage[room.cants[tallest, 0]]
        for end in room.ends[tallest, : room.counts[tallest]]:
            reach = graph.reach[first + end]
            # Of the two middles within a cell, take that which puts the bottom on it.
            if (z - reach + table.pitch // 2) % (2 * table.pitch) >= table.pitch:
                continue
            total = upright + room.values[tallest, end]
            for other in range(cants):
                if other != tallest:
                    total += room.values[other, _best_within(graph, room, other, reach)]
            most = problem.rewards[0, _height(table, z - reach)]
            most += problem.rewards[1, _height(table, z + reach + 2 * table.kerf)]
            if total + most <= target:
                continue
            flat, _ = best_sides(
                problem.horizontal, x, z, reach, width, row, spare, trail
            )
            if total + flat > target:
                target, solution[0] = total + flat, z
                for other in range(cants):
                    solution[1 + other] = _best_within(graph, room, other, reach)
                solution[1 + tallest] = end
    return target


@kernel
def _solve_block(
    problem: Problem,
    room: _Room,
    cants: int,
    span: tuple[int, int],
    row: int,
    sides: float,
    target: float,
    solution: np.ndarray,
) -> float:
    """Try every height of the middle, from the log's axis outwards.

    `sides` bounds the vertical cuts. The rest is as in `_close_block`.
    """
    table, cells = problem.table, problem.vertical.cells
    x, width = (span[0] + span[1]) // 2, span[1] - span[0]
    everything = sides + room.bounds[:cants].sum()
    for n in range(2 * len(cells) // (2 * table.pitch)):
        z = 2 * table.centre + (n + 1) // 2 * table.pitch * (1 if n % 2 else -1)
        stacked = 0
        while stacked < cants and (stacked == 0 or room.counts[stacked - 1]):
            own = room.cants[stacked]
            room.counts[stacked] = best_stacks(
                problem.graph,
                table,
                problem.maps.sections,
                cells,
                Cant(own[0], own[1], own[2]),
                z,
                room.beyond[stacked],
                target - (everything - room.bounds[stacked]),
                room.values[stacked],
                room.trail,
                room.ends[stacked],
            )
            stacked += 1
        if room.counts[stacked - 1]:
            target = _close_block(
                problem, room, cants, (x, z), width, row, target, solution
            )
        for cant in range(stacked):
            for stage in room.ends[cant, : room.counts[cant]]:
                room.values[cant, stage] = NONE
    return target


@kernel
def solve_mirrored_blocks(
    problem: Problem,
    blocks: Blocks,
    places: np.ndarray,
    values: np.ndarray,
    span_of: np.ndarray,
    leaders: np.ndarray,
    slack: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Like `solve_blocks`. A solution is as `_close_block` fills it."""
    most_cants = (blocks.widths.shape[1] + 1) // 2
    stages = max(
        len(problem.graph.reach),
        len(problem.vertical.graph.may_end),
        len(problem.horizontal.graph.may_end),
    )
    room = _Room(
        np.empty((most_cants, 3), np.int64),
        np.empty((most_cants, 2, len(problem.table.cells)), np.float32),
        np.empty(most_cants),
        np.full((most_cants + 1, stages), NONE),
        np.empty((stages, 4), np.int64),
        np.empty((most_cants, stages), np.int64),
        np.empty(most_cants, np.int64),
    )
    scores = np.full(len(places), NONE)
    solutions = np.zeros((len(places), 1 + most_cants), np.int64)
    for b in range(len(places)):
        last, sequence, x = leaders.argmin(), places[b, 0], places[b, 1]
        target = float(leaders[last]) + slack
        if values[b, 0] <= target:
            continue
        cuts = 0
        while cuts < blocks.widths.shape[1] and blocks.widths[sequence, cuts] >= 0:
            cuts += 1
        cants = (cuts + 1) // 2
        for cut in range(cants):
            left = 2 * (x + blocks.offsets[sequence, cut])
            twin = 2 * (x + blocks.offsets[sequence, cuts - 1 - cut])
            cant = Cant(blocks.widths[sequence, cut], left, twin)
            room.cants[cut, 0], room.cants[cut, 1], room.cants[cut, 2] = cant
            room.bounds[cut] = _bound_beyond(
                room.beyond[cut],
                problem.table,
                problem.maps,
                problem.vertical.cells,
                cant,
                problem.rewards,
                blocks.shares[sequence, cut] * (1.0 if left == twin else 2.0),
            )
        span = (2 * x, 2 * (x + blocks.extents[sequence]))
        sides = float(values[b, 1])
        score = _solve_block(
            problem, room, cants, span, span_of[b], sides, target, solutions[b]
        )
        if score > target:
            scores[b] = leaders[last] = score
    return scores, solutions
