"""Painting patterns and maps, the same in every view."""

from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QTransform
from PySide6.QtWidgets import QAbstractScrollArea

from app.widgets.theme import DARK, colours, tinted
from flo_core.model.pattern import Board
from flo_core.reports import palette
from flo_core.support.units import METRIC, Units

CENTRED = int(Qt.AlignmentFlag.AlignCenter)
INK = "#1C2430"  # On grade colours, which are light in both themes.

# Greys, so that every hue is left to grades and knots.
_LIGHT_RAMP = ("#F4F5F7", "#C9CDD4", "#959BA6", "#5D6470", "#282D36")
_DARK_RAMP = ("#15181C", "#3D434C", "#6E7580", "#A9AFB9", "#ECEFF3")


def map_ramp() -> tuple[str, ...]:
    """From low to high: the higher a value, the more it stands out from the theme."""
    return _DARK_RAMP if colours() is DARK else _LIGHT_RAMP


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


def map_pixels(cells: np.ndarray, top: float) -> np.ndarray:
    """RGBA bytes indexed [z, x] of cells indexed [x, z]. NaN is transparent."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in map_ramp()])
    shares = np.linspace(0, 1, 255)
    table = np.zeros((256, 4), np.uint8)
    for channel in range(3):
        table[1:, channel] = np.interp(
            shares, np.linspace(0, 1, len(stops)), stops[:, channel]
        )
    table[1:, 3] = 255
    levels = np.nan_to_num(1 + 254 * (cells.T / top).clip(0, 1)).astype(np.uint8)
    return np.ascontiguousarray(table[levels])


def fitted(area: QRectF, reach: float) -> QTransform:
    """From mm, with z up, to pixels: a square `reach` mm each way fills `area`."""
    scale = min(area.width(), area.height()) / (2 * reach)
    return QTransform(scale, 0, 0, -scale, area.center().x(), area.center().y())


def board_rect(board: Board, to_screen: QTransform) -> QRectF:
    return to_screen.mapRect(QRectF(board.x, board.z, board.dx, board.dz))


def sawn_size(board: Board, units: Units = METRIC) -> str:
    return units.section(board.section.thickness, board.section.width)


def paint_dimension(painter: QPainter, line: QLineF) -> None:
    """An upright or a level line with a tick at each end, in the painter's pen."""
    tick = QPointF(4, 0) if line.dx() == 0 else QPointF(0, 4)
    ticks = (QLineF(end - tick, end + tick) for end in (line.p1(), line.p2()))
    painter.drawLines([line, *ticks])


def _wordings(board: Board, units: Units, number: int | None) -> list[str]:
    """A board's labels, the fullest first."""
    size = sawn_size(board, units).replace(" × ", "×")
    grade = board.grade or "reject"
    if number is None:
        return [f"{size} {grade}", f"{size}\n{grade}", grade, size]
    size = f"{number}: {size}"
    return [f"{size} {grade}", f"{size}\n{grade}", f"{number}: {grade}", f"{number}"]


def paint_tags(
    painter: QPainter,
    to_screen: QTransform,
    boards: Sequence[Board],
    grade_colours: Mapping[str, str],
) -> None:
    """Each board's number in its corner, with its grade if that is short.

    Unlike labels, tags leave the boards' middles free for a map.
    """
    painter.save()
    painter.setFont(sized(painter.font(), 0.8))
    metrics = QFontMetricsF(painter.font())
    for number, board in enumerate(boards, 1):
        rect = board_rect(board, to_screen)
        text = f"{number} {board.grade}".strip()
        if metrics.horizontalAdvance(text) > max(rect.width(), rect.height()) / 3:
            text = str(number)
        is_turned = rect.height() > rect.width()
        tag = QRectF(0, 0, metrics.horizontalAdvance(text) + 5, metrics.height() - 1)
        painter.save()
        painter.translate(rect.bottomLeft() if is_turned else rect.topLeft())
        painter.rotate(-90 if is_turned else 0)
        painter.fillRect(tag, QColor(grade_colours.get(board.grade, palette.UNGRADED)))
        painter.setPen(QColor(INK))
        painter.drawText(tag.adjusted(-9, -9, 9, 9), CENTRED, text)
        painter.restore()
    painter.restore()


