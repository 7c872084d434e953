"""The search of the log that Inspect shows."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, QSignalBlocker, Signal

from app.document.document import Document
from app.document.sawn import Sawn
from app.inspection.inspection import Inspection
from app.jobs.runner import Job, JobRunner, Lane
from app.tasks import sawing
from flo_core.model.result import Result, may_replace
from flo_core.model.setup import Setup
from flo_core.support.notes import Note

SEARCH = "search"
UNFINISHED = Note(
    "The search had not finished; this is the best pattern so far.",
    "unfinished",
    "warning",
)


class SearchOrder(NamedTuple):
    """How a log is searched. `options` are the keyword arguments of `optimize`."""

    setup: Setup
    options: Mapping[str, Any]


class Searcher(QObject):
    began = Signal()
    ended = Signal(str)  # The key of the log, which now has the search's result.
    outranked = Signal(str, object)  # Or it keeps its result over this stopped `Sawn`.
    completed = Signal(object)  # The `SearchOrder` of one that was not cancelled.

    def __init__(
        self, document: Document, runner: JobRunner, inspection: Inspection
    ) -> None:
        super().__init__()
        self._document = document
        self._runner = runner
        self._inspection = inspection

    def _better_than(self, key: str, result: Result) -> Sawn | None:
        """The log's current result, if an unfinished one must not replace it."""
        sawn = self._document.project.results.get(key)
        earlier = sawn and sawn.lasting
        if not earlier or earlier.found_faults:
            return None
        is_outdated = self._document.is_outdated(earlier.setup)
        return None if is_outdated or may_replace(result, earlier.result) else earlier

    def _restore_displaced(self) -> None:
        """Bring back each result that a search's worse pattern stood in front of."""
        for key, sawn in self._document.project.results.items():
            if sawn.displaced is not None:
                self._document.put_result(key, sawn.lasting, is_work=False)
                self.outranked.emit(key, replace(sawn, displaced=None))

    def start(self, order: SearchOrder, is_work: bool = True) -> None:
        """The log's changes by hand stay."""
        if (opened := self._inspection.opened) is None:
            return
        entry = opened.loaded.entry

        def store(result: Result) -> None:
            better = self._better_than(entry.key, result)
            sawn = Sawn(result, order.setup, displaced=better)
            self._document.set_results({entry.key: sawn}, is_work and not better)

        def finish(result: Result) -> None:
            store(result)
            if self._document.project.results[entry.key].displaced is None:
                self.ended.emit(entry.key)
            if not job.cancelled.is_set():
                self.completed.emit(order)

        def store_partial(result: Result) -> None:
            store(replace(result, notes=(UNFINISHED, *result.notes)))

        task = partial(sawing.search, opened.loaded, *order)
        title = f"Searching {entry.name}"
        job = Job(
            SEARCH, task, Lane.WORK, title, on_done=finish, on_partial=store_partial
        )
        self.began.emit()
        self.watch(job)

    def watch(self, search: Job) -> None:
        """Start any search of the log, and say so while it runs."""
        inspection = self._inspection

        def end() -> None:
            self._restore_displaced()
            values = [board.value for board in inspection.boards]
            if inspection.is_searching and inspection.selected is None and values:
                inspection.select(values.index(max(values)))
            inspection.set_searching("")

        search.on_end = end
        with QSignalBlocker(self):  # A search that this one supersedes has no end.
            self._restore_displaced()
        self._runner.start(search)
        inspection.select(None)
        inspection.set_searching(inspection.opened_key)
