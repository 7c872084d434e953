"""The preview of a table, in which the user says how to read it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QLayout, QPushButton, QWidget

from app.importing import memory
from app.importing.column_bar import ColumnBar
from app.importing.controls import EveryRowFields, TableSettings, WarningList
from app.importing.question_card import QuestionCard
from app.importing.row_sheet import PreviewRows
from app.jobs.runner import Job, Lane
from app.tasks.tables import KINDS, POINTS, Preview, preview_table
from app.widgets.controls import (
    ElidedLabel,
    button,
    column,
    label,
    restyle,
    row,
    widest_text,
)
from app.widgets.panels import Notice
from app.widgets.sheet import SheetView
from app.workspace import Bench
from flo_core.io.tables.choices import IGNORE, TableChoices
from flo_core.io.tables.reading.questions import Answer
from flo_core.io.tables.reading.reader import Pasted, Source
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError
from flo_core.support.wording import counted, sentence

_JOB = "table preview"
_TITLES = {
    "products": "products",
    "yard": "the yard",
    "orders": "orders",
    "tally": "a tally",
    "logs": "logs",
    "patterns": "patterns",
    "points": "a scan",
}
_MATRIX = " by "  # as in the meaning "price by grade"
_HELP = (
    "Rows are shown as they will be read. Type in a cell to mend it; your file is not"
    " changed."
)


class Use(NamedTuple):
    """A button that takes the table, unless `act` raises `InputError`."""

    verb: str
    hint: str
    act: Callable[[Preview], object]
    needs_only_prices: bool = False

    def can_take(self, preview: Preview) -> bool:
        return (
            preview.prices if self.needs_only_prices else preview.records
        ) is not None


def _setup_for(kind: str, bench: Bench) -> Setup | None:
    """Patterns are read with the setup's sizes."""
    return bench.document.project.setup if kind == "patterns" else None