def _paint_label(
    painter: QPainter, rect: QRectF, wordings: Sequence[str], ground: QColor
) -> None:
    """The first wording that fits, along the board, on a ground of its colour."""
    along, across = sorted((rect.width(), rect.height()), reverse=True)
    metrics = QFontMetricsF(painter.font())
    for text in wordings:
        needed = metrics.size(0, text)
        is_number = text.isdigit()  # It is shown even where it spills over.
        if is_number or (needed.width() + 3 <= along and needed.height() - 3 <= across):
            across = max(across, needed.height() - 3)
            box = QRectF(
                0, 0, min(needed.width() + 6, along), min(needed.height(), across)
            )
            box.moveCenter(QPointF())
            painter.save()
            painter.translate(rect.center())
            painter.rotate(-90 if rect.height() > rect.width() else 0)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(ground)
            painter.drawRoundedRect(box, 3, 3)
            painter.setPen(QColor(INK))
            painter.drawText(box.adjusted(-9, -9, 9, 9), CENTRED, text)
            painter.restore()
            return


def paint_boards(
    painter: QPainter,
    to_screen: QTransform,
    boards: Sequence[Board],
    grade_colours: Mapping[str, str],
    selected: int | None = None,
    opacity: float = 1,
    labelled: bool = True,
    units: Units = METRIC,
    numbered: bool = False,
) -> None:
    """Boards by grade. At a low `opacity`, they are frames that show what is behind."""
    painter.save()
    painter.setFont(sized(painter.font(), 0.8))
    is_filled = opacity > 0.7
    width = 0.8 if is_filled else 2.2
    for number, board in enumerate(boards, 1):
        rect = board_rect(board, to_screen)
        colour = grade_colours.get(board.grade, palette.UNGRADED)
        frame = rect.adjusted(width / 2, width / 2, -width / 2, -width / 2)
        if not is_filled:
            # A dark rim keeps a light frame apart from the light parts of a map.
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(pen(tinted(INK, 0.55), width + 1.2))
            painter.drawRect(frame)
        painter.setBrush(tinted(colour, opacity))
        if board.grade:
            painter.setPen(pen(QColor(colour).darker(150 if is_filled else 100), width))
        else:
            painter.setPen(pen(colours().bad, width, dashed=True))
        painter.drawRect(frame)
        if labelled:
            wordings = _wordings(board, units, number if numbered else None)
            _paint_label(painter, rect, wordings, tinted(colour, 0 if is_filled else 1))
    if selected is not None and selected < len(boards):
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(pen(colours().text, 2))
        painter.drawRect(board_rect(boards[selected], to_screen).adjusted(-1, -1, 1, 1))
    painter.restore()


def paint_ideal(
    painter: QPainter,
    area: QRectF,
    diameter: float,
    boards: Sequence[Board],
    grade_colours: Mapping[str, str],
    labelled: bool = True,
    units: Units = METRIC,
    numbered: bool = False,
) -> None:
    """An ideal pattern in its circle. Boards that stick out are kept in view."""
    corners = (abs(c) for b in boards for c in (b.x, b.z, b.x + b.dx, b.z + b.dz))
    to_screen = fitted(area, 1.02 * max(diameter / 2, *corners, 1))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setBrush(QColor(colours().wood))
    painter.setPen(pen(colours().bark, 1.2))
    radius = diameter / 2 * to_screen.m11()
    painter.drawEllipse(area.center(), radius, radius)
    paint_boards(
        painter,
        to_screen,
        boards,
        grade_colours,
        labelled=labelled,
        units=units,
        numbered=numbered,
    )


def paint_message(painter: QPainter, area: QRectF, text: str) -> None:
    """What an empty view says."""
    painter.setPen(QColor(colours().muted))
    flags = CENTRED | int(Qt.TextFlag.TextWordWrap)
    painter.drawText(area.adjusted(18, 0, -18, 0), flags, text)


def paint_empty(view: QAbstractScrollArea, text: str) -> None:
    """For the paint event of a table or a list that has no rows."""
    with QPainter(view.viewport()) as painter:
        paint_message(painter, QRectF(view.viewport().rect()), text)


def paint_legend(
    painter: QPainter, area: QRectF, entries: Sequence[tuple[str, QPen | str]]
) -> None:
    """A line of keys, each a stroke or a colour, with as many as fit `area`."""
    painter.save()
    painter.setFont(sized(painter.font(), 0.88))
    x = area.left()
    middle = area.center().y()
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
            painter.setBrush(QColor(key))
            painter.drawRect(QRectF(x, middle - 4.5, 9, 9))
        painter.setPen(QColor(colours().muted))
        box = QRectF(x + mark + 4, area.top(), width, area.height())
        painter.drawText(box, int(Qt.AlignmentFlag.AlignVCenter), text)
        x += width + 10
    painter.restore()
