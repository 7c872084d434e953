"""Fixed patterns as pictures, in a gallery."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QEvent, QRectF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate

from app.library.pattern_picture import Drawn, in_circle, in_class, paint_pattern
from app.widgets.controls import tip
from app.widgets.drawing import CENTRED, paint_empty, pen, sized
from app.widgets.theme import colours
from flo_core.grading.checkers.ideal_checker import broken_limit_notes, broken_limits
from flo_core.model.library import BY_HAND, Library, LibraryEntry
from flo_core.model.library.output import per_length, with_error
from flo_core.model.line import Line
from flo_core.model.notation import pattern_label
from flo_core.model.pattern import Board
from flo_core.model.setup import Setup
from flo_core.reports.ideal_sheets import class_text, made_text
from flo_core.support.keys import keys_of
from flo_core.support.wording import counted

_LEAST_WIDTH = 146
_CAPTION = 65


class Tile(NamedTuple):
    """If the pattern breaks a limit of the line, that takes the place of `remark`.

    Without `drawn`, the boards are shown in the circle of `diameter`.
    """

    diameter: float
    boards: Sequence[Board]
    title: str
    figures: str
    remark: str
    drawn: Drawn | None = None


def claim_of(library: Library, entry: LibraryEntry) -> str:
    """How a pattern was made, or how sure it is that no ideal one is better."""
    if entry.proven:
        return "proven best"
    if entry.bound is None:
        return made_text(entry.pattern)
    made = "by hand" if entry.solver == BY_HAND else "not proven"
    return f"{made}, bound {per_length(library.setup.display, entry.bound):.2f}"


def entry_tile(library: Library, entry: LibraryEntry) -> Tile:
    """A class from logs shows what it earns, and an ideal pattern what it promises."""
    units, pattern = library.setup.display, entry.pattern
    per = f"{units.currency}/" if units.currency else "per "
    per += units.log_length.name
    figures, remark = "", claim_of(library, entry)
    if entry.logs is None and not pattern.for_logs:
        promise = per_length(units, library.promise(entry, pattern) or 0)
        figures = f"{promise:.2f} {per} · {entry.recovery:.0%}"
    elif (real := pattern.simulated) is None:
        figures = "not yet sawn in logs"
    else:
        error = real.earned_stderr and per_length(units, real.earned_stderr)
        figures = f"{with_error(per_length(units, real.earned), error, '.2f')} {per}"
        remark = f"in {counted(real.logs, 'log')}"
        if real.generated:
            remark = f"{real.logs} logs, {real.generated} generated"
    title = f"{class_text(library, entry)} {units.size.name}"
    remark = remark if pattern.boards else "nothing fits"
    drawn = in_class(library, entry, pattern)
    return Tile(entry.diameter, pattern.boards, title, figures, remark, drawn)


class _TilePainter(QStyledItemDelegate):
    def __init__(self, gallery: "Gallery") -> None:
        super().__init__(gallery)
        self._gallery = gallery

    def sizeHint(self, _option: Any, _index: Any) -> QSize:
        return self._gallery.gridSize()

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        tile = self._gallery.tiles[index.row()]
        setup, theme = self._gallery.setup, colours()
        assert setup is not None
        rect = QRectF(option.rect).adjusted(3, 3, -3, -3)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(pen(theme.accent))
            painter.setBrush(QColor(theme.selection))
            painter.drawRoundedRect(rect, 6, 6)
        area = rect.adjusted(6, 6, -6, -_CAPTION)
        labelled = self._gallery.least_width > _LEAST_WIDTH
        drawn = tile.drawn or in_circle(tile.diameter, tile.boards)
        paint_pattern(painter, area, drawn, setup, labelled)
        remark, tone = tile.remark, theme.muted
        if broken := broken_limits(setup, tile.boards):
            limits = (keys_of(Line)[key].label.lower() for key in broken)
            remark, tone = f"breaks: {', '.join(limits)}", theme.bad
        line = QRectF(rect.left(), rect.bottom() - _CAPTION + 2, rect.width(), 15)
        for text, colour, share in (
            (tile.title, theme.text, 1),
            (self._gallery.written(index.row()), theme.text, 0.8),
            (tile.figures, theme.text, 0.9),
            (remark, tone, 0.85),
        ):
            painter.setFont(sized(option.font, share, bold=share == 1))
            painter.setPen(QColor(colour))
            mode, room = Qt.TextElideMode.ElideRight, int(line.width())
            painter.drawText(
                line, CENTRED, painter.fontMetrics().elidedText(text, mode, room)
            )
            line.translate(0, 15)
        painter.restore()


class Gallery(QListWidget):
    """Tiles that share the width evenly. Wider ones than usual name their boards."""

    def __init__(self, empty_text: str, least_width: int = _LEAST_WIDTH) -> None:
        self.least_width = least_width
        self.setup: Setup | None = None  # Qt sends events while it builds the view.
        super().__init__()
        self._empty_text = empty_text
        self.tiles: Sequence[Tile] = ()
        self._labels: dict[int, str] = {}
        self.setViewMode(self.ViewMode.IconMode)
        self.setMovement(self.Movement.Static)
        self.setResizeMode(self.ResizeMode.Adjust)
        self.setUniformItemSizes(True)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setItemDelegate(_TilePainter(self))

    def show_tiles(
        self, tiles: Sequence[Tile], setup: Setup | None, current: int
    ) -> None:
        with QSignalBlocker(self):
            while self.count() > len(tiles):
                self.takeItem(self.count() - 1)
            self.tiles, self._labels = tiles, {}
            self.setup = setup
            self.addItems([""] * (len(tiles) - self.count()))
            self.setCurrentRow(current)
        self.viewport().update()

    def written(self, row: int) -> str:
        """A tile's pattern as the mill writes it, worked out when it is first shown."""
        if row not in self._labels and self.setup is not None:
            self._labels[row] = pattern_label(self.tiles[row].boards, self.setup)
        return self._labels.get(row, "")

    def viewportEvent(self, event: Any) -> bool:
        """A tooltip is worked out only when it is asked for."""
        if event.type() == QEvent.Type.ToolTip and self.setup is not None:
            index = self.indexAt(event.pos())
            if index.isValid():
                notes = broken_limit_notes(self.setup, self.tiles[index.row()].boards)
                self.item(index.row()).setToolTip(
                    tip("\n".join([self.written(index.row()), *notes]))
                )
        return super().viewportEvent(event)

    def resizeEvent(self, event: Any) -> None:
        room = self.viewport().width() - 14
        width = room // max(1, room // self.least_width)
        self.setGridSize(QSize(width, width + _CAPTION - 10))
        super().resizeEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.tiles:
            paint_empty(self, self._empty_text)
