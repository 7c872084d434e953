"""A board's four surfaces, unrolled side by side with their defects."""

from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QTransform

from app.inspection.inspection import Inspection
from app.tasks.sawing import BoardSheet, Reason
from app.widgets.drawing import CENTRED, INK, Key, paint_dimension, pen, rip_brush
from app.widgets.plots import Drawing, Plot, polygon
from app.widgets.theme import MARK, colours, tinted
from flo_core.grading.explaining.board_surface import KnotSize, UnrolledSurface
from flo_core.reports import palette
from flo_core.support.units import Unit

_HEARTWOOD = "#E6C08E"  # Paler than in the log, so that sound knots stand out on it.


def _surface_image(surface: UnrolledSurface) -> QImage:
    """Wood, heartwood and wane, at even steps along the log."""
    places = np.linspace(surface.bounds[0], surface.bounds[-1], 802)[1:-1]
    columns = surface.bounds.searchsorted(places) - 1
    kinds = np.where(surface.wane, 2, surface.heartwood)[:, columns]
    shades = [QColor(c).rgb() for c in (palette.WOOD, _HEARTWOOD, palette.BARK)]
    pixels = np.ascontiguousarray(np.array(shades, np.uint32)[kinds])
    height, width = pixels.shape
    return QImage(pixels.data, width, height, QImage.Format.Format_RGB32).copy()


def _slice_pen() -> QPen:
    return pen(colours().accent, 1.4)


