"""Kernels that follow a block's side cuts outwards, at every height at once."""

import numpy as np

from flo_core.search.mirrored.graphs import FIRST, NEAR, OUTER, SPAN, STOP, THICKNESS
from flo_core.search.mirrored.way_kernels import Sides, cell_at
from flo_core.search.parts.cut_table import NONE
from flo_core.support.kernels import inner_kernel, lean_kernel


@inner_kernel
def _add_column(total: np.ndarray, column: np.ndarray, shift: int) -> None:
    """Add the board that lies `shift` cells above each height, where there is one."""
    first = min(max(0, -shift), len(total))
    stop = max(first, min(len(total), len(column) - shift))
    total[:first] = total[stop:] = NONE
    at, source = np.uint64(first), np.uint64(first + shift)
    for n in range(np.uint64(stop - first)):
        value = column[source + n]
        total[at + n] += value if value > 0 else NONE


@inner_kernel
def _copy(target: np.ndarray, source: np.ndarray) -> None:
    for n in range(np.uint64(len(target))):
        target[n] = source[n]


@inner_kernel
def _raise(target: np.ndarray, source: np.ndarray) -> None:
    for n in range(np.uint64(len(target))):
        target[n] = np.fmax(target[n], source[n])


@inner_kernel
def _best_end(sides: Sides, ways: np.ndarray, best: np.ndarray) -> None:
    best[:] = NONE
    for stage in range(len(sides.graph.may_end)):
        if sides.graph.may_end[stage]:
            _raise(best, ways[stage])


@lean_kernel
def upright_values(
    sides: Sides,
    upright: np.ndarray,
    pitch: int,
    span: tuple[int, int],
    ways: np.ndarray,
    values: np.ndarray,
) -> None:
    """Fill `values`, by half cells, with `best_sides` for centred vertical cuts.

    `upright` has shape (maps, x, z), and `span` holds the block's faces. `ways` has a
    row for each stage, and one to spare.
    """
    graph, total = sides.graph, ways[-1]
    for half in range(2):
        ways[0], ways[1 : len(graph.may_end)] = 0, NONE
        for stage in range(len(graph.may_end)):
            for step in range(graph.first_step[stage], graph.first_step[stage + 1]):
                near, thickness = graph.steps[step, NEAR], graph.steps[step, THICKNESS]
                _copy(total, ways[stage])
                for board in range(graph.steps[step, FIRST], graph.steps[step, STOP]):
                    index, start = graph.boards[board, 0], graph.boards[board, 2]
                    start += half * pitch - sides.lift + pitch // 2 * 2
                    for x in (span[0] - near - thickness, span[1] + near):
                        column = upright[index, cell_at(sides.cells, x)]
                        _add_column(total, column, start // (2 * pitch))
                _raise(ways[graph.steps[step, OUTER]], total)
        _best_end(sides, ways, total)
        for cell in range(len(values) // 2):
            values[2 * cell + half] = total[cell]


@lean_kernel
def bound_flat(
    sides: Sides,
    pitch: int,
    kerf: int,
    span: tuple[int, int],
    row: int,
    ways: np.ndarray,
    rewards: np.ndarray,
) -> None:
    """Fill `rewards`, shape (2, cells and more), with bounds for one block.

    They are of the cuts under a start and over an end that is nearest to each cell, if
    each side chose for itself. `kerf` lies between the block's top and its end.
    """
    graph, total, middle = sides.graph, ways[-1], (span[0] + span[1]) // 2
    for side in range(2):
        ways[0], ways[1 : len(graph.may_end)] = 0, NONE
        for stage in range(len(graph.may_end)):
            for step in range(graph.first_step[stage], graph.first_step[stage + 1]):
                if graph.steps[step, SPAN] > span[1] - span[0]:
                    continue
                near, thickness = graph.steps[step, NEAR], graph.steps[step, THICKNESS]
                offset = near - kerf if side else -near - thickness
                # Off the lattice, a cut may read either of two cells.
                for shift in range(offset // (2 * pitch), 1 - -offset // (2 * pitch)):
                    _copy(total, ways[stage])
                    for board in range(
                        graph.steps[step, FIRST], graph.steps[step, STOP]
                    ):
                        index, start = graph.boards[board, 0], graph.boards[board, 2]
                        at = (
                            row
                            if sides.is_edged
                            else cell_at(sides.cells, middle + start)
                        )
                        _add_column(total, sides.maps[index, at], shift)
                    _raise(ways[graph.steps[step, OUTER]], total)
        _best_end(sides, ways, rewards[side])
