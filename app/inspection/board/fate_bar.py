"""How often the selected board becomes what, over the draws."""

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QWidget

from app.inspection.inspection import Inspection
from app.widgets.controls import tip
from app.widgets.drawing import paint_legend, sized
from app.widgets.theme import colours
from flo_core.reports import palette
from flo_core.reports.palette import paled

_BAR_WIDTH = 70  # pixels
_LEAST_SHARE = 0.01


def _percent(share: float) -> str:
    if 1 - _LEAST_SHARE < share < 1 - 1e-9:
        return ">99%"
    return "<1%" if share < _LEAST_SHARE else f"{share:.0%}"


class FateBar(QWidget):
    """`parts` has the share, the words and the colour of each, the commonest first."""

    def __init__(self, inspection: Inspection) -> None:
        super().__init__()
        self._inspection = inspection
        self.parts: list[tuple[float, str, str]] = []
        self.setFixedHeight(16)

    def refresh(self) -> None:
        inspection = self._inspection
        result, index, units = inspection.result, inspection.selected, inspection.units
        sawn = inspection.sawn
        self.setVisible(index is not None and sawn is not None and sawn.wants_draws)
        self.parts, hints = [], []
        if result is not None and index is not None and result.fates:
            board = result.boards[index]
            fates = [fate for fate in result.fates if fate.board == index]
            for fate in fates:
                size = units.section(fate.thickness, fate.width)
                colour = inspection.grade_colours.get(fate.grade, palette.UNGRADED)
                is_as_listed = (fate.thickness, fate.width) == (
                    board.thickness,
                    board.width,
                )
                words = fate.grade if is_as_listed else f"{size} {fate.grade}"
                self.parts.append(
                    (fate.share, words, colour if is_as_listed else paled(colour))
                )
                ripped = ", ripped" if fate.is_ripped else ""
                price = units.money(fate.value, 2)
                hints.append((fate.share, f"{size} {fate.grade}{ripped}, for {price}"))
            if (rest := 1 - sum(fate.share for fate in fates)) > 1e-6:
                self.parts.append((rest, "no board", palette.UNGRADED))
                hints.append((rest, "no board"))
        self.parts.sort(reverse=True)
        lines = (
            f"{_percent(share)}: {text}" for share, text in sorted(hints, reverse=True)
        )
        self.setToolTip(tip("\n".join(lines)))
        self.update()

    def paintEvent(self, _event: QEvent) -> None:
        if not self.parts:
            return
        sawn = self._inspection.sawn
        is_unknown = sawn is not None and sawn.has_unknown_knots
        lead = "With other knots:" if is_unknown else "With the line's errors:"
        with QPainter(self) as painter:
            painter.setFont(sized(self.font(), 0.88))
            painter.setPen(QColor(colours().muted))
            area = QRectF(self.rect())
            painter.drawText(area, int(Qt.AlignmentFlag.AlignVCenter), lead)
            x = painter.fontMetrics().horizontalAdvance(lead) + 6.0
            total = sum(share for share, _, _ in self.parts)
            for share, _, colour in self.parts:
                width = _BAR_WIDTH * share / total
                painter.fillRect(QRectF(x, 3, width, 10), QColor(colour))
                x += width
            painter.setFont(self.font())
            keys = [
                (f"{_percent(s)} {words}", colour) for s, words, colour in self.parts
            ]
            paint_legend(painter, area.adjusted(x + 12, 0, 0, 0), keys)
