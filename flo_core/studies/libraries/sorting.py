"""The class limits that earn most from a yard.

The yard is cut into narrow steps of diameter, and the mean maps of each are kept. A
class's maps are a sum of steps, so its worth w(a, b) takes one search. The best k
classes follow from F(k, b) = max over a of F(k - 1, a - 1) + w(a, b). Other logs then
judge the pattern of every possible class.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from flo_core.maps.class_maps import MapSum, class_pitch, laid_maps, searchable
from flo_core.maps.layers import oriented_sections
from flo_core.model.library.sorting import Sorting, SortingValue
from flo_core.model.pattern import Board
from flo_core.model.setup import Setup
from flo_core.search.on_maps import MapSearch
from flo_core.studies.libraries.look_alikes import look_alikes
from flo_core.studies.libraries.survey import (
    ClassLog,
    Survey,
    Workers,
    build_log,
    is_generated,
    share_out,
)
from flo_core.support.checks import tenths
from flo_core.support.errors import InputError

MOST_CLASSES = 100
_MOST_STEPS = 56
_USUAL_STEPS = (5, 2, 1, 0.1)  # mm: the first that leaves enough steps to choose from
_SAMPLED = 360  # logs of the yard choose, and as many judge

Pattern = tuple[Board, ...]


@dataclass(frozen=True)
class Step:
    """A narrow range of diameter, and the logs that stand for the yard's in it."""

    number: int
    lower: float
    upper: float
    in_yard: int
    choosing: tuple[ClassLog, ...]
    judging: tuple[ClassLog, ...]


