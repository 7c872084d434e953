"""Paints the cross-section. Each of its three subjects has a channel of its own.

The map is a grey fill, the knots are thin lines over it, and the boards are coloured
frames. So none of them tints another.
"""

import math
from collections.abc import Collection
from functools import lru_cache
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QImage,
    QPainter,
    QPainterPath,
    QPen,
    QPolygonF,
    QTransform,
)

from app.inspection.inspection import Inspection
from app.inspection.pattern.dragging import handle_points
from app.tasks.logs import OpenedLog, log_knot_parts
from app.widgets import drawing
from app.widgets.drawing import pen
from app.widgets.plots import polygon
from app.widgets.theme import MARK, colours, icon, tinted
from flo_core.model.geometry import polygons
from flo_core.model.log import Log
from flo_core.model.pattern import Placement
from flo_core.reports import palette

HANDLE = 7  # pixels
_SPOKE_POINTS = 6


def bark_reach(log: Log) -> float:
    """In mm: how far from its axis the log's bark comes, at any rotation."""
    x, z = polygons(log.pith, log.outline)
    origin, slope = log.shape.axis_origin, log.shape.axis_slope
    x = x - (origin[0] + slope[0] * log.y)[:, None]
    z = z - (origin[1] + slope[1] * log.y)[:, None]
    return float(np.hypot(x, z).max())


def _knot_colour(is_dead: bool) -> str:
    return palette.DEAD_KNOT if is_dead else palette.SOUND_KNOT


@lru_cache(maxsize=1)
def _spokes(opened: OpenedLog) -> list[tuple[bool, np.ndarray]]:
    """Of each part of a knot: whether it is dead, and some (x, y, z) along it."""
    spokes = []
    for part in log_knot_parts(opened.loaded.log):
        some = np.linspace(0, len(part.spheres) - 1, _SPOKE_POINTS).astype(int)
        spokes.append((part.dead, part.spheres[some, :3]))
    return spokes


class _LogShapes:
    """A log seen from its end in a pattern's frame, as the main boards meet it."""

    def __init__(self, opened: OpenedLog, placement: Placement) -> None:
        log = opened.loaded.log

        def projected(x: Any, y: Any, z: Any) -> QPolygonF:
            u, v = placement.to_pattern(x, y, z)
            return polygon(u, v - log.bow_rise(placement.bow, y))

        def outline(index: int) -> QPolygonF:
            x, z = polygons(log.pith[[index]], log.outline[[index]])[:, 0]
            return projected(x, log.y[index], z)

        self.large_end, self.small_end = map(outline, log.end_slices)
        middle = int(log.y.searchsorted(log.shape.middle))
        rise = log.bow_rise(placement.bow, log.y[middle])
        self.halfway = outline(middle).translated(0, rise)  # Where it really lies.
        self.silhouette = QPainterPath()
        self.silhouette.setFillRule(Qt.FillRule.WindingFill)
        for index in np.linspace(0, len(log.y) - 1, 5).round().astype(int):
            self.silhouette.addPolygon(outline(index))
        self.knots = [
            (knot, is_dead, projected(*corners.T))
            for knot, is_dead, corners in opened.knot_outlines
        ]
        self.spokes = [
            (is_dead, projected(*points.T)) for is_dead, points in _spokes(opened)
        ]


