"""Sawing a yard in several ways, and the differences between them log by log."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flo_core.model.library import (
    FROM_LOGS,
    ClassLogs,
    FixedPattern,
    Library,
    LibraryEntry,
)
from flo_core.model.library.gains import Change, ClassGain, Gains, MixShift
from flo_core.model.output import offer_volume
from flo_core.model.setup import Setup
from flo_core.studies.libraries.judging import LaidLog, SawnLog
from flo_core.studies.libraries.naming import judged_pattern
from flo_core.studies.libraries.sorting import Run
from flo_core.studies.libraries.steps import Step
from flo_core.studies.libraries.survey import Survey
from flo_core.studies.libraries.today.ways import Way, class_runs, pattern_limits
from flo_core.studies.libraries.verdict import Verdict
from flo_core.support.monitor import Monitor

DRAWS = 4  # More logs sharpen a difference sooner than more draws of each.

Sawn = list[list[SawnLog]]  # what a way gave: for each step, its judging logs


def saw_step(
    setup: Setup, seed: int, ways: Sequence[Way], step: Step, monitor: Monitor | None
) -> list[list[SawnLog]]:
    """For each way, what the step's judging logs give."""
    patterns = [way[step.number] for way in ways]
    logs: list[list[SawnLog]] = []
    for log, rng, standing in step.judging_logs(seed, monitor):
        laid = LaidLog(log, setup, rng, standing, DRAWS)
        by_pattern = {pattern: laid.saw(pattern) for pattern in set(patterns)}
        logs.append([by_pattern[pattern] for pattern in patterns])
    standings = step.standings(
        [log[0].standing for log in logs], [log[0].volume for log in logs]
    )
    return [
        [
            replace(log[n], standing=own)
            for log, own in zip(logs, standings, strict=True)
        ]
        for n in range(len(ways))
    ]


def _change(verdict: Verdict, before: np.ndarray, after: np.ndarray) -> Change:
    old, new, gain = map(verdict.per_volume, (before, after, after - before))
    return Change(old.value, new.value, gain.stderr)


def _earned(before: Verdict, after: Verdict) -> Change:
    return _change(before, before.earned, after.earned)


def _mix(before: Verdict, after: Verdict) -> Iterator[MixShift]:
    none = np.zeros(len(before.logs))
    old, new = (v.volumes_by(lambda o: o.product.grade) for v in (before, after))
    for grade in before.setup.grades:
        if grade in old or grade in new:
            shift = _change(before, old.get(grade, none), new.get(grade, none))
            yield MixShift(shift, grade)
    was, now = (
        verdict.volumes_by(lambda o: (o.product.thickness, o.product.width))
        for verdict in (before, after)
    )
    for size in sorted(was | now):
        shift = _change(before, was.get(size, none), now.get(size, none))
        yield MixShift(shift, "", *size)


class YardSawing(NamedTuple):
    """A yard's steps, and for each way to saw them what their judging logs gave."""

    today: Library
    survey: Survey
    steps: Sequence[Step]
    ways: Sequence[Way]
    sawn: Sequence[Sawn]

    def verdict(self, way: int, run: Run | None = None) -> Verdict:
        steps = self.sawn[way][slice(*run)] if run else self.sawn[way]
        return Verdict(self.today.setup, (log for step in steps for log in step))

    def pattern(self, way: int, run: Run) -> FixedPattern:
        """That which saws most of a run's wood, with its output where it saws."""
        volumes: dict[FixedPattern, float] = {}
        for number in range(*run):
            own = self.ways[way][number]
            volumes[own] = volumes.get(own, 0) + self.steps[number].volume
        most = max(volumes, key=volumes.__getitem__)
        steps = (self.sawn[way][n] for n in range(*run) if self.ways[way][n] == most)
        logs = (log for step in steps for log in step)
        return judged_pattern(most, Verdict(self.today.setup, logs))

    def limits(self, run: Run) -> tuple[float, float]:
        return self.steps[run[0]].lower, self.steps[run[1] - 1].upper

    def class_gain(self, run: Run) -> ClassGain:
        own = self.steps[slice(*run)]
        lower, upper = self.limits(run)
        later = (limit for limit in pattern_limits(self.today) if limit > lower)
        return ClassGain(
            lower,
            min(upper, *later),
            in_yard=sum(step.in_yard for step in own),
            share=sum(s.volume for s in own) / sum(s.volume for s in self.steps),
            earned=_earned(self.verdict(0, run), self.verdict(1, run)),
            today=self.pattern(0, run),
            best=self.pattern(1, run),
        )

    def entry(self, way: int, run: Run) -> LibraryEntry:
        """A class of new patterns, as a library from logs has it."""
        own = self.steps[slice(*run)]
        choosing = [log for step in own for log in step.choosing]
        sources = {id(log.source) for log in choosing}
        lower, upper = self.limits(run)
        logs = ClassLogs(
            upper,
            in_yard=sum(step.in_yard for step in own),
            choosing=len(choosing),
            generated=sum(log.standing.is_generated for log in choosing),
            marks=tuple(o.mark for o in self.survey.logs if id(o.source) in sources),
        )
        return LibraryEntry(lower, self.pattern(way, run), solver=FROM_LOGS, logs=logs)

    def gains(self) -> Gains:
        today, best, *resorted = map(self.verdict, range(len(self.ways)))
        return Gains(
            classes=tuple(map(self.class_gain, class_runs(self.today, self.steps))),
            patterns=_earned(today, best),
            recovery=_change(
                today, today.total(offer_volume), best.total(offer_volume)
            ),
            choosing=sum(len(step.choosing) for step in self.steps),
            judged=len(today.logs),
            generated=sum(log.standing.is_generated for log in today.logs),
            draws=DRAWS if self.today.setup.errors else 1,
            mix=tuple(_mix(today, best)),
            limits=_earned(best, resorted[0]) if resorted else None,
            together=_earned(today, resorted[0]) if resorted else None,
        )
