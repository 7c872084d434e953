"""Painting patterns and maps, the same in every view."""

from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QFont,
    QFontMetricsF,
    QPainter,
    QPen,
    QTransform,
)
from PySide6.QtWidgets import QAbstractScrollArea

from app.widgets.theme import colours, tinted
from flo_core.model.pattern import Board
from flo_core.reports import palette
from flo_core.support.units import METRIC, Units
from flo_core.support.wording import whole_percent

CENTRED = int(Qt.AlignmentFlag.AlignCenter)
INK = "#1C2430"  # On grade colours, which are light in both themes.

# In a legend: a name, and its stroke, its hatching or its colour.
Key = tuple[str, QPen | QBrush | str]

# From low to high. Viridis, by van der Walt and Smith: even steps look even, also to
# the colour-blind.
MAP_RAMP = (
    "#440154",
    "#472D7B",
    "#3B528B",
    "#2C728E",
    "#21918C",
    "#28AE80",
    "#5EC962",
    "#ADDC30",
    "#FDE725",
)


def pen(colour: str | QColor, width: float = 1, dashed: bool = False) -> QPen:
    """A pen whose width is in pixels at any zoom."""
    stroke = QPen(QColor(colour), width)
    stroke.setCosmetic(True)
    stroke.setJoinStyle(Qt.PenJoinStyle.MiterJoin)
    if dashed:
        stroke.setDashPattern([4, 3])
    return stroke


def sized(font: QFont, share: float, bold: bool = False) -> QFont:
    scaled = QFont(font)
    scaled.setPointSizeF(font.pointSizeF() * share)
    scaled.setBold(bold)
    return scaled


def map_pixels(cells: np.ndarray, low: float, top: float) -> np.ndarray:
    """RGBA bytes indexed [z, x] of cells indexed [x, z]. NaN is transparent."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in MAP_RAMP])
    shares = np.linspace(0, 1, 255)
    table = np.zeros((256, 4), np.uint8)
    for channel in range(3):
        table[1:, channel] = np.interp(
            shares, np.linspace(0, 1, len(stops)), stops[:, channel]
        )
    table[0] = table[1]  # So that smoothing does not blacken a map's rim.
    table[1:, 3] = 255
    heights = ((cells.T - low) / (top - low)).clip(0, 1)
    levels = np.nan_to_num(1 + 254 * heights).astype(np.uint8)
    return np.ascontiguousarray(table[levels])


def fitted(area: QRectF, reach: float) -> QTransform:
    """From mm, with z up, to pixels: a square `reach` mm each way fills `area`."""
    scale = min(area.width(), area.height()) / (2 * reach)
    return QTransform(scale, 0, 0, -scale, area.center().x(), area.center().y())


def board_rect(board: Board, to_screen: QTransform) -> QRectF:
    return to_screen.mapRect(QRectF(board.x, board.z, board.dx, board.dz))


def sawn_size(board: Board, units: Units = METRIC) -> str:
    return units.section(board.section.thickness, board.section.width)


def sold_size(board: Board, units: Units = METRIC) -> str:
    """The size that is paid for. A board without a product has only its sawn size."""
    if board.thickness and board.width:
        return units.section(board.thickness, board.width)
    return sawn_size(board, units)


def length_text(length: float, units: Units) -> str:
    """A board's length in mm as the trade says it: ``4.2 m``, or ``16 ft``."""
    return f"{units.log_length.number(length / 1000):.3g} {units.log_length.name}"


def paint_dimension(painter: QPainter, line: QLineF) -> None:
    """An upright or a level line with a tick at each end, in the painter's pen."""
    tick = QPointF(4, 0) if line.dx() == 0 else QPointF(0, 4)
    ticks = (QLineF(end - tick, end + tick) for end in (line.p1(), line.p2()))
    painter.drawLines([line, *ticks])


def _wordings(board: Board, units: Units) -> list[str]:
    """A board's labels, the fullest first."""
    size = sold_size(board, units).replace(" × ", "×")
    grade = board.grade or "reject"
    wordings = [f"{size} {grade}", f"{size}\n{grade}"]
    if palette.is_seldom(board):
        often = whole_percent(board.chance or 0)
        wordings = [f"{text} {often}" for text in (*wordings, size)]
        return [*wordings, often]
    return [*wordings, size, grade]


