"""Panels, notices and headline figures."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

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
)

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
            header = holding(row(lead, *(tools or [None]), gap=4))
            header.setMinimumHeight(_HEADER_HEIGHT)
            header.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
            self.body.addWidget(header)

    def add(self, *items: Item, stretch: int = 0) -> "Panel":
        for item in items:
            if item is None:
                self.body.addStretch(1)
            elif isinstance(item, QWidget):
                self.body.addWidget(item, stretch)
            else:
                self.body.addLayout(item, stretch)
        return self


class Notice(QFrame):
    """A sentence on a coloured ground, perhaps with a button. Hidden if empty."""

    _MOST_LETTERS = 330

    def __init__(self, *tools: Item) -> None:
        super().__init__()
        self._label = label(wrap=True)
        self._button = button("", self._act)
        self._action: Callable[[], object] | None = None
        self.text = ""
        layout = row(self._label, self._button, *tools)
        layout.setStretch(0, 1)
        layout.setContentsMargins(8, 4, 5, 4)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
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
        is_long = len(text) > self._MOST_LETTERS
        self._label.setText(f"{text[: self._MOST_LETTERS]}…" if is_long else text)
        details = details or (text if is_long else "")
        self._label.setToolTip(tip(details[:3000]))
        self._button.setVisible(action is not None)
        if action is not None:
            self._button.setText(action[0])
            self._action = action[1]
        restyle(self, "level", level)
        self.setVisible(bool(text))

    def _act(self) -> None:
        if self._action is not None:
            self._action()


class Figure(QWidget):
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
