"""The receipt: how the boards' prices lead to the leading figure."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QWidget

from app.widgets.drawing import pen, sized
from app.widgets.theme import colours
from flo_core.reports.receipt import ReceiptLine


class ReceiptView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.lines: Sequence[ReceiptLine] = ()
        self.is_awaited = False

    def show_lines(self, lines: Sequence[ReceiptLine], least: int = 0) -> None:
        """It keeps room for `least` lines, so that what is below does not jump."""
        self.lines, self.is_awaited = lines, False
        self.setFixedHeight(max(len(lines), least) * self._line_height)
        self.update()

    def await_figures(self) -> None:
        """Keep the lines' names and places, while their amounts are being found."""
        self.is_awaited = True
        self.update()

    @property
    def _line_height(self) -> int:
        return self.fontMetrics().height() + 4

    def paintEvent(self, _event: QEvent) -> None:
        middle = Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            for number, line in enumerate(self.lines):
                box = QRectF(
                    0, number * self._line_height, self.width() - 3, self._line_height
                )
                if line.is_total:
                    painter.setPen(pen(colours().border))
                    painter.drawLine(box.topLeft(), box.topRight())
                painter.setFont(sized(self.font(), 1, bold=line.is_total))
                painter.setPen(QColor(colours().text))
                painter.drawText(box, int(middle), line.label)
                amount = "…" if self.is_awaited else line.text
                painter.drawText(box, int(middle | Qt.AlignmentFlag.AlignRight), amount)
