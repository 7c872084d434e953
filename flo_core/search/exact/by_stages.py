"""The exact search by expected value, which spends its samples where they decide.

Maps of expected value are noisy, and most rotations are plainly worse than the best.
So every rotation gets a quick look and the better ones a second. The best few get a
search in full on many more samples, and their best patterns a race on common draws.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from flo_core.maps.interface import ValueMaps, ViewMaps
from flo_core.maps.stochastic import StochasticMaps
from flo_core.model.pattern import View
from flo_core.model.result import QUICK_LOOK
from flo_core.search.exact.all_views import NESTED_NOTE, spread_rotations, unnested
from flo_core.search.exact.effort import effort_for
from flo_core.search.exact.one_view import solve_view
from flo_core.search.exact.race import best_by_draws
from flo_core.search.parts.main_cuts import MainCuts
from flo_core.search.parts.view_parts import ViewParts
from flo_core.search.referee import Referee
from flo_core.search.task import Candidate, Outcome, Task
from flo_core.support.monitor import Abandoned
from flo_core.support.wording import counted

_SAMPLES_FACTOR = 4  # times those of the usual maps
_PATTERNS_PER_VIEW = 2
_WIDEST_REFINED_STEP = 15  # degrees; half of a wider step is no longer near
_LIKE_BOWS = 2.0  # mm
# A rough score is optimistic. Its pattern is shown at this share of it, so that those
# of the search in full count as improvements.
_ROUGH_SHARE = 0.8
_SECONDS_BETWEEN_ROUGH_PATTERNS = 0.4


class _Looked(NamedTuple):
    """A view's best score, a bound on its scores, and its best patterns."""

    view: View
    score: float
    bound: float
    candidates: list[Candidate]


class _CloseMaps:
    """Stochastic maps from many samples. See `ValueMaps`."""

    is_expected, is_estimate, follows_curves = True, False, True

    def __init__(self, maps: StochasticMaps) -> None:
        self._maps = maps
        self.lattice, self.sections, self.notes = (
            maps.lattice,
            maps.sections,
            maps.notes,
        )

    def at(self, view: View) -> ViewMaps:
        return self._maps.at(view, _SAMPLES_FACTOR * self._maps.samples)


class _Stage:
    """Searches views on one kind of maps, and remembers what each gave."""

    def __init__(
        self, task: Task, referee: Referee, maps: ValueMaps, patterns: int
    ) -> None:
        self._task, self._referee = replace(task, maps=maps), referee
        self._main = MainCuts(task.setup, maps.lattice)
        self._blocks, self._patterns = self._main.every_block(), patterns
        self.looked: dict[View, _Looked] = {}

    def best(self, count: int) -> list[_Looked]:
        """The views with the highest scores, of those that have a pattern."""
        ranked = sorted(self.looked.values(), key=lambda looked: -looked.score)
        return [looked for looked in ranked[:count] if looked.candidates]

    def best_views(self, count: int) -> list[View]:
        return [looked.view for looked in self.best(count)]

    def look_at_all(self, views: Sequence[View], stage: str) -> list[_Looked]:
        return list(self.look(views, stage))

    def look(self, views: Sequence[View], stage: str) -> Iterator[_Looked]:
        """Search the views that are new, in order, for as long as there is time."""
        new = [view for view in dict.fromkeys(views) if view not in self.looked]
        self._referee.monitor.progress(stage, 0)
        with ThreadPoolExecutor(self._task.threads, "flo-search") as pool:
            for done, looked in enumerate(pool.map(self._search, new), 1):
                self._referee.monitor.progress(stage, done / len(new))
                if looked is not None:
                    self.looked[looked.view] = looked
                    yield looked

    def _search(self, view: View) -> _Looked | None:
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
            return _Looked(view, solved[0].score if solved else 0.0, bound, candidates)
        return None


def _offer_rough(referee: Referee, looked: _Looked) -> None:
    for candidate in looked.candidates:
        values = tuple(_ROUGH_SHARE * value for value in candidate.values)
        if referee.would_improve(sum(values)):
            referee.offer(candidate._replace(values=values))


def _look_at_rotations(task: Task, referee: Referee, rough: _Stage) -> None:
    views = [
        View(rotation, bow=bow)
        for rotation in spread_rotations(task)
        for bow in task.bows(rotation)
    ]
    shown_at = referee.seconds
    for looked in rough.look(views, "Looking at every rotation"):
        referee.note_score(looked.view.rotation, looked.score, is_rough=True)
        is_due = referee.seconds - shown_at > _SECONDS_BETWEEN_ROUGH_PATTERNS
        if not referee.objective or (is_due and not referee.should_stop()):
            _offer_rough(referee, looked if not referee.objective else rough.best(1)[0])
            shown_at = referee.seconds


