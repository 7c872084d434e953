"""Paints the pattern: filled boards over one slice of the log, and its knots on top.

Under a map the boards are frames, so that neither tints the other.
"""

import math
from collections.abc import Collection

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF, QTransform

from app.inspection.board_words import size_name
from app.inspection.inspection import Inspection
from app.inspection.pattern.dragging import handle_points
from app.inspection.pattern.log_end import LogEnd
from app.inspection.pattern.map_painting import map_frame, paint_map
from app.tasks.maps import MapImage, MapSize
from app.widgets import drawing
from app.widgets.drawing import pen
from app.widgets.theme import MARK, colours, icon, tinted
from flo_core.model.pattern import Board
from flo_core.model.setup import Setup
from flo_core.reports import palette

HANDLE = 7  # pixels
HEARTWOOD = "#E4C08E"
BARK = 4.5  # mm. It is decoration: a log file has only the wood's outline.
_FILL = 0.78
_NUMBER_ROOM = 15  # pixels at a board's end


def knot_colour(is_dead: bool) -> str:
    return palette.DEAD_KNOT if is_dead else palette.SOUND_KNOT


def end_pen(is_small: bool) -> QPen:
    stroke = pen(colours().bark, 1, dashed=True)
    if is_small:
        stroke.setDashPattern([1.2, 2.4])
    return stroke


def reaches(board: Board, y: float) -> bool:
    """Whether a board is still there at y, once it is trimmed."""
    if board.y is None or board.length is None:
        return True
    return board.y - 1 <= y <= board.y + board.length + 1


def _path(outline: QPolygonF) -> QPainterPath:
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    path.addPolygon(outline)
    path.closeSubpath()
    return path


def _wordings(board: Board, setup: Setup, price: float | None) -> tuple[str, list[str]]:
    """The label of two lines, and those of one line, the fullest first."""
    size, units = size_name(setup, board), setup.display
    tight = size.replace(" ", "") if size.count(" ") == 2 else size
    if price is None:
        return size, [size, tight]
    grade = board.grade or "reject"
    short = [f"{size}  {grade}", f"{tight} {grade}", tight]
    if board.length is None:
        return short[0], short
    sold = f"{drawing.length_text(board.length, units)} · {units.money(price, 2)}"
    return f"{short[0]}\n{sold}", [f"{short[0]}  {sold}", *short]


