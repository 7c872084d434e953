"""Panels, notices and headline figures."""

from collections.abc import Callable

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QDialog, QFrame, QPlainTextEdit, QSizePolicy, QWidget

from app.widgets.controls import (
    Action,
    ElidedLabel,
    Item,
    button,
    column,
    holding,
    label,
    restyle,
    row,
    tip,
    widest_text,
)
from flo_core.support.wording import printable

_HEADER_HEIGHT = 26


class Panel(QFrame):
    """A card with a title, tools to its right, and content under them."""

    def __init__(self, title: str | QWidget = "", *tools: Item) -> None:
        super().__init__()
        self.body = column()
        self.body.setContentsMargins(9, 6, 9, 8)
        self.setLayout(self.body)
        if title:
            lead = label(title, "title") if isinstance(title, str) else title
            self._header = row(lead, *(tools or [None]), gap=4)
            header = holding(self._header)
            header.setMinimumHeight(_HEADER_HEIGHT)
            header.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
            self.body.addWidget(header)

    def add_tool(self, tool: QWidget) -> None:
        """At the right end of the title's row."""
        self._header.addWidget(tool)

    def add(self, *items: Item, stretch: int = 0) -> "Panel":
        for item in items:
            if item is None:
                self.body.addStretch(1)
            elif isinstance(item, QWidget):
                self.body.addWidget(item, stretch)
            else:
                self.body.addLayout(item, stretch)
        return self


def _opening(text: str, most_letters: int, most_lines: int = 6) -> str:
    """The start of a text: whole lines if it has several, or else whole words."""
    start = "\n".join(text.split("\n")[:most_lines])
    if len(start) <= most_letters:
        return start
    start = start[:most_letters]
    return start.rpartition("\n")[0] or f"{start.rpartition(' ')[0] or start}…"


class Notice(QFrame):
    """A sentence on a coloured ground, perhaps with a button. Hidden if empty.

    It is as high as its text needs. Of a long text it shows the start, and a button.
    """

    most_letters = 330

    def __init__(self, *tools: Item) -> None:
        super().__init__()
        self._label = label(wrap=True)
        self._button = button("", self._act)
        self.more_button = button("Show all", self._show_all)
        self._action: Callable[[], object] | None = None
        self.text = ""
        self._row = row(self._label, self.more_button, self._button, *tools)
        self._row.setStretch(0, 1)
        self._row.setContentsMargins(8, 4, 5, 4)
        self.setLayout(self._row)
        self.hide()

    def say(
        self,
        text: str,
        level: str = "info",
        action: Action | None = None,
        details: str = "",
    ) -> None:
        """`level` is ``info``, ``warning`` or ``error``. No text hides the notice."""
        self.text = text
        shown = _opening(text, self.most_letters)
        self._label.setText(printable(shown))
        self._label.setToolTip(tip(details[:3000]))
        self.more_button.setVisible(shown != text)
        self._button.setVisible(action is not None)
        if action is not None:
            self._button.setText(action[0])
            self._action = action[1]
        restyle(self, "level", level)
        self.setVisible(bool(text))
        self.fit()

    def unwrapped_width(self) -> int:
        """In which no line of the text has to be broken."""
        beside = self.sizeHint().width() - self._label.sizeHint().width()
        return beside + widest_text(self._label, self._label.text().split("\n")) + 8

    def fit(self) -> None:
        """Qt guesses a wrapped text's height from another width, and so cuts lines."""
        self._row.invalidate()
        self.setFixedHeight(max(0, self._row.totalHeightForWidth(self.width())))

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.fit()

    def _show_all(self) -> None:
        dialog = QDialog(self.window())
        dialog.setWindowTitle("FLO Workbench")
        whole = QPlainTextEdit(readOnly=True)
        whole.setPlainText(printable(self.text).replace("\n", "\n\n"))
        layout = column(whole, row(None, button("Close", dialog.accept)))
        layout.setContentsMargins(10, 10, 10, 10)
        dialog.setLayout(layout)
        dialog.resize(680, 420)
        dialog.exec()
        dialog.deleteLater()

    def _act(self) -> None:
        if self._action is not None:
            self._action()


class FigureTile(QWidget):
    """A caption, a large number, and a line about it."""

    def __init__(self, caption: str, hint: str = "", is_minor: bool = False) -> None:
        super().__init__()
        self.caption = ElidedLabel(caption, "muted")
        self.detail = ElidedLabel("", "muted")
        self.value = label("–", "minor figure" if is_minor else "figure")
        self.value.setToolTip(tip(hint))
        self.setLayout(column(self.caption, self.value, self.detail, gap=0))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def set(self, value: str = "–", detail: str = "", role: str = "muted") -> None:
        self.value.setText(value)
        self.detail.setText(detail)
        restyle(self.detail, "role", role)

    def grey_out(self, could_be_chance: bool) -> None:
        restyle(self.value, "doubt", "chance" if could_be_chance else "")
