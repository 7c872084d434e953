"""The cross-section: a map, the log's ends and knots, and the pattern over them."""

import math
from typing import Any

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QImage,
    QLinearGradient,
    QMouseEvent,
    QPainter,
    QPolygonF,
    QTransform,
)
from PySide6.QtWidgets import QMenu

from app.inspection.dragging import BOARD, Drag
from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.tasks.maps import MapImage
from app.widgets import drawing
from app.widgets.drawing import pen
from app.widgets.plots import Drawing, Plot, polygon
from app.widgets.theme import MARK, colours, tinted
from flo_core.model.geometry import polygons
from flo_core.reports import palette

_BAR_ROOM = 50  # pixels to the right, for the colour bar


class SectionView(Plot):
    """In mm at equal aspect. Dragging a board shifts the pattern; elsewhere it pans."""

    def __init__(self, inspection: Inspection, editor: HandEditor) -> None:
        super().__init__(SectionView._fill)
        self._inspection = inspection
        self._shapes_of: Any = None
        self._ends: list[QPolygonF] = []
        self._knots: list[tuple[int, bool, QPolygonF]] = []
        self._image: QImage | None = None
        self._editor = editor
        self._grab: Drag | None = None
        self.drag_moves = BOARD
        self.edit_menu = QMenu(self)
        self.hover: QPointF | None = None
        self.switches = QMenu(self)
        self._knots_switch = self._add_switch("Knots")
        self._boards_switch = self._add_switch("Boards")
        self.box.setAspectLocked(True)
        self.box.setMouseEnabled(True, True)
        self.plotItem.layout.setContentsMargins(0, 20, _BAR_ROOM, 0)
        self.plotItem.getAxis("left").setWidth(33)
        self.plotItem.getAxis("bottom").setTickDensity(1)
        self.setMinimumSize(280, 170)
        self.clicked.connect(
            lambda x, z: inspection.select(self.board_at(QPointF(x, z)))
        )
        inspection.log_changed.connect(self._on_log)
        inspection.map_changed.connect(self._on_map)
        inspection.pattern_changed.connect(self.viewport().update)
        inspection.board_changed.connect(self.viewport().update)

    def _add_switch(self, name: str) -> QAction:
        switch = self.switches.addAction(name)
        switch.setCheckable(True)
        switch.setChecked(True)
        switch.toggled.connect(lambda: self.viewport().update())
        return switch

    def _fill(self) -> None:
        inspection = self._inspection
        bark = colours().bark
        if inspection.opened is None:
            self.message = inspection.fault or (
                "Reading the log…"
                if inspection.key
                else "Open logs with the + button, or drop them on this window."
            )
            return
        self._on_map()  # Its colours go with the theme.
        self.plotItem.addItem(Drawing(self._paint))
        self.keys = [
            ("Small end", pen(bark, 1.5)),
            ("Large end", pen(bark, 1, dashed=True)),
        ]
        self.keys += [("Sound knot", palette.SOUND_KNOT), ("Dead", palette.DEAD_KNOT)]

    def _on_log(self) -> None:
        self.refresh()
        self.fit()

    def fit(self) -> None:
        if (opened := self._inspection.opened) is not None:
            reach = 0.53 * opened.loaded.log.shape.large_end_diameter
            self.box.setRange(QRectF(-reach, -reach, 2 * reach, 2 * reach), padding=0)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        if "_inspection" in vars(self):  # pyqtgraph resizes while it is being built.
            self.fit()

    def _on_map(self) -> None:
        self._image = None
        if (image := self._inspection.map) is not None:
            pixels = drawing.map_pixels(image.cells, image.top)
            height, width, _ = pixels.shape
            picture = QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888)
            self._image = picture.convertToFormat(
                QImage.Format.Format_ARGB32_Premultiplied
            )
        self.viewport().update()

    def _project_shapes(self) -> None:
        inspection = self._inspection
        if inspection.opened is None or self._shapes_of == (
            inspection.opened,
            inspection.placement,
        ):
            return
        self._shapes_of = (inspection.opened, inspection.placement)
        log = inspection.opened.loaded.log
        to_pattern = inspection.placement.to_pattern
        self._ends = []
        for end in log.end_slices:
            x, z = polygons(log.pith[[end]], log.outline[[end]])[:, 0]
            self._ends.append(polygon(*to_pattern(x, log.y[end], z)))
        self._knots = [
            (knot, dead, polygon(*to_pattern(*corners.T)))
            for knot, dead, corners in inspection.opened.knot_outlines
        ]

    def _map_frame(self) -> tuple[QTransform, bool]:
        """From the map's frame to the pattern's, and whether their rotations agree."""
        inspection = self._inspection
        assert inspection.opened is not None
        assert inspection.map is not None
        behind = inspection.map.request.view.rotation - inspection.placement.rotation
        centre = inspection.opened.loaded.log.shape.centre(inspection.placement)
        return QTransform.fromTranslate(*centre).rotate(behind), behind == 0

    def _paint(self, painter: QPainter, to_screen: QTransform) -> None:
        inspection = self._inspection
        if inspection.opened is None:
            return
        self._project_shapes()
        painter.setFont(self.font())
        painter.setTransform(to_screen)
        painter.setPen(Qt.PenStyle.NoPen)
        for end, opacity in zip(self._ends, (0.45, 1), strict=True):
            painter.setBrush(tinted(colours().wood, opacity))
            painter.drawPolygon(end)
        self._paint_map(painter, to_screen)
        strength = 0.3 if self._image is None else 0.08
        for _, dead, outline in self._knots if self._knots_switch.isChecked() else ():
            painter.setBrush(
                tinted(palette.DEAD_KNOT if dead else palette.SOUND_KNOT, strength)
            )
            painter.drawPolygon(outline, Qt.FillRule.WindingFill)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for end, is_large in zip(self._ends, (True, False), strict=True):
            painter.setPen(pen(colours().bark, 1 if is_large else 1.5, dashed=is_large))
            painter.drawPolygon(end)
        painter.setTransform(QTransform())
        if self._boards_switch.isChecked():
            grades = palette.grade_colours(inspection.setup)
            opacity = 0.9 if self._image is None else 0.05
            drawing.paint_boards(
                painter,
                to_screen,
                inspection.boards,
                grades,
                inspection.selected,
                opacity,
            )
        painter.setPen(pen(MARK, 2))
        painter.setBrush(tinted(MARK, 0.3))
        marked = inspection.marked.knots if inspection.marked else ()
        for knot, _, outline in self._knots:
            if knot in marked:
                painter.drawPolygon(to_screen.map(outline))
        self._paint_ghost(painter, to_screen)

    def _paint_map(self, painter: QPainter, to_screen: QTransform) -> None:
        if (image := self._inspection.map) is None or self._image is None:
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

    def _paint_ghost(self, painter: QPainter, to_screen: QTransform) -> None:
        image = self._inspection.map
        if self.hover is None or image is None or self._grab is not None:
            return
        frame, is_current = self._map_frame()
        point = frame.inverted()[0].map(self.hover)
        x, z, value = image.cell_at(point.x(), point.y())
        if not is_current or (math.isnan(value) and not image.is_value):
            return
        cell = (image.pitch, image.pitch)
        dx, dz = image.request.board_extent if image.is_value else cell
        rect = (frame * to_screen).mapRect(QRectF(x - dx / 2, z - dz / 2, dx, dz))
        painter.setPen(pen(colours().text, 1.2, dashed=True))
        painter.setBrush(tinted(colours().panel, 0.45))
        painter.drawRect(rect)
        decimals = 3 if image.is_value else 1
        text = "no board" if math.isnan(value) else f"{value:.{decimals}f}"
        box = QRectF(painter.fontMetrics().boundingRect(text)).adjusted(-5, -1, 5, 1)
        box.moveCenter(rect.center() - QPointF(0, 14))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colours().text))
        painter.drawRoundedRect(box, 3, 3)
        painter.setPen(QColor(colours().panel))
        painter.drawText(box, drawing.CENTRED, text)

    def paintEvent(self, event: Any) -> None:
        super().paintEvent(event)
        if self.message:
            return
        with QPainter(self.viewport()) as painter:
            painter.setFont(drawing.sized(self.font(), 0.85))
            painter.setPen(QColor(colours().muted))
            painter.drawText(QPointF(4, self.height() - 5), "mm")
            if (image := self._inspection.map) is not None:
                self._paint_colour_bar(painter, image)

    def _paint_colour_bar(self, painter: QPainter, image: MapImage) -> None:
        bar = QRectF(self.width() - _BAR_ROOM + 17, 30, 8, self.height() - 58)
        ramp = QLinearGradient(bar.bottomLeft(), bar.topLeft())
        for index, colour in enumerate(stops := drawing.map_ramp()):
            ramp.setColorAt(index / (len(stops) - 1), QColor(colour))
        painter.fillRect(bar, ramp)
        decimals = 2 if image.top < 10 else 0
        for share in (0, 0.5, 1):
            at = QPointF(bar.right() + 3, bar.bottom() - share * bar.height() + 4)
            text = f"{share * image.top:.{decimals}f}" if share else "0"
            painter.drawText(at, text)
        painter.translate(bar.left() - 8, bar.center().y())
        painter.rotate(-90)
        title = image.title
        if image.is_value:
            title += f" of a {image.request.section} board centred here"
        if painter.fontMetrics().horizontalAdvance(title) > bar.height() + 30:
            title = image.title
        painter.drawText(QRectF(-300, -8, 600, 16), drawing.CENTRED, title)

    def board_at(self, point: QPointF) -> int | None:
        boards = enumerate(
            self._inspection.boards if self._boards_switch.isChecked() else ()
        )
        return next(
            (i for i, b in boards if QRectF(b.x, b.z, b.dx, b.dz).contains(point)), None
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = self.to_data(event.position())
        if (
            event.button() == Qt.MouseButton.LeftButton
            and (index := self.board_at(point)) is not None
        ):
            self._inspection.select(index)
            if (pattern := self._editor.pattern) is not None:
                self._grab = Drag(event.position(), pattern, index, self.drag_moves)
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grab is None:
            super().mouseMoveEvent(event)
            self.hover = self.to_data(event.position())
            self.viewport().update()
        elif (event.position() - self._grab.start).manhattanLength() > 4:
            drag = self._grab
            step = self.to_data(event.position()) - self.to_data(drag.start)
            moved = drag.outcome(step, self._inspection.setup)
            self._editor.change(drag.text, lambda _: moved, drag)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._grab is None:
            super().mouseReleaseEvent(event)
        self._grab = None

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.hover = None
        self.viewport().update()
