"""The selected board: its four surfaces unrolled, and why it has its grade."""

from dataclasses import replace
from itertools import accumulate

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QTransform
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from app.inspection.inspection import Inspection
from app.inspection.section_view import polygon
from app.tasks.sawing import BoardSheet, Reason, Rejection
from app.widgets.controls import Choice, ElidedLabel, label, row
from app.widgets.drawing import pen, size_text
from app.widgets.panels import Panel
from app.widgets.plots import Drawing, Plot
from app.widgets.theme import MARK, colours, swatch, tinted
from flo_core.model import palette
from flo_core.model.board_surface import UnrolledSurface
from flo_core.model.rearranging import BoardChoice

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


class SurfacesView(Plot):
    """Scroll to zoom along the board."""

    def __init__(self, inspection: Inspection) -> None:
        super().__init__(SurfacesView._fill)
        self._inspection = inspection
        self._strips: list[tuple[UnrolledSurface, float, QImage]] = []
        self.box.setMouseEnabled(True, False)
        self.box.invertY(True)
        self.setMinimumHeight(120)

    def _fill(self) -> None:
        own = self._inspection
        if (sheet := own.sheet) is None:
            self.message = (
                "Click a board in any view to see its four surfaces, and why it has"
                " its grade."
            )
            if own.selected is not None or not own.boards:
                self.message = (
                    "Unrolling the board…"
                    if own.boards
                    else "Run a search to get boards."
                )
            return
        widths = [surface.width for surface in sheet.surfaces]
        gap = sum(widths) / 50
        tops = [0, *accumulate(width + gap for width in widths)]
        self._strips = [
            (s, top, _surface_image(s))
            for s, top in zip(sheet.surfaces, tops, strict=False)
        ]
        ticks = [
            (top + s.width / 2, f"{s.name.capitalize()} {s.kind}")
            for s, top, _ in self._strips
        ]
        self.plotItem.getAxis("left").setTicks([ticks, []])
        self.plotItem.getAxis("left").setWidth(
            self.fontMetrics().horizontalAdvance("Bottom edge") + 2
        )
        self.plotItem.getAxis("left").setStyle(
            hideOverlappingLabels=False, textFillLimits=[(0, 2)]
        )
        first, last = sheet.surfaces[0].bounds[[0, -1]]
        self.box.setLimits(xMin=first - 40, xMax=last + 120, minXRange=100)
        self.box.setRange(
            xRange=(first - 40, last + 120), yRange=(-gap, tops[-1]), padding=0
        )
        self.plotItem.addItem(Drawing(lambda *canvas: self._paint(sheet, *canvas)))
        self.keys = [
            *(("Sound knot", palette.SOUND_KNOT), ("Dead", palette.DEAD_KNOT)),
            *(("Wane", palette.BARK), ("Heartwood", _HEARTWOOD)),
            ("Trim", pen(colours().text, 1.2, dashed=True)),
            *(("Pith", palette.PITH), ("Split", palette.SPLIT)),
        ]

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
        shows = ~np.isnan(surface.pith)
        pith = np.column_stack([surface.bounds[:-1], surface.bounds[1:], surface.pith])[
            shows
        ]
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
        if not reason.knots:
            start, end = reason.stretch
            rect = frame.mapRect(QRectF(start, 0, end - start, surface.width))
            painter.drawRoundedRect(rect.adjusted(-3, -1, 3, 1), 3, 3)


