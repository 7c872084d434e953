"""The staged search by expected value, which spends its samples where they decide.

Maps of expected value are noisy, and most rotations are plainly worse than the best.

1. One view gives a first pattern.
2. Every rotation gets a quick look on rough maps.
3. The better ones get a second look, and the best of those are refined.
4. The best few are searched in full, on many more samples.
5. Their best patterns run a race on common draws.

Rough maps only rank views. Each pattern that is shown comes from maps that know where a
board may lie, and has beaten the one before it on common draws.
"""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor

from flo_core.maps.samples import Grain
from flo_core.maps.stochastic import RoughMaps, SampledMaps, Sampling, StochasticMaps
from flo_core.model.pattern import View
from flo_core.search.exact.all_views import NESTED_NOTE, unnested
from flo_core.search.referee import Referee
from flo_core.search.settle import Settled, Settlement
from flo_core.search.staged import views as staged_views
from flo_core.search.staged.race import Race
from flo_core.search.staged.stage import Looked, SearchStage
from flo_core.search.staged.tuning import StageTuning, tuning_for
from flo_core.search.task import Candidate, Outcome, Task
from flo_core.support.notes import Note
from flo_core.support.wording import counted

# The names of `Result.stages`.
FIRST, QUICK, SECOND = "first pattern", "quick look", "second look"
IN_FULL, RACE = "in full", "race"


class _StagedSearch:
    def __init__(
        self,
        task: Task,
        referee: Referee,
        maps: StochasticMaps,
        tuning: StageTuning,
        pool: Executor,
        race: Race,
    ) -> None:
        self._task, self._referee, self._maps = task, referee, maps
        self._tuning, self._pool, self._race = tuning, pool, race
        pitch = maps.lattice.pitch
        self._fine = maps.grain._replace(is_rounded=True)
        self._coarse = max(
            self._fine, Grain.under(tuning.rough_pitch, pitch)._replace(is_rounded=True)
        )
        plain = SampledMaps(maps, self._coarse, self._rough_sampling(0))
        self._showing = SearchStage(task, referee, plain, 1)
        self._shown_views: set[View] = set()
        self._seconds_to_show = 0.0

    def run(self) -> Outcome:
        task, tuning = self._task, self._tuning
        rough = self._stage(self._rough_maps(0))
        self._show_first(rough)
        second = self._stage(self._rough_maps(tuning.second_samples))
        finalists = task.views()
        if len(finalists) > tuning.in_full:
            self._look_at_every_rotation(rough)
            self._look_again(rough, second)
            # A rough look can miss a pattern that only just fits.
            finalists = second.best_views(tuning.in_full) or finalists
        full = self._stage(self._full_maps(), tuning.patterns_per_view)
        entrants = self._search_in_full(full, finalists)
        if not full.looked:
            self._show(second.best_views(1), SECOND)
        is_decided = self._race.decide(entrants, RACE)

        notes = [_coverage_note(task, rough, full)]
        if unnested(task.setup.line):
            notes.append(NESTED_NOTE)
        is_cut_short = any(stage.is_cut_short for stage in (rough, second, full))
        return Outcome(
            notes=tuple(filter(None, notes)),
            is_cut_short=is_cut_short or not is_decided,
        )

    def _stage(self, maps: SampledMaps, patterns: int = 0) -> SearchStage:
        """It leaves the time to show its best view."""
        task, referee = self._task, self._referee
        return SearchStage(
            task,
            referee,
            maps,
            patterns,
            self._tuning.least_share,
            self._seconds_to_show,
        )

    def _rough_sampling(self, samples: int) -> Sampling:
        return Sampling(samples, 0, self._tuning.rough_gap, self._tuning.least_weight)

    def _rough_maps(self, samples: int) -> RoughMaps:
        return RoughMaps(self._maps, self._coarse, self._rough_sampling(samples))

    def _full_maps(self) -> SampledMaps:
        tuning, factor = self._tuning, self._task.setup.search.knot_draws
        flat = tuning.full_samples if self._fine == self._coarse else tuning.few_samples
        sampling = Sampling(factor * flat, factor * tuning.few_samples, 0, 0)
        return SampledMaps(self._maps, self._fine, sampling)

    def _show_first(self, rough: SearchStage) -> None:
        referee, started = self._referee, self._referee.seconds
        view = staged_views.first_view(self._task, self._tuning)
        # Meanwhile another thread makes the samples, which the quick look shares.
        looks = rough.start(self._pool, [view], "Finding a first pattern")
        self._show([view], FIRST)
        referee.stop.arm()
        self._note_rough(looks)
        rough.spare_seconds = self._seconds_to_show = referee.seconds - started

    def _note_rough(self, looks: Iterable[Looked]) -> None:
        for looked in looks:
            self._referee.note_score(looked.view.rotation, looked.score, is_rough=True)

    def _show(self, views: Iterable[View], stage: str) -> None:
        """Solve some views on a few samples, and let their patterns challenge."""
        for view in views:
            looked = None if view in self._shown_views else self._showing.look(view)
            self._shown_views.add(view)
            for pattern in self._settled(looked.candidates if looked else ()):
                self._race.challenge(pattern, stage)

    def _settled(self, candidates: Iterable[Candidate]) -> list[Settled]:
        settled = (Settlement(self._task, own).settled() for own in candidates)
        return [own for own in settled if own is not None]

    def _look_at_every_rotation(self, rough: SearchStage) -> None:
        views = staged_views.every_rotation(self._task, self._tuning)
        self._note_rough(rough.start(self._pool, views, "Looking at every rotation"))

    def _look_again(self, rough: SearchStage, second: SearchStage) -> None:
        task, tuning, pool = self._task, self._tuning, self._pool
        # In order of rotation, so that neighbours share their samples.
        better = sorted(rough.best_views(tuning.looked_at_again))
        looks = second.start(pool, better, "Looking again at the better rotations")
        self._show(rough.best_views(1), QUICK)
        for _ in looks:
            pass
        if len(task.slopes) > 1:
            sloped = self._climb_slopes(rough, second.best_views(tuning.sloped))
            second.look_at_all(pool, sloped, "Trying slopes")
        best = second.best_views(tuning.refined)
        near = [
            v for own in best for v in staged_views.between_steps(task, own, tuning)
        ]
        near += [view._replace(bow=0.0) for view in best[: tuning.straightened]]
        second.look_at_all(pool, near, "Refining the best rotations")

    def _climb_slopes(self, rough: SearchStage, views: list[View]) -> list[View]:
        """From each of some views, step to a better slope until there is none."""
        while True:
            around = [staged_views.neighbouring_slopes(self._task, v) for v in views]
            near = [view for own in around for view in own]
            rough.look_at_all(self._pool, near, "Trying slopes")
            scores = {view: looked.score for view, looked in rough.looked.items()}
            better = [
                max(own, key=lambda view: scores.get(view, 0.0)) for own in around
            ]
            if all(scores[a] <= scores[b] for a, b in zip(better, views, strict=True)):
                return views
            views = better

    def _search_in_full(
        self, full: SearchStage, views: Sequence[View]
    ) -> list[Settled]:
        """The entrants of the race, those with the highest scores first."""
        entrants: list[Settled] = []
        for looked in full.start(
            self._pool, views, "Searching the best rotations in full"
        ):
            self._referee.note_score(looked.view.rotation, looked.score)
            if self._referee.stop.is_cancelled:
                continue
            settled = self._settled(looked.candidates)
            if settled and not entrants:
                self._race.challenge(settled[0], IN_FULL)
            entrants += settled
        entrants.sort(key=lambda own: -own.objective)
        least = self._tuning.least_share * entrants[0].objective if entrants else 0.0
        return [own for own in entrants if own.objective >= least]


