"""Lets any one view of Inspect fill the window."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QSplitter, QWidget

from app.widgets.controls import tip, tool
from app.widgets.panels import Panel
from app.widgets.theme import icon

_FILL, _RETURN = "Fill the window with this view", "Back to all views"


class ViewFiller(QObject):
    """Gives each panel a button. The panels lie in the splitters under `root`."""

    filled = Signal(object)  # The panel, or None once all are back.

    def __init__(self, root: QSplitter, panels: Sequence[Panel]) -> None:
        super().__init__(root)
        self._root = root
        self._hidden: list[QWidget] = []
        self.panel: Panel | None = None
        self.buttons = {
            panel: tool("expand", _FILL, partial(self._toggle, panel))
            for panel in panels
        }
        for panel, button in self.buttons.items():
            panel.add_tool(button)

    def _toggle(self, panel: Panel) -> None:
        self.fill(None if panel is self.panel else panel)

    def fill(self, panel: Panel | None) -> None:
        while self._hidden:
            self._hidden.pop().show()
        self.panel = panel
        kept: QWidget | None = panel
        while kept is not None and kept is not self._root:
            splitter = kept.parentWidget()
            assert isinstance(splitter, QSplitter)
            for index in range(splitter.count()):
                if (other := splitter.widget(index)) not in (None, kept):
                    assert other is not None
                    other.hide()
                    self._hidden.append(other)
            kept = splitter
        for own, button in self.buttons.items():
            button.setIcon(icon("shrink" if own is panel else "expand"))
            button.setToolTip(tip(_RETURN if own is panel else _FILL))
        self.filled.emit(panel)
