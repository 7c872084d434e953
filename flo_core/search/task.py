"""What every search method is given, and what it gives back."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple

from flo_core.maps.interface import ValueMaps, ViewMaps
from flo_core.model.log import Log
from flo_core.model.pattern import CUTS, Board, View
from flo_core.model.setup import Setup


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
    `evaluations` counts the seeds that a seed search completed.
    """

    bound: float | None = None
    notes: tuple[str, ...] = ()
    evaluations: int | None = None


@dataclass(frozen=True, eq=False)
class Task:
    """A log to saw, under a setup and a valuation, on `threads` threads."""

    log: Log
    setup: Setup
    maps: ValueMaps
    seed: int = 0
    threads: int = 1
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

    @cached_property
    def rotations(self) -> list[float]:
        """The rotations to try, in degrees, increasing.

        Half a turn gives the same patterns upside down (thesis 5.1.1), so of two such
        rotations only one is listed.
        """
        line = self.setup.line
        shape = self.log.shape
        step = self.setup.search.rotation_step
        angles = [round(k * step, 6) for k in range(int(360 / step - 1e-9) + 1)]
        if line.horns_down_above is not None and shape.sweep > line.horns_down_above:
            angles = [
                angle
                for angle in angles
                if abs((angle - shape.horns_down + 180) % 360 - 180)
                <= line.horns_down_window
            ] or [shape.horns_down]
        return sorted(
            {round(angle % 180, 6): angle for angle in reversed(angles)}.values()
        )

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