def step_edges(
    diameters: Sequence[float], classes: int, width: float | None = None
) -> list[float]:
    """The lower limit of each step that holds a log, and the end of the last."""
    for size in map(tenths, _USUAL_STEPS if width is None else (width,)):
        starts = sorted({max(1, tenths(d) // size * size) for d in diameters})
        if len(starts) >= classes:
            break
    else:
        cause = f"the logs' diameters allow at most {len(starts)}"
        raise InputError(cause + (" at this step" if width else ""), "classes")
    end = starts[-1] + size
    wood: Counter[int] = Counter()
    for diameter in diameters:
        wood[max(1, tenths(diameter) // size * size)] += round(diameter**2)
    # Where the yard has least wood, a limit matters least.
    while len(starts) > max(_MOST_STEPS, round(1.2 * classes)):
        low, high = min(pairwise(starts), key=lambda two: wood[two[0]] + wood[two[1]])
        wood[low] += wood[high]
        starts.remove(high)
    return [edge / 10 for edge in (*starts, end)]


def list_steps(
    survey: Survey, edges: Sequence[float], least_logs: int, seed: int, workers: Workers
) -> list[Step]:
    """Each step's logs. A yard of fewer than `least_logs` is topped up evenly."""
    steps = []
    models = survey.figures
    for number, (lower, upper) in enumerate(pairwise(edges)):
        rng = np.random.default_rng([seed, tenths(lower)])
        own = survey.between(lower, upper)
        share = len(own) / len(survey.logs)
        missing = max(2, math.ceil(share * least_logs - 1e-9)) - len(own)
        more = look_alikes(models, (lower, upper), missing, rng, least_own=1)
        logs: list[ClassLog] = [*own, *more]
        most = max(2, round(share * _SAMPLED))
        choosing, judging = map(workers.portable, share_out(logs, most, most, rng))
        steps.append(Step(number, lower, upper, len(own), choosing, judging))
    return steps


def step_maps(setup: Setup, seed: int, step: Step) -> tuple[int, np.ndarray]:
    """A step's number, and the mean maps of its choosing logs."""
    rng = np.random.default_rng([seed, step.number, 0])
    maps = MapSum()
    for source in step.choosing:
        maps.add(
            laid_maps(build_log(source), setup, class_pitch(setup, is_rough=True), rng)
        )
    return step.number, maps.mean()


def best_on(setup: Setup, maps: np.ndarray) -> tuple[Pattern, float]:
    """The best pattern on stacked maps of the sorting's pitch, and its score."""
    view_maps = searchable(maps, setup, class_pitch(setup, is_rough=True), refine=False)
    found = MapSearch(setup, view_maps).best()
    return (found[0].boards, found[0].score) if found else ((), 0.0)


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


class _PatternCells:
    """The cells that patterns read, so that one log's maps value them all at once."""

    def __init__(self, setup: Setup, patterns: Sequence[Pattern]) -> None:
        numbers = {key: n for n, key in enumerate(oriented_sections(setup))}
        pitch = class_pitch(setup, is_rough=True)
        rows = [
            (owner, numbers[b.section, b.is_upright], b.x / pitch, b.z / pitch)
            for owner, boards in enumerate(patterns)
            for b in boards
        ]
        self._count = len(patterns)
        self._cells = np.floor(np.reshape(rows, (-1, 4)) + 0.5 + 1e-9).astype(int)

    def values(self, maps: np.ndarray) -> np.ndarray:
        """Shape (patterns,)."""
        owners, numbers, x, z = self._cells.T
        half = maps.shape[1] // 2
        is_inside = (abs(x) <= half) & (abs(z) <= half)
        read = maps[numbers[is_inside], x[is_inside] + half, z[is_inside] + half]
        return np.bincount(owners[is_inside], read, self._count)


class _Judged(NamedTuple):
    """What a step's judging logs earn: with every pattern, and last with their own."""

    number: int
    values: np.ndarray  # (logs, patterns + 1)
    volumes: np.ndarray  # (logs,), m³


def _judge_step(setup: Setup, seed: int, cells: _PatternCells, step: Step) -> _Judged:
    rng = np.random.default_rng([seed, step.number, 1])
    pitch = class_pitch(setup, is_rough=True)
    values, volumes = [], []
    for source in step.judging:
        log = build_log(source)
        as_scanned = laid_maps(log, setup, pitch, None)
        as_sawn = laid_maps(log, setup, pitch, rng) if setup.errors else as_scanned
        own = _PatternCells(setup, [best_on(setup, as_scanned)[0]])
        chipped = setup.money.chipped(log.shape.volume) if setup.money else 0.0
        values.append(np.append(cells.values(as_sawn), own.values(as_sawn)) + chipped)
        volumes.append(log.shape.volume)
    return _Judged(step.number, np.array(values), np.array(volumes))


def _mean_log(
    shares: np.ndarray,
    judged: Sequence[_Judged],
    patterns: Sequence[int],
    limits: Sequence[float] = (),
) -> SortingValue:
    """What a mean log earns if each step is sawn with its one of `patterns`."""
    by_step = list(zip(shares, judged, patterns, strict=True))
    weights = np.concatenate(
        [np.full(len(step.volumes), w / len(step.volumes)) for w, step, _ in by_step]
    )
    values = np.concatenate([step.values[:, pattern] for _, step, pattern in by_step])
    volumes = np.concatenate([step.volumes for step in judged])
    value = float(weights @ values)
    # The steps are weighted as in the yard, so differences of size add no error.
    scatter = values - volumes * value / (weights @ volumes)
    return SortingValue(value, float(np.linalg.norm(weights * scatter)), tuple(limits))


def _class_patterns(
    setup: Setup, means: Sequence[np.ndarray], shares: np.ndarray, workers: Workers
) -> Iterator[list[tuple[Pattern, float]]]:
    """For each first step, the pattern and worth of every class that starts there."""

    def from_step(first: int) -> list[tuple[Pattern, float]]:
        maps, row = MapSum(), []
        for mean, share in zip(means[first:], shares[first:], strict=True):
            if workers.monitor.is_cancelled:
                break
            maps.add(mean, share)
            boards, score = best_on(setup, maps.mean())
            row.append((boards, score * maps.weight))
        return row

    with ThreadPoolExecutor(workers.cores, "flo-sorting") as pool:
        for done, row in enumerate(pool.map(from_step, range(len(means))), 1):
            left = (1 - done / len(means)) ** 2
            workers.monitor.progress("Trying every class", 1 - left)
            yield row


def find_sorting(
    setup: Setup, steps: Sequence[Step], seed: int, workers: Workers
) -> Sorting | None:
    """The best limits for any number of classes, and their value. None if cancelled."""
    monitor, count = workers.monitor, len(steps)
    shares = np.array([step.in_yard for step in steps], float)
    shares /= shares.sum()
    by_number = {}
    monitor.progress("Averaging the logs' maps", 0)
    for number, mean in workers.map(partial(step_maps, setup, seed), steps, count):
        by_number[number] = mean
        monitor.progress("Averaging the logs' maps", len(by_number) / count)
    means = [by_number.pop(number) for number in sorted(by_number)]
    if monitor.is_cancelled:
        return None
    rows = list(_class_patterns(setup, means, shares, workers))
    means.clear()

    distinct = dict.fromkeys(boards for row in rows for boards, _ in row)
    number_of = {boards: number for number, boards in enumerate(distinct)}
    judge = partial(_judge_step, setup, seed, _PatternCells(setup, list(distinct)))
    judged: list[_Judged] = []
    for answer in workers.map(judge, steps, count):
        judged.append(answer)
        monitor.progress("Judging the classes on other logs", len(judged) / count)
    if monitor.is_cancelled:
        return None
    judged.sort(key=lambda step: step.number)

    patterns = [[number_of[boards] for boards, _ in row] for row in rows]
    earned = np.array([step.values.mean(axis=0) for step in judged]) * shares[:, None]
    worths = [
        [float(earned[a : a + n + 1, pattern].sum()) for n, pattern in enumerate(row)]
        for a, row in enumerate(patterns)
    ]
    by_classes = []
    for starts in best_starts([[worth for _, worth in row] for row in rows], count):
        sawn_with = [
            patterns[start][stop - start - 1]
            for start, stop in pairwise([*starts, count])
            for _ in range(start, stop)
        ]
        limits = [steps[start].lower for start in starts]
        by_classes.append(_mean_log(shares, judged, sawn_with, limits))
    judging = [log for step in steps for log in step.judging]
    return Sorting(
        edges=(*(step.lower for step in steps), steps[-1].upper),
        logs=tuple(step.in_yard for step in steps),
        worths=tuple(map(tuple, worths)),
        by_classes=tuple(by_classes),
        each_log=_mean_log(shares, judged, [len(distinct)] * count),
        judged=len(judging),
        generated=sum(map(is_generated, judging)),
    )
