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
from flo_core.search.parts.cut_table import CORE_BOARD, FREE_CENTRE, NONE, CutTable
from flo_core.support.kernels import inner_kernel, kernel, lean_kernel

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
def cell_at(cells: np.ndarray, position: int) -> int:
    return int(cells[min(max(position, 0), len(cells) - 1)])


@lean_kernel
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
            high = cell_at(cells, across + near)
            low = cell_at(cells, across - near - graph.steps[step, THICKNESS])
            total = values[stage]
            for board in range(graph.steps[step, FIRST], graph.steps[step, STOP]):
                index, start = graph.boards[board, 0], graph.boards[board, 2]
                at = (
                    row
                    if sides.is_edged
                    else cell_at(cells, along + start - sides.lift)
                )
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
def _insets(table: CutTable, cant: Cant, width: int) -> tuple[int, int, int]:
    """A board's room in its cant, and its first and last inset there.

    A narrow board is centred in a middle cut, and may slide in any other.
    """
    room = 2 * table.widths[cant.width] - width
    return (room, room // 2, room // 2) if cant.left == cant.twin else (room, 0, room)


@lean_kernel
def fold_cant(
    graph: StackGraph,
    table: CutTable,
    sections: np.ndarray,
    cells: np.ndarray,
    cant: Cant,
    folded: np.ndarray,
) -> None:
    """Fill the cant's rows of `folded`, shape (courses, cells), or 0 for no board.

    Each cell gets the most that a board there earns with its twin in the other cant.
    """
    first = table.best_map[table.first_course[cant.width]]
    last = table.best_map[table.first_course[cant.width + 1] - 1]
    folded[first : last + 1] = 0
    has_twin = np.float32(cant.left != cant.twin)
    for board in range(len(graph.boards)):
        index, course = graph.boards[board, 0], graph.boards[board, 3]
        if not first <= course <= last:
            continue
        room, least, most = _insets(table, cant, graph.boards[board, 1])
        for inset in range(least, most + 1, 2 * table.pitch):
            one = sections[index, cell_at(cells, cant.left + inset)]
            other = sections[index, cell_at(cells, cant.twin + room - inset)]
            target = folded[course]
            for z in range(np.uint64(len(target))):
                both = one[z] + has_twin * other[z]
                is_pair = np.fmin(one[z], other[z]) > 0
                target[z] = np.fmax(target[z], both if is_pair else np.float32(0))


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
    """The value, row of `graph.boards` and inset of a step's best board and twins."""
    near, centre = graph.steps[step, NEAR], 2 * table.centre
    high = cell_at(cells, middle + near)
    low = cell_at(cells, middle - near - graph.steps[step, THICKNESS])
    best, best_board, best_inset = -np.inf, 0, 0
    for board in range(graph.steps[step, FIRST], graph.steps[step, STOP]):
        index, width = graph.boards[board, 0], graph.boards[board, 1]
        room, first, last = _insets(table, cant, width)
        for inset in range(first, last + 1, 2 * table.pitch):
            left, twin = cant.left + inset, cant.twin + room - inset
            covers = left < centre < left + width or twin < centre < twin + width
            if must_be_core and not (covers and graph.boards[board, 2]):
                continue
            value = _pair(sections[index, cell_at(cells, left)], low, high, near < 0)
            if cant.left != cant.twin:
                value += _pair(
                    sections[index, cell_at(cells, twin)], low, high, near < 0
                )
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
def height_at(table: CutTable, position: int) -> int:
    """The nearest of a table's heights."""
    nearest = (position // 2 + table.step // 2) // table.step
    return min(max(nearest, 0), len(table.cells) - 1)


@lean_kernel
def best_stacks(
    graph: StackGraph,
    table: CutTable,
    sections: np.ndarray,
    folded: np.ndarray,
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

    `folded` is from `fold_cant`.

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
        own = first + stage
        for step in range(graph.first_step[own], graph.first_step[own + 1]):
            near = graph.steps[step, NEAR]
            reach = near + graph.steps[step, THICKNESS]
            rest = beyond[0, height_at(table, middle - reach)]
            rest += beyond[1, height_at(table, middle + reach + 2 * table.kerf)]
            is_in_board = near < off_centre < reach
            is_in_kerf = graph.reach[own] <= off_centre <= near
            is_barred = is_in_kerf if table.centre_rule == CORE_BOARD else is_in_board
            column = folded[graph.boards[graph.steps[step, FIRST], 3]]
            low, high = cell_at(cells, middle - reach), cell_at(cells, middle + near)
            most = values[stage] + _pair(column, low, high, near < 0)
            if is_barred or most + rest <= target:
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
