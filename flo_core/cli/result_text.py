"""A result as people read it in a terminal."""

from flo_core.cli.console import print_table
from flo_core.model.pattern import Board
from flo_core.model.result import Result
from flo_core.reports.summary import summary_text
from flo_core.support.wording import sentence


def _row(number: int, board: Board) -> list[str]:
    section = board.section
    row = [str(number), f"{board.cut} {board.cut_index + 1}"]
    row += [f"{section.thickness:g} × {section.width:g}", board.grade]
    row += [f"{board.x:.1f}", f"{board.z:.1f}"]
    if board.y is not None:
        row += [f"{board.y:g}", f"{board.length:g}"]
    return [*row, f"{board.value:.3f}"]


def print_result(result: Result) -> None:
    """Print the boards, the value and the notes."""
    if result.boards:
        trims = [">From", ">Length"] if result.boards[0].y is not None else []
        headings = [">No.", "Cut", "Sawn size", "Grade", ">x", ">z", *trims, ">Value"]
        print_table(headings, (_row(*item) for item in enumerate(result.boards, 1)))
        print()
    print(sentence(summary_text(result)))
    for note in result.notes:
        print(f"Note: {note}")
