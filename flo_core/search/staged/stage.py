"""One stage of the staged search: some views, on one kind of maps."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from flo_core.maps.interface import ValueMaps
from flo_core.model.pattern import View
from flo_core.search.exact.one_view import solve_view
from flo_core.search.on_maps import without_widths
from flo_core.search.parts.main_cuts import MainCuts
from flo_core.search.parts.view_parts import ViewParts
from flo_core.search.referee import Referee
from flo_core.search.task import Candidate, Task
from flo_core.support.monitor import Abandoned


class Looked(NamedTuple):
    """A view's best score on one stage's maps, and its best patterns."""

    view: View
    score: float
    candidates: list[Candidate]


class SearchStage:
    """Searches views on one kind of maps, and remembers what each gave.

    Parameters
    ----------
    patterns, least_share
        How many to find in each view: each with other widths of main cuts, and with at
        least that share of its best score. With none, a view gets only its score.
    spare_seconds
        No view is begun with less time left than this.
    """

    def __init__(
        self,
        task: Task,
        referee: Referee,
        maps: ValueMaps,
        patterns: int,
        least_share: float = 1.0,
        spare_seconds: float = 0.0,
    ) -> None:
        self._task, self._referee = replace(task, maps=maps), referee
        self._main = MainCuts(task.setup, maps.lattice)
        self._blocks, self._patterns = self._main.every_block(), patterns
        self._least_share, self.spare_seconds = least_share, spare_seconds
        self.looked: dict[View, Looked] = {}
        self.is_cut_short = False

    def best_views(self, count: int) -> list[View]:
        """The views with the highest scores, of those that have a pattern."""
        ranked = sorted(self.looked.values(), key=lambda looked: -looked.score)
        return [looked.view for looked in ranked[:count] if looked.score]

    def start(
        self, pool: Executor, views: Sequence[View], title: str
    ) -> Iterator[Looked]:
        """Set a pool to work on the views that are new. They arrive in their order."""
        new = [view for view in dict.fromkeys(views) if view not in self.looked]
        self._referee.monitor.progress(title, 0)
        return self._arriving(pool.map(self._in_time, new), len(new), title)

    def look_at_all(self, pool: Executor, views: Sequence[View], title: str) -> None:
        for _ in self.start(pool, views, title):
            pass

    def _arriving(
        self, looks: Iterator[Looked | None], count: int, title: str
    ) -> Iterator[Looked]:
        for done, looked in enumerate(looks, 1):
            self._referee.monitor.progress(title, done / count)
            if looked is None:
                self.is_cut_short = True
            else:
                self.looked[looked.view] = looked
                yield looked

    def _in_time(self, view: View) -> Looked | None:
        has_time = self._referee.stop.seconds_left > self.spare_seconds
        return self.look(view) if has_time else None

    def look(self, view: View) -> Looked | None:
        """Search one view on this thread. None if the search is stopped first."""
        if not self._referee.stop.is_cancelled:
            with suppress(Abandoned):
                line = self._task.setup.line
                return self._solved(ViewParts(self._task, self._main, view, line))
        return None

    def _solved(self, parts: ViewParts) -> Looked:
        blocks, is_due = self._blocks, self._referee.stop.is_due
        solved, _ = solve_view(parts, blocks, [0.0], is_due)
        looked = Looked(parts.view, solved[0].score if solved else 0.0, [])
        while solved and self._patterns:
            looked.candidates.append(solved[0].traced(parts))
            blocks = without_widths(blocks, [width for width, _ in solved[0].cuts])
            if len(looked.candidates) == self._patterns or not len(blocks.extents):
                break
            floor = self._least_share * looked.score
            solved, _ = solve_view(parts, blocks, [floor], is_due)
        return looked
