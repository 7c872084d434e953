"""A small map for each size of the pattern. A click lays one over the log."""

import math
from functools import partial

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QTransform
from PySide6.QtWidgets import QMenu, QToolTip, QWidget

from app.inspection.inspection import Inspection
from app.inspection.pattern.log_end import LogEnd
from app.inspection.pattern.map_painting import (
    ON_EDGE,
    map_meaning,
    map_name,
    paint_map,
    paint_scale,
)
from app.inspection.shown_maps import size_of
from app.tasks.maps import D_MAPS, R_MAPS, MapImage, MapSize
from app.widgets import drawing
from app.widgets.controls import Choice, ElidedLabel, add_entry, tip, tool, widest_text
from app.widgets.drawing import pen
from app.widgets.panels import Panel
from app.widgets.search_form import VALUATION_NAMES
from app.widgets.theme import colours
from flo_core.maps.valuations import VALUATIONS
from flo_core.synthetic.scanner import scanner_of

_KINDS = (
    ("V-Maps", "auto"),
    *((VALUATION_NAMES.get(key, key), key) for key in VALUATIONS),
    (R_MAPS, R_MAPS),
    (D_MAPS, D_MAPS),
    ("No maps", "none"),
)
_MEANINGS = {
    "auto": "What a board is worth at each place, as the search values it.",
    R_MAPS: "Wood, pith, heartwood and knots, summed along the log.",
    D_MAPS: "The log's defects seen from its end, as the network reads them.",
}
_NAME_HEIGHT, _SCALE_WIDTH = 15, 34  # pixels
_LEAST_WITH_SCALE = 80  # pixels across a map that has figures beside it


