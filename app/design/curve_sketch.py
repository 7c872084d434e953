"""A sketch of a swept log from the side, and of how far the saws may follow it."""

from PySide6.QtCore import QEvent, QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath
from PySide6.QtWidgets import QWidget

from app.widgets.drawing import paint_dimension, paint_message, pen
from app.widgets.theme import MARK, colours
from flo_core.model.line import Line
from flo_core.support.units import METRIC, Units

_LOG_LENGTH = 4876.8  # mm, or 16 ft
_LOG_BOW = 50.0  # mm
_PIXELS_PER_MM = 0.4  # upwards, where the sketch is stretched
_PICTURE_HEIGHT = 100


def _arc(path: QPainterPath, start: float, end: float, z: float, bow: float) -> None:
    path.quadTo((start + end) / 2, z - 2 * bow * _PIXELS_PER_MM, end, z)


def _words(line: Line, units: Units) -> str:
    sawing = "The saws run straight."
    if bow := line.largest_bow(_LOG_LENGTH):
        length = units.log_length.text(_LOG_LENGTH / 1000)
        sawing = f"Over {length}, the cant may bow by up to {units.size.text(bow, 1)}."
    edging = "Side boards are edged as planned."
    if line.edger:
        edging = "Side boards are edged once seen."
    ripping = " Main boards may be ripped." if line.re_edging else ""
    return f"{sawing} {edging}{ripping}"


class CurveSketch(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._line = Line()
        self._units = METRIC
        self.setMinimumSize(240, _PICTURE_HEIGHT + 70)

    def show_line(self, line: Line, units: Units) -> None:
        self._line = line
        self._units = units
        self.update()

    def paintEvent(self, _event: QEvent) -> None:
        left, right = 14, self.width() - 14
        top, bottom = 30, 92
        bow = min(self._line.largest_bow(_LOG_LENGTH), _LOG_BOW)
        log = QPainterPath()
        log.moveTo(left, top)
        _arc(log, left, right, top, _LOG_BOW)
        log.lineTo(right, bottom)
        _arc(log, right, left, bottom, _LOG_BOW)
        log.closeSubpath()
        kerfs = QPainterPath()
        for z in range(top + 8, bottom - 4, 15):
            kerfs.moveTo(left, z)
            _arc(kerfs, left, right, z, bow)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen(colours().bark, 1.5))
            painter.setBrush(QColor(colours().wood))
            painter.drawPath(log)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(pen(colours().accent, 1.5))
            painter.drawPath(kerfs)
            if bow:
                middle, z = (left + right) / 2, top + 38
                painter.setPen(pen(MARK, 1, dashed=True))
                painter.drawLine(QLineF(left, z, right, z))
                painter.setPen(pen(MARK, 2))
                rise = bow * _PIXELS_PER_MM
                paint_dimension(painter, QLineF(middle, z, middle, z - rise))
            below = QRectF(self.rect()).adjusted(-14, _PICTURE_HEIGHT, 14, 0)
            paint_message(painter, below, _words(self._line, self._units))
