"""Many logs at once: searching them all, a batch, a comparison and a study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from app.document.project import LogEntry
from app.tasks.logs import sources_of
from flo_core.io.tables.csv_style import system_csv_style
from flo_core.model.result import Result, without_setup
from flo_core.model.setup import Setup
from flo_core.studies.comparison.data import ComparedLog, Comparison
from flo_core.studies.searching import optimize_each
from flo_core.support.monitor import Monitor, relayed


def search_all(
    entries: Sequence[LogEntry],
    setup: Setup,
    options: Mapping[str, Any],
    monitor: Monitor,
) -> list[str]:
    """Report (key, result) for each log, and give the warnings."""
    warnings: list[str] = []
    sources = sources_of(entries)
    for index, result in optimize_each(
        sources, setup, options, warnings.append, monitor
    ):
        monitor.report((entries[index].key, without_setup(result)))
    return warnings


class BatchRequest(NamedTuple):
    """The arguments of `run_batch`. `patterns` were made by hand, and go by index."""

    entries: Sequence[LogEntry]
    setup: Setup | None
    options: Mapping[str, Any]
    patterns: Mapping[int, Result]
    folder: Path
    scheduler: str | None


class BatchSummary(NamedTuple):
    report: Path
    sawn: int
    resumed: int
    left: int
    failures: list[str]
    unwritten: tuple[str, ...]


def saw_yard(request: BatchRequest, monitor: Monitor) -> BatchSummary:
    """What ``flo batch`` does, for the project's logs. Reports each warning."""
    from flo_core.studies.batch.run import run_batch

    totals, resumed, left, report, unwritten = run_batch(
        sources_of(request.entries),
        request.setup,
        request.folder,
        request.options,
        patterns=request.patterns,
        csv_style=system_csv_style(),
        scheduler=request.scheduler,
        monitor=relayed(monitor, lambda _: None),
        warn=monitor.report,
    )
    failures = [failure.message for failure in totals.failures]
    return BatchSummary(report, totals.whole.logs, resumed, left, failures, unwritten)


class Progress(NamedTuple):
    """A comparison so far. The earlier logs have been sent, so it comes without any."""

    figures: Comparison
    latest: ComparedLog


def study_scanners(*arguments: Any, **keywords: Any) -> Comparison:
    """The core's, which imports the kernels that the window's own process must not."""
    from flo_core.studies.comparison import scanners

    return scanners.study_scanners(*arguments, **keywords)


def compare_logs(
    study: Callable[..., Comparison], entries: Sequence[LogEntry], monitor: Monitor
) -> list[str]:
    """Run `compare` or a study, given all but the logs. Gives the warnings."""

    def progress(comparison: Comparison) -> Progress:
        log = comparison.logs[-1]
        results = tuple(map(without_setup, log.results))
        latest = log._replace(key=entries[int(log.key)].key, results=results)
        return Progress(replace(comparison, logs=()), latest)

    warnings: list[str] = []
    watcher = relayed(monitor, progress)
    study(sources_of(entries), monitor=watcher, warn=warnings.append)
    return warnings
