"""A result as people read it in a terminal."""

from flo_core.cli.console import print_table
from flo_core.io.contents import recorded_setup
from flo_core.model.pattern import Board
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports.balance import money_lines
from flo_core.reports.summary import summary_text
from flo_core.support.units import METRIC, Units
from flo_core.support.wording import sentence


def _cells(number: int, board: Board, units: Units) -> dict[str, str]:
    decimals = 2 if units.is_inches else 1
    cells = {
        ">No.": str(number),
        "Cut": f"{board.cut} {board.cut_index + 1}",
        "Sawn size": units.section(board.section.thickness, board.section.width),
    }
    if units.is_inches:  # There a board goes by a size that is not the one sawn.
        cells["Sold as"] = units.section(board.thickness, board.width)
    cells["Grade"] = board.grade
    cells[">x"] = units.size.figure(board.x, decimals)
    cells[">z"] = units.size.figure(board.z, decimals)
    if board.y is not None:
        cells[">From"] = units.length.figure(board.y)
        cells[">Length"] = units.length.figure(board.length or 0)
    return cells | {f">{units.money_heading('Value')}": f"{board.value:.3f}"}


def print_result(result: Result, setup: Setup | None = None) -> None:
    """Print the boards, the value and the notes. By default, the setup is its own."""
    setup = setup or recorded_setup(result)
    units = setup.display if setup else METRIC
    rows = [_cells(n, board, units) for n, board in enumerate(result.boards, 1)]
    if rows:
        print_table(list(rows[0]), [list(cells.values()) for cells in rows])
        print()
    print(sentence(summary_text(result, setup)))
    for line in money_lines(result, setup) if setup else ():
        print(line)
    for note in result.notes:
        print(f"Note: {note}")
