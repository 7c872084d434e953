"""Results as tables: a row per log, per board and per product."""

from collections.abc import Iterable, Iterator, Sequence

from flo_core.io.tables.csv_style import PLAIN_CSV, CsvStyle
from flo_core.io.tables.spreadsheet import (
    Cell,
    Sheet,
    check_spreadsheet_name,
    write_sheets,
)
from flo_core.model.log import Log
from flo_core.model.pattern import Board
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.studies.batch.sawing import Answer, FailedLog, SawnLog
from flo_core.studies.batch.totals import Totals
from flo_core.support.errors import InputError
from flo_core.support.writing import PathLike

# Scripts read these tables, so a new column goes last.
_LOG_HEADINGS = (
    "Log",
    "Species",
    "Small end diameter (mm)",
    "Large end diameter (mm)",
    "Length (mm)",
    "Log volume (m³)",
    "Boards",
    "Board volume (m³)",
    "Recovery (%)",
    "Value",
    "Expected value",
    "Bound",
    "Proven",
    "Rotation (°)",
    "Seconds",
    "Notes",
    "Error",
)
_BOARD_HEADINGS = (
    "Log",
    "Board",
    "Cut",
    "Cut number",
    "Product",
    "Grade",
    "Thickness (mm)",
    "Width (mm)",
    "Length (mm)",
    "Volume (m³)",
    "Value",
    "Sawn thickness (mm)",
    "Sawn width (mm)",
    "x (mm)",
    "z (mm)",
    "y (mm)",
)
_MIX_HEADINGS = (
    "Thickness (mm)",
    "Width (mm)",
    "Grade",
    "Boards",
    "Volume (m³)",
    "Value",
)


def _rounded(number: float | None, digits: int = 6) -> float | None:
    return None if number is None else round(number, digits)


def _log_cells(log: Answer) -> dict[str, Cell]:
    if isinstance(log, FailedLog):
        return {"Log": log.id, "Error": log.message}
    result = log.result
    placement = result.placement if result.boards else None
    return {
        "Log": log.id,
        "Species": log.species,
        "Small end diameter (mm)": round(log.small_end_diameter, 1),
        "Large end diameter (mm)": round(log.large_end_diameter, 1),
        "Length (mm)": round(log.length, 1),
        "Log volume (m³)": _rounded(log.volume),
        "Boards": len(result.boards),
        "Board volume (m³)": _rounded(result.volume),
        "Recovery (%)": round(100 * log.recovery, 2),
        "Value": _rounded(result.value),
        "Expected value": _rounded(result.expected_value),
        "Bound": _rounded(result.bound),
        "Proven": result.proven,
        "Rotation (°)": placement.rotation if placement else None,
        "Seconds": round(sum(result.seconds.values()), 2),
        "Notes": " ".join((*log.warnings, *result.notes)),
    }


def _board_cells(board: Board) -> dict[str, Cell]:
    return {
        "Cut": board.cut,
        "Cut number": board.cut_index + 1,
        "Product": board.product,
        "Grade": board.grade,
        "Thickness (mm)": board.thickness,
        "Width (mm)": board.width,
        "Length (mm)": board.length,
        "Volume (m³)": board.volume,
        "Value": board.value,
        "Sawn thickness (mm)": board.section.thickness,
        "Sawn width (mm)": board.section.width,
        "x (mm)": board.x,
        "z (mm)": board.z,
        "y (mm)": board.y,
    }


def _sheet(
    name: str, headings: Sequence[str], rows: Iterable[dict[str, Cell]]
) -> Sheet:
    return Sheet(name, headings, ([row.get(key) for key in headings] for row in rows))


def log_sheet(answers: Iterable[Answer], setup: Setup) -> Sheet:
    """A row for each log. `answers` are read as the sheet is written."""
    return _sheet("Logs", _LOG_HEADINGS, map(_log_cells, answers))


def board_sheet(answers: Iterable[Answer], setup: Setup) -> Sheet:
    """A row for each board. `answers` are read as the sheet is written."""

    def rows() -> Iterator[dict[str, Cell]]:
        for log in answers:
            if isinstance(log, SawnLog):
                for number, board in enumerate(log.result.boards, 1):
                    yield {"Log": log.id, "Board": number, **_board_cells(board)}

    return _sheet("Boards", _BOARD_HEADINGS, rows())


def mix_sheet(totals: Totals) -> Sheet:
    """Boards, volume and value by size and grade."""
    rows: list[list[Cell]] = [
        [thickness, width, grade, part.boards, part.board_volume, part.value]
        for (thickness, width, grade), part in sorted(totals.by_product.items())
    ]
    return Sheet("Product mix", _MIX_HEADINGS, rows)


def write_results(
    results: Iterable[tuple[Log, Result]],
    setup: Setup,
    path: PathLike,
    csv_style: CsvStyle = PLAIN_CSV,
) -> None:
    """Write a batch's tables for logs that are sawn already, as .xlsx or .csv.

    Raises `InputError`, and writes nothing, if a pattern fails the checker.
    """
    from flo_core.grading.checker import check_result  # The window imports no kernel.

    check_spreadsheet_name(path)
    logs = []
    for log, result in results:
        if faults := check_result(log, setup, result):
            raise InputError(f"the pattern fails the checker: {faults[0]}", log.id)
        logs.append(SawnLog.of(log, result))
    sheets = [log_sheet(logs, setup), board_sheet(logs, setup)]
    write_sheets([*sheets, mix_sheet(Totals.of(logs, setup))], path, csv_style)
