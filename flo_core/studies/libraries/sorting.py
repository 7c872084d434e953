"""The class limits that earn most from a yard.

A class's maps are a sum of its steps', so its worth w(a, b) takes one search. The best
k classes follow from F(k, b) = max over a of F(k - 1, a - 1) + w(a, b). The judge then
saws other logs with the pattern of every possible class.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from flo_core.maps.class_maps import MapSum, class_pitch, laid_maps, searchable
from flo_core.maps.layers import oriented_sections
from flo_core.model.library import FixedPattern
from flo_core.model.library.sorting import Sorting, SortingValue
from flo_core.model.pattern import Board
from flo_core.model.setup import Setup
from flo_core.search.on_maps import MapSearch
from flo_core.studies.libraries.judging import LaidLog, Standing
from flo_core.studies.libraries.steps import Step, each_step, list_steps, step_maps
from flo_core.studies.libraries.survey import Survey, Workers
from flo_core.support.estimates import LogSample
from flo_core.support.monitor import Monitor
from flo_core.synthetic.scanner import seen_log

MOST_CLASSES = 100
_SAMPLED = 360  # logs of the yard choose, and as many judge
_DRAWS = 2  # of the errors in each log, which meets dozens of patterns
# Sawing every class's own pattern would take ten times as long. So a class of no best
# sorting borrows the pattern of another, if its maps lose less than this share by that.
_BORROWING_LOSS = 0.01

Pattern = tuple[Board, ...]
Run = tuple[int, int]  # a class, as its first step and the one that it stops before


class Chosen(NamedTuple):
    """A class's best pattern on the maps, and what it scores over the yard's logs."""

    boards: Pattern
    score: float


def sorting_steps(
    survey: Survey, edges: Sequence[float], least_logs: int, seed: int
) -> list[Step]:
    """The steps of a sorting. A yard of fewer than `least_logs` is topped up evenly."""
    shares = [survey.in_yard(*two) / survey.in_yard() for two in pairwise(edges)]
    most = [max(2, round(share * _SAMPLED)) for share in shares]
    least = [share * least_logs for share in shares]
    return list_steps(survey, edges, least, [(n, n) for n in most], seed)


def best_on(setup: Setup, maps: np.ndarray, refine: bool = False) -> Chosen:
    """The best pattern on stacked maps of the rough pitch, or of the setup's own."""
    view_maps = searchable(maps, setup, class_pitch(setup, is_rough=True), refine)
    found = MapSearch(setup, view_maps).best()
    return Chosen(found[0].boards, found[0].score) if found else Chosen((), 0.0)


def best_starts(worths: Sequence[Sequence[float]], most: int) -> list[list[int]]:
    """For 1 to `most` classes, the steps at which the best classes start.

    `worths[a][n]` is that of the class of steps a to a + n.
    """
    steps = len(worths)
    # By the step that they stop before: what k classes can earn, and their starts.
    best = {stop: (worths[0][stop - 1], [0]) for stop in range(1, steps + 1)}
    found = [best[steps][1]]
    for classes in range(2, most + 1):
        fewer, best = best, {}
        for stop in range(classes, steps + 1):
            earned = {
                start: fewer[start][0] + worths[start][stop - start - 1]
                for start in range(classes - 1, stop)
            }
            start = max(earned, key=earned.__getitem__)
            best[stop] = (earned[start], [*fewer[start][1], start])
        found.append(best[steps][1])
    return found


def every_class(
    setup: Setup, steps: Sequence[Step], means: Sequence[np.ndarray], workers: Workers
) -> dict[Run, Chosen] | None:
    """The best pattern of each run of steps. None if cancelled."""
    monitor, count = workers.monitor, len(steps)

    def from_step(first: int) -> dict[Run, Chosen]:
        maps, row = MapSum(), {}
        for last in range(first, count):
            if monitor.is_cancelled:
                break
            maps.add(means[last], steps[last].in_yard)
            boards, score = best_on(setup, maps.mean())
            row[first, last + 1] = Chosen(boards, score * maps.weight)
        return row

    chosen: dict[Run, Chosen] = {}
    with ThreadPoolExecutor(workers.cores, "flo-sorting") as pool:
        for done, row in enumerate(pool.map(from_step, range(count)), 1):
            monitor.progress("Trying every class", 1 - (1 - done / count) ** 2)
            chosen |= row
    return None if monitor.is_cancelled else chosen


def best_sortings(chosen: dict[Run, Chosen], steps: int, most: int) -> list[list[Run]]:
    """For 1 to `most` classes, those that score most on the maps."""
    worths = [
        [chosen[first, stop].score for stop in range(first + 1, steps + 1)]
        for first in range(steps)
    ]
    return [list(pairwise([*starts, steps])) for starts in best_starts(worths, most)]


def _scores(
    setup: Setup, patterns: Sequence[Pattern], means: Sequence[np.ndarray]
) -> np.ndarray:
    """Shape (steps, patterns): what each pattern scores on each step's maps."""
    numbers = {key: n for n, key in enumerate(oriented_sections(setup))}
    pitch = class_pitch(setup, is_rough=True)
    rows = [
        (owner, numbers[b.section, b.is_upright], b.x / pitch, b.z / pitch)
        for owner, boards in enumerate(patterns)
        for b in boards
    ]
    owners, layers, x, z = (
        np.floor(np.reshape(rows, (-1, 4)) + 0.5 + 1e-9).astype(int).T
    )
    scores = []
    for maps in means:
        half = maps.shape[1] // 2
        is_inside = (abs(x) <= half) & (abs(z) <= half)
        read = maps[layers[is_inside], x[is_inside] + half, z[is_inside] + half]
        scores.append(np.bincount(owners[is_inside], read, len(patterns)))
    return np.array(scores)