def _neighbouring_slopes(task: Task, view: View) -> list[View]:
    step = task.setup.search.slope_step / 1000
    return [
        view._replace(slope=slope)
        for slope in task.slopes
        if abs(slope[0] - view.slope[0]) + abs(slope[1] - view.slope[1]) < 1.5 * step
    ]


def _climb_slopes(task: Task, rough: _Stage, views: list[View]) -> list[View]:
    """From each of some views, step to a better slope until there is none."""
    while True:
        around = [_neighbouring_slopes(task, view) for view in views]
        rough.look_at_all([view for own in around for view in own], "Trying slopes")
        scores = {view: looked.score for view, looked in rough.looked.items()}
        better = [max(own, key=lambda view: scores.get(view, 0.0)) for own in around]
        if all(scores[a] <= scores[b] for a, b in zip(better, views, strict=True)):
            return views
        views = better


def _with_shared_bows(views: Sequence[View]) -> list[View]:
    """The same views, with bows that are nearly equal made equal, to share samples."""
    bows: list[float] = []
    shared = []
    for view in views:
        near = [bow for bow in bows if abs(bow - view.bow) <= _LIKE_BOWS]
        if view.bow and near:
            view = view._replace(bow=near[0])
        elif view.bow:
            bows.append(view.bow)
        shared.append(view)
    return shared


def _between_steps(task: Task, view: View) -> list[View]:
    """The views half a step of rotation to either side, where the line allows them."""
    step = task.setup.search.rotation_step
    if step > _WIDEST_REFINED_STEP or task.only_rotation is not None:
        return []
    views = []
    for angle in (round(view.rotation + half * step, 6) for half in (-0.5, 0.5)):
        if angle < 0 and task.allows_rotation(angle + 180):  # The same, upside down.
            slope = (0.0 - view.slope[0], 0.0 - view.slope[1])
            views.append(View(angle + 180, slope, 0.0 - view.bow))
        elif task.allows_rotation(angle):
            views.append(view._replace(rotation=angle % 360))
    return views


def _finalists(task: Task, rough: _Stage, second: _Stage) -> list[View]:
    """The views to search in full, the most promising first."""
    effort = effort_for(task.setup)
    if len(task.views()) <= effort.in_full:
        return task.views()
    stage = "Looking again at the better rotations"
    better = rough.best_views(effort.looked_at_again)
    second.look_at_all(sorted(better), stage)  # Neighbours share their samples.
    if len(task.slopes) > 1:
        sloped = _climb_slopes(task, rough, second.best_views(effort.sloped))
        second.look_at_all(sloped, "Trying slopes")
    best = second.best_views(effort.refined)
    between = [near for view in best for near in _between_steps(task, view)]
    second.look_at_all(between, "Refining the best rotations")
    views = second.best_views(effort.in_full) or rough.best_views(effort.in_full)
    return _with_shared_bows(views)


def _coverage_note(task: Task, rough: _Stage, full: _Stage) -> str | None:
    """What was searched in full, unless everything was."""
    if set(full.looked) >= set(task.views()):
        return None
    looked = len({view.rotation for view in rough.looked})
    is_every = looked == len(task.rotations)
    seen = "Every rotation" if is_every else counted(looked, "rotation")
    seen += f" {QUICK_LOOK}"
    if len(task.slopes) > 1:
        seen += ", and the best ones at their best slopes"
    if not full.looked:
        return f"{seen}; none was searched in full."
    angles = sorted({view.rotation for view in full.looked})
    return f"{seen}. Searched in full: {', '.join(f'{angle:g}°' for angle in angles)}."


def search_by_stages(task: Task, referee: Referee, maps: StochasticMaps) -> Outcome:
    """Find the pattern that earns most under the errors.

    The outcome's bound is on the scores of the views that were searched in full.
    """
    rough = _Stage(task, referee, maps.rough, 1)
    _look_at_rotations(task, referee, rough)
    second = _Stage(task, referee, maps.less_rough, 1)
    # A rough look can miss a pattern that only just fits.
    views = _finalists(task, rough, second) if referee.objective else task.views()

    full = _Stage(task, referee, _CloseMaps(maps), _PATTERNS_PER_VIEW)
    searched = full.look_at_all(views, "Searching the best rotations in full")
    for looked in searched:
        referee.note_score(looked.view.rotation, looked.score)

    is_complete = bool(searched) and not referee.should_stop()
    winner = best_by_draws(task, referee, [own.candidates for own in searched])
    if winner is not None:
        referee.accept(winner)
    elif rough.best(1) and not referee.monitor.is_cancelled:
        _offer_rough(referee, (second.best(1) or rough.best(1))[0])
    notes = [_coverage_note(task, rough, full)]
    if unnested(task.setup.line):
        notes.append(NESTED_NOTE)
    bound = max(looked.bound for looked in searched) if is_complete else None
    return Outcome(bound, tuple(filter(None, notes)), is_cut_short=not is_complete)
