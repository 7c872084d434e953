"""Passes each result that came from a file through the checker."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject

from app.document.document import Document
from app.document.project import LogEntry
from app.inspection.inspection import Inspection
from app.jobs.runner import Job, JobRunner, Lane
from app.tasks import sawing

_CHECK = "check"


class SavedResultChecker(QObject):
    """One at a time, so that the views' jobs get their turn. The shown log is first."""

    def __init__(
        self, document: Document, runner: JobRunner, inspection: Inspection
    ) -> None:
        super().__init__()
        self._document = document
        self._runner = runner
        self._inspection = inspection
        document.changed.connect(self._on_change)

    def _on_change(self, changed: frozenset[str]) -> None:
        if changed & {"results", "logs"}:
            self._go_on()

    def _go_on(self) -> None:
        if self._runner.is_active(_CHECK):
            return
        project = self._document.project
        unchecked = [
            entry
            for entry in project.logs
            if entry.key in project.results
            and not project.results[entry.key].is_checked
        ]
        shown = [entry for entry in unchecked if entry.key == self._inspection.key]
        if unchecked:
            self._check((shown or unchecked)[0])

    def _check(self, entry: LogEntry) -> None:
        document = self._document
        sawn = document.project.results[entry.key]
        units = document.project.setup.units

        def store(faults: tuple[str, ...]) -> None:
            now = document.project.results.get(entry.key)
            is_worded_right = units == document.project.setup.units
            if now is not None and now.result is sawn.result and is_worded_right:
                checked = replace(now, is_checked=True, found_faults=faults)
                document.put_result(entry.key, checked, is_work=False)

        def fail(error: Exception) -> None:
            store((f"it could not be checked: {error}",))

        task = partial(sawing.check, entry, sawn, units)
        self._runner.start(
            Job(
                _CHECK,
                task,
                Lane.VIEW,
                on_done=store,
                on_error=fail,
                on_end=self._go_on,
            )
        )
