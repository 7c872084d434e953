"""The pattern as a control: its frame, its legend, and what the mouse and keys do."""

from typing import Any

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QTransform,
)
from PySide6.QtWidgets import QMenu, QToolTip

from app.inspection.board_words import board_hint
from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.inspection.pattern.dragging import (
    BOARD,
    CUT,
    EDGED,
    PATTERN,
    Drag,
    Handle,
    handle_points,
)
from app.inspection.pattern.edit_menu import EditMenu
from app.inspection.pattern.log_end import bark_reach
from app.inspection.pattern.map_painting import map_meaning, map_name, paint_scale
from app.inspection.pattern.painter import (
    BARK,
    HANDLE,
    SectionPainter,
    end_pen,
    knot_colour,
    reaches,
)
from app.tasks.maps import MapImage, MapSize
from app.widgets import drawing
from app.widgets.controls import tip
from app.widgets.drawing import Key, pen
from app.widgets.plots import Drawing, Plot
from app.widgets.theme import colours, tinted
from flo_core.grading.by_hand.rearranging import X, along_axis
from flo_core.reports import palette
from flo_core.support.units import INCH

_KEYS_HEIGHT = 15  # pixels, for each of the two lines of keys
_CLICK_PIXELS = 4
_ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Down: (0, -1),
    Qt.Key.Key_Up: (0, 1),
}
_LONG_NUDGE = 5  # steps, with Shift


def _paint_tag(painter: QPainter, area: QRectF, text: str, middle: QPointF) -> None:
    """Light words on a dark ground, as near to a point as `area` allows."""
    flags = drawing.CENTRED | int(Qt.TextFlag.TextWordWrap)
    box = painter.boundingRect(area.adjusted(12, 0, -12, 0), flags, text)
    box.adjust(-6, -2, 6, 2)
    box.moveCenter(middle)
    box.moveLeft(max(area.left(), min(box.left(), area.right() - box.width())))
    box.moveTop(max(area.top(), min(box.top(), area.bottom() - box.height())))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(tinted(drawing.INK, 0.9))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(QColor("white"))
    painter.drawText(box.adjusted(5, 0, -5, 0), flags, text)


