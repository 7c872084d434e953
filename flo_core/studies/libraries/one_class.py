"""The best fixed patterns of one class of logs, judged on others of the class."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from flo_core.maps.class_maps import (
    class_pitch,
    laid_maps,
    searchable,
    with_free_side_boards,
)
from flo_core.maps.either_way import EitherWay
from flo_core.model.library import FROM_LOGS, ClassLogs, FixedPattern, LibraryEntry
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.search.on_maps import MapSearch
from flo_core.studies.libraries.ideal import sawable_ideal
from flo_core.studies.libraries.judging import LaidLog, SawnLog, Standing, earned_by
from flo_core.studies.libraries.look_alikes import log_mark
from flo_core.studies.libraries.naming import judged_pattern, without_idle_cuts
from flo_core.studies.libraries.survey import SampledLog, build_log
from flo_core.studies.libraries.verdict import Verdict
from flo_core.support.checks import tenths
from flo_core.support.monitor import Monitor
from flo_core.support.notes import Note
from flo_core.support.wording import counted

Answer = TypeVar("Answer")

_CHOOSING, _JUDGING = 0, 1


@dataclass(frozen=True)
class ClassTask:
    """All that a worker needs to make one class's entry."""

    setup: Setup
    lower: float
    upper: float
    in_yard: int
    choosing: tuple[SampledLog, ...]
    judging: tuple[SampledLog, ...]
    alternatives: int = 0
    side_boards: str = "fixed"
    seed: int = 0
    threads: int = 1

    def each(
        self,
        role: int,
        work: Callable[[Log, np.random.Generator], Answer],
        monitor: Monitor,
    ) -> Iterator[tuple[Standing, Log, Answer]]:
        """Work on the logs of one role, in order and a few at a time."""
        sources = self.choosing if role == _CHOOSING else self.judging

        def on_log(number: int) -> tuple[Standing, Log, Answer]:
            log = build_log(sources[number].source)
            rng = np.random.default_rng([self.seed, tenths(self.lower), role, number])
            return sources[number].standing, log, work(log, rng)

        with ThreadPoolExecutor(self.threads, "flo-class") as pool:
            for first in range(0, len(sources), self.threads):
                if monitor.is_cancelled:
                    return
                numbers = range(first, min(first + self.threads, len(sources)))
                yield from pool.map(on_log, numbers)


class _Chosen(NamedTuple):
    patterns: list[FixedPattern]
    marks: tuple[str, ...]


def _choose(task: ClassTask, monitor: Monitor) -> _Chosen:
    """The best patterns on the mean maps of the choosing logs."""
    setup, pitch = task.setup, class_pitch(task.setup)
    fixed, free = EitherWay(setup, pitch), EitherWay(setup, pitch)
    metres = volume = 0.0
    marks = []

    def maps_of(log: Log, rng: np.random.Generator) -> np.ndarray:
        return laid_maps(log, setup, pitch, rng)

    for standing, log, maps in task.each(_CHOOSING, maps_of, monitor):
        fixed.add(log, maps, standing.weight)
        if task.side_boards == "per-log":
            free.add(log, with_free_side_boards(maps, setup), standing.weight)
        metres += standing.weight * log.length / 1000
        volume += standing.weight * log.shape.volume
        if not standing.is_generated:
            marks.append(log_mark(log))
    if monitor.is_cancelled:
        return _Chosen([], ())

    typical = MapSearch(setup, searchable(fixed.mean(), setup, pitch))
    search = typical
    if free.weight:
        search = MapSearch(setup, searchable(free.mean(), setup, pitch))
    patterns = []
    for found in search.best(1 + task.alternatives):
        shown = typical.completed(found.boards) if free.weight else None
        pattern = FixedPattern(
            (shown or found).boards,
            made_by=FROM_LOGS,
            for_logs=True,
            side_boards=task.side_boards,
            promised=earned_by(setup, found.score * fixed.weight, volume) / metres,
        )
        patterns.append(pattern)
    return _Chosen(patterns, tuple(marks))


def _generated(logs: Sequence[SampledLog]) -> int:
    return sum(log.standing.is_generated for log in logs)


def _notes(task: ClassTask, has_pattern: bool) -> tuple[str, ...]:
    notes = []
    if not has_pattern:
        text = "No pattern that the line can saw gives a board in these logs."
        notes.append(Note(text, "no-pattern", "warning"))
    if generated := _generated(task.choosing + task.judging):
        text = (
            f"The class had {counted(task.in_yard, 'log')}, and is topped up with"
            f" {generated} generated ones."
        )
        notes.append(Note(text, "topped-up"))
    return tuple(notes)


def class_entry(task: ClassTask, monitor: Monitor | None = None) -> LibraryEntry:
    """Choose a class's patterns on some of its logs, and judge them on the others.

    If cancelled, the entry is incomplete and must be dropped.
    """
    monitor = monitor or Monitor()
    setup = task.setup
    patterns, marks = _choose(task, monitor)
    patterns.append(sawable_ideal(setup, task.lower))

    def saw(log: Log, rng: np.random.Generator) -> list[SawnLog]:
        return list(map(LaidLog(log, setup, rng).saw, patterns))

    sawn = [
        [replace(one, standing=standing) for one in own]
        for standing, _, own in task.each(_JUDGING, saw, monitor)
    ]
    *judged, ideal = (
        judged_pattern(pattern, Verdict(setup, (own[n] for own in sawn)))
        for n, pattern in enumerate(patterns)
    )
    if task.side_boards == "fixed":
        judged = [
            replace(pattern, boards=without_idle_cuts(pattern.boards, setup.line))
            for pattern in judged
        ]
    best, *others = judged or [FixedPattern(made_by=FROM_LOGS, for_logs=True)]
    generated = _generated(task.choosing)
    return LibraryEntry(
        task.lower,
        best,
        tuple(others),
        solver=FROM_LOGS,
        notes=_notes(task, bool(judged)),
        logs=ClassLogs(task.upper, task.in_yard, len(task.choosing), generated, marks),
        ideal=ideal,
    )
