"""Writing what the window shows to files."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from app.document.project import ComparisonReport, LogEntry, with_setup
from flo_core.io.formats.result_file import write_result
from flo_core.io.tables.spreadsheet import Sheet, write_sheets
from flo_core.model.library import Library
from flo_core.model.plan import Plan
from flo_core.model.result import Result
from flo_core.reports.cards import Card, write_cards
from flo_core.support.monitor import Monitor

Page = Card


def write_with(
    writer: Callable[[Any, Path], object], content: Any, path: Path, _monitor: Monitor
) -> None:
    writer(content, path)


def write_saw_cards(
    cards: Sequence[Card] | Library | Plan, path: Path, _monitor: Monitor
) -> None:
    write_cards(cards, path)


def write_end_view(page: Card, path: Path, _monitor: Monitor) -> None:
    from flo_core.reports.picture import write_picture

    write_picture(page.result, page.setup, path, page.log)


def write_result_file(page: Card, path: Path, _monitor: Monitor) -> None:
    write_result(with_setup(page.result, page.setup), path)


def write_saw_card(page: Card, path: Path, monitor: Monitor) -> None:
    write_saw_cards([page], path, monitor)


def _log_cells(entry: LogEntry, result: Result) -> dict[str, Any]:
    return {
        "Log": entry.name,
        "Diameter (mm)": entry.diameter,
        "Length (mm)": entry.length,
        "Volume (m³)": entry.volume,
        "Boards": len(result.boards),
        "Board volume (m³)": result.volume,
        "Value": result.value,
        "Expected value": result.expected_value,
        "Bound": result.bound,
        "Proven": result.proven,
        "Notes": " ".join(result.notes),
    }


def write_results(
    rows: Sequence[tuple[LogEntry, Result]], path: Path, _monitor: Monitor
) -> None:
    """A sheet of logs and a sheet of boards. There must be at least one log."""
    logs = [_log_cells(entry, result) for entry, result in rows]
    boards = (
        (entry.name, b.cut, b.product, b.grade, b.thickness, b.width, b.length, b.value)
        for entry, result in rows
        for b in result.boards
    )
    sizes = ("Thickness (mm)", "Width (mm)", "Length (mm)")
    sheets = [
        Sheet("Logs", tuple(logs[0]), [tuple(cells.values()) for cells in logs]),
        Sheet("Boards", ("Log", "Cut", "Product", "Grade", *sizes, "Value"), boards),
    ]
    write_sheets(sheets, path)


def write_comparison(report: ComparisonReport, path: Path, _monitor: Monitor) -> None:
    a, b = report.sides
    names = (f"A: {a.name}", f"B: {b.name}")
    values = zip(report.logs, a.values, b.values, strict=True)
    rows = (
        (name, diameter, value_a, value_b, value_b - value_a)
        for (_, name, diameter), value_a, value_b in values
    )
    sheets = [Sheet("Logs", ("Log", "Diameter (mm)", *names, "B less A"), rows)]
    for title, mix_a, mix_b in (
        ("Grades", dict(a.grade_mix), dict(b.grade_mix)),
        ("Sizes", dict(a.size_mix), dict(b.size_mix)),
    ):
        volumes = [(key, mix_a.get(key, 0), mix_b.get(key, 0)) for key in mix_a | mix_b]
        sheets.append(Sheet(title, (f"{title} (m³)", *names), volumes))
    write_sheets(sheets, path)
