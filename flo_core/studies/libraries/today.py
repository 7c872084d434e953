"""Today against best: what better patterns and limits add to a mill's own.

Maps choose the best patterns on some of the logs. The judge then saws each of the
others with today's pattern and with the new ones, in the same draws.
"""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from flo_core.grading.ideal_checker import check_library
from flo_core.io.importers.options import ImportOptions
from flo_core.io.inputs import GivenLogs, Warn, list_logs, warn_in_python
from flo_core.maps.class_maps import MapSum
from flo_core.model.library import (
    FROM_LOGS,
    ClassLogs,
    IdealPattern,
    Library,
    LibraryEntry,
)
from flo_core.model.library.gains import Change, ClassGain, Gains, MixShift
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.studies.libraries.from_logs import LEAST_LOGS, survey_notes
from flo_core.studies.libraries.gain_notes import gain_notes
from flo_core.studies.libraries.judging import LaidLog, SawnLog, offer_volume
from flo_core.studies.libraries.look_alikes import kept_figures
from flo_core.studies.libraries.naming import judged_pattern
from flo_core.studies.libraries.sorting import Run, best_on, best_sortings, every_class
from flo_core.studies.libraries.steps import (
    Step,
    each_step,
    list_steps,
    step_edges,
    step_maps,
)
from flo_core.studies.libraries.survey import Survey, Workers, survey_logs
from flo_core.studies.libraries.verdict import Verdict
from flo_core.support.checks import check_count
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor

# Logs for the whole yard, shared out by volume; then the least and most for a class.
_CHOOSING, _JUDGING = (600, 16, 48), (1200, 24, 240)
_DRAWS = 4  # More logs sharpen a difference sooner than more draws of each.

Way = list[IdealPattern]  # a way to saw the yard: the pattern of each step
Sawn = list[list[SawnLog]]  # what a way gave: for each step, its judging logs


def _end_of(library: Library) -> float:
    """Unless logs have set its end, the last class pattern saws all thicker logs."""
    last = library.entries[-1]
    is_open = last.logs is None and last.pattern.for_logs
    return math.inf if is_open else library.upper_limit(last)


def _entry_at(library: Library, diameter: float) -> LibraryEntry | None:
    if library.entries[-1].diameter <= diameter < _end_of(library):
        return library.entries[-1]
    return library.class_of(diameter)


def _limits(library: Library) -> set[float]:
    """Every diameter at which the library changes its pattern."""
    ends = {library.upper_limit(entry) for entry in library.entries[:-1]}
    return ends | {entry.diameter for entry in library.entries} | {_end_of(library)}


def _steps(
    survey: Survey, libraries: Sequence[Library], least_logs: int, seed: int
) -> list[Step]:
    """Steps that no limit of a library cuts. With two libraries, no log chooses."""
    today = libraries[0]
    limits = sorted(set().union(*map(_limits, libraries)) - {math.inf})
    edges = step_edges([log.diameter for log in survey.figures], 1, None, limits)
    edges[-1] = min(edges[-1], _end_of(today))
    own = [survey.within(*two) for two in pairwise(edges)]
    volumes = np.array([sum(log.weight * log.volume for log in logs) for logs in own])
    lowers = [today.entry_for(lower).diameter for lower in edges[:-1]]  # type: ignore[union-attr]
    class_volumes = np.array([volumes[np.equal(lowers, d)].sum() for d in lowers])

    def logs_each(yard: int, least: int, most: int) -> np.ndarray:
        in_class = np.clip(yard * class_volumes / volumes.sum(), least, most)
        return np.asarray(in_class * volumes / class_volumes)

    choosing = logs_each(*_CHOOSING) * (len(libraries) == 1)
    most = list(zip(choosing, logs_each(*_JUDGING), strict=True))
    marks = {
        mark
        for library in libraries
        for entry in library.entries
        for mark in (entry.logs.marks if entry.logs else ())
    }
    have_chosen = {id(log.source) for log in survey.logs if log.mark in marks}
    least = list(least_logs * volumes / class_volumes)
    return list_steps(survey, edges, least, most, seed, have_chosen)


def _runs(library: Library, steps: Sequence[Step]) -> Iterator[Run]:
    """The steps of each class of a library."""
    for _, own in groupby(steps, lambda step: id(_entry_at(library, step.lower))):
        numbers = [step.number for step in own]
        yield numbers[0], numbers[-1] + 1


def _way_of(library: Library, steps: Sequence[Step]) -> Way:
    """A log that lies in no class is chipped."""
    entries = (_entry_at(library, step.lower) for step in steps)
    return [entry.pattern if entry else IdealPattern() for entry in entries]


def _best_ways(
    today: Library, steps: Sequence[Step], new_limits: bool, seed: int, workers: Workers
) -> list[tuple[list[Run], Way]] | None:
    """The best patterns in today's classes and, if asked, in the best classes."""
    setup, monitor = today.setup, workers.monitor
    if (means := step_maps(setup, steps, seed, workers)) is None:
        return None
    sortings = [list(_runs(today, steps))]
    if new_limits:
        if (chosen := every_class(setup, steps, means, workers)) is None:
            return None
        sortings.append(best_sortings(chosen, len(steps), len(sortings[0]))[-1])
    # A line that chooses side boards for each log can do so around any main block.
    is_per_log = all(entry.pattern.side_boards == "per-log" for entry in today.entries)

    def best_for(run: Run) -> IdealPattern:
        if monitor.is_cancelled:
            return IdealPattern()
        maps = MapSum()
        for number in range(*run):
            maps.add(means[number], steps[number].in_yard)
        return IdealPattern(
            best_on(setup, maps.mean(), refine=True).boards,
            made_by=FROM_LOGS,
            for_logs=True,
            side_boards="per-log" if is_per_log else "fixed",
        )

    distinct = list(dict.fromkeys(run for runs in sortings for run in runs))
    best = {}
    with ThreadPoolExecutor(workers.cores, "flo-today") as pool:
        for run, pattern in zip(distinct, pool.map(best_for, distinct), strict=True):
            best[run] = pattern
            monitor.progress("Choosing each class's pattern", len(best) / len(distinct))
    return [
        (runs, [best[run] for run in runs for _ in range(*run)]) for runs in sortings
    ]


