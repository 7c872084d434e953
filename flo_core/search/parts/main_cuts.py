"""The main cuts that a setup allows, and the boards in one of them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.model.pattern import Board
from flo_core.model.setup import Setup
from flo_core.search.parts.cut_table import (
    ANY,
    CENTRE_CUT,
    CORE_BOARD,
    FREE_CENTRE,
    FULL,
    NONE,
    Blocks,
    CutMaps,
    CutTable,
)
from flo_core.search.parts.grid import Grid
from flo_core.search.parts.row_kernels import best_in_courses
from flo_core.search.parts.side_rows import middle_best
from flo_core.search.parts.stack_kernels import load_cut, stack_boards
from flo_core.support.checks import tenths
from flo_core.support.errors import InputError

_MAX_SEQUENCES = 300_000


# A thickness in a main cut, with the (map, width) of each section that fits, in tenths.
Course = tuple[int, tuple[tuple[int, int], ...]]


class _Course(NamedTuple):
    """A thickness in a cut, with the (map, width) of each section that fits there."""

    width: int
    thickness: int
    fitting: list[tuple[int, int]]


class MainCuts:
    """The widths of main cut, what each can hold, and their sequences.

    Lengths are in tenths of a mm. `across` is the grid of the block's faces, and `up`
    that of its stacks.
    """

    def __init__(self, setup: Setup, lattice: Lattice) -> None:
        self._line = line = setup.line
        mains = [section for section in setup.sections if section.role == "main"]
        sizes = [(tenths(s.thickness), tenths(s.width)) for s in mains]
        self.widths = sorted({width for _, width in sizes})
        self.cut_kerf = tenths(line.kerf_between_main_cuts)
        self.kerf = tenths(line.kerf_between_main_boards)
        self.across = Grid.reaching(lattice, [*self.widths, self.cut_kerf])
        self.up = Grid.reaching(lattice, [t + self.kerf for t, _ in sizes])
        if line.mirrored and (
            self.up.step < self.up.pitch or self.kerf % self.up.pitch
        ):
            # A centred stack then starts anywhere, and the bounds must cover that.
            self.up = Grid.reaching(lattice, [1])
        self.heights = self.up.positions(beyond=self.kerf + self.up.step)

        self._courses: list[_Course] = []
        for width in self.widths:
            fitting: dict[int, list[tuple[int, int]]] = {}
            for index, (thickness, own) in enumerate(sizes):
                if own == width or (own < width and line.narrow_main_boards):
                    fitting.setdefault(thickness, []).append((index, own))
            self._courses += [_Course(width, *item) for item in fitting.items()]
        pitch = self.up.pitch
        fits = [
            (number, index, own // pitch, (course.width - own) // pitch)
            for number, course in enumerate(self._courses)
            for index, own in course.fitting
        ]
        self._fits = np.array(fits, np.int64)
        self.cores = tuple(i for i, s in enumerate(mains) if s[1:] in line.core_sizes)
        self.table = self._table()
        self.bounding_table = self._coarsened(self.table)

    @property
    def courses(self) -> tuple[tuple[int, tuple[Course, ...]], ...]:
        """Each width of cut, with what it can hold."""
        own: dict[int, list[Course]] = {width: [] for width in self.widths}
        for width, thickness, fitting in self._courses:
            own[width].append((thickness, tuple(fitting)))
        return tuple((width, tuple(courses)) for width, courses in own.items())

    def _table(self) -> CutTable:
        line, courses = self._line, self._courses
        widths = np.array(self.widths, np.int64)
        rises = np.array([course.thickness + self.kerf for course in courses], np.int64)
        full = [
            next((index for index, own in course.fitting if own == course.width), -1)
            for course in courses
        ]
        cores = [
            (number, index, own)
            for number, course in enumerate(courses)
            for index, own in course.fitting
            if index in self.cores
        ]
        most = line.boards_per_main_cut or 0
        rule = CENTRE_CUT if line.centre_cut else FREE_CENTRE
        return CutTable(
            widths=widths,
            first_course=np.searchsorted(
                [course.width for course in courses], [*self.widths, np.inf]
            ),
            rises=rises // self.up.step,
            best_map=np.arange(len(courses)),
            full_map=np.array(full, np.int64),
            core_boards=np.array(cores, np.int64).reshape(-1, 3),
            cells=self.up.cell(np.array(self.heights)),
            pitch=self.up.pitch,
            step=self.up.step,
            kerf=self.kerf,
            most_boards=most if most < self.heights[-1] // rises.min() else 0,
            centre_rule=CORE_BOARD if cores else rule,
            centre=self.up.centre,
        )

    def _coarsened(self, table: CutTable) -> CutTable:
        """A quicker table that allows no less: its heights are whole cells.

        A rise between two numbers of cells may be either, so its course comes twice.
        """
        per_cell = table.pitch // table.step
        pairs = [
            (course, rise)
            for course, exact in enumerate(table.rises.tolist())
            for rise in sorted({exact // per_cell, -(-exact // per_cell)})
        ]
        courses, rises = np.array(pairs, np.int64).T.copy()
        if rises.min() == 0:  # A board thinner than a cell would never get anywhere.
            return table
        heights = np.arange((len(table.cells) - 1 + per_cell // 2) // per_cell + 1)
        return table._replace(
            first_course=courses.searchsorted(table.first_course),
            rises=rises,
            best_map=courses,
            full_map=table.full_map[courses],
            cells=self.up.cell(heights * table.pitch),
            step=table.pitch,
        )

    def _sequences(
        self, before: tuple[int, ...], room: int
    ) -> Iterator[tuple[int, ...]]:
        least, most = self._line.main_cuts
        if len(before) >= least:
            yield before
        for index, width in enumerate(self.widths if len(before) < most else ()):
            if width <= room:
                yield from self._sequences(
                    (*before, index), room - width - self.cut_kerf
                )

    def allows(self, sequence: Sequence[int]) -> bool:
        """Whether main cuts of these widths make a cant that the line can saw."""
        line = self._line
        if line.mirrored and list(sequence) != list(reversed(sequence)):
            return False
        width = sum(self.widths[index] + self.cut_kerf for index in sequence)
        least, most = line.cant_height or (0, math.inf)
        return least - 1e-6 <= (width - self.cut_kerf) / 10 <= most + 1e-6

    def every_block(self) -> Blocks:
        """Every sequence of cuts that the line allows and the maps have room for."""
        sequences = []
        room = self.across.extent
        if self._line.cant_height:
            room = min(room, tenths(self._line.cant_height[1]))
        for sequence in filter(self.allows, self._sequences((), room)):
            sequences.append(sequence)
            if len(sequences) > _MAX_SEQUENCES:
                cause = f"allows over {_MAX_SEQUENCES:,} orders of main widths in this"
                cause += " log; allow fewer main cuts, or fewer widths"
                raise InputError(cause, "[line]", "main_cuts")
        return self.blocks(sequences)

    def blocks(self, sequences: Sequence[Sequence[int]]) -> Blocks:
        """Sequences of indices into `widths`, as the kernels read them."""
        indices = np.full((len(sequences), self._line.main_cuts[1]), -1, np.int64)
        for row, sequence in zip(indices, sequences, strict=True):
            row[: len(sequence)] = sequence
        widths = np.where(indices >= 0, self.table.widths[indices], 0)
        advances = np.where(indices >= 0, widths + self.cut_kerf, 0)
        return Blocks(
            widths=indices,
            offsets=advances.cumsum(axis=1) - advances,
            shares=(widths / widths.sum(axis=1, keepdims=True)).astype(np.float32),
            extents=advances.sum(axis=1) - self.cut_kerf,
        )

    def may_saw(self, cuts: Sequence[tuple[int, int]]) -> bool:
        """Whether cuts of (width index, x) are allowed, and suit the centre rule."""
        if not self.allows([width for width, _ in cuts]):
            return False
        rule, centre = self.table.centre_rule, self.across.centre
        faces = [(x, x + self.widths[width]) for width, x in cuts]
        if rule == CORE_BOARD:
            return any(left < centre < right for left, right in faces)
        return rule == FREE_CENTRE or faces[0][0] < centre < faces[-1][1]

    def maps(self, view: ViewMaps) -> CutMaps:
        """The best board of each course at each place of its cut."""
        best = best_in_courses(view.flat, self._fits, len(self._courses))
        return CutMaps(view.flat, best)

    def stack(
        self, maps: CutMaps, width: int, x: int, starts: slice, ends: slice
    ) -> "Stack":
        """The best stack in a cut at `x`, within given ranges of heights."""
        table = self.table
        part = slice(table.first_course[width], table.first_course[width + 1])
        rises = table.rises[part]
        columns = np.empty((2, len(rises), len(self.heights)), np.float32)
        start_before, end_from = load_cut(columns, table, maps, width, x)
        stacks = np.full((table.most_boards + 1, 2, len(self.heights)), NONE)
        stacks[0, ANY, starts] = 0
        stacks[0, ANY, start_before:] = NONE
        stack_boards(stacks, columns, rises)
        values = np.full(len(self.heights), NONE)
        values[ends] = stacks[-1, FULL, ends]
        values[:end_from] = NONE
        if values.max() == NONE:
            return Stack(-np.inf, [])

        # Walk back down, each time by a board that explains the stack's value.
        z, row, level, steps = middle_best(values), FULL, len(stacks) - 1, []
        while row == FULL or stacks[level, ANY, z] > 0:
            value, level = stacks[level, row, z], max(level - 1, 0)
            ways = ((ANY, FULL), (FULL, ANY)) if row == FULL else ((ANY, ANY),)
            course, row, kind = next(
                (course, under, kind)
                for under, kind in ways
                for course, rise in enumerate(rises.tolist())
                if z >= rise
                and stacks[level, under, z - rise] + columns[kind, course, z - rise]
                == value
            )
            z -= int(rises[course])
            steps.append((part.start + course, z, kind == FULL))
        return Stack(float(values.max()), steps[::-1])

    def board(
        self, maps: CutMaps, cut_index: int, x: int, step: tuple[int, int, bool]
    ) -> tuple[Board, float]:
        """The board, and its map value, for a step of a `Stack` in a cut at `x`."""
        number, height, is_full = step
        course, grid, z = self._courses[number], self.up, self.heights[height]
        is_core = (
            bool(self.cores)
            and x < grid.centre < x + course.width
            and z < grid.centre < z + course.thickness
        )
        options = []
        for index, own in course.fitting:
            lefts = np.arange(x, x + course.width - own + 1, grid.pitch)
            values = maps.sections[index, grid.cell(lefts), grid.cell(z)]
            if is_core:
                covers = (lefts < grid.centre) & (grid.centre < lefts + own)
                values = values * (covers & (index in self.cores))
            if own == course.width or not is_full:
                options.append(
                    (float(values.max()), own, int(lefts[middle_best(values)]))
                )
        value, own, left = max(options)
        place = (grid.millimetres(left), grid.millimetres(z))
        return Board("main", cut_index, *place, own / 10, course.thickness / 10), value


class Stack(NamedTuple):
    """A stack's value, and from the bottom up each (course, height, is full width)."""

    value: float
    steps: list[tuple[int, int, bool]]
