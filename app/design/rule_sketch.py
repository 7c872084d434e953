"""A sketch of a board that shows what a grading rule measures."""

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF, QTransform
from PySide6.QtWidgets import QWidget

from app.widgets.drawing import CENTRED, INK, paint_dimension, pen
from app.widgets.theme import MARK, colours
from flo_core.reports import palette

# The canvas: the board's end at the left, and a face above an edge.
_CANVAS = QRectF(0, 0, 640, 130)
_FACE = QRectF(200, 14, 420, 64)
_EDGE = QRectF(200, 90, 420, 26)
_END = ((44, 42), (116, 42), (130, 52), (130, 80), (124, 88), (20, 88), (20, 60))
_HEARTWOOD = ((200, 44), (620, 26), (620, 78), (200, 78))
# By rule: the knot that it measures, as x, y, radius, and whether it is dead.
_KNOTS = {
    "face_knot": (420, 48, 15, False),
    "face_dead_knot": (500, 40, 10, True),
    "edge_knot": (380, 103, 9, False),
    "edge_dead_knot": (540, 103, 7, True),
    "": (455, 64, 7, False),
}
# A branch that is cut lengthwise leaves a long mark, on which the knot measures differ.
_SPIKE = ((352, 14), (374, 14), (370, 44), (363, 70), (356, 44))
_SPIKE_MEASURES = {
    "section": QLineF(386, 14, 386, 36),
    "mean": QLineF(386, 14, 386, 53),
    "across": QLineF(386, 14, 386, 70),
}
_MEASURES = {
    "wane_width": QLineF(20, 33, 44, 33),
    "wane_depth": QLineF(11, 42, 11, 60),
    "wane_length": QLineF(200, 6, 330, 6),
    "pith_length": QLineF(225, 66, 320, 66),
    "split_length": QLineF(555, 66, 620, 66),
    "knot_counts": QLineF(400, 6, 520, 6),
    "knot_clusters": QLineF(405, 6, 465, 6),
    **{
        k: QLineF(x + r + 8, y - r, x + r + 8, y + r)
        for k, (x, y, r, _) in _KNOTS.items()
        if k
    },
}
# The rules that add up several measures.
_SUMMED = {
    "face_wane": [QLineF(20, 33, 44, 33), QLineF(116, 33, 130, 33)],
    "edge_wane": [QLineF(139, 42, 139, 52), QLineF(139, 80, 139, 88)],
    "knot_clusters": [QLineF(440, 33, 440, 63), QLineF(467, 57, 467, 71)],
}


def _polygon(*corners: tuple[float, float]) -> QPolygonF:
    return QPolygonF([QPointF(*corner) for corner in corners])


class RuleSketch(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.rule = "face_knot"
        self.knot_measure = ""
        self.setMinimumSize(480, 120)

    def show_rule(self, key: str, knot_measure: str) -> None:
        self.rule = key
        self.knot_measure = knot_measure or "section"
        self.update()

    def paintEvent(self, _event: QEvent) -> None:
        scale = min(self.width() / _CANVAS.width(), self.height() / _CANVAS.height())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            left = (self.width() - scale * _CANVAS.width()) / 2
            painter.setTransform(QTransform(scale, 0, 0, scale, left, 0))
            self._paint_board(painter)
            self._paint_measure(painter)

    def _paint_board(self, painter: QPainter) -> None:
        painter.setPen(pen(colours().bark))
        painter.setBrush(QColor(palette.WOOD))
        painter.drawRects([_FACE, _EDGE])
        painter.drawPolygon(_polygon(*_END))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(palette.HEARTWOOD))
        painter.drawPolygon(_polygon(*_HEARTWOOD))
        painter.drawChord(QRectF(58, 56, 64, 64), 0, 180 * 16)
        painter.setBrush(QColor(palette.BARK))
        painter.drawPolygon(_polygon((200, 14), (330, 14), (260, 22), (200, 28)))
        painter.drawPolygon(_polygon((200, 90), (330, 90), (200, 100)))
        for x, y, radius, is_dead in _KNOTS.values():
            painter.setBrush(
                QColor(palette.DEAD_KNOT if is_dead else palette.SOUND_KNOT)
            )
            painter.drawEllipse(QPointF(x, y), radius, radius)
        painter.setBrush(QColor(palette.SOUND_KNOT))
        painter.drawPolygon(_polygon(*_SPIKE))
        painter.setBrush(QColor(palette.PITH))
        painter.drawEllipse(QPointF(90, 80), 2.5, 2.5)
        painter.setPen(pen(palette.PITH, 2.5))
        painter.drawLine(225, 56, 320, 58)
        painter.setPen(pen(palette.SPLIT, 2))
        painter.drawLine(555, 57, 620, 54)
        painter.setPen(pen(palette.BARK, 3))
        for corner in ((20, 60, 44, 42), (116, 42, 130, 52), (130, 80, 124, 88)):
            painter.drawLine(*corner)
        painter.setPen(QColor(colours().muted))
        painter.drawText(QRectF(20, 92, 110, 20), CENTRED, "End")
        for name, surface in (("Face", _FACE), ("Edge", _EDGE)):
            painter.drawText(
                QRectF(152, surface.top(), 46, surface.height()), CENTRED, name
            )

    def _paint_knot_measures(self, painter: QPainter) -> None:
        """All three beside the spike knot, the grade's own in the marking colour."""
        for step, (name, line) in enumerate(_SPIKE_MEASURES.items()):
            is_own = name == self.knot_measure
            painter.setPen(pen(MARK if is_own else INK, 2 if is_own else 1))
            line = line.translated(-68 + 12 * step, 0)
            paint_dimension(painter, line)
            words = QRectF(line.x2() - 86, line.y2() - 9, 80, 16)
            painter.drawText(words, int(Qt.AlignmentFlag.AlignRight), name)

    def _paint_measure(self, painter: QPainter) -> None:
        painter.setPen(pen(MARK, 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if self.rule == "knot_measure":
            self._paint_knot_measures(painter)
        if self.rule in _MEASURES:
            paint_dimension(painter, _MEASURES[self.rule])
        for line in _SUMMED.get(self.rule, ()):
            paint_dimension(painter, line)
        if self.rule == "face_knot" and self.knot_measure in _SPIKE_MEASURES:
            paint_dimension(painter, _SPIKE_MEASURES[self.knot_measure])
        if self.rule == "knot_counts":
            for x, y, radius, _ in _KNOTS.values():
                if _FACE.contains(x, y):
                    painter.drawEllipse(QPointF(x, y), radius + 3, radius + 3)
        elif self.rule == "pith_free":
            painter.drawEllipse(QPointF(90, 80), 7, 7)
        elif self.rule == "heartwood":
            painter.drawPolygon(_polygon(*_HEARTWOOD))
