"""The best side cuts beyond a face of the main block, for every place of that face."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from flo_core.icpp.layout import Row
from flo_core.icpp.problem import CircleProblem, Item, SideLimit


class RowChoices(NamedTuple):
    """The rows of one thickness that no shorter row matches, shortest first."""

    thickness: int
    lengths: np.ndarray
    values: np.ndarray
    rows: list[Row]


def _undominated(
    problem: CircleProblem, items: Sequence[Item], most_boards: int
) -> RowChoices:
    kerf = problem.side_board_kerf
    front: list[tuple[int, float, Row]] = [(-kerf, 0.0, ())]
    for _ in range(most_boards):
        longer = [
            (length + kerf + item.width, value + item.value, (*row, item))
            for length, value, row in front
            for item in items
            if length + kerf + item.width <= problem.diameter
        ]
        ranked = sorted(front + longer, key=lambda option: (option[0], -option[1]))
        front = ranked[:2]  # The empty row, and the shortest whatever its value.
        for option in ranked[2:]:
            if option[1] > front[-1][1] + 1e-12:
                front.append(option)
    lengths, values, rows = zip(*front[1:], strict=True)
    return RowChoices(
        items[0].thickness, np.array(lengths), np.array(values), list(rows)
    )


def row_choices(problem: CircleProblem) -> dict[int, list[RowChoices]]:
    """For each limit on the boards in a cut, the choices of each thickness."""
    by_thickness: dict[int, list[Item]] = {}
    for item in problem.sides:
        by_thickness.setdefault(item.thickness, []).append(item)
    return {
        most: [_undominated(problem, items, most) for items in by_thickness.values()]
        for most in {cut.boards for cut in problem.vertical + problem.horizontal}
    }


class SideTable:
    """The best sequence of cuts on one side, by dynamic programming from the bark in.

    A face is a signed distance from the centre, positive towards this side.

    Parameters
    ----------
    room
        The longest row that fits between an inner and an outer face.

    Attributes
    ----------
    values
        Shape (2 * radius + 1,): of the cuts beyond the face at index - radius.
    """

    def __init__(
        self,
        problem: CircleProblem,
        limits: Sequence[SideLimit],
        choices: dict[int, list[RowChoices]],
        room: Callable[[np.ndarray, np.ndarray], np.ndarray],
    ) -> None:
        self._radius = radius = problem.radius
        self._steps: list[tuple[int, list[RowChoices], np.ndarray]] = []
        self.values = np.zeros(2 * radius + 1)
        for depth, (kerf, most) in reversed(list(enumerate(limits))):
            is_compulsory = problem.compulsory_side_cuts and depth == 0
            best = np.full(len(self.values), -np.inf if is_compulsory else 0.0)
            chosen = np.full((len(best), 2), -1)
            for number, choice in enumerate(choices[most]):
                outer = np.arange(kerf + choice.thickness - radius, radius + 1)
                length = room(outer - choice.thickness, outer)
                row = np.searchsorted(choice.lengths, length, side="right") - 1
                total = choice.values[row] + self.values[outer + radius]
                better = np.flatnonzero((row >= 0) & (total > best[: len(row)] + 1e-12))
                best[better] = total[better]
                chosen[better, 0], chosen[better, 1] = number, row[better]
            self.values = best
            self._steps.insert(0, (kerf, choices[most], chosen))

    def rows(self, face: int) -> tuple[Row, ...]:
        """The cuts that earn the value beyond `face`."""
        found = []
        for kerf, choices, chosen in self._steps:
            number, row = chosen[face + self._radius]
            if number < 0:
                break
            found.append(choices[number].rows[row])
            face += kerf + choices[number].thickness
        return tuple(found)


def vertical_table(
    problem: CircleProblem, choices: dict[int, list[RowChoices]]
) -> SideTable:
    """For the left and the right alike, whatever the main block."""

    def room(inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
        return 2 * problem.chords[np.maximum(abs(inner), abs(outer))]

    return SideTable(problem, problem.vertical, choices, room)


def horizontal_table(
    problem: CircleProblem, choices: dict[int, list[RowChoices]], left: int, right: int
) -> SideTable:
    """For the top and the bottom of a main block that spans `left` to `right`."""

    def room(inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
        # Short of the centre, a cut is further in than the block and so has its width.
        half = problem.chords[outer.clip(min=0)]
        return np.minimum(half, right) - np.maximum(-half, left)

    return SideTable(problem, problem.horizontal, choices, room)
