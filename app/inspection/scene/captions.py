"""A 3D picture with its captions: the grades, the log's ends and the slice."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter

from app.tasks.scene.request import Picture, Scene
from app.widgets.drawing import CENTRED, paint_legend, pen, sized
from app.widgets.theme import colours, tinted
from flo_core.support.units import Units

_KEYS_HEIGHT = 16
_LEAST_WITH_KEYS = 300  # pixels of height; the pattern beside it has the same keys
_LEADER = 3  # pixels from the log to a caption


def end_captions(scene: Scene, slice_diameter: float, units: Units) -> list[str]:
    """For the slice or the log's first end, and for its other end."""
    log = scene.loaded.log
    shape = log.shape
    ends = [("small", shape.small_end_diameter), ("large", shape.large_end_diameter)]
    if shape.is_butt_first:
        ends.reverse()
    captions = [
        f"{name.capitalize()} end, Ø {units.diameter.text(diameter)}"
        for name, diameter in ends
    ]
    if scene.slice_at:
        distance = units.log_length.text(scene.slice_at * log.length / 1000, 2)
        diameter = units.diameter.text(slice_diameter)
        captions[0] = f"Slice {distance} from the {ends[0][0]} end, Ø {diameter}"
    return captions


def _paint_caption(
    painter: QPainter,
    area: QRectF,
    text: str,
    point: QPointF,
    clear_at: float,
    is_above: bool,
) -> None:
    """It stands beyond the pixel row `clear_at`, with a line to its point."""
    metrics = QFontMetricsF(painter.font())
    if metrics.horizontalAdvance(text) + 8 > area.width():
        text = text.rpartition(",")[0]  # Without the diameter.
    box = QRectF(0, 0, metrics.horizontalAdvance(text) + 8, metrics.height() + 2)
    reach = _LEADER + box.height() / 2
    box.moveCenter(QPointF(point.x(), clear_at + (-reach if is_above else reach)))
    box.moveLeft(max(area.left(), min(box.left(), area.right() - box.width())))
    box.moveTop(max(area.top(), min(box.top(), area.bottom() - box.height())))
    painter.setPen(pen(colours().muted))
    painter.drawLine(point, QPointF(point.x(), box.bottom() if is_above else box.top()))
    painter.fillRect(box, tinted(colours().panel, 0.85))
    painter.setPen(QColor(colours().text))
    painter.drawText(box, CENTRED, text)


class Shot(NamedTuple):
    """A scene and its picture."""

    scene: Scene
    picture: Picture

    def paint(self, painter: QPainter, area: QRectF, units: Units) -> None:
        pixels = self.picture.pixels
        height, width, _ = pixels.shape
        kind = QImage.Format.Format_RGB888
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.drawImage(area, QImage(pixels.data, width, height, 3 * width, kind))
        self._paint_ends(painter, area, units)
        if "Boards" in self.scene.layers and area.height() >= _LEAST_WITH_KEYS:
            grades = (board.grade or "Reject" for board in self.scene.boards)
            keys = sorted(set(zip(grades, self.scene.colours, strict=True)))
            paint_legend(painter, QRectF(0, 0, area.width(), _KEYS_HEIGHT), keys)

    def _paint_ends(self, painter: QPainter, area: QRectF, units: Units) -> None:
        """The lower end is named below it, and the other above, so they never meet."""
        captions = end_captions(self.scene, self.picture.slice_diameter, units)
        rims = self.picture.end_rims * (area.width(), area.height())
        lower_end = rims[:, :, 1].max(axis=1).argmax()
        room = area.adjusted(
            0, _KEYS_HEIGHT * (area.height() >= _LEAST_WITH_KEYS), 0, 0
        )
        painter.save()
        painter.setFont(sized(painter.font(), 0.88))
        for end, (caption, rim) in enumerate(zip(captions, rims, strict=True)):
            is_above = end != lower_end
            point = QPointF(
                *rim[rim[:, 1].argmin() if is_above else rim[:, 1].argmax()]
            )
            if area.contains(point):
                clear_at = self.picture.span[0 if is_above else 1] * area.height()
                _paint_caption(painter, room, caption, point, clear_at, is_above)
        painter.restore()

    def captioned(self, font: QFont, units: Units) -> np.ndarray:
        """Shape (height, width, 3): the picture as `paint` shows it."""
        width, height = self.scene.size
        ratio = self.scene.pixel_ratio
        image = QImage(width, height, QImage.Format.Format_RGBX8888)
        image.setDevicePixelRatio(ratio)
        with QPainter(image) as painter:
            painter.setFont(font)
            self.paint(painter, QRectF(0, 0, width / ratio, height / ratio), units)
        pixels = np.frombuffer(image.constBits(), np.uint8).reshape(height, width, 4)
        return pixels[:, :, :3].copy()
