"""What a plan comes to: its leading figures, its patterns and its tables."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from app.library.gallery import Gallery, Tile
from app.library.pattern_picture import Drawn, PatternPicture, in_circle, marks_text
from app.library.plan.tables import table_headings, table_lines
from app.widgets.controls import button, column, holding, label, row, stacked, tabs
from app.widgets.listing import Heading, Listing, ListRow
from app.widgets.panels import FigureTile, Notice, Panel
from flo_core.model.plan import Plan, Sawing
from flo_core.reports import palette
from flo_core.reports.plan_text import (
    basis_text,
    class_text,
    order_remarks,
    plan_headlines,
    prices_remark,
    sawing_label,
)
from flo_core.support.notes import at_level
from flo_core.support.units import METRIC
from flo_core.support.wording import counted

_CAPTIONS = ("Profit", "Orders met", "Logs sawn", "Boards")
_TILE_WIDTH = 210  # pixels, which leave room for the boards' names
_MOST_REMARKS = 4


def _title(plan: Plan, number: int) -> str:
    sizes = class_text(plan, plan.sawings[number].diameter)
    return f"{number + 1}. Class {sizes} {plan.setup.display.size.name}"


def _figures(plan: Plan, sawing: Sawing) -> str:
    units = plan.setup.display
    volume = units.board_volume.text(sawing.volume, 0 if units.is_inches else 1)
    return f"{counted(sawing.logs, 'log')} · {volume}"


def _drawn(plan: Plan, sawing: Sawing) -> Drawn:
    """A class's pattern lies in its thinnest and its thickest small end."""
    classes = (use.log_class for use in plan.classes)
    log_class = next((own for own in classes if own.diameter == sawing.diameter), None)
    if log_class is None or not sawing.pattern.for_logs:
        return in_circle(sawing.diameter, sawing.pattern.boards)
    return Drawn(sawing.pattern.boards, [(end, end) for end in log_class.limits])


class SawingDialog(QDialog):
    """One pattern of a plan, large, beside all that its logs give."""

    def __init__(self, parent: QWidget, plan: Plan, number: int) -> None:
        super().__init__(parent)
        sawing, units = plan.sawings[number], plan.setup.display
        volume = units.board_volume
        self.setWindowTitle(_title(plan, number))
        self.picture = PatternPicture()
        self.picture.setMinimumSize(460, 460)
        self.picture.show_pattern(_drawn(plan, sawing), plan.setup)
        self.output = Listing(
            (
                Heading("What comes out"),
                Heading(
                    volume.heading("Volume"), "0", ",.0f" if units.is_inches else ",.2f"
                ),
                Heading("Share", "000.0%", ".1%"),
            )
        )
        self.output.setMinimumWidth(340)
        colours = palette.grade_colours(plan.setup)
        self.output.fill(
            ListRow(
                index,
                (
                    own.text(units),
                    volume.number(sawing.logs * own.volume),
                    sawing.logs * own.volume / sawing.volume,
                ),
                swatch=(0, colours.get(own.grade, palette.UNGRADED)),
            )
            for index, own in enumerate(sorted(sawing.output, key=lambda o: -o.volume))
        )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = column(
            label(sawing_label(plan, sawing), "minor figure"),
            label(f"{_figures(plan, sawing)} · {basis_text(sawing)}", "muted"),
            row(self.picture, self.output, gap=12),
            buttons,
        )
        layout.setStretch(2, 1)
        layout.setContentsMargins(14, 14, 14, 12)
        self.setLayout(layout)


class PlanOutcome(Panel):
    def __init__(self, export_prices: Callable[[], object]) -> None:
        super().__init__()
        self._plan: Plan | None = None
        self.figures = [FigureTile(caption) for caption in _CAPTIONS]
        self.notice = Notice()
        self.gallery = Gallery(
            "Fill in the yard and any orders, then press Plan.", _TILE_WIDTH
        )
        self.gallery.doubleClicked.connect(self._open_pattern)
        self._marks = label("", "muted", wrap=True)
        self.tables = {
            name: Listing(own) for name, own in table_headings(METRIC).items()
        }
        self._reasons, self._on_prices = label(wrap=True), label(wrap=True)
        self._notes = label("", "muted", wrap=True)
        self.prices_button = button(
            "Export prices…",
            export_prices,
            "export",
            "Write every product at the plan's price, for the edger and trimmer",
        )
        prices_head = row(self._on_prices, self.prices_button)
        prices_head.setStretch(0, 1)
        pages: dict[str, QWidget] = {
            "Patterns to saw": holding(column(self.gallery, self._marks)),
            **self.tables,
            "Orders": holding(column(self.tables["Orders"], self._reasons)),
            "Prices": holding(column(prices_head, self.tables["Prices"])),
            "Notes": holding(column(self._notes, None)),
        }
        self.tabs = tabs(tuple(pages), "plan.table")
        self.add(row(*self.figures), self.notice, self.tabs)
        self.add(stacked(self.tabs, tuple(pages.values())), stretch=1)

    def _open_pattern(self, index: QModelIndex) -> None:
        if self._plan is not None:
            dialog = SawingDialog(self, self._plan, index.row())
            dialog.finished.connect(dialog.deleteLater)
            dialog.open()

    def say_if_outdated(self, reason: str) -> None:
        """Or else give the warnings that change what the figures mean."""
        notes = self._plan.notes if self._plan else ()
        text = " ".join(at_level(notes, "warning"))
        self.notice.say(
            f"Outdated: {reason}. Plan again." if reason else text, "warning"
        )

    def show_plan(self, plan: Plan | None) -> None:
        self._plan = plan
        self.prices_button.setEnabled(bool(plan and plan.prices))
        self._on_prices.setText(prices_remark(plan) if plan else "")
        notes = at_level(plan.notes if plan else (), "warning", "info")
        self._notes.setText("\n\n".join(notes))
        sawings = plan.sawings if plan else ()
        self._marks.setText(marks_text([b for s in sawings for b in s.pattern.boards]))
        remarks = order_remarks(plan) if plan else []
        if len(remarks) > _MOST_REMARKS:
            remarks[_MOST_REMARKS:] = ["Point at any other order to see its reason."]
        self._reasons.setText("\n".join(remarks))
        if plan is None:
            self.gallery.show_tiles([], None, -1)
            for figure in self.figures:
                figure.set()
            for table in self.tables.values():
                table.fill([])
            return
        for figure, headline in zip(self.figures, plan_headlines(plan), strict=True):
            figure.caption.setText(headline.caption)
            figure.set(headline.figure, headline.detail, headline.tone or "muted")
        tiles = [
            Tile(
                sawing.diameter,
                sawing.pattern.boards,
                _title(plan, number),
                _figures(plan, sawing),
                "",
                _drawn(plan, sawing),
            )
            for number, sawing in enumerate(plan.sawings)
        ]
        self.gallery.show_tiles(tiles, plan.setup, -1)
        headings, lines = table_headings(plan.setup.display), table_lines(plan)
        for name, table in self.tables.items():
            table.set_headings(headings[name])
            table.fill(lines[name])
