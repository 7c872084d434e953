"""What every search method is given, and what it gives back."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

from flo_core.grading.flitches.grader import DrawnKnots, FlitchGrader
from flo_core.maps.interface import ValueMaps, ViewMaps
from flo_core.model.log import Log
from flo_core.model.pattern import CUTS, Board, Placement, View
from flo_core.model.setup import Setup
from flo_core.support.lazy import lazy

# A bow is tried where it is at least this many mm, and this share of the log's own.
_LEAST_BOW, _LEAST_BOW_SHARE = 1.0, 0.7


def _is_at(board: Board, other: Board) -> bool:
    distance = math.dist((board.x, board.z), (other.x, other.z))
    return board.section == other.section and distance < 1e-6


class Candidate(NamedTuple):
    """A pattern of boards that are not graded yet, and each one's value on the maps."""

    view: View
    boards: tuple[Board, ...]
    values: tuple[float, ...]

    @classmethod
    def of(cls, view: View, valued: Iterable[tuple[Board, float]]) -> "Candidate":
        """Put (board, value) pairs in the order in which results list them."""
        pairs = sorted(valued, key=lambda p: (CUTS.index(p[0].cut), p[0].cut_index))
        return cls(view, tuple(b for b, _ in pairs), tuple(v for _, v in pairs))

    @property
    def score(self) -> float:
        return sum(self.values)


class Outcome(NamedTuple):
    """How a search ended. Its patterns went to the referee.

    No pattern scores over `bound` on the maps; None if the method cannot say.
    `evaluations` counts the seeds that a seed search completed. A search that
    `is_cut_short` was stopped before its end, and has no bound.
    """

    bound: float | None = None
    notes: tuple[str, ...] = ()
    evaluations: int | None = None
    is_cut_short: bool = False


@dataclass(frozen=True, eq=False)
class Task:
    """A log to saw, under a setup and a valuation, on `threads` threads.

    With `only_rotation`, no other is tried. Every pattern holds the `locked` boards.
    """

    log: Log
    setup: Setup
    maps: ValueMaps
    seed: int = 0
    threads: int = 1
    only_rotation: float | None = None
    locked: tuple[Board, ...] = ()
    _map_seconds: list[float] = field(default_factory=list)

    def maps_at(self, view: View) -> ViewMaps:
        """The maps of a view, with the time for them put on record."""
        started = time.perf_counter()
        maps = self.maps.at(view)
        self._map_seconds.append(time.perf_counter() - started)
        return maps

    @property
    def map_seconds(self) -> float:
        """The wall time that has gone into maps, with the threads side by side."""
        seconds = list(self._map_seconds)
        return sum(seconds) / max(1, min(self.threads, len(seconds)))

    @property
    def chipped_value(self) -> float:
        """What turns the sum of a pattern's gains into its net value."""
        money = self.setup.money
        return 0.0 if money is None else money.chipped(self.log.shape.volume)

    def nominal_gain(self, placement: Placement, board: Board) -> float:
        """The `Offer.gain` of a virtual board, or else of what the edger makes of it.

        Only a locked board may count on that, or a main board by expected value.
        """
        grader, knots = self._unedged_grader
        gain = float(grader.sell([board], [placement], knots).gains[0, 0])
        may_be_ripped = board.cut == "main" and self.maps.is_expected
        if not gain and (may_be_ripped or any(_is_at(board, b) for b in self.locked)):
            return float(self.grader.sell([board], [placement], knots).gains.sum())
        return gain

    @lazy
    def grader(self) -> FlitchGrader:
        return FlitchGrader(self.log, self.setup)

    @lazy
    def _unedged_grader(self) -> tuple[FlitchGrader, DrawnKnots]:
        unedged = replace(self.setup.line, edger=False, re_edging=False)
        return self.grader.on_line(unedged), DrawnKnots([self.log.geometry.knots])

    def holds_locked(self, boards: Sequence[Board]) -> bool:
        """Whether every locked board is among some boards."""
        return all(any(_is_at(board, own) for board in boards) for own in self.locked)

    def bows(self, rotation: float) -> list[float]:
        """The bows to try at a rotation: none, and the one that follows the log."""
        shape, largest = self.log.shape, self.setup.line.largest_bow(self.log.length)
        bow = shape.fitted_bow(rotation, largest)
        upwards = abs(shape.fitted_bow(rotation, math.inf))
        is_useful = abs(bow) >= _LEAST_BOW and (
            upwards >= _LEAST_BOW_SHARE * shape.bow or len(self.rotations) < 4
        )
        return [0.0, bow] if is_useful and self.maps.follows_curves else [0.0]

    def views(self, rotations: Sequence[float] | None = None) -> list[View]:
        """Every view at some rotations, by default at all. Gentle slopes come first."""
        return [
            View(rotation, slope, bow)
            for slope in self.slopes
            for rotation in (self.rotations if rotations is None else rotations)
            for bow in self.bows(rotation)
        ]

    def allows_rotation(self, rotation: float) -> bool:
        """Whether the line can saw the log at a rotation."""
        line, shape = self.setup.line, self.log.shape
        if line.horns_down_above is None or shape.sweep <= line.horns_down_above:
            return True
        return (
            abs((rotation - shape.horns_down + 180) % 360 - 180)
            <= line.horns_down_window
        )

    @cached_property
    def rotations(self) -> list[float]:
        """The rotations to try, in degrees, increasing.

        Half a turn gives the same patterns upside down (thesis 5.1.1), so of two such
        rotations only one is listed.
        """
        if self.only_rotation is not None:
            return [self.only_rotation]
        step = self.setup.search.rotation_step
        every = [round(k * step, 6) for k in range(int(360 / step - 1e-9) + 1)]
        allowed = list(filter(self.allows_rotation, every)) or [
            self.log.shape.horns_down
        ]
        by_half_turn = {round(angle % 180, 6): angle for angle in reversed(allowed)}
        return sorted(by_half_turn.values())

    @cached_property
    def slopes(self) -> list[tuple[float, float]]:
        """The slopes to try, in mm per mm, the gentlest first."""
        search = self.setup.search
        pairs = product(
            self._slope_steps(search.horizontal_slope_steps),
            self._slope_steps(search.vertical_slope_steps),
        )
        return sorted(pairs, key=lambda slope: slope[0] ** 2 + slope[1] ** 2)

    @cached_property
    def vertical_skews(self) -> list[float]:
        """The skews other than 0 that a vertical cut may have, the gentlest first."""
        line = self.setup.line
        steps = line.vertical_skew_steps if line.vertical_cuts[1] else 0
        return sorted(self._slope_steps(steps), key=abs)[1:]

    def _slope_steps(self, most: int) -> list[float]:
        step = self.setup.search.slope_step / 1000
        return [round(k * step, 12) for k in range(-most, most + 1)]
