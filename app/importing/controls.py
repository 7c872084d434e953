"""The controls of a preview that hold for a whole table."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QSpinBox, QWidget

from app.tasks.tables import Preview
from app.widgets.controls import Choice, label, row
from app.widgets.theme import colours

_WARNING_LINES = 6


class TableSettings(QWidget):
    """The sheet, the heading row, the decimal mark and the units to assume."""

    changed = Signal(str, object)  # A field of `TableChoices`, and its new value.

    def __init__(self, sheets: Sequence[str]) -> None:
        super().__init__()
        self.sheet = self._choice("sheet", [(name, name) for name in sheets])
        marks = [("Find out", ""), ("Point", "."), ("Comma", ",")]
        self.decimal_mark = self._choice("decimal_mark", marks)
        systems = [("mm and m³", "mm"), ("inches, feet and MBF", "inches")]
        self.units = self._choice("units", systems)
        self.heading_row = QSpinBox(maximum=10_000)
        self.heading_row.setSpecialValueText("None")
        self.heading_row.setKeyboardTracking(False)
        self.heading_row.valueChanged.connect(
            lambda n: self.changed.emit("heading_row", n)
        )
        controls: list[tuple[str, QWidget]] = [
            ("Headings in row", self.heading_row),
            ("Decimal mark", self.decimal_mark),
            ("Where no unit is stated", self.units),
        ]
        if len(sheets) > 1:
            controls.insert(0, ("Sheet", self.sheet))
        line = row()
        for name, control in controls:
            control.setAccessibleName(name)
            line.addWidget(label(name))
            line.addWidget(control)
            line.addSpacing(10)
        self.setLayout(line)

    def _choice(self, field: str, items: list[tuple[str, str]]) -> Choice:
        choice = Choice(items)
        choice.setMinimumContentsLength(
            max((len(text) for text, _ in items), default=5) * 3 // 4
        )
        choice.activated.connect(lambda: self.changed.emit(field, choice.key or None))
        return choice

    def show_preview(self, preview: Preview) -> None:
        self.sheet.choose(preview.sheet)
        self.decimal_mark.choose(preview.choices.decimal_mark or "")
        self.units.choose(preview.choices.units)
        with QSignalBlocker(self.heading_row):
            self.heading_row.setValue(preview.heading_row)


class EveryRowFields(QWidget):
    """A field for each thing that is needed, and that no column gives."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, QLineEdit] = {}
        self._line = row(label("Or type what holds in every row:"), None)
        self.setLayout(self._line)

    def typed(self) -> dict[str, str]:
        texts = {
            meaning: field.text().strip() for meaning, field in self.fields.items()
        }
        return {meaning: text for meaning, text in texts.items() if text}

    def _add_field(self, meaning: str) -> None:
        field = QLineEdit(placeholderText=meaning.replace("_", " ").capitalize())
        field.setAccessibleName(f"{field.placeholderText()} of every row")
        field.editingFinished.connect(self.edited)
        self._line.insertWidget(self._line.count() - 1, field)
        self.fields[meaning] = field

    def show_preview(self, preview: Preview) -> None:
        stated = preview.choices.every_row
        wanted = [*stated, *preview.missing]
        for meaning in wanted:
            if meaning not in self.fields:
                self._add_field(meaning)
        for meaning, field in self.fields.items():
            with QSignalBlocker(field):
                if meaning not in wanted or not field.hasFocus():
                    field.setText(stated.get(meaning, ""))
                field.setVisible(meaning in wanted)
        self.setVisible(bool(wanted))


class WarningList(QPlainTextEdit):
    """Every warning in full. It scrolls where a notice would cut them short."""

    def __init__(self) -> None:
        super().__init__()
        self.setReadOnly(True)
        self.setAccessibleName("Warnings")
        ground = colours().warning_ground
        self.setStyleSheet(f"QPlainTextEdit {{ background: {ground}; border: none; }}")

    def show_lines(self, warnings: Sequence[str]) -> None:
        self.setPlainText("\n".join(warnings))
        lines = min(len(warnings), _WARNING_LINES)
        self.setFixedHeight(lines * (self.fontMetrics().lineSpacing() + 1) + 16)
        self.setVisible(bool(warnings))
