"""Kernels that solve whole mirrored blocks.

A block's patterns are first bounded about every middle at once. Only the few middles
that could then win are solved exactly.
"""

from typing import NamedTuple

import numpy as np

from flo_core.search.mirrored.bound_kernels import Lanes, bound_beyond, bound_middles
from flo_core.search.mirrored.graphs import StackGraph
from flo_core.search.mirrored.side_kernels import bound_flat, upright_values
from flo_core.search.mirrored.way_kernels import (
    Cant,
    Sides,
    best_sides,
    best_stacks,
    fold_cant,
    height_at,
)
from flo_core.search.parts.cut_table import NONE, Blocks, CutTable
from flo_core.support.kernels import inner_kernel, kernel, lean_kernel


class Problem(NamedTuple):
    """What the blocks of one view are solved on."""

    graph: StackGraph
    loose: StackGraph
    table: CutTable  # the bounding one
    flat: np.ndarray  # (maps, x, z)
    vertical: Sides
    horizontal: Sides
    rewards: np.ndarray  # (2, heights): bounds under a start, and over an end
    heights: np.ndarray  # (2, half cells and more): the entry of `rewards` for each
    upright: np.ndarray  # (maps, x, z)


class _CantRoom(NamedTuple):
    """Room to work in. There is a row for each cant, and a last one for the sides."""

    cants: np.ndarray  # (cants, 3)
    folded: np.ndarray  # (cants, courses, cells)
    shares: np.ndarray  # (cants,): of the horizontal cuts, for bounds
    beyond: np.ndarray  # (cants, 2, heights)
    values: np.ndarray  # (cants + 1, stages)
    trail: np.ndarray  # (stages, 4)
    ends: np.ndarray  # (cants, stages)
    counts: np.ndarray  # (cants,): of `ends`
    middles: np.ndarray  # (cants, half cells): the most that each earns about a middle
    hopes: np.ndarray  # (half cells,): and the whole pattern
    rewards: np.ndarray  # as in `Problem`, for this block alone
    wholes: np.ndarray  # (cants,): the most that each earns with a free stack
    ways: np.ndarray  # (stages of sides + 1, heights)


@inner_kernel
def _cant(room: _CantRoom, number: int) -> Cant:
    return Cant(room.cants[number, 0], room.cants[number, 1], room.cants[number, 2])


@inner_kernel
def _best_within(graph: StackGraph, room: _CantRoom, cant: int, reach: int) -> int:
    """The last stage of a cant's best stack within a reach, or 0, which is no stack."""
    first, best = graph.first_stage[room.cants[cant, 0]], 0
    for stage in room.ends[cant, : room.counts[cant]]:
        is_better = room.values[cant, stage] > room.values[cant, best]
        if is_better and graph.reach[first + stage] <= reach:
            best = stage
    return best


@lean_kernel
def _close_block(
    problem: Problem,
    room: _CantRoom,
    cants: int,
    middle: tuple[int, int],
    width: int,
    row: int,
    upright: float,
    target: float,
    solution: np.ndarray,
) -> float:
    """The best of the stacks in `room` with their sides; `target` if none beats that.

    The vertical cuts earn `upright`. `solution` gets the middle's height, then each
    cant's last stage.
    """
    graph, table, (x, z) = problem.graph, problem.table, middle
    spare, trail = room.values[-1], room.trail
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
            most = room.rewards[0, height_at(table, z - reach)]
            most += room.rewards[1, height_at(table, z + reach + 2 * table.kerf)]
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


