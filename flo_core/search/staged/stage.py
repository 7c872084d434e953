"""One stage of the search by expected value: some views, on one kind of maps."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from flo_core.maps.interface import ValueMaps, ViewMaps
from flo_core.maps.stochastic import StochasticMaps
from flo_core.model.pattern import View
from flo_core.search.exact.one_view import solve_view
from flo_core.search.parts.main_cuts import MainCuts
from flo_core.search.parts.view_parts import ViewParts
from flo_core.search.referee import Referee
from flo_core.search.task import Candidate, Task
from flo_core.support.monitor import Abandoned


class Looked(NamedTuple):
    """A view's best score, a bound on its scores, and its best patterns."""

    view: View
    score: float
    bound: float
    candidates: list[Candidate]


class SampledMaps:
    """Stochastic maps from about so many samples. See `ValueMaps`."""

    is_expected, is_estimate, follows_curves = True, False, True

    def __init__(self, maps: StochasticMaps, samples: int) -> None:
        self._maps, self._samples = maps, samples
        self.lattice, self.sections = maps.lattice, maps.sections
        self.notes = maps.notes

    def at(self, view: View) -> ViewMaps:
        return self._maps.at(view, self._samples)


class Stage:
    """Searches views on one kind of maps, and remembers what each gave."""

    def __init__(
        self, task: Task, referee: Referee, maps: ValueMaps, patterns: int
    ) -> None:
        self._task, self._referee = replace(task, maps=maps), referee
        self._main = MainCuts(task.setup, maps.lattice)
        self._blocks, self._patterns = self._main.every_block(), patterns
        self.looked: dict[View, Looked] = {}

    def best(self, count: int) -> list[Looked]:
        """The views with the highest scores, of those that have a pattern."""
        ranked = sorted(self.looked.values(), key=lambda looked: -looked.score)
        return [looked for looked in ranked[:count] if looked.candidates]

    def best_views(self, count: int) -> list[View]:
        return [looked.view for looked in self.best(count)]

    def look_at_all(self, views: Sequence[View], stage: str) -> list[Looked]:
        return list(self.look(views, stage))

    def look(self, views: Sequence[View], stage: str) -> Iterator[Looked]:
        """Search the views that are new, in order, for as long as there is time."""
        new = [view for view in dict.fromkeys(views) if view not in self.looked]
        self._referee.monitor.progress(stage, 0)
        with ThreadPoolExecutor(self._task.threads, "flo-search") as pool:
            for done, looked in enumerate(pool.map(self._search, new), 1):
                self._referee.monitor.progress(stage, done / len(new))
                if looked is not None:
                    self.looked[looked.view] = looked
                    yield looked

    def _search(self, view: View) -> Looked | None:
        task, referee = self._task, self._referee
        # However short the time limit, the first view gives a pattern.
        is_owed = view == View(task.rotations[0]) and not referee.objective
        if referee.monitor.is_cancelled or (referee.should_stop() and not is_owed):
            return None
        with suppress(Abandoned):
            parts = ViewParts(task, self._main, view, task.setup.line)
            floors = [0.0] * self._patterns
            solved, bound = solve_view(parts, self._blocks, floors, referee.should_stop)
            candidates = [block.traced(parts) for block in solved]
            return Looked(view, solved[0].score if solved else 0.0, bound, candidates)
        return None
