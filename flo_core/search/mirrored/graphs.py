"""The ways outwards from the middle of a mirrored pattern, as arrays for the kernels.

A *stage* is how far a stack or a side has come. Stage 0 is the start, and every step
leads to a later stage.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple, TypeVar

import numpy as np

from flo_core.model.line import Line
from flo_core.model.product import Section
from flo_core.search.parts.grid import Grid
from flo_core.search.parts.main_cuts import Course
from flo_core.search.parts.side_plan import SidePlan, SideProgress
from flo_core.support.checks import tenths
from flo_core.support.errors import InputError

_MAX_ROWS = 1000

State = TypeVar("State", bound=Hashable)

# The columns of `steps`. NEAR is the inner face's distance, negative for a board that
# lies across the middle. FIRST and STOP bound its rows of `boards`. Only a side cut has
# a SPAN, the room that it needs along the block.
OUTER, NEAR, THICKNESS, FIRST, STOP, SPAN = range(6)


class StackGraph(NamedTuple):
    """The upper halves of the stacks of every width of main cut."""

    first_stage: np.ndarray  # (widths + 1,); each width's stages count from 0
    reach: np.ndarray  # (stages,): from the middle to the stack's top
    may_end: np.ndarray  # (stages,): it has a board of the cut's full width
    first_step: np.ndarray  # (stages + 1,)
    steps: np.ndarray  # (steps, 5): each takes the best one of its boards
    boards: np.ndarray  # (boards, 4): map, width, whether of a core size, and course


class SideGraph(NamedTuple):
    """The side cuts beyond one face, which the opposite face repeats."""

    may_end: np.ndarray  # (stages,)
    first_step: np.ndarray  # (stages + 1,)
    steps: np.ndarray  # (steps, 6): each takes all of its boards
    boards: np.ndarray  # (boards, 3): map, width, and start from the block's middle


def _explored(
    start: State,
    steps_from: Callable[[State], Iterator[tuple[State, Sequence[int]]]],
) -> tuple[list[State], list[int], list[list[int]]]:
    """The states in order, how many steps leave each, and those steps.

    A state must sort after every state that leads to it.
    """
    leaving, waiting = {}, [start]
    while waiting:
        if (state := waiting.pop()) not in leaving:
            leaving[state] = list(steps_from(state))
            waiting += (outer for outer, _ in leaving[state])
    states = sorted(leaving)  # type: ignore[type-var]
    number = {state: n for n, state in enumerate(states)}
    steps = [[number[outer], *rest] for s in states for outer, rest in leaving[s]]
    return states, [len(leaving[state]) for state in states], steps


def _array(rows: Sequence[Sequence[int]], columns: int) -> np.ndarray:
    return np.array(rows, np.int64).reshape(-1, columns)


class _Half(NamedTuple):
    reach: int = 0
    boards: int = 0  # in the whole stack; counted only under a limit
    has_full_width: bool = False


class _Option(NamedTuple):
    """A course's boards: the narrow ones, then perhaps one of full width."""

    thickness: int
    first: int
    full: int
    stop: int


