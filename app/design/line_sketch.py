"""A sketch of the fullest pattern that a line's limits allow."""

from PySide6.QtCore import QEvent, QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from app.widgets.drawing import paint_ideal, paint_legend
from flo_core.grading.by_hand.rearranging import blank_board, closed_up
from flo_core.model.library import smallest_diameter
from flo_core.model.line import Line
from flo_core.model.pattern import CUTS, Board
from flo_core.model.product import Section

_COLOURS = {
    "Main cuts": "#44BB99",
    "Vertical cuts": "#56B4E9",
    "Horizontal cuts": "#E69F00",
}
_KINDS = {
    "main": "Main cuts",
    "left": "Vertical cuts",
    "right": "Vertical cuts",
    "bottom": "Horizontal cuts",
    "top": "Horizontal cuts",
}
_BLOCK = 190.0  # mm


def fullest_pattern(line: Line) -> list[Board]:
    """Boards of made-up sizes, in as many cuts as the line may saw."""
    boards = []
    cuts = line.main_cuts[1]
    for cut in range(cuts):
        stack = min(
            4 if line.centre_cut or cuts > 1 else 5, line.boards_per_main_cut or 5
        )
        for place in range(stack):
            is_narrow = (
                line.narrow_main_boards
                and place == stack - 1
                and cut == 0
                and stack > 1
            )
            section = Section(
                "main", _BLOCK / 4.6, _BLOCK / cuts * (0.7 if is_narrow else 1)
            )
            boards.append(blank_board("main", cut, section, 0, place - (stack - 1) / 2))
    for side in (cut for cut in CUTS if cut != "main"):
        is_vertical = side in ("left", "right")
        count = line.boards_per_side_cut
        depth = (line.vertical_cuts if is_vertical else line.horizontal_cuts)[1]
        for cut in range(depth):
            length = _BLOCK * 0.9 * (1 - cut / (depth + 1.2))
            width = max(
                2, (length - (count - 1) * line.kerf_between_side_boards) / count
            )
            thickness = 20 - 1.5 * cut if line.thinner_outwards else 20
            section = Section("side", thickness, width)
            boards += [blank_board(side, cut, section, 0, 0)] * count
    return list(closed_up(boards, line))


class LineSketch(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._boards: list[Board] = []
        self.setMinimumSize(240, 240)

    def show_line(self, line: Line) -> None:
        # Boards are coloured by grade, so the kind of cut stands in for one.
        self._boards = [
            Board(b.cut, b.cut_index, b.x, b.z, b.dx, b.dz, grade=_KINDS[b.cut])
            for b in fullest_pattern(line)
        ]
        self.update()

    def paintEvent(self, _event: QEvent) -> None:
        with QPainter(self) as painter:
            area = QRectF(self.rect())
            diameter = smallest_diameter(self._boards) + 6
            paint_ideal(
                painter,
                area.adjusted(4, 24, -4, -4),
                diameter,
                self._boards,
                _COLOURS,
            )
            area.setHeight(16)
            paint_legend(painter, area, list(_COLOURS.items()))
