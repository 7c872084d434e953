"""Many logs at once: searching them all, and comparing two ways to saw them."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from app.document.project import ComparedSide, ComparisonReport, LogEntry, without_setup
from app.tasks.sawing import relayed
from flo_core.io.log_file import read_log
from flo_core.io.spreadsheet import Sheet, write_sheets
from flo_core.model.errors import InputError
from flo_core.model.monitor import Monitor
from flo_core.model.result import Result
from flo_core.model.setup import Setup

# A name, a setup, and keyword arguments of `optimize`.
Side = tuple[str, Setup, Mapping[str, Any]]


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
    from flo_core.batch.folder import REPORT
    from flo_core.batch.run import run_batch
    from flo_core.io.importing import gather_sources

    sources, _ = gather_sources([entry.path for entry in entries])
    watcher = relayed(monitor, lambda _: None)
    totals, _, left = run_batch(
        sources, setup, folder, options, scheduler=scheduler, monitor=watcher
    )
    failures = [failure.message for failure in totals.failures]
    return BatchSummary(folder / REPORT, totals.whole.logs, left, failures)


def write_results(
    rows: Sequence[tuple[LogEntry, Result]], path: Path, _monitor: Monitor
) -> None:
    headings = (
        "Log",
        "Diameter (mm)",
        "Length (mm)",
        "Volume (m³)",
        "Boards",
        "Board volume (m³)",
    )
    logs = Sheet(
        "Logs",
        (*headings, "Value", "Expected value", "Bound", "Proven", "Notes"),
        (
            (
                e.name,
                e.diameter,
                e.length,
                e.volume,
                len(r.boards),
                r.volume,
                r.value,
                r.expected_value,
                r.bound,
                r.proven,
                " ".join(r.notes),
            )
            for e, r in rows
        ),
    )
    boards = Sheet(
        "Boards",
        (
            "Log",
            "Cut",
            "Product",
            "Grade",
            "Thickness (mm)",
            "Width (mm)",
            "Length (mm)",
            "Value",
        ),
        (
            (e.name, b.cut, b.product, b.grade, b.thickness, b.width, b.length, b.value)
            for e, r in rows
            for b in r.boards
        ),
    )
    write_sheets([logs, boards], path)


def compare_sides(
    entries: Sequence[LogEntry], sides: Sequence[Side], monitor: Monitor
) -> None:
    """After each log, report the comparison so far and that log's two results."""
    from flo_core.search.comparison import Comparison, Contender, compare

    def summarised(own: Comparison) -> tuple[ComparisonReport, list[Result]]:
        summaries = tuple(
            ComparedSide(
                name,
                tuple(own.values(index).tolist()),
                own.recovery(index),
                own.seconds(index),
                tuple(own.grade_mix(index).items()),
                tuple(own.size_mix(index).items()),
            )
            for index, name in enumerate(own.names)
        )
        logs = tuple(
            (e.key, log.id, log.diameter)
            for e, log in zip(entries, own.logs, strict=False)
        )
        notes = dict.fromkeys(
            n for log in own.logs for r in log.results for n in r.notes
        )
        gain, margin = own.difference(1)
        report = ComparisonReport(
            logs, summaries, gain, margin, own.is_expected, tuple(notes)
        )
        return report, [without_setup(result) for result in own.logs[-1].results]

    readers = [partial(read_log, entry.path) for entry in entries]
    compare(readers, [Contender(*side) for side in sides], relayed(monitor, summarised))


def write_comparison(report: ComparisonReport, path: Path, _monitor: Monitor) -> None:
    a, b = report.sides
    names = (f"A: {a.name}", f"B: {b.name}")
    rows = (
        (name, d, x, y, y - x)
        for (_, name, d), x, y in zip(report.logs, a.values, b.values, strict=True)
    )
    sheets = [Sheet("Logs", ("Log", "Diameter (mm)", *names, "B less A"), rows)]
    for title, mixes in (
        ("Grades", (a.grade_mix, b.grade_mix)),
        ("Sizes", (a.size_mix, b.size_mix)),
    ):
        first, second = map(dict, mixes)
        volumes = [
            (key, first.get(key, 0), second.get(key, 0)) for key in first | second
        ]
        sheets.append(Sheet(title, (f"{title} (m³)", *names), volumes))
    write_sheets(sheets, path)