def _stack_steps(
    options: Sequence[_Option], kerf: int, most: int, room: int
) -> Callable[[_Half], Iterator[tuple[_Half, Sequence[int]]]]:
    def steps_from(half: _Half) -> Iterator[tuple[_Half, Sequence[int]]]:
        for thickness, first, full, stop in options:
            places = [(half.reach + kerf, 2)]
            if not half.reach:
                places = [(-thickness // 2, 1), (kerf // 2, 2)]
            ranges = [(first, stop, True)]
            if not half.has_full_width:
                ranges = [(full, stop, True), (first, full, False)]
            for near, added in places:
                boards = half.boards + added if most else 0
                if near + thickness > room or boards > most:
                    continue
                for low, high, has_full_width in ranges:
                    if low < high:
                        outer = _Half(near + thickness, boards, has_full_width)
                        yield outer, (near, thickness, low, high)

    return steps_from


@lru_cache(maxsize=16)
def stack_graph(
    cuts: tuple[tuple[int, tuple[Course, ...]], ...],
    cores: tuple[int, ...],
    kerf: int,
    most: int,
    height: int,
) -> StackGraph:
    """For (width, courses) of each cut: stacks up to `height`. All in tenths of a mm.

    `cores` are the maps of core sizes. `most` limits a stack's boards, unless it is 0.
    """
    halves: list[_Half] = []
    first_stage, counts, steps = [0], [0], []
    boards: list[tuple[int, int, bool, int]] = []
    numbers = count()
    for width, courses in cuts:
        options = []
        for thickness, fitting in courses:
            first, narrow = len(boards), sum(own < width for _, own in fitting)
            course = next(numbers)
            boards += ((n, 2 * own, n in cores, course) for n, own in fitting)
            options.append(_Option(2 * thickness, first, first + narrow, len(boards)))
        found = _explored(_Half(), _stack_steps(options, 2 * kerf, most, height))
        halves += found[0]
        counts += found[1]
        steps += found[2]
        first_stage.append(len(halves))
    return StackGraph(
        np.array(first_stage, np.int64),
        np.array([half.reach for half in halves], np.int64),
        np.array([half.has_full_width for half in halves]),
        np.cumsum(counts, dtype=np.int64),
        _array(steps, 5),
        _array(boards, 4),
    )


def loose_graph(
    cuts: tuple[tuple[int, tuple[Course, ...]], ...], kerf: int, height: int
) -> StackGraph:
    """A smaller `stack_graph` for bounds, in which only the thicknesses count."""
    plain = tuple(
        (width, tuple((thickness, ((0, width),)) for thickness, _ in courses))
        for width, courses in cuts
    )
    return stack_graph(plain, (), kerf, 0, height)


def _mirrored_rows(
    widths: dict[int, int], most: int, kerf: int, room: int
) -> Iterator[tuple[int, ...]]:
    """Each row of at most `most` keys of `widths` that reads the same both ways."""
    rows: list[tuple[int, ...]] = [(), *((index,) for index in widths)]
    for row in rows:
        if sum(widths[index] + kerf for index in row) - kerf <= room:
            if row:
                yield row
            if len(row) + 2 <= most:
                rows += ((index, *row, index) for index in widths)
        if len(rows) > _MAX_ROWS:
            cause = f"allows over {_MAX_ROWS:,} mirrored rows of side boards"
            raise InputError(f"{cause}; allow fewer", "[line]", "boards_per_side_cut")


@lru_cache(maxsize=16)
def side_graph(
    line: Line, vertical: bool, sections: tuple[Section, ...], grid: Grid
) -> SideGraph:
    """For the side `sections`, which are sorted by thickness.

    With an edger, a cut has one board of no width, whose map is its thickness' number.
    """
    sizes = [(tenths(s.thickness), tenths(s.width)) for s in sections]
    thicknesses = list(dict.fromkeys(thickness for thickness, _ in sizes))
    plan = SidePlan(line, vertical, thicknesses, grid)
    kerf = 2 * tenths(line.kerf_between_side_boards)
    boards: list[tuple[int, int, int]] = []
    rows: dict[int, list[tuple[int, int, int]]] = {t: [] for t in thicknesses}
    for number, thickness in enumerate(plan.thicknesses):
        if line.edger:
            rows[thickness].append((len(boards), len(boards) + 1, 0))
            boards.append((number, 0, 0))
            continue
        widths = {n: 2 * w for n, (t, w) in enumerate(sizes) if t == thickness}
        most, room = line.boards_per_side_cut, 2 * grid.extent
        for row in _mirrored_rows(widths, most, kerf, room):
            span = sum(widths[index] + kerf for index in row) - kerf
            rows[thickness].append((len(boards), len(boards) + len(row), span))
            start = -span // 2
            for index in row:
                boards.append((index, widths[index], start))
                start += widths[index] + kerf

    def steps_from(
        state: tuple[SideProgress, int],
    ) -> Iterator[tuple[tuple[SideProgress, int], Sequence[int]]]:
        stage, widest = state
        for thickness, beyond in plan.next_cuts(None, stage):
            near = 2 * (beyond.depth - thickness)
            for first, stop, span in rows[thickness]:
                if span <= widest:
                    outer = (beyond, span if line.nested_side_cuts else widest)
                    yield outer, (near, 2 * thickness, first, stop, span)

    states, counts, steps = _explored((SideProgress(), 2 * grid.extent), steps_from)
    return SideGraph(
        np.array([plan.may_end(None, stage) for stage, _ in states]),
        np.cumsum([0, *counts], dtype=np.int64),
        _array(steps, 6),
        _array(boards, 3),
    )
