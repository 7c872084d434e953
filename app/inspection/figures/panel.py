"""What the pattern is worth, how the search went, and the list of boards."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from app.document.document import Document
from app.inspection.figures import result_plots
from app.inspection.figures.figures_view import FiguresView
from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.widgets.controls import tabs
from app.widgets.drawing import sawn_size
from app.widgets.listing import Heading, Line, Listing
from app.widgets.panels import Panel
from app.widgets.plots import Plot
from flo_core.model.pattern import Board
from flo_core.reports import palette
from flo_core.reports.balance import volume_balance
from flo_core.support.units import Units

_LEAST_HEIGHT, _ROOM_FOR_ALL_PLOTS = 440, 860  # pixels
_BALANCE_TAB = 3


def _board_headings(units: Units, boards: Sequence[Board] = ()) -> list[Heading]:
    size = max((sawn_size(board, units) for board in boards), key=len, default="0")
    value = f"{max((board.value for board in boards), default=0):,.3f}"
    return [
        Heading("#", "00", "d"),
        Heading(f"Size ({units.size.name})", size, hint="Sawn thickness and width"),
        Heading("Grade"),
        Heading(units.log_length.name, "00.0", ".3g", "The trimmed length"),
        Heading(units.currency or "Value", value, ".3f", "The nominal value"),
    ]


def _balance_headings(units: Units) -> list[Heading]:
    return [
        Heading("Of the log"),
        Heading(units.solid_volume.name, "0.0000", f".{units.solid_volume.decimals}f"),
        Heading("Share", "100.0%", ".1%"),
    ]


class ResultPanel(Panel):
    def __init__(
        self, inspection: Inspection, editor: HandEditor, document: Document
    ) -> None:
        super().__init__()
        self._inspection = inspection
        self._editor = editor
        self.figures = FiguresView(inspection, editor, document)
        self.rotations = Plot(
            partial(result_plots.draw_rotations, inspection),
            "rotation (°); click for the best pattern there",
        )
        self.plots = [
            Plot(partial(result_plots.draw_history, inspection), "seconds"),
            self.rotations,
            Plot(partial(result_plots.draw_spread, inspection), "value"),
        ]
        self.balance = Listing(_balance_headings(inspection.units))
        self.tabs = tabs(("Progress", "Rotation", "Spread", "Wood"), "inspect.plot")
        self.boards = Listing(_board_headings(inspection.units), "No boards yet.")
        self.body.setContentsMargins(9, 8, 9, 6)
        # Not its layout's, or with all plots shown the window could not be made low.
        self.setMinimumHeight(_LEAST_HEIGHT)
        self.add(self.figures, self.tabs)
        self.add(*self.plots, stretch=2).add(self.balance).add(self.boards, stretch=3)
        self.tabs.currentChanged.connect(self._arrange_plots)
        self.rotations.clicked.connect(self._show_best_near)
        self.boards.chosen.connect(inspection.select)
        inspection.pattern_changed.connect(self._show)
        inspection.board_changed.connect(
            lambda: self.boards.choose(inspection.selected)
        )
        self._arrange_plots()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange_plots()

    def _arrange_plots(self) -> None:
        has_room = self.height() >= _ROOM_FOR_ALL_PLOTS
        has_money = self._inspection.setup.money is not None
        # Setting it to what it is would make Qt forget to lay the tabs out again.
        if self.tabs.isTabVisible(_BALANCE_TAB) != has_money:
            self.tabs.setTabVisible(_BALANCE_TAB, has_money)
        self.tabs.setVisible(not has_room)
        pages: list[QWidget] = [*self.plots, self.balance]
        for index, page in enumerate(pages):
            is_wanted = has_room or index == self.tabs.currentIndex()
            page.setVisible(is_wanted and (has_money or page is not self.balance))

    def _show_best_near(self, rotation: float) -> None:
        sawn = self._inspection.sawn
        if sawn is not None and sawn.result.by_rotation:
            tried = (angle for angle, _ in sawn.result.by_rotation)
            self._editor.show_best_at(min(tried, key=lambda at: abs(at - rotation)))

    def _board_line(self, index: int, board: Board) -> Line:
        inspection = self._inspection
        units = inspection.units
        size = sawn_size(board, units)
        if inspection.result is None:
            return Line(index, (index + 1, size, "…", None, None))
        length = board.length and units.log_length.number(board.length / 1000)
        return Line(
            index,
            (index + 1, size, board.grade or "reject", length, board.value),
            hint=f"{board.product_text(units)}\nIn a {board.cut} cut".strip(),
            tone="" if board.grade else "bad",
            swatch=(2, inspection.grade_colours.get(board.grade, palette.UNGRADED)),
        )

    def _show_balance(self) -> None:
        result = self._inspection.result
        units = self._inspection.units
        balance = volume_balance(result) if result else None
        rows = [*balance.rows(), ("All", sum(balance))] if balance else []
        self.balance.set_headings(_balance_headings(units))
        self.balance.fill(
            Line(name, (name, units.solid_volume.number(volume), volume / rows[-1][1]))
            for name, volume in rows
        )
        self.balance.fit_height(5)

    def _show(self) -> None:
        inspection = self._inspection
        self.boards.set_headings(_board_headings(inspection.units, inspection.boards))
        self.boards.fill(
            self._board_line(*each) for each in enumerate(inspection.boards)
        )
        self.boards.choose(inspection.selected)
        self._show_balance()
        self._arrange_plots()
        for plot in self.plots:
            plot.refresh()
