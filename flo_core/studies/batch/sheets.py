"""Results as tables: a row per log, per board and per product."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from operator import attrgetter
from typing import Any

from flo_core.io.tables.csv_style import PLAIN_CSV, CsvStyle
from flo_core.io.tables.spreadsheet import (
    Cell,
    Sheet,
    check_spreadsheet_name,
    write_sheets,
)
from flo_core.model.log import Log
from flo_core.model.pattern import Board
from flo_core.model.result import Result, with_money
from flo_core.model.setup import Setup
from flo_core.reports import balance
from flo_core.reports.summary import claim_text, is_proven, shown_bound
from flo_core.studies.batch.sawing import Answer, BatchLog, FailedLog
from flo_core.studies.batch.totals import Totals
from flo_core.support.errors import InputError
from flo_core.support.units import Unit, Units
from flo_core.support.writing import PathLike

_Column = tuple[str, Callable[[Any], Cell]]


def _rounded(number: float | None, digits: int = 6) -> float | None:
    return None if number is None else round(number, digits)


def _measure(name: str, unit: Unit, attribute: str, digits: int = 6) -> _Column:
    """A column of a stored measure, in the user's unit."""

    def cell(row: Any) -> Cell:
        stored = attrgetter(attribute)(row)
        return None if stored is None else round(unit.number(stored), digits)

    return unit.heading(name), cell


def _amount(name: str, units: Units, attribute: str) -> _Column:
    return units.money_heading(name), lambda row: _rounded(attrgetter(attribute)(row))


def _percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 2)


def _money_columns(setup: Setup) -> list[_Column]:
    units = setup.display

    def highest_cost(log: BatchLog) -> Cell:
        most = balance.highest_log_cost(log.result, setup)
        return None if most is None else round(units.solid_price.number(most), 4)

    return [
        _amount("Net value", units, "result.net_value"),
        _amount("Expected net value", units, "result.expected_net_value"),
        _amount("Error of expected net value", units, "result.expected_net_stderr"),
        _measure("Sawn boards", units.solid_volume, "volumes.boards"),
        _measure("Sawdust", units.solid_volume, "volumes.sawdust"),
        _measure("Chips", units.solid_volume, "volumes.chips"),
        (units.solid_price.heading("Highest log cost"), highest_cost),
    ]


def _american_columns() -> list[_Column]:
    def factor(log: BatchLog) -> Cell:
        return round(balance.recovery_factor(log.result.output_volume, log.volume), 3)

    def overrun(rule: Callable[[float, float], float], log: BatchLog) -> Cell:
        scale = rule(log.small_end_diameter, log.length)
        return _percent(balance.overrun(log.result.output_volume, scale))

    return [
        ("Recovery factor (bd ft/ft³)", factor),
        ("Overrun on Doyle (%)", partial(overrun, balance.doyle_scale)),
        (
            "Overrun on International ¼ (%)",
            partial(overrun, balance.international_scale),
        ),
    ]


def _rotation(log: BatchLog) -> Cell:
    result = log.result
    return result.placement.rotation if result.placement and result.boards else None


def _log_columns(setup: Setup) -> list[_Column]:
    """Scripts read these tables, so a new column goes last."""
    units = setup.display
    bound = "Bound" if setup.money is None else "Bound on net value"
    columns: list[_Column] = [
        ("Log", attrgetter("id")),
        ("Species", attrgetter("species")),
        _measure("Small end diameter", units.diameter, "small_end_diameter", 1),
        _measure("Large end diameter", units.diameter, "large_end_diameter", 1),
        _measure("Length", units.length, "length", units.length.decimals),
        _measure("Log volume", units.solid_volume, "volume"),
        ("Boards", lambda log: len(log.result.boards)),
        _measure("Board volume", units.board_volume, "result.output_volume"),
        ("Recovery (%)", lambda log: _percent(log.recovery)),
        _amount("Value", units, "result.value"),
        _amount("Expected value", units, "result.expected_value"),
        (units.money_heading(bound), lambda log: _rounded(shown_bound(log.result))),
        ("Proven", lambda log: is_proven(log.result)),
        ("Rotation (°)", _rotation),
        ("Seconds", lambda log: round(sum(log.result.seconds.values()), 2)),
        ("Notes", lambda log: " ".join((*log.warnings, *log.result.notes))),
        ("Error", lambda _: None),
        _amount("Error of expected value", units, "result.expected_stderr"),
        (
            "Claim",
            lambda log: claim_text(log.result, setup) if log.result.boards else "",
        ),
    ]
    if setup.line.least_curve_radius is not None:
        columns.append(_measure("Bow", units.size, "result.placement.bow", 3))
    if setup.money is not None:
        columns += _money_columns(setup)
    return columns + _american_columns() if units.is_inches else columns


