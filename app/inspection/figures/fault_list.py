"""Every fault that the checker finds. A click on one selects its board."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QLabel, QWidget

from app.inspection.inspection import Inspection
from app.widgets.controls import column
from flo_core.grading.checkers.faults import boards_at_fault
from flo_core.support.wording import sentence


class _FaultLine(QLabel):
    def __init__(self, inspection: Inspection, fault: str) -> None:
        super().__init__(sentence(fault))
        self._inspection = inspection
        at_fault = boards_at_fault(fault)
        self._boards = [i for i, b in enumerate(inspection.boards) if b in at_fault]
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setProperty("role", "fault")
        if self._boards:
            self.setCursor(Qt.CursorShape.PointingHandCursor)
            self.setToolTip("Click to select the board")

    def mousePressEvent(self, _event: QEvent) -> None:
        """A fault of several boards goes to each in turn."""
        selected = self._inspection.selected
        if self._boards:
            later = [i for i in self._boards if selected is not None and i > selected]
            self._inspection.select((later or self._boards)[0])


class FaultList(QWidget):
    def __init__(self, inspection: Inspection) -> None:
        super().__init__()
        self._inspection = inspection
        self._column = column(gap=2)
        self.lines: list[QLabel] = []
        self.setLayout(self._column)
        inspection.pattern_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        while self.lines:
            line = self.lines.pop()
            line.hide()
            line.deleteLater()
        for fault in self._inspection.faults:
            self.lines.append(_FaultLine(self._inspection, fault))
            self._column.addWidget(self.lines[-1])
        self.setVisible(bool(self.lines))
