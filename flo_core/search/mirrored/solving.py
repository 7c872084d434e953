"""One view's maps as the mirrored kernels read them, and the boards that they chose."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flo_core.grading.checkers.layout_rules import extent
from flo_core.model.pattern import Board, Cut
from flo_core.search.mirrored.block_kernels import Problem
from flo_core.search.mirrored.graphs import (
    FIRST,
    NEAR,
    STOP,
    THICKNESS,
    loose_graph,
    side_graph,
    stack_graph,
)
from flo_core.search.mirrored.way_kernels import (
    BOARD,
    INNER,
    INSET,
    STEP,
    Cant,
    Sides,
    best_sides,
    best_stacks,
    fold_cant,
    sides_of_places,
)
from flo_core.search.parts.cut_table import NONE
from flo_core.search.parts.view_parts import Valued, ViewParts
from flo_core.search.task import Candidate

# Stacks are listed up to a multiple of this many tenths of a mm, to serve many logs.
_HEIGHT_STEP = 500


class _PlacedCut(NamedTuple):
    name: Cut
    number: int
    lower: int
    thickness: int


def _way_back(trail: np.ndarray, stage: int) -> list[list[int]]:
    """The rows of a trail that lead to a stage, from the inside out."""
    rows = []
    while stage:
        rows.append(trail[stage].tolist())
        stage = rows[-1][INNER]
    return rows[::-1]


class MirroredParts:
    """A view's parts, folded about the middle of a main block."""

    def __init__(self, parts: ViewParts) -> None:
        self._parts, main = parts, parts.main
        self._grid = grid = main.across
        self._cells = grid.cell(np.arange(2 * grid.extent + 1) // 2)
        self._whole = np.array([parts.vertical.whole_span])
        self._height = height = -(-grid.extent // _HEIGHT_STEP) * _HEIGHT_STEP
        most = parts.line.boards_per_main_cut or 0
        self._stacks = stack_graph(main.courses, main.cores, main.kerf, most, height)

    def _sides(self, vertical: bool, spans: np.ndarray) -> Sides:
        """`spans`, in tenths of a mm, are those that an edger must keep to."""
        parts, maps, line = self._parts, self._parts.maps, self._parts.line
        sections = maps.sections[maps.num_main :]
        cuts = parts.vertical if vertical else parts.horizontal
        return Sides(
            side_graph(line, vertical, sections, self._grid),
            cuts.earnings(spans) if line.edger else cuts.unskewed.maps,
            self._cells,
            line.edger,
            round(20 * maps.upright_lift) if vertical else 0,
        )

    def problem(self, spans: np.ndarray, rewards: np.ndarray) -> Problem:
        """For blocks of some spans. `rewards` bounds their horizontal cuts."""
        main, pitch = self._parts.main, self._grid.pitch
        table = main.bounding_table
        # A stack's end may lie as far beyond the maps as its last board and a kerf.
        room = 2 * self._grid.cells + 2 * (self._height + main.kerf) // pitch
        lowest = np.arange(room) * pitch - pitch // 2 * 2
        heights = (
            np.array([lowest + pitch - 1, lowest]) // 2 + table.step // 2
        ) // table.step
        return Problem(
            self._stacks,
            loose_graph(main.courses, main.kerf, self._height),
            table,
            self._parts.maps.flat,
            self._sides(True, self._whole),
            self._sides(False, spans),
            rewards,
            heights.clip(0, len(table.cells) - 1),
            self._parts.maps.upright,
        )

    def side_values(self, corners: np.ndarray, width: int, height: int) -> np.ndarray:
        """What the sides earn about a block at each (x, z). All in tenths of a mm."""
        lefts, rows = np.unique(corners[:, 0], return_inverse=True)
        places = np.column_stack([2 * corners + (width, height), rows])
        earned: np.ndarray = sides_of_places(
            self._sides(True, self._whole),
            self._sides(False, np.column_stack([lefts, lefts + width])),
            np.ascontiguousarray(places, np.int64),
            2 * width,
            2 * height,
        )
        return earned

    def _millimetres(self, position: int) -> float:
        return (position - 2 * self._grid.centre) / 20

    def traced(
        self, cuts: Sequence[tuple[int, int]], middle: int, *ends: int
    ) -> Candidate:
        """The pattern with cuts of (width index, x), from a kernel's solution."""
        boards: list[Board] = []
        for index in range((len(cuts) + 1) // 2):
            twin = len(cuts) - 1 - index
            cant = Cant(cuts[index][0], 2 * cuts[index][1], 2 * cuts[twin][1])
            boards += self._stack(cant, (index, twin), middle, ends[index])
        boards.sort(key=lambda board: (board.cut_index, board.z))
        found = self.completed([(board, self._value(board)) for board in boards])
        assert found is not None
        return found

    def _stack(
        self, cant: Cant, indices: tuple[int, int], middle: int, end: int
    ) -> set[Board]:
        graph, table = self._stacks, self._parts.main.bounding_table
        stages = len(graph.reach)
        trail = np.empty((stages, 4), np.int64)
        flat = self._parts.maps.flat
        folded = np.empty((table.best_map[-1] + 1, self._grid.cells), np.float32)
        fold_cant(graph, table, flat, self._cells, cant, folded)
        best_stacks(
            graph,
            table,
            flat,
            folded,
            self._cells,
            cant,
            middle,
            np.zeros((2, len(table.cells)), np.float32),
            0.0,
            np.full(stages, NONE),
            trail,
            np.empty(stages, np.int64),
        )
        boards = set()
        for way in _way_back(trail, end):
            near, thickness = graph.steps[way[STEP], [NEAR, THICKNESS]].tolist()
            width = int(graph.boards[way[BOARD], 1])
            room = 2 * self._parts.main.widths[cant.width] - width
            lefts = (cant.left + way[INSET], cant.twin + room - way[INSET])
            for index, left in zip(indices, lefts, strict=True):
                for bottom in (middle + near, middle - near - thickness):
                    corner = self._millimetres(left), self._millimetres(bottom)
                    boards.add(
                        Board("main", index, *corner, width / 20, thickness / 20)
                    )
        return boards

    def _value(self, board: Board) -> float:
        """In the cell that the kernels read."""
        maps = self._parts.maps
        lift = round(20 * maps.upright_lift) if board.is_upright else 0
        corner = np.array([round(20 * board.x), round(20 * board.z) - lift])
        i, j = self._grid.cell((corner + 2 * self._grid.centre) // 2)
        return float(maps.of(board.section, board.is_upright)[i, j])

    def completed(self, block: Valued) -> Candidate | None:
        """A mirrored block with its best side cuts; None if compulsory ones misfit."""
        boards = [board for board, _ in block]
        x, z = (
            [round(20 * at) + 2 * self._grid.centre for at in extent(boards, axis)]
            for axis in "xz"
        )
        upright, flat = self._side_boards(True, z, x), self._side_boards(False, x, z)
        if upright is None or flat is None:
            return None
        return Candidate.of(self._parts.view, [*block, *upright, *flat])

    def _side_boards(
        self, vertical: bool, span: Sequence[int], faces: Sequence[int]
    ) -> Valued | None:
        """The best cuts beyond two `faces` of a block that covers `span` along them."""
        spans = self._whole if vertical else np.array([span]) // 2
        sides = self._sides(vertical, spans)
        stages = len(sides.graph.may_end)
        trail = np.empty((stages, 4), np.int64)
        along, across, reach = sum(span) // 2, sum(faces) // 2, np.ptp(faces) // 2
        room = len(self._cells) if vertical else span[1] - span[0]
        values = np.empty(stages, np.float32)
        value, end = best_sides(sides, along, across, reach, room, 0, values, trail)
        if value == NONE:
            return None
        names: tuple[Cut, Cut] = ("left", "right") if vertical else ("bottom", "top")
        boards: Valued = []
        for index, way in enumerate(_way_back(trail, end)):
            step = sides.graph.steps[way[STEP]].tolist()
            near, thickness = step[NEAR], step[THICKNESS]
            lowers = (faces[0] - near - thickness, faces[1] + near)
            for name, lower in zip(names, lowers, strict=True):
                cut = _PlacedCut(name, index, lower, thickness)
                if sides.is_edged:
                    boards += self._edged(cut, (int(spans[0, 0]), int(spans[0, 1])))
                else:
                    row = sides.graph.boards[step[FIRST] : step[STOP]]
                    boards += self._centred(cut, along, row)
        return boards

    def _centred(
        self, cut: _PlacedCut, middle: int, row: np.ndarray
    ) -> Iterator[tuple[Board, float]]:
        across, thickness = self._millimetres(cut.lower), cut.thickness / 20
        for _, width, start in row.tolist():
            along = self._millimetres(middle + start)
            board = Board(cut.name, cut.number, along, across, width / 20, thickness)
            if board.is_upright:
                board = Board(
                    cut.name, cut.number, across, along, thickness, width / 20
                )
            yield board, self._value(board)

    def _edged(
        self, cut: _PlacedCut, span: tuple[int, int]
    ) -> Iterator[tuple[Board, float]]:
        parts, across = self._parts, self._millimetres(cut.lower)
        is_upright = cut.name in ("left", "right")
        cuts = parts.vertical if is_upright else parts.horizontal
        found = cuts.cut_at(cut.lower // 2, cut.thickness // 2, span)
        for own in found.boards:
            board = parts.side_board(cut.name, cut.number, found, own)
            # The cut itself may lie halfway between two tenths.
            x, z = (across, board.z) if is_upright else (board.x, across)
            yield replace(board, x=x, z=z), own.value
