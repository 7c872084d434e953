"""Sawing logs with fixed patterns, under fresh draws of the line's errors."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flo_core.grading.draws import ErrorDraws
from flo_core.grading.flitches.grader import DrawnKnots, FlitchGrader, Sales
from flo_core.maps.class_maps import class_pitch, fixed_view, laid_maps, searchable
from flo_core.model.library import IdealPattern
from flo_core.model.log import Log
from flo_core.model.pattern import Board
from flo_core.model.setup import Setup
from flo_core.search.on_maps import MapSearch
from flo_core.studies.libraries.tally import Tally

_DRAWS = 8  # for each log: with more, the differences between logs would still decide


class Judge:
    """Saws logs with several patterns under the same draws, and keeps the means."""

    def __init__(self, setup: Setup, patterns: Sequence[IdealPattern]) -> None:
        self._setup = setup
        self._patterns = patterns
        self._tallies = [Tally(setup) for _ in patterns]

    def _planned_boards(self, log: Log) -> list[Sequence[Board]]:
        """Each pattern's boards. Side boards for this log are chosen before errors."""
        setup = self._setup
        search = None
        planned: list[Sequence[Board]] = []
        for pattern in self._patterns:
            completed = None
            if pattern.side_boards == "per-log" and pattern.boards:
                if search is None:
                    pitch = class_pitch(setup)
                    maps = laid_maps(log, setup, pitch, None)
                    search = MapSearch(setup, searchable(maps, setup, pitch))
                completed = search.completed(pattern.boards)
            planned.append((completed or pattern).boards)
        return planned

    def saw(self, log: Log, rng: np.random.Generator) -> list[Sales]:
        """Each pattern's sales in a log, not counted yet. Safe from any thread."""
        setup, view = self._setup, fixed_view(log, self._setup)
        placement = log.shape.placement(view)
        # Left and right boards stay about the axis, where the rest follow a bow.
        lift = log.shape.lift(view.bow)
        patterns = [
            [replace(b, z=b.z + lift) if b.is_upright else b for b in boards]
            for boards in self._planned_boards(log)
        ]
        if setup.errors is None:
            grader, knots = FlitchGrader(log, setup), DrawnKnots([log.geometry.knots])
            return [grader.sell(boards, [placement], knots) for boards in patterns]
        draws = ErrorDraws(log, setup, int(rng.integers(2**62)))
        batch = draws.next_batch(_DRAWS)
        return [draws.sell(placement, boards, batch) for boards in patterns]

    def count(
        self, log: Log, sawn: Sequence[Sales], is_generated: bool = False
    ) -> None:
        for tally, sales in zip(self._tallies, sawn, strict=True):
            tally.add(log, sales, is_generated)

    def judged(self) -> list[IdealPattern]:
        """The patterns, each with its output in the logs counted."""
        return [
            replace(pattern, simulated=tally.output())
            for pattern, tally in zip(self._patterns, self._tallies, strict=True)
        ]
