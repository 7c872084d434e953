"""The right-hand column: the figures and the boards, with the details folded away."""

from collections.abc import Sequence
from functools import partial

from app.document.document import Document
from app.document.log_figures import settled_figure
from app.inspection.board_words import board_hint, size_name
from app.inspection.figures import result_plots
from app.inspection.figures.figures_view import STAGE_NAMES, FiguresView, shown_notes
from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.inspection.output_list import OutputList
from app.widgets.controls import Item, column, label, scrolling, stacked, tabs
from app.widgets.folds import Fold
from app.widgets.listing import Heading, Listing, ListRow
from app.widgets.panels import Panel
from app.widgets.plots import Plot
from flo_core.model.pattern import Board
from flo_core.reports import palette, summary
from flo_core.reports.balance import highest_log_cost, volume_balance
from flo_core.support.units import Units
from flo_core.support.wording import sentence

_PLOT_HEIGHT = 170  # pixels
_LONGEST_GRADE = 10  # letters, beyond which the tooltip has the name


def _board_headings(units: Units, boards: Sequence[Board] = ()) -> list[Heading]:
    grade = max((b.grade or "reject" for b in boards), key=len, default="")
    value = f"{max((board.value for board in boards), default=0):,.2f}"
    return [
        Heading("#", f"{len(boards)}0"),  # With a gap, or 1 and 2 × 4 read as 12 × 4.
        Heading("Size", hint="As it is sold. A board's tooltip has its sawn size."),
        Heading("Grade", f"000{grade[:_LONGEST_GRADE]}"),
        Heading(units.log_length.name, "0.0", ".3g", "The trimmed length"),
        Heading(units.currency or "Value", value, ",.2f", "Its price, as planned"),
    ]


def _balance_headings(units: Units) -> list[Heading]:
    return [
        Heading("Of the log"),
        Heading(units.solid_volume.name, "0.0000", f".{units.solid_volume.decimals}f"),
        Heading("Share", "100.0%", ".1%"),
    ]


