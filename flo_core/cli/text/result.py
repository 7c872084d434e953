"""A result as people read it in a terminal."""

from flo_core.cli.console import print_table
from flo_core.io.contents import recorded_setup
from flo_core.model.log import Log
from flo_core.model.pattern import Board
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports import log_text
from flo_core.reports.balance import grade_mix_text, money_lines
from flo_core.reports.receipt import board_cents, cents_text, receipt
from flo_core.reports.summary import claim_text, leading_figure, summary_text
from flo_core.support.notes import Level, at_level
from flo_core.support.units import METRIC, Units
from flo_core.support.wording import sentence


def _place_cells(board: Board, units: Units, has_trims: bool) -> dict[str, str]:
    decimals = 2 if units.is_inches else 1
    cells = {
        "Sawn size": units.section(board.section.thickness, board.section.width),
        ">x": units.size.figure(board.x, decimals),
        ">z": units.size.figure(board.z, decimals),
    }
    if has_trims:
        cells[">From"] = "" if board.y is None else units.length.figure(board.y)
    return cells


def _print_boards(
    result: Result, units: Units, values: list[str], with_places: bool
) -> None:
    rows = []
    for number, (board, value) in enumerate(zip(result.boards, values, strict=True), 1):
        cut = f"{board.cut} {board.cut_index + 1}"
        named = board if board.thickness else board.section
        cells = {
            ">No.": str(number),
            "Cut": f"{cut}, ripped" if board.rip else cut,
            units.size.heading("Size"): units.section(named.thickness, named.width),
            "Grade": board.grade or "rejected",
        }
        if result.placement is not None:
            length = units.length.figure(board.length) if board.length else ""
            cells[f">{units.length.heading('Length')}"] = length
        cells[f">{units.money_heading('Value')}"] = value
        if with_places:
            cells |= _place_cells(board, units, result.placement is not None)
        rows.append(cells)
    if rows:
        print_table(list(rows[0]), [list(cells.values()) for cells in rows])
        print()


def _print_notes(result: Result, *levels: Level) -> None:
    for note in at_level(result.notes, *levels):
        print(f"{'Warning' if note.level == 'warning' else 'Note'}: {note}")


def _print_receipt(result: Result, setup: Setup) -> None:
    lines = receipt(result, setup)
    if len(lines) <= 2:  # The boards' sum is then the leading figure itself.
        return
    labels = max(len(line.label) for line in lines)
    amounts = max(len(line.text) for line in lines)
    for line in lines:
        if line.is_total:
            print(f"  {'-' * (labels + amounts + 3)}")
        print(f"  {line.label:<{labels}}   {line.text:>{amounts}}")
    print()


def _print_lie(log: Log, result: Result, units: Units) -> None:
    placement = result.placement
    if placement is None:
        return
    print(log_text.turn_text(placement, log))
    if any(slope := log.shape.view(placement).slope):
        across, up = (units.sweep.figure(1000 * part) for part in slope)
        print(f"The pattern slopes {across} and {up} {units.sweep.name}.")
    if placement.bow:
        print(log_text.curve_text(placement, log, units))


def print_log_result(
    log: Log, result: Result, setup: Setup, is_verbose: bool = False
) -> None:
    """Print the leading figure, its receipt, the boards and what comes out."""
    units, leading = setup.display, leading_figure(result)
    print(f"{log.id}: {log_text.size_text(log, units)}")
    per_volume = units.solid_price.text(leading.amount / log.shape.volume, 2)
    print(f"{leading.name}: {leading.text(units)}, or {per_volume} of log")
    print(sentence(log_text.scanner_text(result)))
    _print_notes(result, "warning")
    print()
    if result.boards:
        _print_receipt(result, setup)
        _print_lie(log, result, units)
        print()
        values = [cents_text(cents) for cents in board_cents(result, setup)]
        _print_boards(result, units, values, with_places=is_verbose)
        if result.expected_value is not None:
            print("Those are the boards when nothing errs. On average, over the draws:")
        print(*log_text.recovery_lines(log, result, units), sep="\n")
        print(grade_mix_text(result, setup), *money_lines(result, setup), sep="\n")
    _print_notes(result, "info")
    if is_verbose:
        seconds = sum(result.seconds.values())
        print(f"The search took {seconds:.1f} s: {claim_text(result, setup)}.")
        _print_notes(result, "detail")


def print_result(result: Result, setup: Setup | None = None) -> None:
    """Print an ideal pattern with its claim. By default, the setup is its own."""
    setup = setup or recorded_setup(result)
    values = [f"{board.value:.3f}" for board in result.boards]
    _print_boards(result, setup.display if setup else METRIC, values, with_places=True)
    print(sentence(summary_text(result, setup)))
    for line in money_lines(result, setup) if setup else ():
        print(line)
    _print_notes(result, "warning", "info", "detail")
