"""The cross-section as a control: its frame, its keys, and what the mouse does."""

from typing import Any

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QContextMenuEvent,
    QLinearGradient,
    QMouseEvent,
    QPainter,
    QPen,
    QTransform,
)
from PySide6.QtWidgets import QMenu

from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.inspection.pattern.dragging import (
    BOARD,
    CUT,
    PATTERN,
    Drag,
    Handle,
    handle_points,
)
from app.inspection.pattern.edit_menu import EditMenu
from app.inspection.pattern.painter import (
    HANDLE,
    SectionPainter,
    bark_reach,
    bow_pen,
    spoke_colour,
)
from app.tasks.maps import MapImage
from app.widgets import drawing
from app.widgets.drawing import pen
from app.widgets.plots import Drawing, Plot
from app.widgets.theme import colours
from flo_core.grading.by_hand.rearranging import X

_BAR_ROOM = 50  # pixels to the right, for the colour bar
_KEYS_ROOM = 34  # pixels above, for two lines of keys
_CLICK_PIXELS = 4


class SectionView(Plot):
    """At equal aspect. A drag on a board edits the pattern; elsewhere it pans."""

    def __init__(self, inspection: Inspection, editor: HandEditor) -> None:
        super().__init__(SectionView._fill)
        self._inspection = inspection
        self._editor = editor
        self._painter = SectionPainter(inspection)
        self._drag: Drag | None = None
        self._bark_reach = 0.0
        self._is_fitted = True  # Until the user zooms or pans.
        self.drag_moves = BOARD
        self.hover: QPointF | None = None
        self.edit_menu = EditMenu(self, inspection, editor)
        self.switches = QMenu(self)
        self._knots_switch = self._add_switch("Knots")
        self._boards_switch = self._add_switch("Boards")
        self._sizes_switch = self._add_switch("Sizes over the map")
        self._sizes_switch.setChecked(False)
        self.box.setAspectLocked(True)
        self.box.setMouseEnabled(True, True)
        self.plotItem.layout.setContentsMargins(0, _KEYS_ROOM, _BAR_ROOM, 0)
        self.plotItem.getAxis("left").setWidth(33)
        self.plotItem.getAxis("bottom").setTickDensity(1)
        self.setMinimumSize(280, 170)
        self.clicked.connect(
            lambda x, z: inspection.select(self.board_at(QPointF(x, z)))
        )
        self.box.sigRangeChangedManually.connect(self._stop_fitting)
        self.box.sigResized.connect(self._keep_fitted)
        inspection.log_changed.connect(self._on_log)
        inspection.map.changed.connect(self._on_map)
        inspection.pattern_changed.connect(self._on_pattern)
        inspection.board_changed.connect(self.viewport().update)

    def _add_switch(self, name: str) -> QAction:
        switch = self.switches.addAction(name)
        switch.setCheckable(True)
        switch.setChecked(True)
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
        self._on_map()  # Its colours go with the theme.
        self.plotItem.addItem(Drawing(self._paint))
        self.keys = [
            ("Small end", pen(colours().bark, 1.5)),
            ("Large end", pen(colours().bark, 1, dashed=True)),
            ("Sound knot", pen(spoke_colour(False), 2)),
            ("Dead", pen(spoke_colour(True), 2)),
        ]

    def _on_log(self) -> None:
        if (opened := self._inspection.opened) is not None:
            self._bark_reach = bark_reach(opened.loaded.log)
        self._drag = None
        self.refresh()
        self.fit()

    def _on_map(self) -> None:
        self._painter.take_map()
        self.viewport().update()

    def _on_pattern(self) -> None:
        for side in ("left", "bottom"):
            self.show_axis_in(side, self._inspection.units.size)
        self._keep_fitted()
        self.viewport().update()

    def fit(self) -> None:
        """Show all of the log and of the pattern, from now on."""
        self._is_fitted = True
        self._keep_fitted()

    def _stop_fitting(self) -> None:
        self._is_fitted = False

    def _keep_fitted(self) -> None:
        inspection = self._inspection
        if inspection.opened is None or not self._is_fitted or self._drag is not None:
            return
        shape = inspection.opened.loaded.log.shape
        x, z = shape.centre(inspection.placement)
        z += shape.lift(inspection.placement.bow)
        reach = self._bark_reach
        area = QRectF(x - reach, z - reach, 2 * reach, 2 * reach)
        for board in inspection.boards:
            area = area.united(QRectF(board.x, board.z, board.dx, board.dz))
        self.box.setRange(area, padding=0.01)

    def _paint(self, painter: QPainter, to_screen: QTransform) -> None:
        if self._inspection.opened is None:
            return
        painter.setFont(self.font())
        self._painter.paint_log(painter, to_screen, self._knots_switch.isChecked())
        if self._boards_switch.isChecked():
            pattern = self._editor.pattern
            locked = pattern.locked if pattern else ()
            with_sizes = self._sizes_switch.isChecked()
            self._painter.paint_pattern(painter, to_screen, locked, with_sizes)
        self._painter.paint_marked_knots(painter, to_screen)
        if self.hover is not None and self._drag is None:
            self._painter.paint_ghost(painter, to_screen, self.hover)

    def _pattern_keys(self) -> list[tuple[str, QPen | str]]:
        inspection = self._inspection
        held = {board.grade for board in inspection.boards}
        keys: list[tuple[str, QPen | str]] = []
        if inspection.boards and (bow := inspection.placement.bow):
            size = inspection.units.size.text(abs(bow))
            keys.append((f"Halfway along, bowed {size}", bow_pen()))
        return keys + [
            key for key in inspection.grade_colours.items() if key[0] in held
        ]

    def paintEvent(self, event: Any) -> None:
        super().paintEvent(event)
        if self.message or self._inspection.opened is None:
            return
        with QPainter(self.viewport()) as painter:
            second_line = QRectF(4, 16, self.width() - 4, 16)
            drawing.paint_legend(painter, second_line, self._pattern_keys())
            painter.setFont(drawing.sized(self.font(), 0.85))
            painter.setPen(QColor(colours().muted))
            if (image := self._inspection.map.image) is not None:
                self._paint_colour_bar(painter, image)

    def _paint_colour_bar(self, painter: QPainter, image: MapImage) -> None:
        top = _KEYS_ROOM + 8
        bar = QRectF(self.width() - _BAR_ROOM + 17, top, 8, self.height() - top - 28)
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
            units = self._inspection.units
            title = units.money_heading(image.title)
            size = units.section(*image.request.section[1:])
            in_full = f"{title} of a {size} centred here"
            if painter.fontMetrics().horizontalAdvance(in_full) < bar.height() + 30:
                title = in_full
        painter.drawText(QRectF(-300, -8, 600, 16), drawing.CENTRED, title)

    def board_at(self, point: QPointF) -> int | None:
        if not self._boards_switch.isChecked():
            return None
        for index, board in enumerate(self._inspection.boards):
            if QRectF(board.x, board.z, board.dx, board.dz).contains(point):
                return index
        return None

    def _handle_at(self, pixel: QPointF) -> Handle | None:
        selected = self._inspection.selected
        if selected is None or not self._boards_switch.isChecked():
            return None
        board = self._inspection.boards[selected]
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
            self._drag = Drag(pixel, pattern, index, self._what_moves(event), handle)
        elif event.button() != Qt.MouseButton.RightButton:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)  # A drag often starts right after a click.

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = event.position()
        if (drag := self._drag) is None:
            super().mouseMoveEvent(event)
            self._show_pointer(pixel)
        elif drag.has_begun or (pixel - drag.start).manhattanLength() > _CLICK_PIXELS:
            drag.has_begun = True
            step = self.to_data(pixel) - self.to_data(drag.start)
            moved = drag.outcome(step, self._inspection.setup)
            self._editor.change(drag.text, lambda _: moved, gesture=drag)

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
        self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag is not None:
            self._drag = None
            self._keep_fitted()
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
