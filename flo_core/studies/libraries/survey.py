"""Measuring a yard's logs, and sharing a class's out between choosing and judging."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np

from flo_core.grading.rules import missing_data_notes
from flo_core.io.importers.logs import LogSource
from flo_core.io.inputs import Warn
from flo_core.model.library.sorting import LogFigures
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.studies.libraries.judging import Standing
from flo_core.studies.libraries.look_alikes import LookAlike, log_figures, log_mark
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.support.notes import Note
from flo_core.support.processes.workers import available_cores, map_tasks
from flo_core.synthetic import is_synthetic

Item = TypeVar("Item")
Answer = TypeVar("Answer")
ClassLog = LogSource | LookAlike

# So much reading takes about as long as starting a process.
_FILES_PER_TASK = 40
_ROWS_PER_TASK = 1000
SYNTHETIC = Note("Some or all of the logs are synthetic.", "synthetic-logs", "warning")


class SampledLog(NamedTuple):
    source: ClassLog
    standing: Standing


@dataclass(frozen=True)
class Workers:
    """Where tasks run: on a Dask scheduler, or in processes of this computer."""

    scheduler: str | None = None
    processes: int | None = None
    monitor: Monitor = field(default_factory=Monitor)

    @property
    def cores(self) -> int:
        return self.processes or available_cores()

    def run_here(self, tasks: int) -> bool:
        """Whether so many tasks stay in this process, as others would gain nothing."""
        return self.scheduler is None and min(self.cores, tasks) <= 1

    def map(
        self, function: Callable[[Item], Answer], items: Iterable[Item], tasks: int
    ) -> Iterator[Answer]:
        """The answers to `tasks` items as they come, until the monitor is cancelled."""
        if not self.run_here(tasks):
            yield from map_tasks(
                function,
                items,
                scheduler=self.scheduler,
                processes=min(self.cores, tasks),
                monitor=self.monitor,
            )
            return
        for item in items:
            if self.monitor.is_cancelled:
                return
            answer = function(item)
            if not self.monitor.is_cancelled:
                yield answer

    def portable(self, logs: Iterable[ClassLog]) -> tuple[ClassLog, ...]:
        """Logs that a worker can build, though it may share no disk with us."""
        if self.scheduler is None:
            return tuple(logs)
        return tuple(_packed(log) for log in logs)

    def sent(self, logs: Iterable[SampledLog]) -> tuple[SampledLog, ...]:
        """As `portable`."""
        return tuple(SampledLog(self.portable([log])[0], own) for log, own in logs)


def _packed(log: ClassLog) -> ClassLog:
    return log.packed() if isinstance(log, LogSource) else log


def build_log(log: ClassLog) -> Log:
    """Its warnings were given when it was measured."""
    return log.build() if isinstance(log, LookAlike) else log.load()[0]


class YardLog(NamedTuple):
    """A given log, which stands for `weight` of the yard's.

    Its `volume` is in m³, and its `mark` is its `log_mark`. Generated knots are not
    its own.
    """

    source: LogSource
    figures: LogFigures
    volume: float = 0.0
    weight: int = 1
    mark: str = ""
    has_own_knots: bool = False


class Survey(NamedTuple):
    """The readable logs, thinnest first, and what any figure from them should say."""

    logs: list[YardLog]
    notes: tuple[str, ...]

    @property
    def figures(self) -> list[LogFigures]:
        return [log.figures for log in self.logs]

    def within(self, lower: float, upper: float) -> list[YardLog]:
        return [log for log in self.logs if lower <= log.figures.diameter < upper]

    def between(self, lower: float, upper: float) -> list[LogSource]:
        return [log.source for log in self.within(lower, upper)]

    def in_yard(self, lower: float = 0, upper: float = math.inf) -> int:
        """How many of the yard's logs lie between two diameters."""
        return sum(log.weight for log in self.within(lower, upper))

    def sampled(self, *groups: Sequence[ClassLog]) -> list[tuple[SampledLog, ...]]:
        """Some groups of one class's logs, each log with what it stands for.

        A generated log weighs as much as its model, and is of one family with it. A
        model that stands for several logs heads as many families.
        """
        given = {id(log.source): log for log in self.logs}
        generated = [log for own in groups for log in own if isinstance(log, LookAlike)]
        models = {log.model for log in generated}
        counts = {log.figures: log.weight for log in self.logs} if models else {}

        def standing(log: ClassLog) -> Standing:
            if isinstance(log, LookAlike):
                count = counts.get(log.model, 1) if log.model else 1
                return Standing(count, (log.model, log.seed % count), is_generated=True)
            own = given[id(log)]
            return Standing(
                own.weight, (own.figures, 0) if own.figures in models else None
            )

        return [tuple(SampledLog(log, standing(log)) for log in own) for own in groups]