def _coverage_note(task: Task, rough: SearchStage, full: SearchStage) -> Note | None:
    """What was searched in full, unless everything was."""
    if set(full.looked) >= set(task.views()):
        return None
    looked = len({view.rotation for view in rough.looked})
    is_every = looked == len(task.rotations)
    text = "Every rotation" if is_every else counted(looked, "rotation")
    text += " was tried roughly" if is_every or looked == 1 else " were tried roughly"
    if len(task.slopes) > 1:
        text += ", and the best ones at their best slopes"
    if angles := sorted({view.rotation for view in full.looked}):
        text += f". Searched in full: {', '.join(f'{angle:g}°' for angle in angles)}."
    else:
        text += "; none was searched in full."
    return Note(text, "coverage", "detail")


def search_by_stages(
    task: Task,
    referee: Referee,
    maps: StochasticMaps,
    tuning: StageTuning | None = None,
) -> Outcome:
    """Find a pattern that earns much under the errors. It gives no bound."""
    tuning = tuning or tuning_for(task.setup)
    with (
        ThreadPoolExecutor(task.threads, "flo-search") as pool,
        ThreadPoolExecutor(task.threads, "flo-draws") as drawing,
    ):
        race = Race(task, referee, drawing, tuning)
        try:
            return _StagedSearch(task, referee, maps, tuning, pool, race).run()
        finally:
            pool.shutdown(cancel_futures=True)