class PreviewDialog(QDialog):
    """Each change reads the table again, in a worker."""

    def __init__(
        self,
        parent: QWidget,
        bench: Bench,
        kind: str,
        source: Source,
        uses: Sequence[Use],
        first: Preview,
    ) -> None:
        super().__init__(parent)
        self._bench = bench
        self._kind = kind
        self._source = source
        self._first = first
        self._uses = uses
        self._is_row_stated = False
        self.preview = first
        self.choices = first.choices
        self.is_reading = False
        name = "the clipboard" if isinstance(source, Pasted) else Path(source).name
        self.setWindowTitle(f"Import {_TITLES[kind]} from {name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.notice = Notice()
        self.warnings = WarningList()
        self.card = QuestionCard()
        self.card.answered.connect(self._on_answer)
        self.card.turned.connect(self._show_place)
        self.titles = ElidedLabel(role="muted")
        self.settings = TableSettings(first.sheets)
        self.settings.changed.connect(self._on_setting)
        self.every_row = EveryRowFields()
        self.every_row.edited.connect(self._on_every_row)
        start_over = button(
            "Start over",
            self._start_over,
            hint="Drop every choice, and those remembered",
        )
        layout = column(
            row(self.settings, None, start_over),
            self.card,
            self.titles,
            self._tables(),
            self.warnings,
            self.notice,
            self.every_row,
            self._buttons(),
            gap=8,
        )
        layout.setStretch(3, 1)
        layout.setContentsMargins(14, 12, 14, 12)
        self.setLayout(layout)
        room = parent.window().size()
        self.resize(min(1180, room.width() - 60), min(680, room.height() - 60))
        for own in self.findChildren(QPushButton):
            own.setAutoDefault(True)  # Enter presses the one that has the focus.
        if kind == POINTS.name:  # Only its columns can be chosen, and not its rows.
            self.view.setEditTriggers(SheetView.EditTrigger.NoEditTriggers)
            for widget in (self.settings, self.explanation):
                widget.hide()
        self._show(first)
        self.view.setFocus()
        self.finished.connect(lambda: bench.runner.drop(_JOB))

    def _tables(self) -> QLayout:
        self.bar = ColumnBar(KINDS[self._kind].columns)
        self.bar.chosen.connect(self._on_column)
        self.rows = PreviewRows()
        self.rows.mended.connect(
            lambda cells: self._change(mended={**self.choices.mended, **cells})
        )
        self.rows.ticked.connect(self._on_tick)
        self.view = SheetView(self.rows, "There are no rows under these headings.")
        self.view.horizontalHeader().hide()
        self.view.setTabKeyNavigation(False)
        self.view.installEventFilter(self)
        self.view.clicked.connect(
            lambda at: self.card.turn_to_place(
                at.column() - 1, self.rows.rows[at.row()].number
            )
        )
        self.bar.horizontalHeader().sectionClicked.connect(
            lambda index: self.card.turn_to_place(index - 1, None)
        )
        margin = widest_text(self, ["Meaning", "1000000"]) + 18
        for table in (self.bar, self.view):
            table.verticalHeader().setFixedWidth(margin)
            table.horizontalHeader().setStretchLastSection(True)
            # Both have one, so that they scroll sideways equally far.
            table.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.bar.verticalScrollBar().setStyleSheet("::handle { background: none; }")
        self.bar.horizontalHeader().sectionResized.connect(
            lambda index, _old, width: self.view.setColumnWidth(index, width)
        )
        bars = (self.bar.horizontalScrollBar(), self.view.horizontalScrollBar())
        bars[0].valueChanged.connect(bars[1].setValue)
        bars[1].valueChanged.connect(bars[0].setValue)
        self.explanation = ElidedLabel(_HELP, "muted")
        self.view.explained.connect(self._explain)
        return column(column(self.bar, self.view, gap=0), self.explanation)

    def _buttons(self) -> QLayout:
        self.count = label()
        self.next_bad = button(
            "Show the next", self._show_next_bad, hint="Go to the next bad row"
        )
        self.leave_out = button("Leave out the bad rows", self._leave_out_bad)
        self.buttons: list[QPushButton] = [
            button(use.verb, partial(self._take, use), hint=use.hint)
            for use in self._uses
        ]
        restyle(self.buttons[0], "role", "primary")
        cancel = button("Cancel", self.reject)
        return row(
            self.count, self.next_bad, self.leave_out, None, *self.buttons, cancel
        )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Enter takes the table. In a cell that is typed in, its editor has the key."""
        is_enter = (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.KeyPress
            and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        )
        if is_enter and (first := self._first_button()):
            first.click()
        return is_enter

    def _first_button(self) -> QPushButton | None:
        return next((own for own in self.buttons if own.isEnabled()), None)

    def _show_place(self) -> None:
        """Mark what the question on show is about, and bring it into view."""
        question = self.card.question
        self.rows.mark(question)
        if question and self.rows.rows:
            numbers = [shown.number for shown in self.rows.rows]
            at = next((numbers.index(n) for n in question.rows[:20] if n in numbers), 0)
            self.view.scrollTo(
                self.rows.index(at, min(question.positions, default=-1) + 1)
            )

    def _on_answer(self, answer: Answer) -> None:
        if answer.choices.sheet:
            self._on_setting("sheet", answer.choices.sheet)
        else:
            self.choices = self.choices.answered(answer.choices)
            self._change()
        self.view.setFocus()

    def _fresh_choices(self, units: str, sheet: str | None = None) -> TableChoices:
        products = self._first.choices.setup_products
        return TableChoices(units=units, sheet=sheet, setup_products=products)

    def _explain(self, text: str, is_fault: bool) -> None:
        self.explanation.setText(text or _HELP)
        restyle(self.explanation, "role", "bad" if is_fault else "muted")

    def _read(self, choices: TableChoices) -> None:
        self.choices = choices
        self.is_reading = True
        self._enable_buttons()
        units = self._bench.document.project.draft.display
        setup = _setup_for(self._kind, self._bench)
        task = partial(
            preview_table, self._kind, self._source, choices, {}, units, setup
        )
        self._bench.runner.start(
            Job(_JOB, task, Lane.FILES, on_done=self._show, on_error=self._on_error)
        )

    def _change(self, **changes: Any) -> None:
        """The sheet and the heading row stay, whatever the choices now suggest."""
        kept = {
            "sheet": self.preview.sheet or None,
            "heading_row": self.preview.heading_row,
        }
        self._read(replace(self.choices, **(kept | changes)))

    def _on_error(self, error: Exception) -> None:
        """The table cannot be read that way at all, so the last choices hold."""
        self.choices = self.preview.choices
        self._show(self.preview)
        self.notice.say(sentence(str(error)), "error")

    def _on_setting(self, field: str, value: Any) -> None:
        if field == "sheet":
            self._is_row_stated = False
            self._read(self._fresh_choices(self.choices.units, value))
        else:
            self._is_row_stated = self._is_row_stated or field == "heading_row"
            self._change(**{field: value})

    def _start_over(self) -> None:
        self._is_row_stated = False
        self._read(self._fresh_choices(self._first.choices.units))

    def _on_column(self, number: int, choice: str) -> None:
        meaning = choice.partition(":")[0]
        columns = {
            other: stated
            for other, stated in self.choices.columns.items()
            if meaning == IGNORE or stated.partition(":")[0] != meaning
        }
        # A matrix's columns all have one meaning and one unit.
        for other, shown in enumerate(self.preview.columns, 1):
            if _MATRIX in shown.meaning and _MATRIX in choice:
                columns[other] = choice
        every_row = {
            k: text for k, text in self.choices.every_row.items() if k != meaning
        }
        self._change(columns={**columns, number: choice}, every_row=every_row)

    def _on_every_row(self) -> None:
        if (typed := self.every_row.typed()) != self.choices.every_row:
            self._change(every_row=typed)

    def _on_tick(self, number: int, is_used: bool) -> None:
        left_out, kept = set(self.choices.leave_out), set(self.choices.keep)
        if is_used:
            self._change(leave_out=left_out - {number}, keep=kept | {number})
        else:
            self._change(leave_out=left_out | {number}, keep=kept - {number})

    def _leave_out_bad(self) -> None:
        self._change(leave_out={*self.choices.leave_out, *self.preview.bad_rows})

    def _show_next_bad(self) -> None:
        bad = [index for index, shown in enumerate(self.rows.rows) if shown.remark]
        index = next((i for i in bad if i > self.view.currentIndex().row()), bad[0])
        self.view.go_to(index, min(self.rows.rows[index].faults, default=-1) + 1)

    def _enable_buttons(self) -> None:
        for use, own in zip(self._uses, self.buttons, strict=True):
            own.setEnabled(not self.is_reading and use.can_take(self.preview))
        if first := self._first_button():
            first.setDefault(True)

    def _fit_columns(self, preview: Preview) -> None:
        widths = [widest_text(self, ["Use"]) + 18]
        for position, shown in enumerate(preview.columns):
            cells = [r.read[position] for r in preview.rows[:40] if not r.left_out]
            choices = [
                self.bar.meanings[position].currentText(),
                self.bar.units[position].currentText(),
            ]
            text_width = min(
                widest_text(self, [f"? {shown.heading or 'Column 00'}", *cells]) + 22,
                200,
            )
            widths.append(max(text_width, widest_text(self, choices) + 42))
        widths.append(widest_text(self, ["Left out as a total or an average"]))
        for index, width in enumerate(widths):
            self.bar.setColumnWidth(index, width)
            self.view.setColumnWidth(index, width)

    def _show_notice(self, preview: Preview) -> None:
        if preview.needs_answer:
            self.notice.say("")
        elif preview.missing and preview.errors:
            names = ", ".join(name.replace("_", " ") for name in preview.missing)
            text = f"Not found: {names}. Choose the meaning of each column above."
            self.notice.say(text, "error")
        elif preview.errors:
            self.notice.say("\n".join(preview.errors), "error")
        elif preview.records is None and preview.prices is not None:
            text = "This table can update prices, but not add or replace products."
            if names := " and ".join(n.replace("_", " ") for n in preview.missing):
                text += f" For that it needs their {names}."
            self.notice.say(text)
        elif preview is self._first and preview.choices.columns:
            self.notice.say(
                "The columns are read as you chose for these headings before."
            )
        else:
            self.notice.say("")
        self.warnings.show_lines(() if preview.errors else preview.warnings)

    def _show(self, preview: Preview) -> None:
        self.preview = preview
        self.is_reading = False
        self.settings.show_preview(preview)
        asked = {i for question in preview.questions for i in question.positions}
        self.bar.show_columns(preview.columns, preview.choices.columns, asked)
        self.rows.show_preview(preview)
        self._fit_columns(preview)
        self.card.show_questions(preview.questions)
        self.titles.setText(f"Above the headings: {' · '.join(preview.titles)}")
        self.titles.setVisible(bool(preview.titles))
        self.every_row.show_preview(preview)
        self._show_notice(preview)
        bad = len(preview.bad_rows)
        total = counted(preview.row_count, "row")
        text = f"{preview.sound_count:,} of {total} will be read."
        if len(preview.rows) < preview.row_count:
            text += f" {len(preview.rows):,} are shown."
        if bad:
            text = f"Mend or leave out {counted(bad, 'bad row')}."
        if self._kind == POINTS.name:
            text = f"The first {counted(preview.row_count, 'point')} are shown."
            for table in (self.bar, self.view):
                table.hideColumn(0)
        if preview.needs_answer:
            text, bad = "Answer the question first.", 0
        self.count.setText("" if preview.errors else text)
        restyle(self.count, "role", "bad" if bad else "muted")
        self.next_bad.setVisible(bad > 0 and not preview.errors)
        self.leave_out.setVisible(bad > 0 and not preview.errors)
        self._enable_buttons()

    def _take(self, use: Use) -> None:
        self.view.commit()
        self._on_every_row()
        if self.is_reading:
            return  # What was still being typed must be seen first.
        try:
            use.act(self.preview)
        except InputError as error:
            self.notice.say(sentence(str(error)), "error")
            return
        self._remember()
        self.accept()

    def _remember(self) -> None:
        earlier = memory.recall(self._kind).get(self._first.key)
        heading_row = self.choices.heading_row
        was_stated = earlier is not None and earlier.heading_row == heading_row
        if not self._is_row_stated and not was_stated:
            heading_row = (
                None  # Another file may have more titles above these headings.
            )
        key = self.preview.key if heading_row is None else self._first.key
        memory.remember(self._kind, key, replace(self.choices, heading_row=heading_row))


def open_preview(
    parent: QWidget, bench: Bench, kind: str, source: Source, uses: Sequence[Use]
) -> None:
    """Read a table in the background, and then show it. `kind` is one of `KINDS`."""
    units = bench.document.project.draft.display
    rows = bench.document.project.draft.products
    products = tuple(own.record for own in rows if own.record is not None)
    choices = TableChoices(units=units.system, setup_products=products)
    remembered: Mapping[str, TableChoices] = memory.recall(kind)

    def show(preview: Preview) -> None:
        PreviewDialog(parent, bench, kind, source, uses, preview).open()

    task = partial(
        preview_table, kind, source, choices, remembered, units, _setup_for(kind, bench)
    )
    bench.runner.start(
        Job(f"read {kind}", task, Lane.FILES, "Reading the table", on_done=show)
    )