class SurfacesView(Plot):
    """Scroll to zoom along the board, and click to move the slice."""

    def __init__(self, inspection: Inspection) -> None:
        super().__init__(SurfacesView._fill)
        self._inspection = inspection
        self._strips: list[tuple[UnrolledSurface, float, QImage]] = []
        self._offcuts: list[tuple[float, float]] = []  # The top and width of each.
        self.box.setMouseEnabled(True, False)
        self.box.invertY(True)
        self.setMinimumHeight(105)
        inspection.slice.moved.connect(self.viewport().update)
        self.clicked.connect(lambda y, _: inspection.slice.move_to(y))

    def _fill(self) -> None:
        inspection = self._inspection
        if (sheet := inspection.sheet) is None:
            if not inspection.boards:
                self.message = "Run a search to get boards."
            elif inspection.selected is not None:
                self.message = "Unrolling the board…"
            else:
                self.message = (
                    "Click a board in any view to see its four surfaces, and why it has"
                    " its grade."
                )
            return
        gap = sum(surface.width for surface in sheet.surfaces) / 50
        height = self._lay_out(sheet, gap)
        ticks = [
            (top + s.width / 2, f"{s.name.capitalize()} {s.kind}")
            for s, top, _ in self._strips
        ]
        self.name_rows(ticks, self.fontMetrics().horizontalAdvance("Bottom edge") + 2)
        along = inspection.units.log_length
        self.show_axis_in("bottom", Unit(along.name, 1000 * along.factor))
        first, last = sheet.surfaces[0].bounds[[0, -1]]
        self.box.setLimits(xMin=first - 40, xMax=last + 120, minXRange=100)
        self.box.setRange(
            xRange=(first - 40, last + 120), yRange=(-gap, height), padding=0
        )
        self.plotItem.addItem(Drawing(partial(self._paint, sheet)))
        surfaces = sheet.surfaces
        keys: list[tuple[bool, Key]] = [
            (True, ("Sound knot", palette.SOUND_KNOT)),
            (True, ("Dead knot", palette.DEAD_KNOT)),
            (True, ("Slice", _slice_pen())),
            (sheet.board.rip is not None, ("Ripped off", rip_brush())),
            (True, ("Trim", pen(colours().text, 1.2, dashed=True))),
            (any(s.wane.any() for s in surfaces), ("Wane", palette.BARK)),
            (any(s.heartwood.any() for s in surfaces), ("Heartwood", _HEARTWOOD)),
            (any(np.isfinite(s.pith).any() for s in surfaces), ("Pith", palette.PITH)),
            (any(len(s.splits) for s in surfaces), ("Split", palette.SPLIT)),
        ]
        self.keys = [key for is_there, key in keys if is_there]

    def _lay_out(self, sheet: BoardSheet, gap: float) -> float:
        """What a rip takes off lies beside each face. Gives the whole height."""
        board, kept = sheet.board, sheet.board.kept
        left, right = kept.x - board.x, board.x + board.dx - kept.x - kept.dx
        ripped = {"top": (left, right), "bottom": (right, left)}
        self._strips, self._offcuts, top = [], [], 0.0
        for surface in sheet.surfaces:
            before, after = ripped.get(surface.name, (0, 0))
            self._strips.append((surface, top + before, _surface_image(surface)))
            self._offcuts += [(top, before), (top + before + surface.width, after)]
            top += before + surface.width + after + gap
        return top

    def _paint(
        self, sheet: BoardSheet, painter: QPainter, to_screen: QTransform
    ) -> None:
        whole = QRectF()
        for surface, top, image in self._strips:
            frame = QTransform.fromTranslate(0, top) * to_screen
            bounds = surface.bounds
            rect = frame.mapRect(
                QRectF(bounds[0], 0, bounds[-1] - bounds[0], surface.width)
            )
            whole = whole.united(rect)
            painter.save()
            painter.setClipRect(rect, Qt.ClipOperation.IntersectClip)
            painter.drawImage(rect, image)
            self._paint_defects(painter, frame, surface)
            painter.restore()
            marked = self._inspection.marked
            if marked is not None and marked.surface in (None, surface.name):
                self._paint_mark(painter, frame, surface, marked, rect)
        for top, width in self._offcuts:
            band = to_screen.mapRect(QRectF(0, top, 1, width))
            band = QRectF(whole.left(), band.top(), whole.width(), band.height())
            painter.fillRect(band, rip_brush())
        x = to_screen.map(QPointF(self._inspection.slice.y, 0)).x()
        painter.setPen(_slice_pen())
        painter.drawLine(QPointF(x, whole.top() - 3), QPointF(x, whole.bottom() + 3))
        board = sheet.board
        if board.y is not None and board.length is not None:
            for y, end in (
                (board.y, whole.left()),
                (board.y + board.length, whole.right()),
            ):
                x = to_screen.map(QPointF(y, 0)).x()
                offcut = QRectF(QPointF(x, whole.top()), QPointF(end, whole.bottom()))
                painter.fillRect(offcut.normalized(), tinted(colours().panel, 0.6))
                painter.setPen(pen(colours().text, 1.2, dashed=True))
                painter.drawLine(offcut.topLeft(), offcut.bottomLeft())

    def _paint_defects(
        self, painter: QPainter, frame: QTransform, surface: UnrolledSurface
    ) -> None:
        pith = np.column_stack([surface.bounds[:-1], surface.bounds[1:], surface.pith])
        pith = pith[~np.isnan(surface.pith)]
        for marks, colour in ((pith, palette.PITH), (surface.splits, palette.SPLIT)):
            painter.setPen(pen(colour, 2))
            for start, end, across in marks:
                painter.drawLine(
                    frame.map(QPointF(start, across)), frame.map(QPointF(end, across))
                )
        for knot in surface.knots:
            fill = QColor(palette.DEAD_KNOT if knot.dead else palette.SOUND_KNOT)
            painter.setPen(pen(fill.darker(125), 1.3))
            painter.setBrush(fill)
            painter.drawPolygon(frame.map(polygon(*knot.outline.T)))

    def _paint_mark(
        self,
        painter: QPainter,
        frame: QTransform,
        surface: UnrolledSurface,
        reason: Reason,
        strip: QRectF,
    ) -> None:
        painter.setPen(pen(MARK, 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for index in reason.knots:
            box = QRectF()
            for knot in (knot for knot in surface.knots if knot.knot == index):
                box = box.united(frame.map(polygon(*knot.outline.T)).boundingRect())
            box = box.intersected(strip)
            reach = max(box.width(), box.height()) / 2 + 5
            painter.drawEllipse(box.center(), reach, reach)
            for size in reason.knot_sizes:
                if size.knot == index:
                    self._paint_size(painter, frame, size, box.center().x() + reach)
        if not reason.knots:
            start, end = reason.stretch
            rect = frame.mapRect(QRectF(start, 0, end - start, surface.width))
            painter.drawRoundedRect(rect.adjusted(-3, -1, 3, 1), 3, 3)

    def _paint_size(
        self, painter: QPainter, frame: QTransform, size: KnotSize, beside: float
    ) -> None:
        """The line that a knot was measured along, and its size at pixel `beside`."""
        line = frame.map(QLineF(size.y, size.start, size.y, size.stop))
        units = self._inspection.units
        text = units.size.text(size.size, 2 if units.is_inches else None)
        tag = QRectF(painter.fontMetrics().boundingRect(text)).adjusted(-3, 0, 3, 0)
        tag.moveCenter(line.center())
        tag.moveLeft(beside + 2)
        if tag.right() > self.width() - 8:
            tag.moveRight(2 * line.x1() - beside - 2)
        painter.save()
        painter.setPen(pen(INK, 1.4))
        paint_dimension(painter, line)
        painter.fillRect(tag, QColor(MARK))
        painter.setPen(QColor("white"))
        painter.drawText(tag, CENTRED, text)
        painter.restore()
