"""The staged search by expected value, which spends its samples where they decide.

Maps of expected value are noisy, and most rotations are plainly worse than the best.
So every rotation gets a quick look and the better ones a second. The best few get a
search in full on many more samples, and their best patterns a race on common draws.
"""

import math
from collections.abc import Sequence
from functools import cached_property

from flo_core.maps.stochastic import StochasticMaps
from flo_core.model.pattern import View
from flo_core.model.result import QUICK_LOOK
from flo_core.search.exact.all_views import NESTED_NOTE, spread_rotations, unnested
from flo_core.search.referee import Referee
from flo_core.search.staged.race import best_by_draws
from flo_core.search.staged.stage import Looked, SampledMaps, Stage
from flo_core.search.staged.tuning import effort_for
from flo_core.search.task import Outcome, Task
from flo_core.support.wording import counted

_SAMPLES_FACTOR = 4  # times those of the usual maps
_PATTERNS_PER_VIEW = 2
_WIDEST_REFINED_STEP = 15  # degrees; half of a wider step is no longer near
_LIKE_BOWS = 2.0  # mm
# Early scores are optimistic. Their patterns are shown at these shares of them, so that
# those of each later stage count as improvements.
_ROUGH_SHARE, _SAFE_SHARE = 0.8, 0.9
_SECONDS_BETWEEN_ROUGH_PATTERNS = 0.4
_SAFE_AFTER = 0.45  # of a time limit


class _EarlyPatterns:
    """Gives the referee patterns to show, and to return if time runs out."""

    def __init__(self, task: Task, referee: Referee, maps: StochasticMaps) -> None:
        self._task, self._referee, self._maps = task, referee, maps
        self._share = 1.0

    @cached_property
    def _safe(self) -> Stage:
        """Only a search under a time limit needs it."""
        return Stage(self._task, self._referee, SampledMaps(self._maps, 1), 1)

    def offer(self, looked: Looked, share: float = _ROUGH_SHARE) -> None:
        referee, before = self._referee, self._referee.objective
        for candidate in looked.candidates:
            values = tuple(share * value for value in candidate.values)
            if referee.would_improve(sum(values)):
                referee.offer(candidate._replace(values=values))
        if referee.objective > before:
            self._share = share

    def make_safe(self, stage: Stage) -> None:
        """Under a time limit, solve a stage's best view with only boards that fit.

        A rough pattern loses those of its boards that virtual boards reject.
        """
        if self._referee.time_limit < math.inf:
            for looked in self._safe.look(
                stage.best_views(1), "Making sure of a pattern"
            ):
                self.offer(looked, _SAFE_SHARE)

    def keep(self) -> None:
        """The last one is the result, and so gets its whole score."""
        self._referee.rescore(self._referee.objective / self._share)


def _look_at_rotations(
    task: Task, referee: Referee, rough: Stage, early: _EarlyPatterns
) -> None:
    views = [
        View(rotation, bow=bow)
        for rotation in spread_rotations(task)
        for bow in task.bows(rotation)
    ]
    shown_at, safe_at = referee.seconds, _SAFE_AFTER * referee.time_limit
    for looked in rough.look(views, "Looking at every rotation"):
        referee.note_score(looked.view.rotation, looked.score, is_rough=True)
        is_due = referee.seconds - shown_at > _SECONDS_BETWEEN_ROUGH_PATTERNS
        if not referee.objective or (is_due and not referee.should_stop()):
            early.offer(rough.best(1)[0] if referee.objective else looked)
            shown_at = referee.seconds
        if referee.seconds > safe_at:
            early.make_safe(rough)
            safe_at = math.inf
    early.make_safe(rough)


def _neighbouring_slopes(task: Task, view: View) -> list[View]:
    step = task.setup.search.slope_step / 1000
    return [
        view._replace(slope=slope)
        for slope in task.slopes
        if abs(slope[0] - view.slope[0]) + abs(slope[1] - view.slope[1]) < 1.5 * step
    ]


def _climb_slopes(task: Task, rough: Stage, views: list[View]) -> list[View]:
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


def _finalists(task: Task, rough: Stage, second: Stage) -> list[View]:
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


def _coverage_note(task: Task, rough: Stage, full: Stage) -> str | None:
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
    rough = Stage(task, referee, maps.rough, 1)
    early = _EarlyPatterns(task, referee, maps)
    _look_at_rotations(task, referee, rough, early)
    second = Stage(task, referee, maps.less_rough, 1)
    # A rough look can miss a pattern that only just fits.
    views = _finalists(task, rough, second) if referee.objective else task.views()
    early.make_safe(second)

    full = Stage(
        task,
        referee,
        SampledMaps(maps, _SAMPLES_FACTOR * maps.samples),
        _PATTERNS_PER_VIEW,
    )
    searched = full.look_at_all(views, "Searching the best rotations in full")
    for looked in searched:
        referee.note_score(looked.view.rotation, looked.score)

    is_complete = bool(searched) and not referee.should_stop()
    winner = best_by_draws(task, referee, [own.candidates for own in searched])
    if winner is not None:
        referee.accept(winner)
    else:
        early.keep()
    notes = [_coverage_note(task, rough, full)]
    if unnested(task.setup.line):
        notes.append(NESTED_NOTE)
    bound = max(looked.bound for looked in searched) if is_complete else None
    return Outcome(bound, tuple(filter(None, notes)), is_cut_short=not is_complete)