def _board_columns(units: Units) -> list[_Column]:
    def rip_part(index: int, board: Board) -> Cell:
        return round(units.size.number(board.rip[index]), 4) if board.rip else None

    return [
        ("Cut", attrgetter("cut")),
        ("Cut number", lambda board: board.cut_index + 1),
        ("Product", lambda board: board.product_text(units)),
        ("Grade", attrgetter("grade")),
        _measure("Thickness", units.size, "thickness", 3),
        _measure("Width", units.size, "width", 3),
        _measure("Length", units.length, "length", 2),
        _measure("Volume", units.board_volume, "volume", 12),
        (units.money_heading("Value"), attrgetter("value")),
        _measure("Sawn thickness", units.size, "section.thickness", 3),
        _measure("Sawn width", units.size, "section.width", 3),
        _measure("x", units.size, "x", 4),
        _measure("z", units.size, "z", 4),
        _measure("y", units.length, "y", 4),
        (units.size.heading("Rip x"), partial(rip_part, 0)),
        (units.size.heading("Rip width"), partial(rip_part, 1)),
    ]


def log_sheet(answers: Iterable[Answer], setup: Setup) -> Sheet:
    """A row for each log. `answers` are read as the sheet is written."""
    columns = _log_columns(setup)
    headings = [heading for heading, _ in columns]

    def row(log: Answer) -> list[Cell]:
        if isinstance(log, FailedLog):
            cells = {"Log": log.id, "Error": log.message}
            return [cells.get(heading) for heading in headings]
        return [cell(log) for _, cell in columns]

    return Sheet("Logs", headings, map(row, answers))


def board_sheet(answers: Iterable[Answer], setup: Setup) -> Sheet:
    """A row for each board. `answers` are read as the sheet is written."""
    columns = _board_columns(setup.display)

    def rows() -> Iterator[list[Cell]]:
        for log in answers:
            if isinstance(log, BatchLog):
                for number, board in enumerate(log.result.boards, 1):
                    yield [log.id, number, *(cell(board) for _, cell in columns)]

    return Sheet("Boards", ["Log", "Board", *(name for name, _ in columns)], rows())


def mix_sheet(totals: Totals) -> Sheet:
    """What comes out on average, by size and grade."""
    units = totals.setup.display
    headings = [units.size.heading("Thickness"), units.size.heading("Width"), "Grade"]
    headings += ["Boards", units.board_volume.heading("Volume")]
    headings.append(units.money_heading("Value"))
    rows: list[list[Cell]] = []
    for (thickness, width, grade), part in sorted(totals.by_product.items()):
        sizes = [round(units.size.number(size), 3) for size in (thickness, width)]
        volume = units.board_volume.number(part.board_volume)
        rows.append([*sizes, grade, round(part.boards, 6), volume, part.value])
    return Sheet("Product mix", headings, rows)


def write_results(
    results: Iterable[tuple[Log, Result]],
    setup: Setup,
    path: PathLike,
    csv_style: CsvStyle = PLAIN_CSV,
) -> None:
    """Write a batch's tables for logs that are sawn already, as .xlsx or .csv.

    Raises `InputError`, and writes nothing, if a pattern fails the checker.
    """
    from flo_core.grading.checkers.checker import (
        check_result,  # The window imports no kernel.
    )

    check_spreadsheet_name(path)
    logs = []
    for log, result in results:
        if faults := check_result(log, setup, result):
            raise InputError(f"the pattern fails the checker: {faults[0]}", log.id)
        logs.append(BatchLog.of(log, with_money(result, setup, log.shape.volume)))
    sheets = [log_sheet(logs, setup), board_sheet(logs, setup)]
    write_sheets([*sheets, mix_sheet(Totals.of(logs, setup))], path, csv_style)