class ResultPanel(Panel):
    def __init__(
        self, inspection: Inspection, editor: HandEditor, document: Document, head: Item
    ) -> None:
        """`head` stays above the figures, which scroll."""
        super().__init__()
        self._inspection = inspection
        self._editor = editor
        self.figures = FiguresView(inspection, editor, document)
        self.boards = Listing(_board_headings(inspection.units))
        self.remarks = label("", "muted", wrap=True)
        self.output = OutputList("")
        self.balance = Listing(_balance_headings(inspection.units))
        self.log_cost = label("", "muted", wrap=True)
        self.explanation = label("", "muted", wrap=True)
        self.rotations = Plot(
            partial(result_plots.draw_rotations, inspection),
            "turn (°); click for the best pattern there",
        )
        self.plots = [
            Plot(partial(result_plots.draw_history, inspection), "seconds"),
            self.rotations,
            Plot(partial(result_plots.draw_spread, inspection), "value"),
        ]
        self.tabs = tabs(("Progress", "Rotation", "Spread"), "inspect.plot")
        plots = stacked(self.tabs, self.plots)
        plots.setFixedHeight(_PLOT_HEIGHT)
        self.output_fold = Fold("What comes out, on average", self.output)
        self.wood_fold = Fold("Where the wood goes", self.balance, self.log_cost)
        self.search_fold = Fold(
            "How the search went", self.explanation, self.tabs, plots
        )
        folds = (self.output_fold, self.wood_fold, self.search_fold)
        content = column(
            self.figures, self.boards, self.remarks, column(*folds, gap=0), None, gap=8
        )
        content.setContentsMargins(0, 0, 4, 0)
        self._area = scrolling(content)
        self.body.setContentsMargins(10, 8, 4, 6)
        self.body.setSpacing(3)
        self.add(head, self.figures.head).add(self._area, stretch=1)
        for fold in folds:
            fold.opened.connect(self._show_folds)
            fold.grown.connect(partial(self._area.ensureWidgetVisible, fold, 0, 0))
        self.rotations.clicked.connect(self._show_best_near)
        self.boards.chosen.connect(inspection.select)
        inspection.pattern_changed.connect(self._show)
        inspection.board_changed.connect(
            lambda: self.boards.choose(inspection.selected)
        )
        self._show()

    def _show_best_near(self, rotation: float) -> None:
        sawn = self._inspection.sawn
        if sawn is not None and sawn.result.by_rotation:
            tried = (angle for angle, _ in sawn.result.by_rotation)
            self._editor.show_best_at(min(tried, key=lambda at: abs(at - rotation)))

    def _board_line(self, index: int, board: Board) -> ListRow:
        inspection = self._inspection
        units = inspection.units
        size = size_name(inspection.setup, board) + (" rip" if board.rip else "")
        if inspection.result is None:
            return ListRow(index, (index + 1, size, "…", None, None))
        length = board.length and units.log_length.number(board.length / 1000)
        return ListRow(
            index,
            (
                index + 1,
                size,
                board.grade or "reject",
                length,
                inspection.prices[index],
            ),
            hint=board_hint(inspection, index),
            tone="" if board.grade else "bad",
            swatch=(2, inspection.grade_colours.get(board.grade, palette.UNGRADED)),
        )

    def _show(self) -> None:
        inspection = self._inspection
        boards = inspection.boards
        if inspection.result is not None or not self.boards.lines:
            self.boards.set_headings(_board_headings(inspection.units, boards))
        self.boards.fill(self._board_line(*each) for each in enumerate(boards))
        self.boards.choose(inspection.selected)
        self.boards.fit_height(len(boards))
        self.boards.setVisible(bool(boards))
        self.remarks.setText(" ".join(shown_notes(inspection, "info")))
        self.remarks.setVisible(bool(self.remarks.text()))
        has_boards = bool(boards) and not inspection.faults
        is_drawn = inspection.sawn is not None and inspection.sawn.wants_draws
        self.output_fold.setVisible(has_boards and is_drawn)
        self.wood_fold.setVisible(has_boards and inspection.setup.money is not None)
        self.search_fold.setVisible(inspection.sawn is not None)
        self._show_folds()
        for plot in self.plots:
            plot.refresh()

    def _show_folds(self) -> None:
        inspection = self._inspection
        if self.output_fold.is_open:
            result = inspection.result
            is_drawn = result is not None and result.expected_value is not None
            rows = (result.output or ()) if result and is_drawn else ()
            self.output.empty_text = "Run again to see this." if is_drawn else "…"
            self.output.show_rows(rows, inspection.units, inspection.grade_colours)
            self.output.fit_height(max(1, len(self.output.lines)))
        if self.wood_fold.is_open:
            self._show_balance()
        if self.search_fold.is_open:
            self.explanation.setText(" ".join(self._search_story()))

    def _show_balance(self) -> None:
        inspection = self._inspection
        result, sawn, units = inspection.result, inspection.sawn, inspection.units
        balance = volume_balance(result) if result else None
        rows = [*balance.rows(), ("All", sum(balance))] if balance else []
        self.balance.set_headings(_balance_headings(units))
        self.balance.fill(
            ListRow(
                name, (name, units.solid_volume.number(volume), volume / rows[-1][1])
            )
            for name, volume in rows
        )
        self.balance.fit_height(len(rows))
        text = ""
        is_settled = result and sawn and settled_figure(result, sawn) is not None
        highest = highest_log_cost(result, inspection.setup) if result else None
        if is_settled and highest is not None:
            price = units.solid_price.text(highest, 2)
            text = f"The mill could pay up to {price} for this log."
        self.log_cost.setText(text)

    def _search_story(self) -> list[str]:
        inspection = self._inspection
        if inspection.sawn is None:
            return []
        found, lines = inspection.sawn.result, []
        if inspection.sawn.is_by_hand:
            lines.append("This is about the pattern before your changes.")
        if found.boards and not inspection.is_searching:
            lines.append(sentence(summary.claim_text(found, inspection.setup)))
            stage = STAGE_NAMES.get(found.stage or "")
            source = f", by {stage}" if stage else ""
            lines.append(f"Found in {sum(found.seconds.values()):.1f} s{source}.")
        return lines + shown_notes(inspection, "detail")
