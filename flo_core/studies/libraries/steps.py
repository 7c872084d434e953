"""A yard in narrow steps of diameter, of which any run may be a class.

Each step has some logs that choose and others that judge. A class's maps are then a sum
of its steps', and what it earns is a sum over their judging logs.
"""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np

from flo_core.maps.class_maps import class_pitch, laid_maps
from flo_core.maps.either_way import EitherWay
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.studies.libraries.judging import Standing
from flo_core.studies.libraries.look_alikes import look_alikes
from flo_core.studies.libraries.survey import (
    ClassLog,
    SampledLog,
    Survey,
    Workers,
    build_log,
    share_out,
)
from flo_core.support.checks import tenths
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor

Answer = TypeVar("Answer")

_MOST_STEPS = 56
_USUAL_STEPS = (5, 2, 1, 0.1)  # mm: the first that leaves enough steps to choose from
_CHOOSING, _JUDGING = 0, 1


@dataclass(frozen=True)
class Step:
    """A narrow range of diameter, and the logs that stand for the yard's in it.

    `in_yard` is the number of the yard's logs, and `volume` their m³.
    """

    number: int
    lower: float
    upper: float
    in_yard: int
    volume: float
    choosing: tuple[SampledLog, ...]
    judging: tuple[SampledLog, ...]

    def judging_logs(
        self, seed: int, monitor: Monitor | None
    ) -> Iterator[tuple[Log, np.random.Generator, Standing]]:
        """Each with the source of its draws, until `monitor` is cancelled."""
        for number, (source, standing) in enumerate(self.judging):
            if monitor and monitor.is_cancelled:
                return
            rng = np.random.default_rng([seed, self.number, _JUDGING, number])
            yield build_log(source), rng, standing

    def standings(
        self, judged: Sequence[Standing], volumes: Sequence[float]
    ) -> list[Standing]:
        """Those of its judging logs, weighted to make up the step's volume."""
        total = sum(own.weight * m3 for own, m3 in zip(judged, volumes, strict=True))
        return [own._replace(weight=own.weight * self.volume / total) for own in judged]


def step_edges(
    diameters: Sequence[float],
    classes: int,
    width: float | None = None,
    limits: Sequence[float] = (),
) -> list[float]:
    """The lower limit of each step that holds a log, and the end of the last.

    A step starts at each of the `limits` whose class holds a log. No log may lie below
    the first.
    """
    fixed = [tenths(limit) for limit in limits]

    def class_start(at: int) -> int:
        return fixed[bisect_right(fixed, at) - 1] if fixed else 1

    sizes = [tenths(diameter) for diameter in diameters]
    for size in map(tenths, _USUAL_STEPS if width is None else (width,)):
        wood: Counter[int] = Counter()
        for at in sizes:
            wood[max(class_start(at), at // size * size)] += at**2
        if len(wood) >= classes:
            break
    else:
        cause = f"the logs' diameters allow at most {len(wood)}"
        raise InputError(cause + (" at this step" if width else ""), "classes")
    starts = sorted(wood)
    end = starts[-1] + size
    for number, start in enumerate(starts if fixed else ()):
        if not number or starts[number - 1] < class_start(start):
            starts[number] = class_start(start)
            wood[starts[number]] = wood[start]
    # Where the yard has least wood, a limit matters least.
    while len(starts) > max(_MOST_STEPS, round(1.2 * classes), len(fixed)):
        free = (two for two in pairwise(starts) if two[1] not in fixed)
        low, high = min(free, key=lambda two: wood[two[0]] + wood[two[1]])
        wood[low] += wood[high]
        starts.remove(high)
    return [edge / 10 for edge in (*starts, end)]


def list_steps(
    survey: Survey,
    edges: Sequence[float],
    least_logs: Sequence[float],
    most_logs: Sequence[tuple[float, float]],
    seed: int,
    have_chosen: Collection[int] = (),
) -> list[Step]:
    """Each step's logs.

    For each step, `least_logs` says how many it is topped up to, and `most_logs` how
    many may choose and how many judge. Each is rounded up. `have_chosen` is as in
    `share_out`.
    """
    steps = []
    models = survey.figures
    for number, (lower, upper) in enumerate(pairwise(edges)):
        rng = np.random.default_rng([seed, tenths(lower)])
        own = survey.within(lower, upper)
        choose, judge = (math.ceil(most - 1e-9) for most in most_logs[number])
        least = max(2 if choose else 1, math.ceil(least_logs[number] - 1e-9))
        has_judge = any(id(log.source) not in have_chosen for log in own)
        missing = max(least - len(own), not has_judge)
        more = look_alikes(models, (lower, upper), missing, rng, least_own=1)
        logs: list[ClassLog] = [*(log.source for log in own), *more]
        shared = share_out(logs, choose, judge, rng, have_chosen)
        choosing, judging = survey.sampled(*shared)
        in_yard = sum(log.weight for log in own)
        volume = sum(log.weight * log.volume for log in own)
        steps.append(Step(number, lower, upper, in_yard, volume, choosing, judging))
    return steps


def each_step(
    work: Callable[[Step, Monitor | None], Answer],
    steps: Sequence[Step],
    stage: str,
    workers: Workers,
) -> list[Answer] | None:
    """The answer for each step, in order. None if cancelled."""
    monitor = workers.monitor
    watcher = monitor.silent() if workers.run_here(len(steps)) else None
    # The longest first, so that no core waits for the last.
    order = sorted(steps, key=lambda step: -step.volume)
    tasks = (
        replace(s, choosing=workers.sent(s.choosing), judging=workers.sent(s.judging))
        for s in order
    )
    answers: dict[int, Answer] = {}
    done, total = 0, sum(len(step.judging) for step in steps)
    monitor.progress(stage, 0)
    numbered = partial(_numbered, work, watcher)
    for number, answer in workers.map(numbered, tasks, len(steps)):
        answers[number] = answer
        done += len(steps[number].judging)
        monitor.progress(stage, done / total)
    return None if monitor.is_cancelled else [answers[step.number] for step in steps]


def _numbered(
    work: Callable[[Step, Monitor | None], Answer], monitor: Monitor | None, step: Step
) -> tuple[int, Answer]:
    return step.number, work(step, monitor)


def _mean_maps(
    setup: Setup, seed: int, step: Step, monitor: Monitor | None
) -> np.ndarray:
    rng = np.random.default_rng([seed, step.number, _CHOOSING])
    pitch = class_pitch(setup, is_rough=True)
    maps = EitherWay(setup, pitch)
    for source, standing in step.choosing:
        log = build_log(source)
        maps.add(log, laid_maps(log, setup, pitch, rng), standing.weight)
        if monitor and monitor.is_cancelled:
            break
    return maps.mean()


def step_maps(
    setup: Setup, steps: Sequence[Step], seed: int, workers: Workers
) -> list[np.ndarray] | None:
    """The mean maps of each step's choosing logs, at the rough pitch."""
    work = partial(_mean_maps, setup, seed)
    return each_step(work, steps, "Averaging the logs' maps", workers)