def _patterns_to_judge(
    setup: Setup,
    steps: Sequence[Step],
    means: Sequence[np.ndarray],
    chosen: dict[Run, Chosen],
    sortings: Sequence[Sequence[Run]],
) -> dict[Run, Pattern]:
    """Each class's own pattern, or one as good that adds the fewest sawings."""
    patterns = list(dict.fromkeys(own.boards for own in chosen.values()))
    numbers = {boards: number for number, boards in enumerate(patterns)}
    scores = _scores(setup, patterns, means) * [[step.in_yard] for step in steps]
    is_unsawn = np.ones(scores.shape, bool)
    in_best = dict.fromkeys(run for runs in sortings for run in runs)
    widest_first = sorted(chosen, key=lambda run: run[0] - run[1])
    to_judge = {}
    for run in in_best | dict.fromkeys(widest_first):
        own, number = slice(*run), numbers[chosen[run].boards]
        if run not in in_best:
            score = scores[own].sum(axis=0)
            fit = np.flatnonzero(score >= (1 - _BORROWING_LOSS) * score[number])
            number = fit[np.lexsort((-score[fit], is_unsawn[own, fit].sum(axis=0)))[0]]
        is_unsawn[own, number] = False
        to_judge[run] = patterns[number]
    return to_judge


class _Judged(NamedTuple):
    """What a step's judging logs earn. Each array has the shape (logs,)."""

    by_pattern: dict[Pattern, np.ndarray]
    own: np.ndarray  # with the best pattern for each log
    volumes: np.ndarray  # m³
    standings: list[Standing]

    def total(self, earned: np.ndarray) -> float:
        """Over all of the yard's logs in the step."""
        return float(earned @ [own.weight for own in self.standings])


def _judge_step(
    setup: Setup,
    seed: int,
    to_judge: dict[Run, Pattern],
    step: Step,
    monitor: Monitor | None,
) -> _Judged:
    holding = (boards for (a, b), boards in to_judge.items() if a <= step.number < b)
    patterns = list(dict.fromkeys(holding))
    pitch = class_pitch(setup, is_rough=True)
    rows, volumes, standings = [], [], []
    for log, rng, standing in step.judging_logs(seed, monitor):
        as_seen = laid_maps(seen_log(log, setup), setup, pitch, None)
        own = best_on(setup, as_seen).boards
        laid = LaidLog(log, setup, rng, draws=_DRAWS)
        rows.append([laid.earns(FixedPattern(boards)) for boards in (*patterns, own)])
        volumes.append(log.shape.volume)
        standings.append(standing)
    *columns, each_log = np.reshape(rows, (-1, len(patterns) + 1)).T
    by_pattern = dict(zip(patterns, columns, strict=True))
    return _Judged(
        by_pattern, each_log, np.array(volumes), step.standings(standings, volumes)
    )


def find_sorting(
    setup: Setup, steps: Sequence[Step], seed: int, workers: Workers
) -> Sorting | None:
    """The best limits for any number of classes, and their value. None if cancelled."""
    count = len(steps)
    means = step_maps(setup, steps, seed, workers)
    if means is None or (chosen := every_class(setup, steps, means, workers)) is None:
        return None
    sortings = best_sortings(chosen, count, count)
    to_judge = _patterns_to_judge(setup, steps, means, chosen, sortings)
    means.clear()
    work = partial(_judge_step, setup, seed, to_judge)
    judged = each_step(work, steps, "Judging the classes on other logs", workers)
    if judged is None:
        return None

    logs = sum(step.in_yard for step in steps)
    mean_volume = sum(step.volume for step in steps) / logs
    standings = [own for step in judged for own in step.standings]
    sample = LogSample([s.weight for s in standings], [s.family for s in standings])
    volumes = np.concatenate([step.volumes for step in judged])

    def mean_log(earned: list[np.ndarray], limits: Sequence[float]) -> SortingValue:
        # The yard's volume is known, so differences of size add no error.
        per_volume = sample.ratio(np.concatenate(earned), volumes)
        return SortingValue(*per_volume.times(mean_volume), tuple(limits))

    def sorted_into(runs: Sequence[Run]) -> SortingValue:
        earned = [
            step.by_pattern[to_judge[run]]
            for run in runs
            for step in judged[slice(*run)]
        ]
        return mean_log(earned, [steps[first].lower for first, _ in runs])

    def worth(run: Run) -> float:
        boards = to_judge[run]
        return sum(s.total(s.by_pattern[boards]) for s in judged[slice(*run)]) / logs

    return Sorting(
        edges=(*(step.lower for step in steps), steps[-1].upper),
        logs=tuple(step.in_yard for step in steps),
        worths=tuple(
            tuple(worth((first, stop)) for stop in range(first + 1, count + 1))
            for first in range(count)
        ),
        by_classes=tuple(map(sorted_into, sortings)),
        each_log=mean_log([step.own for step in judged], ()),
        judged=len(standings),
        generated=sum(own.is_generated for own in standings),
    )
