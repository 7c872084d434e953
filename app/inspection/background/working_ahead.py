"""Searches the next logs of the list while the user looks at this one."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from app.document.document import Document
from app.document.project import LogEntry
from app.document.sawn import Sawn
from app.inspection.background.searching import SearchOrder
from app.jobs.runner import Job, JobRunner, Lane
from app.tasks import sawing
from flo_core.model.result import Result

AHEAD = "work ahead"
_PAUSE_MILLISECONDS = 250  # So that stepping through the list starts nothing.


class WorkAhead(QObject):
    """Repeats the last search that ran to its end, until the setup changes.

    It has a worker of its own at the lowest priority, and stops for every job that is
    shown to the user. Its results are no unsaved work, and replace only its own.
    """

    moved = Signal(str)  # The key of the log that it is searching, if any.

    def __init__(
        self, document: Document, runner: JobRunner, coming: Callable[[], list[str]]
    ) -> None:
        """`coming` gives the keys of the logs to search, the most urgent first."""
        super().__init__()
        self._document = document
        self._runner = runner
        self._coming = coming
        self._order: SearchOrder | None = None
        self._own: dict[str, Result] = {}
        self._failed: set[str] = set()
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._start_next)
        self.is_on = True
        self.key = ""
        runner.changed.connect(self.review)
        document.changed.connect(self._on_change)
        document.replaced.connect(self._forget)

    def switch(self, is_on: bool) -> None:
        self.is_on = is_on
        self.review()

    def repeat(self, order: SearchOrder | None = None) -> None:
        """Search the coming logs in this way, or with None leave them."""
        self._order = order
        self._failed.clear()
        self._stop()
        self.review()

    def _forget(self) -> None:
        self._own.clear()
        self.repeat(None)

    def _on_change(self, changed: frozenset[str]) -> None:
        if "weights" in changed:
            self.repeat(None)
        elif changed & {"draft", "setup", "logs", "results"}:
            self.review()

    def _is_wanted(self, entry: LogEntry) -> bool:
        if entry.fault or entry.key in self._failed:
            return False
        sawn = self._document.project.results.get(entry.key)
        if sawn is None:
            return True
        is_own = sawn.result is self._own.get(entry.key) and sawn.hand is None
        return is_own and self._document.is_outdated(sawn.setup)

    def _wanted(self) -> list[LogEntry]:
        document = self._document
        if not self.is_on or self._order is None or self._runner.shown_jobs:
            return []
        if document.is_outdated(self._order.setup) or document.project.draft.mistakes:
            return []
        entries = filter(None, map(document.log, self._coming()))
        return list(filter(self._is_wanted, entries))

    def review(self) -> None:
        """Stop at once if the work is no longer wanted, and go on soon if any is."""
        wanted = [entry.key for entry in self._wanted()]
        if self.key not in wanted:
            self._stop()
        if wanted and not self.key:
            self._pause.start()

    def _stop(self) -> None:
        self._runner.drop(AHEAD)
        self._move_to("")

    def _move_to(self, key: str) -> None:
        if key != self.key:
            self.key = key
            self.moved.emit(key)

    def _start_next(self) -> None:
        wanted = self._wanted()
        order = self._order
        if self.key or not wanted or order is None:
            return
        key = wanted[0].key

        def store(result: Result) -> None:
            self._own[key] = result
            self._document.set_results({key: Sawn(result, order.setup)}, is_work=False)

        def pass_over(_error: Exception) -> None:
            """The user hears of the fault on running this log."""
            self._failed.add(key)
            self.review()

        task = partial(sawing.search_entry, wanted[0], *order)
        self._runner.start(
            Job(AHEAD, task, Lane.AHEAD, on_done=store, on_error=pass_over)
        )
        self._move_to(key)