class SectionPainter:
    """`to_screen` leads from the pattern's frame, in mm, to pixels."""

    def __init__(self, inspection: Inspection) -> None:
        self._inspection = inspection
        self._shapes_of: tuple[OpenedLog, Placement] | None = None
        self._shapes: _LogShapes | None = None
        self._image: QImage | None = None

    def take_map(self) -> None:
        """For when the map, or the theme that colours it, has changed."""
        self._image = None
        if (image := self._inspection.map.image) is not None:
            pixels = drawing.map_pixels(image.cells, image.top)
            height, width, _ = pixels.shape
            picture = QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888)
            self._image = picture.convertToFormat(
                QImage.Format.Format_ARGB32_Premultiplied
            )

    def _log_shapes(self) -> _LogShapes:
        inspection = self._inspection
        assert inspection.opened is not None
        wanted = (inspection.opened, inspection.placement)
        if self._shapes is None or self._shapes_of != wanted:
            self._shapes_of = wanted
            self._shapes = _LogShapes(*wanted)
        return self._shapes

    def _map_frame(self) -> tuple[QTransform, bool]:
        """From the map's frame to the pattern's, and whether their rotations agree."""
        inspection = self._inspection
        assert inspection.opened is not None
        assert inspection.map.image is not None
        behind = (
            inspection.map.image.request.view.rotation - inspection.placement.rotation
        )
        centre = inspection.opened.loaded.log.shape.centre(inspection.placement)
        return QTransform.fromTranslate(*centre).rotate(behind), behind == 0

    def paint_log(
        self, painter: QPainter, to_screen: QTransform, with_knots: bool
    ) -> None:
        shapes = self._log_shapes()
        painter.save()
        painter.setTransform(to_screen)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.fillPath(shapes.silhouette, tinted(colours().wood, 0.45))
        painter.setBrush(QColor(colours().wood))
        painter.drawPolygon(shapes.small_end)
        if with_knots:
            self._paint_knots(painter, shapes)
        if with_knots and self._image is not None:
            self._paint_spokes(painter, shapes, 1)
        self._paint_map(painter, to_screen)
        if with_knots and self._image is not None:
            # The more knots there are, the fainter each must be to leave the map clear.
            self._paint_spokes(painter, shapes, min(0.8, 24 / (len(shapes.spokes) + 1)))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(pen(colours().bark, 1, dashed=True))
        painter.drawPolygon(shapes.large_end)
        painter.setPen(pen(colours().bark, 1.5))
        painter.drawPolygon(shapes.small_end)
        painter.restore()

    def _paint_knots(self, painter: QPainter, shapes: _LogShapes) -> None:
        """At their true width. The map then covers those that lie under it."""
        painter.save()
        painter.setClipPath(shapes.silhouette, Qt.ClipOperation.IntersectClip)
        # Many knots lie behind each other, and each must then add less colour.
        strength = min(0.3, 3 / math.sqrt(len(shapes.knots) + 1))
        if self._image is not None:
            strength /= 7
        for _, is_dead, outline in shapes.knots:
            painter.setBrush(tinted(_knot_colour(is_dead), strength))
            painter.drawPolygon(outline, Qt.FillRule.WindingFill)
        painter.restore()

    def _paint_spokes(
        self, painter: QPainter, shapes: _LogShapes, opacity: float
    ) -> None:
        painter.save()
        painter.setOpacity(opacity)
        painter.setClipPath(shapes.silhouette, Qt.ClipOperation.IntersectClip)
        width = 1.1 if len(shapes.spokes) < 80 else 0.7
        for is_dead, spoke in shapes.spokes:
            painter.setPen(pen(spoke_colour(is_dead), width))
            painter.drawPolyline(spoke)
        painter.restore()

    def _paint_map(self, painter: QPainter, to_screen: QTransform) -> None:
        if (image := self._inspection.map.image) is None or self._image is None:
            return
        frame, is_current = self._map_frame()
        painter.save()
        painter.setTransform(frame * to_screen)
        painter.setOpacity(1 if is_current else 0.45)  # Pale until its successor comes.
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        x, z = (at - image.pitch / 2 for at in image.corner)
        size = (cells * image.pitch for cells in image.cells.shape)
        painter.drawImage(QRectF(x, z, *size), self._image)
        painter.restore()

    def paint_pattern(
        self,
        painter: QPainter,
        to_screen: QTransform,
        locked: Collection[int],
        with_sizes: bool,
    ) -> None:
        inspection = self._inspection
        is_labelled = with_sizes or self._image is None
        drawing.paint_boards(
            painter,
            to_screen,
            inspection.boards,
            inspection.grade_colours,
            inspection.selected,
            opacity=0.55 if self._image is None else 0,
            units=inspection.units,
            labelled=is_labelled,
            numbered=True,
        )
        if not is_labelled:
            grades = inspection.grade_colours
            drawing.paint_tags(painter, to_screen, inspection.boards, grades)
        self._paint_bow(painter, to_screen)
        for index in locked:
            rect = drawing.board_rect(inspection.boards[index], to_screen)
            badge = QRectF(rect.right() - 12, rect.top() - 2, 14, 14)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colours().text))
            painter.drawRoundedRect(badge, 3, 3)
            icon("lock", colours().panel).paint(painter, badge.toRect())
        if inspection.selected is not None:
            board = inspection.boards[inspection.selected]
            painter.setPen(pen(colours().text, 1.2))
            painter.setBrush(QColor(colours().panel))
            square = QRectF(0, 0, HANDLE - 1, HANDLE - 1)
            for point in handle_points(drawing.board_rect(board, to_screen)).values():
                square.moveCenter(point)
                painter.drawRect(square)

    def _paint_bow(self, painter: QPainter, to_screen: QTransform) -> None:
        """Where the log and the boards that follow its curve lie, halfway along."""
        inspection = self._inspection
        bent = [board for board in inspection.boards if not board.is_upright]
        if not bent or not (bow := inspection.placement.bow):
            return
        cant = QRectF()
        for board in bent:
            cant = cant.united(QRectF(board.x, board.z, board.dx, board.dz))
        halfway = cant.translated(0, bow)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(bow_pen())
        painter.drawRect(to_screen.mapRect(halfway))
        painter.drawPolygon(to_screen.map(self._log_shapes().halfway))

    def paint_marked_knots(self, painter: QPainter, to_screen: QTransform) -> None:
        marked = self._inspection.marked
        painter.setPen(pen(MARK, 2))
        painter.setBrush(tinted(MARK, 0.3))
        for knot, _, outline in self._log_shapes().knots:
            if marked is not None and knot in marked.knots:
                painter.drawPolygon(to_screen.map(outline))

    def paint_ghost(
        self, painter: QPainter, to_screen: QTransform, at: QPointF
    ) -> None:
        """The board of the map's cell under the pointer, and its value."""
        if (image := self._inspection.map.image) is None:
            return
        frame, is_current = self._map_frame()
        point = frame.inverted()[0].map(at)
        x, z, value = image.cell_at(point.x(), point.y())
        if not is_current or (math.isnan(value) and not image.is_value):
            return
        cell = (image.pitch, image.pitch)
        dx, dz = image.request.board_extent if image.is_value else cell
        rect = (frame * to_screen).mapRect(QRectF(x - dx / 2, z - dz / 2, dx, dz))
        painter.setPen(pen(colours().text, 1.2, dashed=True))
        painter.setBrush(tinted(colours().panel, 0.3))
        painter.drawRect(rect)
        text = self._inspection.units.money(value) if image.is_value else f"{value:.1f}"
        if math.isnan(value):
            text = "no board"
        box = QRectF(painter.fontMetrics().boundingRect(text)).adjusted(-5, -1, 5, 1)
        box.moveCenter(rect.center() - QPointF(0, 14))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colours().text))
        painter.drawRoundedRect(box, 3, 3)
        painter.setPen(QColor(colours().panel))
        painter.drawText(box, drawing.CENTRED, text)


def spoke_colour(is_dead: bool) -> QColor:
    """Yellow is darkened, or a thin line of it would vanish on pale wood."""
    return QColor(palette.DEAD_KNOT) if is_dead else QColor("#DDA800")


def bow_pen() -> QPen:
    return pen(colours().accent, 1.2, dashed=True)
