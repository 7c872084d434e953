"""The saw line's limits and errors, its money and the search's settings, as forms."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QLabel, QLayout, QLineEdit, QWidget

from app.design.curve_sketch import CurveSketch
from app.design.line_sketch import LineSketch
from app.document import cell_units
from app.document.document import Document
from app.document.draft import SetupDraft
from app.document.fields import FORMS, LINE, SEARCH
from app.widgets.controls import (
    check,
    column,
    form,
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


def _placeholder(key: str) -> str:
    if "kerf" in key:
        return "as above"
    return {"currency": "none", "least_curve_radius": "straight"}.get(key, "no rule")


class LinePage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.cells: dict[_Place, QLineEdit | QCheckBox] = {}
        self.switches: dict[str, QCheckBox] = {}
        self._labels: dict[_Place, QLabel] = {}
        self._faults: dict[_Place, QLabel] = {}
        # The columns at which a form is cut into groups.
        kerfs = LINE.column("kerf")
        after = LINE.column("edger")
        lie = LINE.column("least_curve_radius")
        seeds = SEARCH.column("interval_step")
        groups = (
            (
                self._group("Cuts", "line", 0, kerfs),
                self._group("After the saws", "line", after, lie),
                self._group("Crooked logs", "line", lie),
            ),
            (
                self._group("Kerfs", "line", kerfs, after),
                self._group("Errors, as standard deviations or shares", "errors"),
                self._group("Limits of ideal patterns", "icpp"),
            ),
            (
                self._group("Money", "money"),
                self._group("Search", "search", 0, seeds),
                self._group("The thesis' seed searches", "search", seeds),
            ),
        )
        forms = row(*(column(*group, None, gap=12) for group in groups), gap=22)
        forms.setContentsMargins(4, 4, 8, 4)
        self.sketch = LineSketch()
        self.curve_sketch = CurveSketch()
        sketches = column(
            Panel("The fullest pattern allowed").add(self.sketch, stretch=1),
            Panel("Along the log").add(self.curve_sketch),
        )
        sketches.setStretch(0, 1)
        layout = row(Panel().add(scrolling(forms)), sketches)
        layout.setStretch(0, 3)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _group(
        self, title: str, part: str, first: int = 0, stop: int | None = None
    ) -> QLayout:
        layout = form()
        if part in _SWITCHES:
            text, hint = _SWITCHES[part]
            switch = self.switches[part] = check(text, hint=hint)
            switch.clicked.connect(partial(self._switch, part))
            layout.addRow(switch)
        for index, field in list(enumerate(FORMS[part].fields))[first:stop]:
            place = (part, index)
            if field.kind == "flag":
                box = self.cells[place] = check(field.label, hint=field.tip)
                box.clicked.connect(
                    lambda on, place=place: self._store(place, "yes" if on else "")
                )
                layout.addRow(box)
            else:
                edit = self.cells[place] = QLineEdit()
                edit.setToolTip(tip(field.tip))
                edit.setMinimumWidth(64)
                if not field.required:
                    edit.setPlaceholderText(_placeholder(field.key))
                edit.textEdited.connect(partial(self._judge, place))
                edit.editingFinished.connect(partial(self._commit, place))
                self._labels[place] = label()
                layout.addRow(self._labels[place], edit)
            self._faults[place] = label("", "bad", wrap=True)
            self._faults[place].hide()
            layout.addRow(self._faults[place])
        return column(label(title, "title"), layout)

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
        self._store(place, cell.text())
        if isinstance(cell, QLineEdit):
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
                cell.setText(cell_units.shown_cell(field, stored, draft.display))
                self._labels[place].setText(cell_units.heading(field, draft.display))
            cell.setEnabled(draft.is_in_use(part))
            self._mark(place, faults.get(place, ""))
        self._show_sketches(draft)
