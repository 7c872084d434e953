"""The window's messages. They float over the pages, and leave with their cause."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QWidget

from app.widgets.controls import GAP, Action, tool
from app.widgets.panels import Notice
from app.workspace import Bench

_NEWS_MILLISECONDS = 10_000
_WATCH_MILLISECONDS = 200
_MOST_MESSAGES = 3
_WIDEST = 680  # pixels


class _Message(Notice):
    most_letters = 600

    def __init__(
        self, level: str, holds: Callable[[], object] | None, has_action: bool
    ) -> None:
        self.close_button = tool("close", "Dismiss")
        super().__init__(self.close_button)
        self.setStyleSheet("Notice { border: 1px solid palette(placeholder-text) }")
        self.level = level
        self.holds = holds
        # It is only about the user's last action, with nothing to press.
        self.is_plain = holds is None and not has_action
        self.timer = QTimer(self)


class MessageBar(QObject):
    """A message that says what it `holds` by stays just as long as that is true.

    Any other is about the user's last action, and leaves at the next: a command, an
    edit, or another project. Until then warnings gather, and news replaces news. News
    with nothing to press also leaves after a few seconds.
    """

    def __init__(self, bench: Bench, pages: QWidget) -> None:
        super().__init__(pages)
        self._pages = pages
        self.messages: list[_Message] = []
        pages.installEventFilter(self)
        bench.said.connect(self.say)
        bench.acted.connect(self._on_action)
        bench.document.edited.connect(self._on_action)
        bench.document.replaced.connect(self.dismiss)

    @property
    def text(self) -> str:
        return "\n".join(message.text for message in self.messages)

    def say(
        self,
        text: str,
        level: str = "info",
        action: Action | None = None,
        holds: Callable[[], object] | None = None,
    ) -> None:
        """With no text, only the news before it leaves."""
        message = _Message(level, holds, has_action=action is not None)
        for earlier in list(self.messages):
            is_news = earlier.level == "info" and earlier.holds is None
            is_alike = earlier.is_plain and message.is_plain and earlier.level == level
            if is_alike and not is_news:
                lines = f"{earlier.text}\n{text}".splitlines()
                text = "\n".join(dict.fromkeys(lines))
            elif not is_news and earlier.text != text:
                continue
            self._remove(earlier)
        if text:
            self._add(message, text, action)

    def _add(self, message: _Message, text: str, action: Action | None) -> None:
        message.setParent(self._pages)
        if action is not None:
            action = (action[0], partial(self._follow, message, action[1]))
        message.say(text, message.level, action)
        message.close_button.clicked.connect(lambda: self._remove(message))
        message.timer.timeout.connect(partial(self._review, message))
        if message.holds is not None:
            message.timer.start(_WATCH_MILLISECONDS)
        elif message.level == "info" and message.is_plain:
            message.timer.start(_NEWS_MILLISECONDS)
        self.messages.append(message)
        for oldest in self.messages[:-_MOST_MESSAGES]:
            self._remove(oldest)
        self._arrange()

    def _follow(self, message: _Message, act: Callable[[], object]) -> None:
        if message.holds is None:
            self._remove(message)
        act()

    def _review(self, message: _Message) -> None:
        if message.holds is None or not message.holds():
            self._remove(message)

    def _remove(self, message: _Message) -> None:
        if message in self.messages:
            self.messages.remove(message)
            message.timer.stop()
            message.hide()
            message.deleteLater()
            self._arrange()

    def dismiss(self) -> None:
        for message in list(self.messages):
            self._remove(message)

    def _on_action(self) -> None:
        for message in [each for each in self.messages if each.holds is None]:
            self._remove(message)

    def _arrange(self) -> None:
        """Stack them from the foot of the page, the newest lowest."""
        room, foot = self._pages.width(), self._pages.height() - GAP
        for message in reversed(self.messages):
            message.setFixedWidth(min(message.unwrapped_width(), _WIDEST, room))
            message.fit()
            foot -= message.height() + GAP
            message.move((room - message.width()) // 2, foot)
            message.raise_()

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._arrange()
        return False
