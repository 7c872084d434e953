"""One log's patterns, side by side and to one scale."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QWidget

from app.widgets.drawing import CENTRED, fitted, paint_boards, paint_message, pen
from app.widgets.theme import colours, tinted
from flo_core.model.pattern import Board
from flo_core.reports.outlines import Outline, outlines_reach
from flo_core.support.units import METRIC, Units

_CAPTION_HEIGHT = 20


class ShownPattern(NamedTuple):
    caption: str
    boards: Sequence[Board]
    ends: tuple[Outline, ...]


class PatternsView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.patterns: Sequence[ShownPattern] = ()
        self._grade_colours: Mapping[str, str] = {}
        self._units = METRIC
        self._message = ""
        self.setMinimumSize(240, 130)

    def show_patterns(
        self,
        patterns: Sequence[ShownPattern],
        grade_colours: Mapping[str, str],
        units: Units = METRIC,
    ) -> None:
        self._units = units
        self.patterns = patterns
        self._grade_colours = grade_colours
        self.update()

    def show_message(self, text: str) -> None:
        self._message = text
        self.show_patterns((), {})

    def _paint_pattern(
        self, painter: QPainter, area: QRectF, pattern: ShownPattern, reach: float
    ) -> None:
        caption = QRectF(area.left(), area.top(), area.width(), _CAPTION_HEIGHT)
        elide = Qt.TextElideMode.ElideRight
        text = self.fontMetrics().elidedText(pattern.caption, elide, int(area.width()))
        painter.setPen(QColor(colours().text))
        painter.drawText(caption, CENTRED, text)
        to_screen = fitted(area.adjusted(0, _CAPTION_HEIGHT, 0, 0), reach)
        for outline, is_large_end in zip(pattern.ends, (True, False), strict=False):
            painter.setPen(pen(colours().bark, 1.2, dashed=is_large_end))
            painter.setBrush(tinted(colours().wood, 0.45 if is_large_end else 1))
            corners = [QPointF(u, v) for u, v in outline]
            painter.drawPolygon(to_screen.map(QPolygonF(corners)))
        paint_boards(
            painter, to_screen, pattern.boards, self._grade_colours, units=self._units
        )

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if not self.patterns:
                paint_message(painter, QRectF(self.rect()), self._message)
                return
            reach = 1.03 * max(outlines_reach(own.ends) for own in self.patterns)
            width = self.width() / len(self.patterns)
            for index, pattern in enumerate(self.patterns):
                area = QRectF(index * width, 0, width, self.height())
                self._paint_pattern(painter, area, pattern, reach)
