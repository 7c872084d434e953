"""The saw line's limits and errors, its money and the search's settings, as forms."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QCheckBox, QLabel, QLayout, QLineEdit, QWidget

from app.design.curve_sketch import CurveSketch
from app.design.line_sketch import LineSketch
from app.document.document import Document
from app.document.typed import cell_units
from app.document.typed.draft import SetupDraft
from app.document.typed.fields import FORMS
from app.widgets.controls import (
    Choice,
    ElidedLabel,
    check,
    column,
    form,
    holding,
    label,
    restyle,
    row,
    scrolling,
    tip,
)
from app.widgets.panels import Panel

# A cell: the name of its form, and its column there.
_Place = tuple[str, int]
# By the form that it switches on: a box's text and its tooltip.
_SWITCHES = {
    "errors": (
        "Allow for these errors",
        "Patterns are then chosen by expected value, which earns a real line more.",
    ),
    "money": (
        "Count chips, sawdust and costs",
        "Patterns are then chosen by net value.",
    ),
}


_ADVANCED = (
    "Single blades, rules of the pattern, the scanner, the search and the network"
)
_COLUMNS = 2
_FORMS_WIDTH = 780


def _groups(is_advanced: bool) -> dict[str, list[_Place]]:
    """The cells under each heading."""
    groups: dict[str, list[_Place]] = {}
    for part, row_format in FORMS.items():
        for index, field in enumerate(row_format.fields):
            if field.is_advanced == is_advanced:
                groups.setdefault(field.group, []).append((part, index))
    return groups


class LinePage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.cells: dict[_Place, QLineEdit | QCheckBox | Choice] = {}
        self.switches: dict[str, QCheckBox] = {}
        self._labels: dict[_Place, QLabel] = {}
        self._faults: dict[_Place, QLabel] = {}
        basics = self._columns(_groups(is_advanced=False))
        self._advanced_forms = holding(self._columns(_groups(is_advanced=True)))
        self._advanced_forms.hide()
        self.advanced = check("Advanced", "setup.advanced", _ADVANCED)
        self.advanced.toggled.connect(self._advanced_forms.setVisible)
        self._in_use = ElidedLabel("", "muted")
        forms = column(
            basics, row(self.advanced, self._in_use), self._advanced_forms, None, gap=14
        )
        forms.setContentsMargins(4, 4, 12, 4)
        self._area = scrolling(forms)
        self.sketch = LineSketch()
        self.curve_sketch = CurveSketch()
        sketches = column(
            Panel("The fullest pattern allowed").add(self.sketch, stretch=1),
            Panel("Along the log").add(self.curve_sketch),
        )
        sketches.setStretch(0, 1)
        self.explanation = ElidedLabel(
            "Click in a field to see what it means.", "muted"
        )
        panel = Panel().add(self._area, stretch=1).add(self.explanation)
        panel.setFixedWidth(_FORMS_WIDTH + 20)
        layout = row(panel, sketches)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _columns(self, groups: dict[str, list[_Place]]) -> QLayout:
        """Groups in reading order, in columns of about the same height."""
        heights = [len(places) + 1 for places in groups.values()]
        columns: list[list[QLayout]] = [[] for _ in range(_COLUMNS)]
        for number, (title, places) in enumerate(groups.items()):
            middle = sum(heights[:number]) + heights[number] / 2
            index = int(_COLUMNS * middle / sum(heights))
            columns[index].append(self._group(title, places))
        layout = row(*(column(*own, None, gap=14) for own in columns), gap=28)
        for index in range(_COLUMNS):
            layout.setStretch(index, 1)
        return layout

    def _group(self, title: str, places: list[_Place]) -> QLayout:
        layout = form()
        part = places[0][0]
        if part in _SWITCHES and part not in self.switches:
            text, hint = _SWITCHES[part]
            switch = self.switches[part] = check(text, hint=hint)
            switch.clicked.connect(partial(self._switch, part))
            layout.addRow(switch)
        for place in places:
            cell = self.cells[place] = self._cell(place)
            cell.installEventFilter(self)
            if isinstance(cell, QCheckBox):
                layout.addRow(cell)
            else:
                self._labels[place] = label()
                self._labels[place].setMinimumWidth(_FORMS_WIDTH // 4 + 15)
                layout.addRow(self._labels[place], cell)
            self._faults[place] = label("", "bad", wrap=True)
            self._faults[place].hide()
            layout.addRow(self._faults[place])
        return column(label(title, "title"), layout)

    def _cell(self, place: _Place) -> QLineEdit | QCheckBox | Choice:
        field = FORMS[place[0]].fields[place[1]]
        if field.kind == "flag":
            box = check(field.label, hint=field.tip)
            box.clicked.connect(lambda on: self._store(place, "yes" if on else ""))
            return box
        if field.choices:
            items = [] if field.required else [("automatic", "")]
            items += ((word, word) for word in field.choices)
            choice = Choice(items, hint=field.tip)
            choice.activated.connect(lambda: self._store(place, choice.key))
            return choice
        edit = QLineEdit(placeholderText=field.unset)
        edit.setToolTip(tip(field.tip))
        edit.setMinimumWidth(64)
        edit.textEdited.connect(partial(self._judge, place))
        edit.editingFinished.connect(partial(self._commit, place))
        return edit

    def eventFilter(self, cell: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            part, index = next(
                place for place, own in self.cells.items() if own is cell
            )
            field = FORMS[part].fields[index]
            self.explanation.setText(f"{field.label}: {field.tip}")
        # Scrolling the page must not change a choice that passes under the mouse.
        if is_wheel := event.type() == QEvent.Type.Wheel:
            event.ignore()
        return is_wheel

    def show_cell(self, part: str, index: int) -> None:
        if FORMS[part].fields[index].is_advanced:
            self.advanced.setChecked(True)
        cell = self.cells[part, index]
        cell.setFocus()
        # Only once the forms that were folded away have their places.
        QTimer.singleShot(0, cell, lambda: self._area.ensureWidgetVisible(cell))

    def _switch(self, part: str) -> None:
        is_on = self.switches[part].isChecked()
        draft = self._document.project.draft
        if part == "errors":
            draft = replace(draft, has_errors=is_on)
        else:
            draft = replace(draft, has_money=is_on)
        self._document.edit_draft(f"Switch {part} {'on' if is_on else 'off'}", draft)

    def _with_typed(self, place: _Place, typed: str) -> SetupDraft:
        part, index = place
        draft = self._document.project.draft
        before = draft.forms[part].cells[index]
        field = FORMS[part].fields[index]
        stored = cell_units.stored_cell(field, typed, draft.display, before)
        return draft.with_form(part, index, stored)

    def _commit(self, place: _Place) -> None:
        cell = self.cells[place]
        if isinstance(cell, QLineEdit):
            self._store(place, cell.text())
            cell.setModified(False)

    def commit(self) -> None:
        """End any typing."""
        for place, cell in self.cells.items():
            if isinstance(cell, QLineEdit) and cell.isModified():
                self._commit(place)

    def _store(self, place: _Place, text: str) -> None:
        part, index = place
        step = f"Edit {FORMS[part].fields[index].label.lower()}"
        self._document.edit_draft(step, self._with_typed(place, text))

    def _judge(self, place: _Place, typed: str) -> None:
        part, index = place
        draft = self._with_typed(place, typed)
        edited = draft.forms[part]
        fault = edited.faults.get(index, "")
        field = FORMS[part].fields[index]
        stored = edited.cells[index]
        self._mark(place, cell_units.shown_fault(field, stored, fault, draft.display))
        self._show_sketches(draft)

    def _show_sketches(self, draft: SetupDraft) -> None:
        if (line := draft.forms["line"].record) is not None:
            self.sketch.show_line(line)
            self.curve_sketch.show_line(line, draft.display)

    def _mark(self, place: _Place, fault: str) -> None:
        restyle(self.cells[place], "faulty", bool(fault))
        self._faults[place].setText(fault)
        self._faults[place].setVisible(bool(fault))

    def show_draft(self) -> None:
        draft = self._document.project.draft
        faults = {
            (m.part, m.column): m.cause for m in draft.mistakes if m.part in FORMS
        }
        for part, switch in self.switches.items():
            switch.setChecked(draft.is_in_use(part))
        for place, cell in self.cells.items():
            part, index = place
            field = FORMS[part].fields[index]
            stored = draft.forms[part].cells[index]
            if isinstance(cell, QCheckBox):
                cell.setChecked(bool(stored))
            else:
                if isinstance(cell, Choice):
                    cell.choose(stored)
                else:
                    cell.setText(cell_units.shown_cell(field, stored, draft.display))
                self._labels[place].setText(cell_units.heading(field, draft.display))
            cell.setEnabled(draft.is_in_use(part))
            self._mark(place, faults.get(place, ""))
        changed = ", ".join(draft.changed_advanced_labels).lower()
        self._in_use.setText(f"Changed there: {changed}" if changed else _ADVANCED)
        self._show_sketches(draft)
