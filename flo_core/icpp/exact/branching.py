"""The exact solver: branch and bound over the main block's widths and its shift.

Given those, the vertical cuts are two table look-ups, and only the heights at which
the horizontal cuts' value steps need trying for the block's top and bottom.
"""

import heapq
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from flo_core.icpp.exact.block_kernels import Tables, best_blocks, bound_nodes
from flo_core.icpp.exact.side_cuts import horizontal_table, row_choices, vertical_table
from flo_core.icpp.layout import Layout, Row
from flo_core.icpp.problem import CircleProblem, Item

_BATCH = 128  # nodes split per kernel call
_TIE = 1e-10  # of the area bound: values this close are equal

Node = tuple[int, int, int, int]  # as in `block_kernels`


class _Stack(NamedTuple):
    item: Item | None
    boards: int
    height: int
    value: float


class _Found(NamedTuple):
    """A pattern by its main block: enough to work out its side cuts again."""

    value: float
    stacks: tuple[_Stack, ...]
    left: int
    top: int
    bottom: int


class ExactSearch:
    """Finds the best `count` patterns with different main boards.

    Patterns worth `floor` or less are not looked for. A block and its mirror image
    count as one.
    """

    def __init__(
        self, problem: CircleProblem, count: int = 1, floor: float = -1
    ) -> None:
        self._problem = problem
        self._count = count
        self._floor = floor
        self._tie = _TIE * problem.area_bound
        self._choices = row_choices(problem)
        self._vertical = vertical_table(problem, self._choices)
        self._widths = [*sorted({i.width for i in problem.mains}, reverse=True), 0]
        self._stacks = [self._stacks_of(width) for width in self._widths]
        self._tables = self._make_tables()
        capacity = 2 * problem.radius + len(self._tables.row_length) + 2
        self._work = np.empty((4, capacity, 2))
        self._found: dict[tuple[_Stack, ...], _Found] = {}
        self._open = sorted((-problem.area_bound, node) for node in self._roots())

    def _stacks_of(self, width: int) -> list[_Stack]:
        kerf = self._problem.main_board_kerf
        stacks = [
            _Stack(item, n, n * (item.thickness + kerf) - kerf, n * item.value)
            for item in self._problem.mains
            if item.width == width
            for n in range(1, self._problem.most_in_block(item) + 1)
        ]
        return sorted(stacks, key=lambda s: -s.value) or [_Stack(None, 0, 0, 0.0)]

    def _make_tables(self) -> Tables:
        problem = self._problem
        kerf = problem.main_board_kerf
        best_stack = np.full((len(self._widths), 2 * problem.radius + 1), -np.inf)
        for best, stacks in zip(best_stack, self._stacks, strict=True):
            for stack in reversed(stacks):
                best[stack.height] = stack.value
        stacks = [stack for own in self._stacks for stack in own]
        cuts = [self._choices[cut.boards] for cut in problem.horizontal]
        choices = [choice for cut in cuts for choice in cut]
        shape = (len(cuts), len({item.thickness for item in problem.sides}))
        starts = np.cumsum([0, *(len(choice.rows) for choice in choices)])
        first_choice = np.arange(shape[0])[:, None] * shape[1]
        thicknesses = np.array([c.thickness for c in choices], np.int64).reshape(shape)
        kerfs = np.array([cut.kerf for cut in problem.horizontal], np.int64)
        return Tables(
            chords=problem.chords,
            vertical=self._vertical.values,
            widths=np.array(self._widths),
            best_stack=np.maximum.accumulate(best_stack, axis=1),
            density=np.array(
                [max(s.value / (s.height + kerf or 1) for s in w) for w in self._stacks]
            ),
            stack_start=np.cumsum([0, *map(len, self._stacks)]),
            stack_height=np.array([stack.height for stack in stacks]),
            stack_value=np.array([stack.value for stack in stacks], float),
            row_start=starts[first_choice + np.arange(shape[1] + 1)],
            row_length=np.array([n for c in choices for n in c.lengths], np.int64),
            row_value=np.array([v for c in choices for v in c.values], float),
            row_depth=thicknesses + kerfs[:, None],
            main_cut_kerf=problem.main_cut_kerf,
            main_board_kerf=kerf,
            compulsory_side_cuts=problem.compulsory_side_cuts,
        )

    def _roots(self) -> Iterator[Node]:
        """Each pair of widths, the wider on the left, with all its shifts."""
        problem = self._problem
        least, most = problem.main_cuts
        for pair in combinations_with_replacement(range(len(self._widths)), 2):
            widths = [self._widths[index] for index in pair if self._widths[index]]
            width = sum(widths) + (len(widths) - 1) * problem.main_cut_kerf
            if least <= len(widths) <= most and width <= 2 * problem.radius:
                is_symmetric = widths[0] == widths[-1]
                highest = -width // 2 if is_symmetric else problem.radius - width
                yield pair[0], pair[1], -problem.radius, highest

    @property
    def _to_beat(self) -> float:
        if len(self._found) < self._count:
            return float(self._floor)
        return min(found.value for found in self._found.values()) + self._tie

    @property
    def is_finished(self) -> bool:
        return not self._open or -self._open[0][0] <= self._to_beat

    @property
    def value(self) -> float:
        """Of the best pattern so far; 0 if there is none."""
        return max((found.value for found in self._found.values()), default=0.0)

    @property
    def bound(self) -> float:
        """No pattern is worth more."""
        unseen = self._floor if self.is_finished else -self._open[0][0]
        return max(self.value, unseen)

    def _solve_shift(self, node: Node) -> None:
        """Keep what is good enough among the patterns at a node's middle shift."""
        first, second, low, high = node
        left = (low + high) // 2
        floor = self._to_beat
        leaf = np.array([first, second, left, left])
        table = best_blocks(self._tables, leaf, floor, self._count, self._work)
        better = np.argwhere(table[:, :, 0] > floor)
        order = np.argsort(-table[better[:, 0], better[:, 1], 0], kind="stable")
        for i, j in better[order]:
            value, top, bottom = table[i, j].tolist()
            if value <= self._to_beat:
                break
            pair = (self._stacks[first][i], self._stacks[second][j])
            stacks = tuple(stack for stack in pair if stack.item)
            # Sorted, so that a block and its mirror image have one key.
            key = tuple(sorted(stacks, key=lambda s: (s.item and s.item[:2], s.boards)))
            if key not in self._found or value > self._found[key].value + self._tie:
                self._found[key] = _Found(value, stacks, left, int(top), int(bottom))
            if len(self._found) > self._count:
                del self._found[min(self._found, key=lambda k: self._found[k].value)]

    def step(self) -> None:
        """Split the most promising nodes. This takes some milliseconds."""
        halves: list[Node] = []
        ceilings: list[float] = []
        for _ in range(_BATCH):
            if self.is_finished:
                break
            negated_bound, node = heapq.heappop(self._open)
            first, second, low, high = node
            # Trying one shift of each batch's best node gives good patterns early.
            if low == high or not halves:
                self._solve_shift(node)
            if low < high:
                middle = (low + high) // 2
                halves += (
                    (first, second, low, middle),
                    (first, second, middle + 1, high),
                )
                ceilings += [-negated_bound] * 2
        if halves:
            floor = self._to_beat
            bounds = bound_nodes(self._tables, np.array(halves), floor, self._work)
            bounds = np.minimum(bounds, ceilings)
            for node, bound in zip(halves, bounds.tolist(), strict=True):
                if bound > floor:
                    heapq.heappush(self._open, (-bound, node))

    def run(self, should_stop: Callable[[], bool]) -> None:
        """Search until finished, or until asked to stop."""
        while not self.is_finished and not should_stop():
            self.step()

    def _layout(self, found: _Found) -> Layout:
        main: tuple[Row, ...] = tuple(
            (s.item,) * s.boards for s in found.stacks if s.item
        )
        right = found.left + sum(stack[0].width for stack in main)
        right += (len(main) - 1) * self._problem.main_cut_kerf
        horizontal = horizontal_table(self._problem, self._choices, found.left, right)
        return Layout(
            main,
            left=self._vertical.rows(-found.left),
            right=self._vertical.rows(right),
            bottom=horizontal.rows(found.bottom),
            top=horizontal.rows(found.top),
        )

    def layouts(self) -> Iterator[Layout]:
        """The patterns found so far, the most valuable first."""
        ranked = sorted(self._found.values(), key=lambda found: -found.value)
        return map(self._layout, ranked)
