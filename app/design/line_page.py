"""The saw line's limits and errors, and the settings of the search, as forms."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QLabel, QLayout, QLineEdit, QWidget

from app.design.line_sketch import LineSketch
from app.document.document import Document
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


class LinePage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.cells: dict[_Place, QLineEdit | QCheckBox] = {}
        self._faults: dict[_Place, QLabel] = {}
        hint = (
            "Patterns are then chosen by expected value, which a real line earns more"
            " from."
        )
        self.has_errors = check("Allow for these errors", hint=hint)
        self.has_errors.clicked.connect(
            lambda on: document.edit_draft(
                "Switch errors", replace(document.project.draft, has_errors=on)
            )
        )
        # The columns at which a form is cut into groups.
        kerfs = LINE.column("kerf")
        lie = LINE.column("horns_down_above")
        seeds = SEARCH.column("interval_step")
        groups = (
            (
                self._group("Cuts", "line", 0, kerfs),
                self._group("Crooked logs", "line", lie),
                self._group("Limits of ideal patterns", "icpp"),
            ),
            (
                self._group("Kerfs", "line", kerfs, lie),
                self._group("Errors, as standard deviations", "errors"),
            ),
            (
                self._group("Search", "search", 0, seeds),
                self._group("The thesis' seed searches", "search", seeds),
            ),
        )
        forms = row(*(column(*group, None, gap=12) for group in groups), gap=22)
        forms.setContentsMargins(4, 4, 8, 4)
        self.sketch = LineSketch()
        layout = row(
            Panel().add(scrolling(forms)),
            Panel("The fullest pattern allowed").add(self.sketch, stretch=1),
        )
        layout.setStretch(0, 5)
        layout.setStretch(1, 2)
        self.setLayout(layout)

    def _group(
        self, title: str, part: str, first: int = 0, stop: int | None = None
    ) -> QLayout:
        layout = form(("", self.has_errors)) if part == "errors" else form()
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
                    edit.setPlaceholderText(
                        "as above" if "kerf" in field.key else "no rule"
                    )
                edit.textEdited.connect(partial(self._judge, place))
                edit.editingFinished.connect(partial(self._commit, place))
                layout.addRow(field.heading, edit)
            self._faults[place] = label("", "bad", wrap=True)
            self._faults[place].hide()
            layout.addRow(self._faults[place])
        return column(label(title, "title"), layout)

    def _commit(self, place: _Place) -> None:
        self._store(place, self.cells[place].text())

    def commit(self) -> None:
        """End any typing."""
        for place, cell in self.cells.items():
            if isinstance(cell, QLineEdit) and cell.isModified():
                self._commit(place)

    def _store(self, place: _Place, text: str) -> None:
        part, index = place
        step = f"Edit {FORMS[part].fields[index].label.lower()}"
        self._document.edit_draft(
            step, self._document.project.draft.with_form(*place, text)
        )

    def _judge(self, place: _Place, typed: str) -> None:
        part, index = place
        edited = self._document.project.draft.with_form(part, index, typed).forms[part]
        self._mark(place, edited.faults.get(index, ""))
        if part == "line" and edited.record is not None:
            self.sketch.show_line(edited.record)

    def _mark(self, place: _Place, fault: str) -> None:
        restyle(self.cells[place], "faulty", bool(fault))
        self._faults[place].setText(fault)
        self._faults[place].setVisible(bool(fault))

    def show_draft(self) -> None:
        draft = self._document.project.draft
        faults = {
            (m.part, m.column): m.cause for m in draft.mistakes if m.part in FORMS
        }
        self.has_errors.setChecked(draft.has_errors)
        for place, cell in self.cells.items():
            part, index = place
            text = draft.forms[part].cells[index]
            if isinstance(cell, QCheckBox):
                cell.setChecked(bool(text))
            else:
                cell.setText(text)

            cell.setEnabled(part != "errors" or draft.has_errors)
            self._mark(place, faults.get(place, ""))
        if (line := draft.forms["line"].record) is not None:
            self.sketch.show_line(line)
