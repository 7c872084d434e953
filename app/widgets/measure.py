"""A box for a size, a length or a price, in whichever unit the mill reads."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QValidator

from app.widgets.controls import Number
from flo_core.support.errors import InputError
from flo_core.support.units import Unit


class Measure(Number):
    """Its value and limits are in the stored unit, such as mm, whatever it shows."""

    _unit: Unit | None = None

    def show_in(self, unit: Unit, step: float | None = None) -> None:
        """`step` is that of the arrow keys, in the stored unit."""
        if unit == self._unit:
            return
        self._unit = unit
        with QSignalBlocker(self):
            self.setSuffix(f" {unit.name}")
            self.setSingleStep(step or self.singleStep())

    def textFromValue(self, value: float) -> str:
        if self._unit is None:
            return super().textFromValue(value)
        return self._unit.figure(value)

    def valueFromText(self, text: str) -> float:
        if self._unit is None or text == self.specialValueText():
            return super().valueFromText(text)
        figure = text.removesuffix(self.suffix())
        if figure == self.textFromValue(self.value()):
            return self.value()  # What is shown is rounded, and nothing was typed.
        return self._unit.parse(figure)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        if self._unit is None or text == self.specialValueText():
            return super().validate(text, position)
        try:
            is_valid = self.minimum() <= self.valueFromText(text) <= self.maximum()
        except InputError:
            is_valid = False
        state = QValidator.State
        return state.Acceptable if is_valid else state.Intermediate, text, position
