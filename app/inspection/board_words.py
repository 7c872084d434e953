"""A board of the pattern in words, the same in every view."""

from app.inspection.inspection import Inspection
from app.widgets.drawing import length_text, sawn_size, sold_size
from app.wording import section_name
from flo_core.model.pattern import Board
from flo_core.model.setup import Setup
from flo_core.support.units import Units

_PLACES = {
    "main": "the main block",
    "left": "the left side",
    "right": "the right side",
    "bottom": "below the block",
    "top": "above the block",
}


def size_name(setup: Setup, board: Board) -> str:
    """The size that a board is sold as, or would be if it made a product."""
    if board.thickness and board.width:
        return sold_size(board, setup.display)
    return section_name(setup, board.section)


def sawing_text(board: Board, units: Units) -> str:
    """``Sawn 49.2 × 208.6 mm, and ripped to 156.6 mm``."""
    text = f"Sawn {sawn_size(board, units)} {units.size.name}"
    if board.rip is not None:
        text += f", and ripped to {units.size.text(board.kept.dx)}"
    return text


def board_title(inspection: Inspection, index: int) -> str:
    """``Board 3: 50 × 200, G4-2, 5.4 m, 12.96 EUR``."""
    board, units = inspection.boards[index], inspection.units
    parts = [size_name(inspection.setup, board)]
    if inspection.result is not None and not board.grade:
        parts.append("rejected")
    elif inspection.result is not None:
        parts += [board.grade, length_text(board.length or 0, units)]
        if units.is_inches:
            parts.append(units.board_volume.text(board.volume, 1))
        parts.append(units.money(inspection.prices[index], 2))
    return f"Board {index + 1}: {', '.join(parts)}"


def board_hint(inspection: Inspection, index: int) -> str:
    board, units = inspection.boards[index], inspection.units
    lines = [board_title(inspection, index)]
    name = board.product_text(units)
    if name and name != f"{sold_size(board, units)} {board.grade}":
        lines.append(f"Sold as {name}")
    return "\n".join(
        [*lines, f"{sawing_text(board, units)}, from {_PLACES[board.cut]}"]
    )