class MapStrip(QWidget):
    """Its tiles run on into as many rows as make them largest."""

    def __init__(self, inspection: Inspection) -> None:
        super().__init__()
        self._inspection = inspection
        self._end: LogEnd | None = None
        self.empty_text = ""
        self.setMinimumSize(160, 84)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        for signal in (
            inspection.map.changed,
            inspection.pattern_changed,
            inspection.board_changed,
        ):
            signal.connect(self.update)

    def tiles(self) -> list[tuple[MapImage, QRectF]]:
        images = self._inspection.map.images
        if not images:
            return []

        def tile_size(rows: int) -> tuple[float, float]:
            return self.width() / math.ceil(len(images) / rows), self.height() / rows

        def disc(rows: int) -> float:
            width, height = tile_size(rows)
            return min(width, height - _NAME_HEIGHT)

        rows = max(range(1, len(images) + 1), key=disc)
        width, height = tile_size(rows)
        places = (divmod(n, math.ceil(len(images) / rows)) for n in range(len(images)))
        return [
            (image, QRectF(column * width, row * height, width, height))
            for image, (row, column) in zip(images, places, strict=True)
        ]

    def _image_at(self, point: QPointF) -> MapImage | None:
        return next((i for i, tile in self.tiles() if tile.contains(point)), None)

    def paintEvent(self, _event: QEvent) -> None:
        inspection = self._inspection
        with QPainter(self) as painter:
            if inspection.opened is None:
                return
            if not inspection.map.images:
                text = inspection.map.fault or self.empty_text
                drawing.paint_message(painter, QRectF(self.rect()), text)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._end = LogEnd.again(self._end, inspection.opened, inspection.placement)
            for image, tile in self.tiles():
                self._paint_tile(painter, image, tile, self._end)

    def _paint_tile(
        self, painter: QPainter, image: MapImage, tile: QRectF, end: LogEnd
    ) -> None:
        inspection = self._inspection
        if image is inspection.map.overlay:
            painter.setPen(pen(colours().accent, 1))
            painter.setBrush(QColor(colours().selection))
            painter.drawRoundedRect(tile.adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
        side = min(tile.width(), tile.height() - _NAME_HEIGHT) - 3
        beside_scale = min(side, tile.width() - _SCALE_WIDTH - 3)
        scale_width = 0
        if beside_scale >= min(side, _LEAST_WITH_SCALE):
            side, scale_width = beside_scale, _SCALE_WIDTH
        disc = QRectF(0, 0, side, side)
        disc.moveCenter(tile.center() - QPointF(scale_width, _NAME_HEIGHT) / 2)
        log = end.large_end.boundingRect().united(end.small_end.boundingRect())
        to_screen = QTransform.fromTranslate(-log.center().x(), -log.center().y())
        to_screen *= drawing.fitted(disc, max(log.width(), log.height()) / 2)
        painter.setPen(pen(colours().muted, 0.7))
        painter.setBrush(QColor(colours().stripe))
        painter.drawPolygon(to_screen.map(end.small_end))
        paint_map(painter, to_screen, inspection, image)
        is_of_selected = False
        for index, board in enumerate(inspection.boards):
            if size_of(board) == image.subject:
                is_selected = index == inspection.selected
                is_of_selected |= is_selected
                radius = min(4, 1.4 + side / 55) + is_selected
                painter.setPen(pen(drawing.INK, 2 if is_selected else 1))
                painter.setBrush(QColor("white"))
                middle = drawing.board_rect(board, to_screen).center()
                painter.drawEllipse(middle, radius, radius)
        painter.setFont(drawing.sized(self.font(), 0.72))
        if image.has_cells and scale_width:
            bar = QRectF(disc.right() + 3, disc.top() + side / 8, 4, side * 3 / 4)
            paint_scale(painter, bar, image)
        painter.setFont(drawing.sized(self.font(), 0.82, bold=is_of_selected))
        self._paint_name(painter, map_name(inspection.setup, image.subject), tile, disc)

    def _paint_name(
        self, painter: QPainter, name: str, tile: QRectF, disc: QRectF
    ) -> None:
        metrics, room = painter.fontMetrics(), int(tile.width()) - 4
        if metrics.horizontalAdvance(name) > room:
            name = name.replace(ON_EDGE, "↕")
        name = metrics.elidedText(name, Qt.TextElideMode.ElideRight, room)
        box = QRectF(0, disc.bottom(), metrics.horizontalAdvance(name), _NAME_HEIGHT)
        box.moveLeft(max(tile.left() + 2, disc.center().x() - box.width() / 2))
        painter.setPen(QColor(colours().text))
        painter.drawText(box.adjusted(-2, 0, 2, 0), drawing.CENTRED, name)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        maps = self._inspection.map
        if (image := self._image_at(event.position())) is not None:
            maps.lay_over(None if image is maps.overlay else image.subject)

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().event(event)
        setup = self._inspection.setup
        text = ""
        if (image := self._image_at(QPointF(event.pos()))) is not None:
            text = f"{map_name(setup, image.subject)}."
            if isinstance(image.subject, MapSize):
                best = map_meaning(setup, image, setup.display.money(image.top, 2))
                text += (
                    " The colour is what a board earns with its centre at each place."
                    f" At the best it {best}. A dot is a board of the pattern."
                )
            text += " Click to lay the map over the log, or to take it off."
        QToolTip.showText(event.globalPos(), tip(text), self)
        return True


class MapPanel(Panel):
    def __init__(self, inspection: Inspection) -> None:
        kind = Choice(_KINDS, "inspect.map", "Which maps are shown")
        kind.explain(_MEANINGS)
        other = tool("add", "Lay the map of another size over the log")
        meaning = ElidedLabel("", "muted")
        super().__init__(kind, meaning, other)
        self._inspection = inspection
        self._other = other
        self._meaning = meaning
        self._meaning.setFont(drawing.sized(self.font(), 0.88))
        self.kind = kind
        self.strip = MapStrip(inspection)
        self.add(self.strip, stretch=1).body.setContentsMargins(9, 6, 9, 4)
        self.body.setSpacing(2)
        self._sizes = QMenu(other)
        self._sizes.aboutToShow.connect(self._list_sizes)
        other.setMenu(self._sizes)
        kind.currentIndexChanged.connect(lambda: inspection.map.choose(kind.key))
        inspection.map.changed.connect(self._show)
        self._show()

    def _list_sizes(self) -> None:
        setup, maps = self._inspection.setup, self._inspection.map
        self._sizes.clear()
        for role, is_upright, title in (
            ("main", False, "Main boards"),
            ("side", False, "Side boards above and below"),
            ("side", True, "Side boards left and right"),
        ):
            menu = self._sizes.addMenu(title)
            for section in setup.sections:
                if section.role == role:
                    size = MapSize(section, is_upright)
                    add_entry(menu, map_name(setup, size), partial(maps.lay_over, size))
            menu.setEnabled(not menu.isEmpty())

    def _show(self) -> None:
        kind = self.kind.key
        has_sizes = kind not in (R_MAPS, D_MAPS, "none")
        self._other.setEnabled(has_sizes)
        meaning = "Yellow earns most. Click a map."
        if self._inspection.setup.money is not None:  # Its figures are then no prices.
            meaning = "Yellow gains most over chips."
        opened = self._inspection.opened
        if opened and scanner_of(opened.loaded.log, self._inspection.setup) == "shape":
            meaning = f"{meaning} The maps know the outline, and no knots."
        self._meaning.setText(meaning if has_sizes else _MEANINGS.get(kind, ""))
        self.kind.setMinimumWidth(widest_text(self, [self.kind.currentText()]) + 38)
        is_off = kind == "none"
        self.strip.empty_text = "The maps are off." if is_off else "Making the maps…"
        self.strip.update()