def paint_label(painter: QPainter, rect: QRectF, wordings: Sequence[str]) -> bool:
    """The first wording that fits along a board. Says whether one did."""
    along, across = sorted((rect.width(), rect.height()), reverse=True)
    metrics = QFontMetricsF(painter.font())
    for text in wordings:
        needed = metrics.size(0, text)
        is_number = text.isdigit()  # It is shown even where it spills over.
        if is_number or (needed.width() + 3 <= along and needed.height() - 3 <= across):
            painter.save()
            painter.translate(rect.center())
            painter.rotate(-90 if rect.height() > rect.width() else 0)
            painter.setPen(QColor(INK))
            painter.drawText(QRectF(-500, -50, 1000, 100), CENTRED, text)
            painter.restore()
            return True
    return False


def paint_board(
    painter: QPainter,
    to_screen: QTransform,
    board: Board,
    colour: str,
    opacity: float = 1,
) -> None:
    """A board in its grade's colour. What a rip takes off it is hatched."""
    rect, kept = board_rect(board, to_screen), board_rect(board.kept, to_screen)
    if board.rip is not None:
        painter.setPen(pen(tinted(colours().text, 0.6), 0.8))
        painter.setBrush(rip_brush())
        for strip in (
            QRectF(rect.topLeft(), kept.bottomLeft()),
            QRectF(kept.topRight(), rect.bottomRight()),
        ):
            if strip.width() > 0.5:
                painter.drawRect(strip)
    painter.setBrush(tinted(colour, opacity))
    if board.grade:
        painter.setPen(pen(QColor(colour).darker(190), 0.9))
    else:
        painter.setPen(pen(colours().bad, 1.6, dashed=True))
    painter.drawRect(kept)


def rip_brush() -> QBrush:
    return QBrush(tinted(colours().bark, 0.9), Qt.BrushStyle.BDiagPattern)


def paint_boards(
    painter: QPainter,
    to_screen: QTransform,
    boards: Sequence[Board],
    grade_colours: Mapping[str, str],
    labelled: bool = True,
    units: Units = METRIC,
) -> None:
    """Boards by grade, and named by the size that is sold."""
    painter.save()
    painter.setFont(sized(painter.font(), 0.8))
    for board in boards:
        colour = grade_colours.get(board.grade, palette.UNGRADED)
        shade = palette.paled(colour) if palette.is_seldom(board) else colour
        paint_board(painter, to_screen, board, shade)
        if labelled:
            wordings = _wordings(board, units)
            paint_label(painter, board_rect(board.kept, to_screen), wordings)
    painter.restore()


def paint_ideal(
    painter: QPainter,
    area: QRectF,
    diameter: float,
    boards: Sequence[Board],
    grade_colours: Mapping[str, str],
) -> None:
    """An ideal pattern in its circle. Boards that stick out are kept in view."""
    corners = (abs(c) for b in boards for c in (b.x, b.z, b.x + b.dx, b.z + b.dz))
    to_screen = fitted(area, 1.02 * max(diameter / 2, *corners, 1))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setBrush(QColor(colours().wood))
    painter.setPen(pen(colours().bark, 1.2))
    radius = diameter / 2 * to_screen.m11()
    painter.drawEllipse(area.center(), radius, radius)
    paint_boards(painter, to_screen, boards, grade_colours, labelled=False)


def paint_message(painter: QPainter, area: QRectF, text: str) -> None:
    """What an empty view says."""
    painter.setPen(QColor(colours().muted))
    flags = CENTRED | int(Qt.TextFlag.TextWordWrap)
    painter.drawText(area.adjusted(18, 0, -18, 0), flags, text)


def paint_empty(view: QAbstractScrollArea, text: str) -> None:
    """For the paint event of a table or a list that has no rows."""
    with QPainter(view.viewport()) as painter:
        paint_message(painter, QRectF(view.viewport().rect()), text)


def paint_legend(painter: QPainter, area: QRectF, entries: Sequence[Key]) -> int:
    """A line of keys, with as many as fit `area`. Says how many did."""
    painter.save()
    painter.setFont(sized(painter.font(), 0.88))
    x = area.left()
    middle = area.center().y()
    count = 0
    for text, key in entries:
        mark = 15 if isinstance(key, QPen) else 9
        width = mark + 4 + QFontMetricsF(painter.font()).horizontalAdvance(text)
        if x + width > area.right():
            break
        if isinstance(key, QPen):
            painter.setPen(key)
            painter.drawLine(QPointF(x, middle), QPointF(x + mark, middle))
        else:
            painter.setPen(pen(tinted(colours().muted, 0.6), 0.8))
            painter.setBrush(key if isinstance(key, QBrush) else QColor(key))
            painter.drawRect(QRectF(x, middle - 4.5, 9, 9))
        painter.setPen(QColor(colours().muted))
        box = QRectF(x + mark + 4, area.top(), width, area.height())
        painter.drawText(box, int(Qt.AlignmentFlag.AlignVCenter), text)
        x += width + 10
        count += 1
    painter.restore()
    return count