class SectionPainter:
    """`to_screen` leads from the pattern's frame, in mm, to pixels."""

    def __init__(self, inspection: Inspection) -> None:
        self._inspection = inspection
        self._kept_end: LogEnd | None = None

    @property
    def _end(self) -> LogEnd:
        inspection = self._inspection
        end = LogEnd.again(self._kept_end, inspection.drawn_log, inspection.placement)
        self._kept_end = end
        return end

    def _wood(self, to_screen: QTransform) -> QPainterPath:
        log = self._end.opened.loaded.log
        return _path(
            to_screen.map(self._end.ring(log.outline, self._inspection.slice.y))
        )

    def paint_slice(self, painter: QPainter, to_screen: QTransform) -> None:
        end, y = self._end, self._inspection.slice.y
        log = end.opened.loaded.log
        wood = self._wood(to_screen)
        # Half of the stroke lies under the wood, which leaves the outline true.
        bark = QPen(QColor(palette.BARK), 2 * BARK * abs(to_screen.m11()))
        bark.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        painter.strokePath(wood, bark)
        painter.fillPath(wood, QColor(palette.WOOD))
        painter.setPen(Qt.PenStyle.NoPen)
        if log.heartwood is not None:
            painter.setBrush(QColor(HEARTWOOD))
            painter.drawPolygon(to_screen.map(end.ring(log.heartwood, y)))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(end_pen(is_small=False))
        painter.drawPolygon(to_screen.map(end.large_end))
        small = end_pen(is_small=True)
        small.setColor(QColor(palette.BARK))  # It lies on the wood in either theme.
        painter.setPen(small)
        painter.drawPolygon(to_screen.map(end.small_end))

    def paint_knots(self, painter: QPainter, to_screen: QTransform) -> None:
        """Those near the slice, and the pith."""
        y = self._inspection.slice.y
        painter.save()
        painter.setClipPath(self._wood(to_screen), Qt.ClipOperation.IntersectClip)
        knots = self._end.knots_near(y)
        dead_parts = {knot.knot: knot for knot in knots if knot.is_dead}
        for knot in knots:
            colour, shape = (
                knot_colour(knot.is_dead),
                _path(to_screen.map(knot.outline)),
            )
            if not knot.is_dead and knot.knot in dead_parts:
                shape -= _path(to_screen.map(dead_parts[knot.knot].outline))
            painter.setOpacity(knot.strength)
            painter.setPen(pen(tinted(QColor(colour).darker(200).name(), 0.45), 0.8))
            painter.setBrush(tinted(colour, 0.42 if knot.is_dead else 0.55))
            painter.drawPath(shape)
        painter.setOpacity(0.6)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(palette.PITH))
        painter.drawPolygon(to_screen.map(self._end.pith(y)))
        painter.restore()

    def paint_all_knots(self, painter: QPainter, to_screen: QTransform) -> None:
        """As hairlines."""
        spokes = self._end.spokes
        for is_dead, spoke in spokes:
            colour = QColor(knot_colour(is_dead)).darker(100 if is_dead else 160)
            painter.setPen(pen(colour, 1 if len(spokes) < 80 else 0.6))
            painter.drawPolyline(to_screen.map(spoke))

    def paint_boards(self, painter: QPainter, to_screen: QTransform) -> None:
        """A board that is trimmed off before the slice is pale."""
        inspection = self._inspection
        grades = inspection.grade_colours
        for board in inspection.sliced_boards:
            colour = grades.get(board.grade, palette.UNGRADED)
            if not reaches(board, inspection.slice.y):
                colour = palette.paled(colour)
            drawing.paint_board(painter, to_screen, board, colour, _FILL)

    def paint_over_map(
        self, painter: QPainter, to_screen: QTransform, image: MapImage, framed: bool
    ) -> None:
        """The map, and the boards as frames with a dot where this map values them."""
        inspection = self._inspection
        paint_map(painter, to_screen, inspection, image)
        boards = inspection.sliced_boards if framed else ()
        for board, planned in zip(boards, inspection.boards, strict=False):
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for stroke in (pen(tinted("#FFFFFF", 0.7), 2.6), pen(drawing.INK, 1)):
                painter.setPen(stroke)
                painter.drawRect(drawing.board_rect(board.kept, to_screen))
            if board.rip is not None:
                painter.setPen(pen(drawing.INK, 1, dashed=True))
                painter.drawRect(drawing.board_rect(board, to_screen))
            if MapSize(board.section, board.is_upright) == image.subject:
                painter.setPen(pen(drawing.INK, 1.2))
                painter.setBrush(QColor("white"))
                middle = drawing.board_rect(planned, to_screen).center()
                painter.drawEllipse(middle, 3.5, 3.5)

    def paint_labels(
        self, painter: QPainter, to_screen: QTransform, numbers_only: bool
    ) -> None:
        inspection = self._inspection
        font = painter.font()
        for number, board in enumerate(inspection.sliced_boards, 1):
            rect = drawing.board_rect(board.kept, to_screen)
            painter.setFont(drawing.sized(font, 0.75))
            rect = self._paint_number(painter, rect, number, numbers_only)
            if numbers_only:
                continue
            price = inspection.prices[number - 1] if inspection.prices else None
            full, shorter = _wordings(board, inspection.setup, price)
            for share, wordings in (
                (1.15, [full]),
                (0.95, [full]),
                (0.82, [full, *shorter[:-1]]),
                (0.72, shorter[1:]),
            ):
                painter.setFont(drawing.sized(font, share, bold=share > 0.9))
                if drawing.paint_label(painter, rect, wordings):
                    break
        painter.setFont(font)

    def _paint_number(
        self, painter: QPainter, rect: QRectF, number: int, has_ground: bool
    ) -> QRectF:
        """At the end where a board's label begins. Gives the room that is left."""
        is_turned = rect.height() > rect.width()
        room = _NUMBER_ROOM - (3 if number < 10 else 0)
        box = QRectF(rect.left() + 3, rect.center().y() - 6, room, 12)
        if is_turned:
            box.moveCenter(QPointF(rect.center().x(), rect.bottom() - 9))
        if has_ground:
            painter.fillRect(box, tinted("#FFFFFF", 0.8))
        painter.setPen(tinted(drawing.INK, 0.75))
        painter.drawText(box.adjusted(-5, -5, 5, 5), drawing.CENTRED, str(number))
        # A thick board has room to keep its label in the middle.
        far = room if min(rect.width(), rect.height()) > 3 * room else 0
        if is_turned:
            return rect.adjusted(0, far, 0, -_NUMBER_ROOM)
        return rect.adjusted(room + 2, 0, -far, 0)

    def paint_states(
        self, painter: QPainter, to_screen: QTransform, locked: Collection[int]
    ) -> None:
        """The locks, and the selected board's frame and handles."""
        inspection = self._inspection
        boards = inspection.sliced_boards
        for index in locked:
            rect = drawing.board_rect(boards[index], to_screen)
            badge = QRectF(rect.right() - 12, rect.top() - 2, 14, 14)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(drawing.INK))
            painter.drawRoundedRect(badge, 3, 3)
            icon("lock", "#FFFFFF").paint(painter, badge.toRect())
        if inspection.selected is not None:
            rect = drawing.board_rect(boards[inspection.selected], to_screen)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(pen(drawing.INK, 2.4))
            painter.drawRect(rect)
            painter.setPen(pen(drawing.INK, 1.2))
            painter.setBrush(QColor("white"))
            square = QRectF(0, 0, HANDLE - 1, HANDLE - 1)
            for point in handle_points(rect).values():
                square.moveCenter(point)
                painter.drawRect(square)

    def paint_marked_knots(self, painter: QPainter, to_screen: QTransform) -> None:
        inspection = self._inspection
        marked = inspection.marked.knots if inspection.marked else ()
        shape = QPainterPath()
        for knot in self._end.knots_near(inspection.slice.y, marked) if marked else ():
            if knot.knot in marked:
                shape += _path(to_screen.map(knot.outline))
        painter.setPen(pen(MARK, 2))
        painter.setBrush(tinted(MARK, 0.3))
        painter.drawPath(shape)

    def read_map(
        self, image: MapImage, to_screen: QTransform, at: QPointF
    ) -> tuple[QRectF, float] | None:
        """The board or the cell of a map at a point, in pixels, and its figure."""
        frame, is_current = map_frame(self._inspection, image)
        point = frame.inverted()[0].map(at)
        x, z, value = image.cell_at(point.x(), point.y())
        if not is_current or math.isnan(value):
            return None
        dx = dz = image.pitch
        if isinstance(image.subject, MapSize):
            dx, dz = image.subject.extent
        rect = QRectF(x - dx / 2, z - dz / 2, dx, dz)
        return (frame * to_screen).mapRect(rect), value
