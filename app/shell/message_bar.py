"""The window's one message, which leaves when its cause does."""

from collections.abc import Callable

from PySide6.QtCore import QTimer

from app.widgets.controls import Action, tool
from app.widgets.panels import Notice
from app.workspace import Bench

_NEWS_MILLISECONDS = 10_000
_WATCH_MILLISECONDS = 200


class MessageBar(Notice):
    """A message that says what it `holds` by stays just as long as that is true.

    Any other is about the user's last action, and leaves at the next: a command, an
    edit, or another project. Plain news also leaves after a few seconds.
    """

    def __init__(self, bench: Bench) -> None:
        dismiss = tool("close", "Dismiss")
        super().__init__(dismiss)
        self._holds: Callable[[], object] | None = None
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._on_timeout)
        dismiss.clicked.connect(self.dismiss)
        bench.said.connect(self.tell)
        bench.acted.connect(self._on_action)
        bench.document.edited.connect(self._on_action)
        bench.document.replaced.connect(self.dismiss)

    def tell(
        self,
        text: str,
        level: str = "info",
        action: Action | None = None,
        holds: Callable[[], object] | None = None,
    ) -> None:
        self.say(text, level, action)
        self._holds = holds
        self._timer.stop()
        if holds is not None:
            self._timer.start(_WATCH_MILLISECONDS)
        elif text and level == "info":
            self._timer.start(_NEWS_MILLISECONDS)

    def dismiss(self) -> None:
        self.tell("")

    def _on_action(self) -> None:
        if self._holds is None:
            self.dismiss()

    def _on_timeout(self) -> None:
        if self._holds is None or not self._holds():
            self.dismiss()
