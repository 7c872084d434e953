"""A pattern as the mill writes it, in fields to type in."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from app.widgets.controls import form, tip
from flo_core.model.notation import PatternText
from flo_core.support.units import Units

# By a field of `PatternText`: its label and hint, and examples in mm and in inches.
_FIELDS = {
    "centre": (
        "Centre",
        "Leave it empty to write the pattern saw by saw.",
        ("empty, or 2 ex 50x150", "empty, or 3 ex 2x6"),
    ),
    "first_saw": (
        "First saw",
        "From left to right, with the cant. With a centre: one side, outwards.",
        ("as in 25/150/25", "as in 1/6/1"),
    ),
    "second_saw": (
        "Second saw",
        "From bottom to top. With a centre: one side, outwards.",
        ("as in 25 2*50 25", "as in 1 3*2 1"),
    ),
    "offsets": (
        "Offsets",
        "What is not centred on the log, as in: second saw +3; top 1 -2",
        ("centred", "centred"),
    ),
}


class NotationFields(QWidget):
    typed = Signal()

    def __init__(self, units: Units, has_offsets: bool) -> None:
        super().__init__()
        self._units = units
        self.fields = {name: QLineEdit() for name in _FIELDS}
        layout = form(*((_FIELDS[name][0], own) for name, own in self.fields.items()))
        for name, field in self.fields.items():
            field.setToolTip(tip(_FIELDS[name][1]))
            field.textEdited.connect(lambda: self.typed.emit())
        layout.setRowVisible(self.fields["offsets"], has_offsets)
        self.setLayout(layout)
        self.fields["centre"].textChanged.connect(self._show_examples)
        self._show_examples()

    def _show_examples(self) -> None:
        """Beside a centre, an empty saw is no gap to fill: it takes no boards."""
        has_centre = bool(self.fields["centre"].text().strip())
        for name, field in self.fields.items():
            example = _FIELDS[name][2][self._units.is_inches]
            is_side = has_centre and name in ("first_saw", "second_saw")
            field.setPlaceholderText("no side boards" if is_side else example)

    @property
    def text(self) -> PatternText:
        return PatternText(**{name: own.text() for name, own in self.fields.items()})

    def show_text(self, text: PatternText) -> None:
        for name, field in self.fields.items():
            field.setText(getattr(text, name))
            field.setCursorPosition(0)
