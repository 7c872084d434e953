"""A map's picture, its place in the pattern's frame, and its words."""

from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QLinearGradient, QPainter, QTransform

from app.inspection.inspection import Inspection
from app.tasks.maps import MapImage, MapSize
from app.widgets import drawing
from app.widgets.theme import colours
from app.wording import section_name
from flo_core.model.setup import Setup

ON_EDGE = "on edge"
_STALE = 0.45  # The opacity of a map of another rotation, until its successor comes.


@lru_cache(maxsize=32)
def _picture(image: MapImage) -> QImage:
    pixels = drawing.map_pixels(image.cells, image.low, image.top)
    height, width, _ = pixels.shape
    picture = QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888)
    return picture.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def map_frame(inspection: Inspection, image: MapImage) -> tuple[QTransform, bool]:
    """From the map's frame to the pattern's, and whether their rotations agree."""
    assert inspection.opened is not None
    behind = image.request.view.rotation - inspection.placement.rotation
    centre = inspection.opened.loaded.log.shape.centre(inspection.placement)
    return QTransform.fromTranslate(*centre).rotate(behind), behind == 0


def paint_map(
    painter: QPainter, to_screen: QTransform, inspection: Inspection, image: MapImage
) -> None:
    frame, is_current = map_frame(inspection, image)
    painter.save()
    painter.setTransform(frame * to_screen, combine=True)
    painter.setOpacity(1 if is_current else _STALE)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(QRectF(*image.bounds), _picture(image))
    painter.restore()


def paint_scale(painter: QPainter, bar: QRectF, image: MapImage) -> None:
    """An upright colour bar, with its ends' figures to its right."""
    ramp = QLinearGradient(bar.bottomLeft(), bar.topLeft())
    for index, colour in enumerate(drawing.MAP_RAMP):
        ramp.setColorAt(index / (len(drawing.MAP_RAMP) - 1), QColor(colour))
    painter.fillRect(bar, ramp)
    painter.setPen(QColor(colours().muted))
    decimals = 2 if image.top < 1 else 1 if image.top < 100 else 0
    beside = QRectF(bar.topRight() + QPointF(3, -2), bar.bottomRight() + QPointF(60, 2))
    for figure, end in (
        (image.top, Qt.AlignmentFlag.AlignTop),
        (image.low, Qt.AlignmentFlag.AlignBottom),
    ):
        painter.drawText(beside, int(end), f"{figure:.{decimals}f}")


def map_name(setup: Setup, subject: MapSize | str) -> str:
    if isinstance(subject, str):
        return subject
    name = section_name(setup, subject.section)
    return f"{name} {ON_EDGE}" if subject.is_upright else name


def map_meaning(setup: Setup, image: MapImage, amount: str = "") -> str:
    """What a V-Map's figure says of a board. With money it is not the board's price."""
    words = (
        ["sells for", amount]
        if setup.money is None
        else ["earns", amount, "over chips"]
    )
    return " ".join(filter(None, words)) + (", on average" if image.is_expected else "")