class SectionView(Plot):
    """At equal aspect. A drag on a board edits the pattern; elsewhere it pans."""

    def __init__(self, inspection: Inspection, editor: HandEditor) -> None:
        super().__init__(SectionView._fill)
        self._inspection = inspection
        self._editor = editor
        self._painter = SectionPainter(inspection)
        self._bark_reach = 0.0
        self._is_fitted = True  # Until the user zooms or pans.
        self.drag: Drag | None = None
        self.drag_moves = BOARD
        self.hover: QPointF | None = None
        self.edit_menu = EditMenu(self, inspection, editor)
        self.switches = QMenu(self)
        self._boards_switch = self._add_switch("Boards", True)
        self._knots_switch = self._add_switch("Knots near the slice", True)
        self._all_knots_switch = self._add_switch("All knots, as lines", False)
        self.box.setAspectLocked(True)
        self.box.setMouseEnabled(True, True)
        self.plotItem.layout.setContentsMargins(0, _KEYS_HEIGHT, 0, _KEYS_HEIGHT)
        for side in ("left", "bottom"):
            self.plotItem.hideAxis(side)
        self.setMinimumSize(240, 170)
        self.clicked.connect(
            lambda x, z: inspection.select(self.board_at(QPointF(x, z)))
        )
        self.box.sigRangeChangedManually.connect(self._stop_fitting)
        self.box.sigResized.connect(self._keep_fitted)
        inspection.log_changed.connect(self._on_log)
        inspection.pattern_changed.connect(self._keep_fitted)
        for signal in (
            inspection.map.changed,
            inspection.slice.moved,
            inspection.pattern_changed,
            inspection.board_changed,
        ):
            signal.connect(self.viewport().update)

    def _add_switch(self, name: str, is_on: bool) -> QAction:
        switch = self.switches.addAction(name)
        switch.setObjectName(f"inspect.pattern.{name}")
        switch.setCheckable(True)
        switch.setChecked(is_on)
        switch.toggled.connect(lambda: self.viewport().update())
        return switch

    def _fill(self) -> None:
        inspection = self._inspection
        if inspection.opened is None:
            self.message = inspection.fault or (
                "Reading the log…"
                if inspection.key
                else "Open logs with the + button, or drop them on this window."
            )
            return
        self.plotItem.addItem(Drawing(self._paint))
        self._keep_fitted()

    def _on_log(self) -> None:
        if (opened := self._inspection.opened) is not None:
            self._bark_reach = bark_reach(opened.loaded.log) + BARK
        self.drag = None
        self.refresh()
        self.fit()

    def fit(self) -> None:
        """Show all of the log and of the pattern, from now on."""
        self._is_fitted = True
        self._keep_fitted()

    def _stop_fitting(self) -> None:
        self._is_fitted = False

    def _keep_fitted(self) -> None:
        inspection = self._inspection
        if inspection.opened is None or not self._is_fitted or self.drag is not None:
            return
        x, z = inspection.opened.loaded.log.shape.centre(inspection.placement)
        reach = self._bark_reach
        area = QRectF(x - reach, z - reach, 2 * reach, 2 * reach)
        for board in inspection.boards:
            area = area.united(QRectF(board.x, board.z, board.dx, board.dz))
        self.box.setRange(area, padding=0.003)

    def _paint(self, painter: QPainter, to_screen: QTransform) -> None:
        if self._inspection.opened is None:
            return
        own, overlay = self._painter, self._inspection.map.overlay
        with_boards = self._boards_switch.isChecked()
        painter.setFont(self.font())
        own.paint_slice(painter, to_screen)
        if with_boards and overlay is None:
            own.paint_boards(painter, to_screen)
        if self._knots_switch.isChecked():
            own.paint_knots(painter, to_screen)
        if overlay is not None:
            own.paint_over_map(painter, to_screen, overlay, with_boards)
        if self._all_knots_switch.isChecked():
            own.paint_all_knots(painter, to_screen)
        own.paint_marked_knots(painter, to_screen)
        if with_boards:
            pattern = self._editor.pattern
            own.paint_labels(painter, to_screen, numbers_only=overlay is not None)
            own.paint_states(painter, to_screen, pattern.locked if pattern else ())
        self._paint_ruler(painter, to_screen)
        if self.drag is not None and self.drag.refit is not None:
            self._paint_drag(painter, to_screen, self.drag)
        elif overlay is not None and self.hover is not None:
            self._paint_reading(painter, to_screen, overlay, self.hover)

    @property
    def _area(self) -> QRectF:
        """Of the picture, in pixels."""
        return QRectF(self.viewport().rect()).adjusted(
            0, _KEYS_HEIGHT, 0, -_KEYS_HEIGHT
        )

    def _paint_ruler(self, painter: QPainter, to_screen: QTransform) -> None:
        units = self._inspection.units
        length = 2 * INCH if units.is_inches else 50
        start = self._area.bottomLeft() + QPointF(4, -8)
        ruler = QLineF(start, start + QPointF(length * abs(to_screen.m11()), 0))
        painter.setFont(drawing.sized(self.font(), 0.8))
        painter.setPen(pen(colours().muted))
        drawing.paint_dimension(painter, ruler)
        painter.drawText(start + QPointF(3, -5), units.size.text(length))
        painter.setFont(drawing.sized(self.font(), 0.9))

    def _paint_drag(self, painter: QPainter, to_screen: QTransform, drag: Drag) -> None:
        """Where the pointer has the board, and what has become of the others."""
        if drag.handle is None and drag.moves != PATTERN:
            assert self._inspection.opened is not None
            placed = drag.pattern.placed(self._inspection.opened.loaded.log.shape)
            ghost = QTransform.fromTranslate(*drag.by) * to_screen
            painter.setPen(pen(drawing.INK, 1.2, dashed=True))
            painter.setBrush(tinted("#FFFFFF", 0.3))
            painter.drawRect(drawing.board_rect(placed.boards[drag.index], ghost))
        if drag.remark:
            area = self._area
            _paint_tag(
                painter, area, drag.remark, QPointF(area.center().x(), area.bottom())
            )

    def _paint_reading(
        self, painter: QPainter, to_screen: QTransform, image: MapImage, at: QPointF
    ) -> None:
        """The board of the map's cell under the pointer, and what its figure means."""
        if (reading := self._painter.read_map(image, to_screen, at)) is None:
            return
        rect, figure = reading
        setup = self._inspection.setup
        text = f"{figure:.1f}"
        if isinstance(image.subject, MapSize):
            text = (
                f"Here it {map_meaning(setup, image, setup.display.money(figure, 2))}"
            )
        painter.setPen(pen(drawing.INK, 1.2, dashed=True))
        painter.setBrush(tinted("#FFFFFF", 0.25))
        painter.drawRect(rect)
        _paint_tag(painter, self._area, text, rect.center() - QPointF(0, 26))

    def _pattern_keys(self) -> list[Key]:
        inspection = self._inspection
        boards = inspection.boards
        held = {board.grade for board in boards}
        keys: list[Key] = [k for k in inspection.grade_colours.items() if k[0] in held]
        if any(board.rip for board in boards):
            keys.append(("Ripped off", drawing.rip_brush()))
        if short := [b for b in boards if not reaches(b, inspection.slice.y)]:
            colour = inspection.grade_colours.get(short[0].grade, palette.UNGRADED)
            keys.append(("Pale: trimmed off here", palette.paled(colour)))
        return keys

    def paintEvent(self, event: Any) -> None:
        super().paintEvent(event)
        inspection = self._inspection
        if self.message or inspection.opened is None:
            return
        keys: list[Key] = [
            ("Sound knot", knot_colour(is_dead=False)),
            ("Dead knot", knot_colour(is_dead=True)),
            ("Large end", end_pen(is_small=False)),
            ("Small end", end_pen(is_small=True)),
        ]
        with QPainter(self.viewport()) as painter:
            line = QRectF(2, 0, self.width() - 2, _KEYS_HEIGHT)
            drawing.paint_legend(painter, line.translated(0, self._area.bottom()), keys)
            if (image := inspection.map.overlay) is None:
                drawing.paint_legend(painter, line, self._pattern_keys())
            else:
                self._paint_map_key(painter, line, image)

    def _paint_map_key(self, painter: QPainter, line: QRectF, image: MapImage) -> None:
        setup = self._inspection.setup
        title = map_name(setup, image.subject)
        if isinstance(image.subject, MapSize):
            title = f"What a {title} {map_meaning(setup, image)}"
            title = setup.display.money_heading(title)
        painter.setFont(drawing.sized(self.font(), 0.88))
        painter.setPen(QColor(colours().muted))
        painter.drawText(line, int(Qt.AlignmentFlag.AlignVCenter), title)
        if image.has_cells:
            paint_scale(painter, QRectF(4, line.bottom() + 6, 8, 70), image)

    def viewportEvent(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().viewportEvent(event)
        inspection = self._inspection
        index = self.board_at(self.to_data(QPointF(event.pos())))
        has_hint = index is not None and inspection.map.overlay is None
        text = board_hint(inspection, index) if has_hint and index is not None else ""
        QToolTip.showText(event.globalPos(), tip(text), self)
        return True

    def board_at(self, point: QPointF) -> int | None:
        if not self._boards_switch.isChecked():
            return None
        for index, board in enumerate(self._inspection.sliced_boards):
            if QRectF(board.x, board.z, board.dx, board.dz).contains(point):
                return index
        return None

    def _handle_at(self, pixel: QPointF) -> Handle | None:
        selected = self._inspection.selected
        if selected is None or not self._boards_switch.isChecked():
            return None
        board = self._inspection.sliced_boards[selected]
        corners = ((board.x, board.z), (board.x + board.dx, board.z + board.dz))
        rect = QRectF(*(self.to_pixel(*corner) for corner in corners)).normalized()
        for handle, point in handle_points(rect).items():
            offset = pixel - point
            if max(abs(offset.x()), abs(offset.y())) <= HANDLE / 2:
                return handle
        return None

    def _what_moves(self, event: QMouseEvent) -> str:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return PATTERN
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            return CUT
        return self.drag_moves

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrow keys nudge the selected board. Without one, they change the log."""
        inspection, index = self._inspection, self._inspection.selected
        if event.key() not in _ARROWS or index is None or not self._editor.can_edit:
            event.ignore()
            return
        step = round(INCH / 16, 1) if inspection.units.is_inches else 1
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            step *= _LONG_NUDGE
        right, up = _ARROWS[event.key()]
        cut = inspection.boards[index].cut
        is_along = bool((right, up)[along_axis(cut)])
        if inspection.setup.line.edger and cut != "main" and is_along:
            self._editor.tell(EDGED)
        else:
            self._editor.nudge(index, (step * right, step * up))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        pixel = event.position()
        handle = self._handle_at(pixel)
        index = self.board_at(self.to_data(pixel))
        if handle is not None:
            index = self._inspection.selected
        pattern = self._editor.pattern
        is_left = event.button() == Qt.MouseButton.LeftButton
        if is_left and index is not None and pattern is not None:
            self._inspection.select(index)
            self.drag = Drag(pixel, pattern, index, self._what_moves(event), handle)
        elif event.button() != Qt.MouseButton.RightButton:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)  # A drag often starts right after a click.

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = event.position()
        if (drag := self.drag) is None:
            super().mouseMoveEvent(event)
            self._show_pointer(pixel)
            return
        is_far = (pixel - drag.start).manhattanLength() > _CLICK_PIXELS
        if (drag.refit is not None or is_far) and self._editor.can_edit:
            step = self.to_data(pixel) - self.to_data(drag.start)
            refit = drag.follow(step, self._editor.room(drag.pattern))
            self._editor.adopt(drag.text, refit, drag.index, gesture=drag)
            self.viewport().update()

    def _show_pointer(self, pixel: QPointF) -> None:
        handle = self._handle_at(pixel)
        shape = Qt.CursorShape
        if handle is None:
            self.viewport().unsetCursor()
        else:
            is_sideways = handle[0] == X
            cursor = shape.SizeHorCursor if is_sideways else shape.SizeVerCursor
            self.viewport().setCursor(cursor)
        self.hover = self.to_data(pixel) if handle is None else None
        if self._inspection.map.overlay is not None:
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if (drag := self.drag) is not None:
            self.drag = None
            self._editor.tell(drag.remark)
            self._keep_fitted()
            self.viewport().update()
        elif event.button() != Qt.MouseButton.RightButton:
            super().mouseReleaseEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if event.reason() == event.Reason.Mouse:
            self._inspection.select(self.board_at(self.to_data(QPointF(event.pos()))))
        self.edit_menu.popup(event.globalPos())

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.hover = None
        self.viewport().update()