class BoardPanel(Panel):
    def __init__(self, inspection: Inspection) -> None:
        title, caption = ElidedLabel("Board", "title"), label("Sell as", "muted")
        product = Choice(
            hint="What if this board were another product, or another size?"
        )
        product.setMinimumWidth(235)
        super().__init__(title, caption, product)
        self._inspection, self._title, self._caption = inspection, title, caption
        self.product = product
        self.surfaces = SurfacesView(inspection)
        self.reasons = QListWidget()
        self.reasons.setWordWrap(True)
        self.reasons.setIconSize(QSize(14, 14))
        self.reasons.setSpacing(1)
        self.reasons.setProperty("role", "list")
        self.reasons.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.reasons.setVerticalScrollMode(self.reasons.ScrollMode.ScrollPerPixel)
        self.reasons.setMinimumHeight(60)
        self._reasons: dict[int, Reason] = {}
        self._choices: dict[str, BoardChoice] = {}
        self._sheet: BoardSheet | None = None
        content = row(self.surfaces, self.reasons, gap=10)
        content.setStretch(0, 5)
        content.setStretch(1, 3)
        self.add(content, stretch=1)
        self.reasons.currentRowChanged.connect(
            lambda at: inspection.mark(self._reasons.get(at))
        )
        product.activated.connect(self._choose_product)
        inspection.board_changed.connect(self._show_board)
        inspection.pattern_changed.connect(self._show_board)
        self._show_board()

    def _show_board(self) -> None:
        own = self._inspection
        for widget in (self._caption, self.product, self.reasons):
            widget.setVisible(own.selected is not None)
        self.product.setEnabled(not own.is_searching)
        if own.selected is None:
            self._title.setText("Board")
        else:
            board = own.boards[own.selected]
            sold = f"{board.grade}, {board.length or 0:g} mm, value {board.value:.3f}"
            name = f"Board {own.selected + 1}: {size_text(board)}"
            self._title.setText(f"{name}, {sold if board.grade else 'rejected'}")
            self._list_products(own.selected)
        if own.sheet is None or own.sheet is not self._sheet:
            self._sheet = own.sheet
            self.surfaces.refresh()
            with QSignalBlocker(self.reasons):
                self._list_reasons()
        self.surfaces.viewport().update()

    def _list_products(self, index: int) -> None:
        own = self._inspection
        section = own.boards[index].section
        size = (index, section.thickness, section.width)
        self._choices = {"The best grade it makes": BoardChoice(*size)}
        for product in own.setup.products_by_section.get(section, ()):
            for length in product.lengths:
                name = f"{product.grade}, {length:g} mm: {product.value(length):.3f}"
                self._choices[name] = BoardChoice(*size, product.grade, length)
        for other in own.setup.sections:
            if other.role == section.role and other != section:
                name = f"Saw it at {other.thickness:g} × {other.width:g}"
                self._choices[name] = BoardChoice(index, other.thickness, other.width)
        made = (
            name for name, c in self._choices.items() if c in own.adjustment.choices
        )
        self.product.fill(
            ((n, n) for n in self._choices), next(made, next(iter(self._choices)))
        )

    def _choose_product(self) -> None:
        own, choice = self._inspection, self._choices[self.product.key]
        choices = [c for c in own.adjustment.choices if c.board != choice.board]
        found = own.sawn.result.boards[choice.board].section if own.sawn else None
        if found is None or choice != BoardChoice(
            choice.board, found.thickness, found.width
        ):
            choices.append(choice)
        own.adjust(replace(own.adjustment, choices=tuple(choices)))

    def _list_reasons(self) -> None:
        self.reasons.clear()
        self._reasons.clear()
        if (sheet := self._sheet) is None:
            return
        grades = palette.grade_colours(self._inspection.setup)
        if not sheet.rejections:
            self._add_heading("No product of this size is worth more.")
        # Lengths of one grade that fail for the same reasons are told once.
        alike: dict[object, list[Rejection]] = {}
        for own in sheet.rejections:
            key = (own.grade, tuple(reason.text for reason in own.reasons))
            alike.setdefault(key, []).append(own)
        for *shorter, rejection in alike.values():
            gain = rejection.value - sheet.board.value
            lengths = "".join(f"{own.length:g}–" for own in shorter[:1])
            name = f"{rejection.grade}, {lengths}{rejection.length:g} mm"
            item = self._add_heading(f"Why not {name} (+{gain:.2f})")
            item.setIcon(swatch(grades[rejection.grade]))
            for reason in rejection.reasons:
                self._reasons[self.reasons.count()] = reason
                self.reasons.addItem(reason.text)
                self.reasons.item(self.reasons.count() - 1).setToolTip(
                    "Click to mark the defect"
                )
            if not rejection.reasons:
                self.reasons.addItem("It makes this product; you chose another.")

    def _add_heading(self, text: str) -> QListWidgetItem:
        item, font = QListWidgetItem(text, self.reasons), self.font()
        font.setBold(True)
        item.setFont(font)
        item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        return item
