"""A fixed pattern as a picture: an ideal one in its circle, a class's in its logs."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QRectF
from PySide6.QtGui import QHelpEvent, QPainter, QPen, QTransform
from PySide6.QtWidgets import QToolTip, QWidget

from app.widgets.controls import tip
from app.widgets.drawing import (
    board_rect,
    fitted,
    paint_board,
    paint_boards,
    paint_label,
    paint_legend,
    paint_message,
    pen,
    rip_brush,
    sawn_size,
    sized,
    sold_size,
)
from app.widgets.theme import colours, tinted
from flo_core.model.library import FixedPattern, Library, LibraryEntry
from flo_core.model.pattern import Board
from flo_core.model.setup import Setup
from flo_core.reports import palette
from flo_core.reports.ideal_sheets import board_text

_LEGEND_LINE = 15
_PALE = "Pale: only from that share of logs"
_HATCHED = "Hatched: ripped off"


class Drawn(NamedTuple):
    """What a picture shows.

    Attributes
    ----------
    log_ends
        The small and the large end of each log that it lies in, the thinnest first.
    is_graded
        False for a class's pattern that no log has judged: its grades are not known.
    """

    boards: Sequence[Board]
    log_ends: Sequence[tuple[float, float]]
    is_graded: bool = True


def in_circle(diameter: float, boards: Sequence[Board]) -> Drawn:
    return Drawn(boards, ((diameter, diameter),))


def in_class(library: Library, entry: LibraryEntry, pattern: FixedPattern) -> Drawn:
    """A class's pattern in its logs, or an ideal one in its circle."""
    if not pattern.for_logs:
        return in_circle(entry.diameter, pattern.boards)
    is_graded = pattern.simulated is not None
    return Drawn(pattern.boards, library.log_ends(entry), is_graded)


def marks_text(boards: Sequence[Board]) -> str:
    """What the marks on these boards mean, for pictures that have no key."""
    marks = {
        _PALE: any(map(palette.is_seldom, boards)),
        _HATCHED: any(board.rip for board in boards),
    }
    return " ".join(f"{text}." for text, is_used in marks.items() if is_used)


def _scale(area: QRectF, drawn: Drawn) -> QTransform:
    """Boards that stick out are kept in view."""
    corners = (abs(c) for b in drawn.boards for c in (b.x, b.z, b.x + b.dx, b.z + b.dz))
    radii = (large / 2 for _, large in drawn.log_ends)
    return fitted(area, 1.02 * max(*radii, *corners, 1))


def _bark(is_thinnest: bool, is_small_end: bool) -> QPen:
    colour = tinted(colours().bark, 1 if is_thinnest else 0.6)
    return pen(colour, 1.5 if is_thinnest else 0.8, dashed=not is_small_end)


def _paint_logs(painter: QPainter, to_screen: QTransform, drawn: Drawn) -> None:
    """The more of the ends a place lies in, the more solid its wood looks."""
    rings = {
        diameter: _bark(number == 0, diameter == ends[0])
        for number, ends in reversed(list(enumerate(drawn.log_ends)))
        for diameter in reversed(ends)
    }
    for diameter, stroke in sorted(rings.items(), key=lambda ring: -ring[0]):
        painter.setBrush(tinted(colours().wood, 1 if diameter == min(rings) else 0.5))
        painter.setPen(stroke)
        painter.drawEllipse(
            to_screen.mapRect(QRectF(-diameter / 2, -diameter / 2, diameter, diameter))
        )


def paint_pattern(
    painter: QPainter, area: QRectF, drawn: Drawn, setup: Setup, labelled: bool = True
) -> None:
    to_screen, units = _scale(area, drawn), setup.display
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    _paint_logs(painter, to_screen, drawn)
    if drawn.is_graded:
        grades = palette.grade_colours(setup)
        paint_boards(
            painter, to_screen, drawn.boards, grades, labelled=labelled, units=units
        )
    else:
        painter.setFont(sized(painter.font(), 0.8))
        for board in drawn.boards:
            paint_board(painter, to_screen, board, palette.WOOD)
            size = sold_size(board, units).replace(" × ", "×")
            rect = board_rect(board.kept, to_screen)
            paint_label(painter, rect, [size] if labelled else [])
    painter.restore()


class PatternPicture(QWidget):
    """One pattern, with a key to its logs. Pointing at a board says what it gives."""

    def __init__(self, message: str = "", has_key: bool = True) -> None:
        super().__init__()
        self._message, self._has_key = message, has_key
        self.drawn: Drawn | None = None
        self._setup: Setup | None = None
        self.setMinimumSize(180, 170)

    def show_pattern(self, drawn: Drawn | None, setup: Setup | None = None) -> None:
        self.drawn, self._setup = drawn, setup
        self.update()

    def _key(self, drawn: Drawn, setup: Setup) -> list[list[tuple[str, QPen]]]:
        """A line for each log."""
        if not self._has_key or len(drawn.log_ends) < 2:
            return []
        text = setup.display.diameter.text
        lines: list[list[tuple[str, QPen]]] = []
        for name, (small, large) in zip(
            ("Thinnest", "Thickest"), drawn.log_ends, strict=True
        ):
            is_thinnest = not lines
            line = [(f"{name} log: small end {text(small)}", _bark(is_thinnest, True))]
            if large > small:
                line.append((f"large end {text(large)}", _bark(is_thinnest, False)))
            lines.append(line)
        return lines

    def _has_pale(self, drawn: Drawn) -> bool:
        is_keyed = self._has_key and drawn.is_graded
        return is_keyed and any(map(palette.is_seldom, drawn.boards))

    def _area(self, drawn: Drawn, setup: Setup) -> QRectF:
        below = _LEGEND_LINE * (len(self._key(drawn, setup)) + self._has_pale(drawn))
        return QRectF(self.rect()).adjusted(0, 0, 0, -below)

    def paintEvent(self, _event: QEvent) -> None:
        drawn, setup = self.drawn, self._setup
        with QPainter(self) as painter:
            if drawn is None or setup is None:
                paint_message(painter, QRectF(self.rect()), self._message)
                return
            area = self._area(drawn, setup)
            paint_pattern(painter, area, drawn, setup)
            line = QRectF(0, area.bottom(), area.width(), _LEGEND_LINE)
            for number, keys in enumerate(self._key(drawn, setup)):
                is_ripped = number and any(board.rip for board in drawn.boards)
                rips = [("ripped off", rip_brush())] if is_ripped else []
                paint_legend(painter, line, [*keys, *rips])
                line.translate(0, _LEGEND_LINE)
            if self._has_pale(drawn):
                pale = palette.paled(palette.UNGRADED)
                paint_legend(painter, line, [(_PALE, pale)])

    def event(self, event: QEvent) -> bool:
        drawn, setup = self.drawn, self._setup
        if not isinstance(event, QHelpEvent) or drawn is None or setup is None:
            return super().event(event)
        to_screen, units = _scale(self._area(drawn, setup), drawn), setup.display
        text = ""
        for board in drawn.boards:
            if board_rect(board, to_screen).contains(event.pos()):
                text = f"Sawn at {sawn_size(board, units)}"
                if drawn.is_graded:
                    text = f"{board_text(board, units)}\n{text}"
        QToolTip.showText(event.globalPos(), tip(text), self)
        return True
