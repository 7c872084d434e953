"""Which logs the commands for many logs act on."""

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

from app.document.document import Document
from app.document.log_figures import log_figures
from app.document.log_filter import LogFilter
from app.document.project import LogEntry
from flo_core.support.wording import counted


class LogChoice(QObject):
    """The selected logs if there are several, else all that pass the filter."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._filter = LogFilter()
        self._selected: frozenset[str] = frozenset()
        document.changed.connect(self._on_change)

    def _on_change(self, changed: frozenset[str]) -> None:
        is_by_figures = bool(self._filter.conditions)
        if "logs" in changed or (is_by_figures and changed & {"results", "setup"}):
            self.changed.emit()

    def set_filter(self, log_filter: LogFilter) -> None:
        if log_filter != self._filter:
            self._filter = log_filter
            self.changed.emit()

    def select(self, keys: Iterable[str]) -> None:
        selected = frozenset(keys)
        if len(selected) < 2:
            selected = frozenset()  # One row is selected just by looking at its log.
        if selected != self._selected:
            self._selected = selected
            self.changed.emit()

    def _passes(self, entry: LogEntry) -> bool:
        figures = {}
        if self._filter.conditions:
            document = self._document
            is_current = document.has_current_result(entry.key)
            sawn = document.project.results[entry.key] if is_current else None
            figures = log_figures(entry, sawn, document.project.setup.display)
        return self._filter.passes(f"{entry.name} {entry.species}", figures)

    def filtered(self) -> tuple[LogEntry, ...]:
        return tuple(filter(self._passes, self._document.project.logs))

    def _selected_logs(self) -> tuple[LogEntry, ...]:
        return tuple(entry for entry in self.filtered() if entry.key in self._selected)

    def logs(self) -> tuple[LogEntry, ...]:
        return self._selected_logs() or self.filtered()

    def text(self) -> str:
        """As in ``the 3 selected logs``."""
        if selected := self._selected_logs():
            return f"the {counted(len(selected), 'selected log')}"
        count = len(self.filtered())
        if count < len(self._document.project.logs):
            return f"the {counted(count, 'filtered log')}"
        return f"the project's {counted(count, 'log')}"
