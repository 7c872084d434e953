"""Grades side by side, a column each and a row for each rule."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt

from app.design.rule_sketch import RuleSketch
from app.document.document import Document
from app.document.typed import cell_units
from app.document.typed.draft import GRADE_COLUMN, NEW_KNOT_MEASURE
from app.document.typed.fields import GRADE
from app.document.typed.rows import TypedRow
from app.widgets import listing
from app.widgets.controls import button, column, label, restyle, row, tip, widest_text
from app.widgets.dialogs import ask, ask_name
from app.widgets.listing import NO_PARENT
from app.widgets.panels import Panel
from app.widgets.sheet import Cells, SheetModel, SheetView
from app.widgets.theme import swatch
from flo_core.reports import palette
from flo_core.support.units import METRIC
from flo_core.support.wording import counted


class _GradeModel(SheetModel):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.grades: tuple[tuple[str, TypedRow], ...] = ()
        self.units = METRIC

    def show_draft(self) -> None:
        grades = self._document.project.draft.grades
        self.units = self._document.project.draft.display
        self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(GRADE.fields) - 1)
        if [name for name, _ in grades] == [name for name, _ in self.grades]:
            self.grades = grades
            self.announce_cells()
        else:
            self.beginResetModel()
            self.grades = grades
            self.endResetModel()

    def rowCount(self, parent: Any = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(GRADE.fields)

    def columnCount(self, parent: Any = NO_PARENT) -> int:
        return len(self.grades)

    def text(self, row: int, column: int) -> str:
        stored = self.grades[column][1].cells[row]
        return cell_units.shown_cell(GRADE.fields[row], stored, self.units)

    def _edited(self, rules: TypedRow, typed: Mapping[int, str]) -> TypedRow:
        stored = {
            r: cell_units.stored_cell(GRADE.fields[r], text, self.units, rules.cells[r])
            for r, text in typed.items()
        }
        return GRADE.edited(rules, stored)

    def fault(self, row: int, column: int, typed: str | None = None) -> str:
        rules = self.grades[column][1]
        if typed is not None:
            rules = self._edited(rules, {row: typed})
        fault = rules.faults.get(row, "")
        field = GRADE.fields[row]
        return cell_units.shown_fault(field, rules.cells[row], fault, self.units)

    def place(self, row: int, column: int) -> str:
        return f"{GRADE.fields[row].label.lower()} of grade {self.grades[column][0]}"

    def hint(self, row: int, column: int) -> str:
        return GRADE.fields[row].tip

    def write(self, step: str, cells: Cells) -> None:
        grades = []
        for index, (name, rules) in enumerate(self.grades):
            changes = {r: text for (r, c), text in cells.items() if c == index}
            grades.append((name, self._edited(rules, changes)))
        draft = replace(self._document.project.draft, grades=tuple(grades))
        self._document.edit_draft(step, draft)

    def data(self, index: Any, role: int = listing.DISPLAY) -> Any:
        if role == listing.ALIGNMENT:
            return Qt.AlignmentFlag.AlignCenter
        return super().data(index, role)

    def headerData(
        self, section: int, orientation: Any, role: int = listing.DISPLAY
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            field = GRADE.fields[section]
            heading = cell_units.heading(field, self.units)
            roles = {listing.DISPLAY: heading, listing.TOOLTIP: tip(field.tip)}
            return roles.get(role)
        name = self.grades[section][0] if section < len(self.grades) else ""
        if role == listing.DECORATION:
            colours = palette.grade_colours(self._document.project.setup)
            return swatch(colours.get(name, palette.UNGRADED))
        return {listing.DISPLAY: name, listing.ALIGNMENT: listing.LEFT}.get(role)


class GradesPage(Panel):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._model = _GradeModel(document)
        self.sheet = SheetView(self._model)
        self._sketch = RuleSketch()
        self._rule = label("", "title")
        self.explanation = label("", "muted", wrap=True)
        self.add_button = button(
            "Add grade…",
            self._add,
            "add",
            "Add a grade with the rules of the current one",
        )
        self.body.setContentsMargins(9, 8, 9, 8)
        self.add(
            row(
                self.add_button,
                button(
                    "Rename…",
                    self._rename,
                    "edit",
                    "Rename the current grade, in its products too",
                ),
                button(
                    "Remove",
                    self._remove,
                    "remove",
                    "Remove the current grade and its products",
                ),
                None,
                label(
                    "An empty cell is no limit, except that with no rule on wane, no"
                    " wane is allowed.",
                    "muted",
                ),
            )
        )
        foot = row(
            self._sketch, column(None, self._rule, self.explanation, None), gap=20
        )
        foot.setStretch(0, 3)
        foot.setStretch(1, 2)
        self.add(self.sheet, stretch=3).add(foot, stretch=1)
        self.sheet.verticalHeader().setDefaultSectionSize(
            self.fontMetrics().height() + 10
        )
        self.sheet.explained.connect(self._explain)
        self._explain(GRADE.fields[GRADE.column("face_knot")].tip, False)

    def show_draft(self) -> None:
        self._model.show_draft()
        for index, (name, rules) in enumerate(self._model.grades):
            # The spaces leave room for the swatch.
            widest = widest_text(self, (f"{name}    ", *rules.cells))
            self.sheet.setColumnWidth(index, min(260, max(94, widest + 22)))

    def show_cell(self, grade: int, rule: int) -> None:
        self.sheet.go_to(rule, grade)

    def _explain(self, text: str, is_fault: bool) -> None:
        at = self.sheet.currentIndex().row()
        field = GRADE.fields[at if at >= 0 else GRADE.column("face_knot")]
        grade = self._current()
        measure = grade[1].cells[GRADE.column("knot_measure")] if grade else ""
        self._sketch.show_rule(field.key, measure.lower())
        self._rule.setText(cell_units.heading(field, self._model.units))
        self.explanation.setText(text)
        restyle(self.explanation, "role", "bad" if is_fault else "muted")

    def _current(self) -> tuple[str, TypedRow] | None:
        at = self.sheet.currentIndex().column()
        return self._model.grades[at] if at >= 0 else None

    def _add(self) -> None:
        like = self._current()
        draft = self._document.project.draft

        def add(name: str) -> None:
            self._document.edit_draft(
                "Add grade", draft.with_grade(name, like[1] if like else None)
            )
            self.show_cell(len(draft.grades), GRADE.column("face_knot"))

        purpose = (
            f"It starts with the rules of {like[0]}."
            if like
            else "It starts sharp-edged, with any knots."
        )
        if not like or not like[1].cells[GRADE.column("knot_measure")]:
            purpose += f" Its knot measure is {NEW_KNOT_MEASURE}, as a grader's is."
        ask_name(self, "Add grade", purpose, next(iter(draft.missing_grades), ""), add)

    def _rename(self) -> None:
        if (grade := self._current()) is None:
            return
        old_name, _ = grade

        def rename(name: str) -> None:
            draft = self._document.project.draft.with_grade_renamed(old_name, name)
            self._document.edit_draft("Rename grade", draft)

        ask_name(self, "Rename grade", "Its products follow.", old_name, rename)

    def _remove(self) -> None:
        if (grade := self._current()) is None:
            return
        name, _ = grade
        draft = self._document.project.draft
        count = sum(row.cells[GRADE_COLUMN] == name for row in draft.products)
        if count:
            question = f"Remove grade {name} and its {counted(count, 'product')}?"
            details = "Ctrl+Z brings them back."
            if ask(self, question, details, ("Remove", "Cancel")) != "Remove":
                return
        self._document.edit_draft(f"Remove grade {name}", draft.without_grade(name))
