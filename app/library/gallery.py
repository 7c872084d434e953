"""Ideal patterns as pictures: one large, or many in a gallery."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QEvent, QRectF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QWidget

from app.widgets.drawing import (
    CENTRED,
    paint_empty,
    paint_ideal,
    paint_message,
    pen,
    sized,
)
from app.widgets.theme import colours
from flo_core.model.pattern import Board

_LEAST_WIDTH = 138
_CAPTION = 50


class Tile(NamedTuple):
    diameter: float
    boards: Sequence[Board]
    title: str
    figures: str
    remark: str


class PatternPicture(QWidget):
    def __init__(self, message: str = "") -> None:
        super().__init__()
        self._message = message
        self._pattern: tuple[float, Sequence[Board], Mapping[str, str]] | None = None
        self.setMinimumSize(180, 170)

    def show_pattern(
        self, diameter: float, boards: Sequence[Board], grades: Mapping[str, str]
    ) -> None:
        self._pattern = (diameter, boards, grades) if diameter else None
        self.update()

    def paintEvent(self, _event: QEvent) -> None:
        with QPainter(self) as painter:
            if self._pattern is None:
                paint_message(painter, QRectF(self.rect()), self._message)
            else:
                paint_ideal(painter, QRectF(self.rect()), *self._pattern)


class _TilePainter(QStyledItemDelegate):
    def __init__(self, gallery: "Gallery") -> None:
        super().__init__(gallery)
        self._gallery = gallery

    def sizeHint(self, _option: Any, _index: Any) -> QSize:
        return self._gallery.gridSize()

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        tile = self._gallery.tiles[index.row()]
        theme = colours()
        rect = QRectF(option.rect).adjusted(3, 3, -3, -3)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(pen(theme.accent))
            painter.setBrush(QColor(theme.selection))
            painter.drawRoundedRect(rect, 6, 6)
        paint_ideal(
            painter,
            rect.adjusted(6, 6, -6, -_CAPTION),
            tile.diameter,
            tile.boards,
            self._gallery.grades,
            labelled=False,
        )
        line = QRectF(rect.left(), rect.bottom() - _CAPTION + 2, rect.width(), 15)
        for text, colour, share in (
            (tile.title, theme.text, 1),
            (tile.figures, theme.text, 0.9),
            (tile.remark, theme.muted, 0.85),
        ):
            painter.setFont(sized(option.font, share, bold=share == 1))
            painter.setPen(QColor(colour))
            painter.drawText(line, CENTRED, text)
            line.translate(0, 15)
        painter.restore()


class Gallery(QListWidget):
    """Tiles that share the width evenly."""

    def __init__(self, empty_text: str) -> None:
        super().__init__()
        self._empty_text = empty_text
        self.tiles: Sequence[Tile] = ()
        self.grades: Mapping[str, str] = {}
        self.setViewMode(self.ViewMode.IconMode)
        self.setMovement(self.Movement.Static)
        self.setResizeMode(self.ResizeMode.Adjust)
        self.setUniformItemSizes(True)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setItemDelegate(_TilePainter(self))

    def show_tiles(
        self, tiles: Sequence[Tile], grades: Mapping[str, str], current: int
    ) -> None:
        with QSignalBlocker(self):
            while self.count() > len(tiles):
                self.takeItem(self.count() - 1)
            self.tiles = tiles
            self.grades = grades
            self.addItems([""] * (len(tiles) - self.count()))
            self.setCurrentRow(current)
        self.viewport().update()

    def resizeEvent(self, event: Any) -> None:
        room = self.viewport().width() - 14
        width = room // max(1, room // _LEAST_WIDTH)
        self.setGridSize(QSize(width, width + _CAPTION - 10))
        super().resizeEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.tiles:
            paint_empty(self, self._empty_text)