def _saw_step(
    setup: Setup, seed: int, ways: Sequence[Way], step: Step, monitor: Monitor | None
) -> list[list[SawnLog]]:
    """For each way, what the step's judging logs give."""
    patterns = [way[step.number] for way in ways]
    logs: list[list[SawnLog]] = []
    for log, rng, standing in step.judging_logs(seed, monitor):
        laid = LaidLog(log, setup, rng, standing, _DRAWS)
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


class _Sawing(NamedTuple):
    """A yard's steps, and for each way to saw them what their judging logs gave."""

    today: Library
    survey: Survey
    steps: Sequence[Step]
    ways: Sequence[Way]
    sawn: Sequence[Sawn]

    def verdict(self, way: int, run: Run | None = None) -> Verdict:
        steps = self.sawn[way][slice(*run)] if run else self.sawn[way]
        return Verdict(self.today.setup, (log for step in steps for log in step))

    def pattern(self, way: int, run: Run) -> IdealPattern:
        """That which saws most of a run's wood, with its output where it saws."""
        volumes: dict[IdealPattern, float] = {}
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
        later = (limit for limit in _limits(self.today) if limit > lower)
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
            classes=tuple(map(self.class_gain, _runs(self.today, self.steps))),
            patterns=_earned(today, best),
            recovery=_change(
                today, today.total(offer_volume), best.total(offer_volume)
            ),
            choosing=sum(len(step.choosing) for step in self.steps),
            judged=len(today.logs),
            generated=sum(log.standing.is_generated for log in today.logs),
            draws=_DRAWS if self.today.setup.errors else 1,
            mix=tuple(_mix(today, best)),
            limits=_earned(best, resorted[0]) if resorted else None,
            together=_earned(today, resorted[0]) if resorted else None,
        )


def today_against_best(
    today: Library,
    logs: GivenLogs,
    *,
    new_limits: bool = True,
    against: Library | None = None,
    least_logs: int = LEAST_LOGS,
    seed: int = 0,
    options: ImportOptions | None = None,
    scheduler: str | None = None,
    processes: int | None = None,
    warn: Warn = warn_in_python,
    monitor: Monitor | None = None,
) -> Library | None:
    """The best patterns for a mill's own classes, with their `Library.gains`.

    None if cancelled, since a gain of some classes would pass for that of all.

    Parameters
    ----------
    today
        The mill's own patterns, and the setup under which all are judged.
    logs
        Logs, or files and folders of any kind. Of a large yard, a sample is sawn.
    new_limits
        Also find the best limits for as many classes, and what they add.
    against
        Search for nothing, and compare this library with today's instead.
    least_logs
        A class of fewer logs is topped up with generated ones like them.
    """
    check_count(least_logs, "least_logs", 2, 10**4)
    check_count(seed, "seed", 0, 2**63)
    setup = today.setup
    given = {"today's patterns": today}
    if against is not None:
        given["the patterns to compare with"] = against = replace(against, setup=setup)
    for name, library in given.items():
        with located(name):
            if not library.entries:
                raise InputError("there are none")
            check_library(library)

    workers = Workers(scheduler, processes, monitor or Monitor())
    yard = survey_logs(setup, list_logs(logs, options, warn), workers, warn)
    prepare_kernels(workers.monitor)
    if workers.monitor.is_cancelled:
        return None
    classed = [log for log in yard.logs if _entry_at(today, log.figures.diameter)]
    if not classed:
        raise InputError("none lies in a class of today's patterns", "logs")
    survey = yard._replace(logs=classed)
    steps = _steps(survey, list(given.values()), least_logs, seed)

    if against is not None:
        found = [(list(_runs(against, steps)), _way_of(against, steps))]
    elif (best := _best_ways(today, steps, new_limits, seed, workers)) is not None:
        found = best
    else:
        return None
    ways = [_way_of(today, steps), *(way for _, way in found)]
    stage = "Sawing other logs with today's patterns and the best"
    by_step = each_step(partial(_saw_step, setup, seed, ways), steps, stage, workers)
    if by_step is None:
        return None

    sawn = [[step[way] for step in by_step] for way in range(len(ways))]
    sawing = _Sawing(today, survey, steps, ways, sawn)
    notes = survey_notes(setup, yard, survey.in_yard())
    gains = sawing.gains()
    covered, volume = (sum(o.weight * o.volume for o in s.logs) for s in (survey, yard))
    warnings = gain_notes(setup, gains)
    gains = replace(gains, covered=covered / volume, notes=(*notes, *warnings))
    if against is not None:
        return replace(against, gains=gains)
    in_own, *resorted = (
        tuple(sawing.entry(way, run) for run in runs)
        for way, (runs, _) in enumerate(found, 1)
    )
    return Library(
        setup,
        in_own,
        name=f"Best in the classes of {today.name or 'today'}",
        log_figures=kept_figures(survey.figures),
        notes=tuple(notes),
        gains=replace(gains, resorted=resorted[0] if resorted else ()),
    )