class _Measured(NamedTuple):
    """What a worker found of a `YardLog`, whose source it does not send back."""

    number: int
    figures: LogFigures | InputError
    volume: float = 0.0
    mark: str = ""
    has_own_knots: bool = False
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()


def _measure(setup: Setup, number: int, source: LogSource, is_first: bool) -> _Measured:
    # Generating a row's knots takes ten times as long as measuring its shape.
    skips_knots = source.row is not None and source.options.knots and not is_first
    if skips_knots:
        source = replace(source, options=replace(source.options, knots=False))
    try:
        log, warnings = source.load()
    except InputError as error:
        return _Measured(number, error)
    figures = log_figures(log)
    measured = _Measured(number, figures, log.shape.volume, log_mark(log))
    if skips_knots:
        return measured._replace(figures=replace(figures, has_knots=True))
    notes = (*log.notes, *missing_data_notes(log, setup))
    return measured._replace(
        has_own_knots=log.knots is not None and log.knot_model is None,
        warnings=[source.placed(warning) for warning in warnings],
        notes=(*notes, SYNTHETIC) if is_synthetic(log) else notes,
    )


def _measure_all(task: tuple[Setup, int, Sequence[LogSource]]) -> list[_Measured]:
    setup, first, sources = task
    return [
        _measure(setup, number, source, is_first=number == first)
        for number, source in enumerate(sources, first)
    ]


def survey_logs(
    setup: Setup, sources: Sequence[LogSource], workers: Workers, warn: Warn
) -> Survey:
    """Read each log once. A bad one among several is warned of and left out."""
    sources = [source for source in sources if source.count]
    size = _ROWS_PER_TASK if all(s.row for s in sources) else _FILES_PER_TASK
    firsts = range(0, len(sources), size)

    def task(first: int) -> tuple[Setup, int, Sequence[LogSource]]:
        own = sources[first : first + size]
        return setup, first, [s.packed() for s in own] if workers.scheduler else own

    measured: list[_Measured] = []
    workers.monitor.progress("Measuring the logs", 0)
    for answer in workers.map(_measure_all, map(task, firsts), len(firsts)):
        measured += answer
        workers.monitor.progress("Measuring the logs", len(measured) / len(sources))
    measured.sort(key=lambda one: one.number)

    logs = []
    for number, figures, volume, mark, has_own_knots, warnings, _ in measured:
        if isinstance(figures, LogFigures):
            source = sources[number]
            logs.append(
                YardLog(source, figures, volume, source.count, mark, has_own_knots)
            )
        elif len(sources) == 1:
            raise figures
        else:
            warn(f"{figures}; it is left out")
        for warning in warnings:
            warn(warning)
    if not logs and not workers.monitor.is_cancelled:
        raise InputError("there is no log that can be read", "logs")
    logs.sort(key=lambda log: log.figures.diameter)
    notes = dict.fromkeys(note for one in measured for note in one.notes)
    return Survey(logs, tuple(notes))


def share_out(
    logs: Sequence[ClassLog],
    most_choosing: int,
    most_judging: int,
    rng: np.random.Generator,
    have_chosen: Collection[int] = (),
) -> tuple[list[ClassLog], list[ClassLog]]:
    """Those that choose, and others that judge, each spread evenly over `logs`.

    Given in order of diameter, both then cover the class as the whole does. No log
    judges whose `id` is in `have_chosen`.
    """
    choosing = min(most_choosing, len(logs) // 2)
    free = [number for number, log in enumerate(logs) if id(log) not in have_chosen]
    count = min(most_judging, len(logs) - choosing, len(free))
    judging = {free[n] for n in _spread(len(free), count, rng)}
    rest = [log for number, log in enumerate(logs) if number not in judging]
    chosen = sorted(_spread(len(rest), choosing, rng))
    return [rest[n] for n in chosen], [logs[n] for n in sorted(judging)]


def _spread(size: int, count: int, rng: np.random.Generator) -> set[int]:
    """One index at random from each of `count` equal parts of range(size)."""
    if not count:
        return set()
    edges = np.arange(count + 1) * size // count
    return set(rng.integers(edges[:-1], edges[1:]).tolist())
