"""A heading that opens and closes what stands under it."""

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import QSizePolicy, QToolButton, QWidget

from app.widgets.controls import Item, column, holding
from app.widgets.theme import icon


class Fold(QWidget):
    """It is closed at first."""

    opened = Signal()
    grown = Signal()  # It has opened, and the layout has given it room.

    def __init__(self, title: str, *items: Item) -> None:
        super().__init__()
        self.button = QToolButton()
        self.button.setText(title)
        self.button.setProperty("role", "fold")
        self.button.setCheckable(True)
        self.button.setIconSize(QSize(12, 12))
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._content = holding(column(*items, gap=4))
        self.setLayout(column(self.button, self._content, gap=2))
        self.button.toggled.connect(self._show)
        self._show(False)

    @property
    def is_open(self) -> bool:
        return self.button.isChecked()

    def _show(self, is_open: bool) -> None:
        self.button.setIcon(icon("down" if is_open else "right"))
        self._content.setVisible(is_open)
        if is_open:
            self.opened.emit()
            QTimer.singleShot(30, self, self.grown.emit)