@inner_kernel
def _upright(problem: Problem, room: _CantRoom, x: int, z: int, width: int) -> float:
    sides, whole, first = problem.vertical, len(problem.vertical.cells), np.int64(0)
    spare, trail = room.values[-1], room.trail
    return float(best_sides(sides, z, x, width // 2, whole, first, spare, trail)[0])


@lean_kernel
def _bound_rewards(
    problem: Problem, room: _CantRoom, cants: int, span: tuple[int, int], row: int
) -> None:
    """Fill the room's bounds on a block's horizontal cuts."""
    table, rewards = problem.table, room.rewards
    heights = rewards.shape[1]
    if table.step == table.pitch:
        sides, kerf = problem.horizontal, 2 * table.kerf
        bound_flat(sides, table.pitch, kerf, span, row, room.ways, rewards)
    else:
        for z in range(heights):
            rewards[0, z], rewards[1, z] = problem.rewards[0, z], problem.rewards[1, z]
    if cants > 1:  # Another cant may be taller, and then the cuts lie further out.
        for low in range(1, heights):
            high = heights - 1 - low
            rewards[0, low] = max(rewards[0, low], rewards[0, low - 1])
            rewards[1, high] = max(rewards[1, high], rewards[1, high + 1])


@inner_kernel
def _spread(target: np.ndarray, source: np.ndarray, heights: np.ndarray) -> None:
    """Bounds under a start and over an end, from a table's heights to half cells."""
    for side in range(2):
        for n in range(target.shape[1]):
            target[side, n] = source[side, np.uint64(heights[side, n])]


@lean_kernel
def _find_hopes(
    problem: Problem,
    room: _CantRoom,
    lanes: Lanes,
    cants: int,
    span: tuple[int, int],
    row: int,
    rest: float,
    target: float,
) -> bool:
    """Bound a block's patterns about each middle. False if it is seen to be hopeless.

    `rest` is a first bound on all but the vertical cuts.
    """
    table, sides, hopes = problem.table, problem.vertical, room.hopes
    if sides.is_edged:
        hopes[:] = _upright(
            problem, room, (span[0] + span[1]) // 2, 0, span[1] - span[0]
        )
    else:
        upright_values(sides, problem.upright, table.pitch, span, room.ways, hopes)
    most = NONE
    for hope in hopes:
        most = max(most, hope)
    if most + rest <= target:
        return False
    _bound_rewards(problem, room, cants, span, row)
    later = 0.0
    for cant in range(cants):
        own, folded, share = _cant(room, cant), room.folded[cant], room.shares[cant]
        fold_cant(problem.graph, table, problem.flat, sides.cells, own, folded)
        room.wholes[cant] = bound_beyond(
            room.beyond[cant], table, folded, own.width, room.rewards, share, lanes
        )
        later += room.wholes[cant]
    if most + later <= target:
        return False
    _spread(lanes.rewards, room.rewards, problem.heights)
    for cant in range(cants):
        later -= room.wholes[cant]
        _spread(lanes.beyond, room.beyond[cant], problem.heights)
        for n in range(len(hopes)):
            lanes.floors[n] = target - later - hopes[n]
        folded, width, share = room.folded[cant], room.cants[cant, 0], room.shares[cant]
        bound_middles(problem.loose, table, folded, width, share, lanes)
        for n in range(len(hopes)):
            room.middles[cant, n] = lanes.best[n]
            hopes[n] += lanes.best[n]
    return True


@inner_kernel
def _next_middle(hopes: np.ndarray) -> int:
    """The most hopeful. Of equals, that nearest to the log's axis."""
    best = axis = len(hopes) // 2 - 1
    for n in range(len(hopes)):
        is_nearer = abs(n - axis) < abs(best - axis)
        if hopes[n] > hopes[best] or (hopes[n] == hopes[best] and is_nearer):
            best = n
    return best


@lean_kernel
def _solve_block(
    problem: Problem,
    room: _CantRoom,
    cants: int,
    span: tuple[int, int],
    row: int,
    target: float,
    slack: float,
    solution: np.ndarray,
) -> float:
    """Try each middle that has hope to beat `target`. See `_close_block`."""
    table, cells = problem.table, problem.vertical.cells
    x, width = (span[0] + span[1]) // 2, span[1] - span[0]
    best, n = target, _next_middle(room.hopes)
    while room.hopes[n] > target:
        z, stacked = n * table.pitch, 0
        while stacked < cants and (stacked == 0 or room.counts[stacked - 1]):
            others = room.hopes[n] - room.middles[stacked, n]
            room.counts[stacked] = best_stacks(
                problem.graph,
                table,
                problem.flat,
                room.folded[stacked],
                cells,
                _cant(room, stacked),
                z,
                room.beyond[stacked],
                target - others,
                room.values[stacked],
                room.trail,
                room.ends[stacked],
            )
            stacked += 1
        if room.counts[stacked - 1]:
            upright = _upright(problem, room, x, z, width)
            score = _close_block(
                problem, room, cants, (x, z), width, row, upright, target, solution
            )
            if score > target:
                best, target = score, score + slack
        for cant in range(stacked):
            for stage in room.ends[cant, : room.counts[cant]]:
                room.values[cant, stage] = NONE
        room.hopes[n] = NONE
        n = _next_middle(room.hopes)
    return best


@kernel
def _make_room(problem: Problem, cants: int) -> tuple[_CantRoom, Lanes]:
    courses, halves = problem.table.best_map[-1] + 1, 2 * problem.flat.shape[2]
    side_stages = max(
        len(problem.vertical.graph.may_end), len(problem.horizontal.graph.may_end)
    )
    stages = max(len(problem.graph.reach), side_stages)
    room = _CantRoom(
        np.empty((cants, 3), np.int64),
        np.empty((cants, courses, halves // 2), np.float32),
        np.empty(cants, np.float32),
        np.empty((cants, 2, len(problem.table.cells)), np.float32),
        np.full((cants + 1, stages), NONE),
        np.empty((stages, 4), np.int64),
        np.empty((cants, stages), np.int64),
        np.empty(cants, np.int64),
        np.empty((cants, halves), np.float32),
        np.empty(halves, np.float32),
        np.empty_like(problem.rewards),
        np.empty(cants),
        np.empty((side_stages + 1, len(problem.table.cells)), np.float32),
    )
    loose_stages, firsts = 0, problem.loose.first_stage
    for width in range(len(firsts) - 1):
        loose_stages = max(loose_stages, firsts[width + 1] - firsts[width])
    lanes = Lanes(
        np.empty((courses, halves), np.float32),
        np.empty((courses, 2), np.int64),
        np.empty((loose_stages, halves), np.float32),
        np.empty((loose_stages, 2), np.int64),
        np.empty(halves, np.float32),
        np.empty(problem.heights.shape, np.float32),
        np.empty(problem.heights.shape, np.float32),
        np.empty(halves, np.float32),
        np.empty((len(problem.table.rises), len(problem.table.cells)), np.float32),
    )
    return room, lanes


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
    room, lanes = _make_room(problem, most_cants)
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
            room.cants[cut, 0] = blocks.widths[sequence, cut]
            room.cants[cut, 1], room.cants[cut, 2] = left, twin
            room.shares[cut] = blocks.shares[sequence, cut] * (1 + (left != twin))
        span = (2 * x, 2 * (x + blocks.extents[sequence]))
        row, rest = span_of[b], float(values[b, 0] - values[b, 1])
        if not _find_hopes(problem, room, lanes, cants, span, row, rest, target):
            continue
        score = _solve_block(
            problem, room, cants, span, row, target, slack, solutions[b]
        )
        if score > target:
            scores[b] = leaders[last] = score
    return scores, solutions
