"""Many logs at once: searching them all, and comparing two ways to saw them."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from app.document.project import ComparedSide, ComparisonReport, LogEntry, without_setup
from flo_core.io.formats.log_file import read_log
from flo_core.io.importers.logs import gather_sources
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor, relayed


class Side(NamedTuple):
    """A way to saw. `options` are keyword arguments of `optimize`."""

    name: str
    setup: Setup
    options: Mapping[str, Any]


def search_all(
    entries: Sequence[LogEntry],
    setup: Setup,
    options: Mapping[str, Any],
    monitor: Monitor,
) -> list[str]:
    """Report (key, result) for each log. Gives a warning for each that was left out."""
    from flo_core.search.optimizer import optimize

    warnings = []
    for done, entry in enumerate(entries):
        monitor.progress(entry.name, done / len(entries))
        try:
            result = optimize(
                read_log(entry.path), setup, monitor=monitor.silent(), **options
            )
        except InputError as error:
            warnings.append(f"{entry.name} is left out: {error}")
            continue
        if monitor.is_cancelled:
            break
        monitor.report((entry.key, without_setup(result)))
    return warnings


class BatchSummary(NamedTuple):
    report: Path
    sawn: int
    left: int
    failures: list[str]


def saw_yard(
    entries: Sequence[LogEntry],
    setup: Setup,
    options: Mapping[str, Any],
    folder: Path,
    scheduler: str | None,
    monitor: Monitor,
) -> BatchSummary:
    """What ``flo batch`` does, for the project's logs."""
    from flo_core.studies.batch.folder import REPORT
    from flo_core.studies.batch.run import run_batch

    sources, _ = gather_sources([entry.path for entry in entries])
    watcher = relayed(monitor, lambda _: None)  # The window shows only the progress.
    totals, _, left = run_batch(
        sources, setup, folder, options, scheduler=scheduler, monitor=watcher
    )
    failures = [failure.message for failure in totals.failures]
    return BatchSummary(folder / REPORT, totals.whole.logs, left, failures)


def compare_sides(
    entries: Sequence[LogEntry], sides: Sequence[Side], monitor: Monitor
) -> None:
    """After each log, report the comparison so far and that log's two results."""
    from flo_core.studies.comparison import Comparison, Contender, compare

    def summarised(comparison: Comparison) -> tuple[ComparisonReport, list[Result]]:
        summaries = tuple(
            ComparedSide(
                name,
                tuple(comparison.values(index).tolist()),
                comparison.recovery(index),
                comparison.seconds(index),
                tuple(comparison.grade_mix(index).items()),
                tuple(comparison.size_mix(index).items()),
            )
            for index, name in enumerate(comparison.names)
        )
        logs = tuple(
            (e.key, log.id, log.diameter)
            for e, log in zip(entries, comparison.logs, strict=False)
        )
        notes = dict.fromkeys(
            n for log in comparison.logs for r in log.results for n in r.notes
        )
        gain, margin = comparison.difference(1)
        report = ComparisonReport(
            logs, summaries, gain, margin, comparison.is_expected, tuple(notes)
        )
        return report, [without_setup(result) for result in comparison.logs[-1].results]

    readers = [partial(read_log, entry.path) for entry in entries]
    compare(readers, [Contender(*side) for side in sides], relayed(monitor, summarised))
