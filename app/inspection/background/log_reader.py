"""Reads logs in the background, and keeps the last few."""

from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from app.document.document import Document
from app.document.project import LogEntry
from app.jobs.runner import Job, JobRunner, Lane
from app.tasks import logs

_KEPT_LOGS = 6
_OPENING = "open log"


class LogReader(QObject):
    arrived = Signal(object, str)  # The wanted log, or None and why there is none.

    def __init__(self, document: Document, runner: JobRunner) -> None:
        super().__init__()
        self._document = document
        self._runner = runner
        self._kept: OrderedDict[str, logs.OpenedLog] = OrderedDict()
        self._wanted = ""  # The key of a log that has not arrived yet.

    def want(self, key: str) -> None:
        self._runner.drop(_OPENING)
        self._wanted = key
        entry = self._document.log(key)
        if entry is None:
            self._deliver(None)
        elif key in self._kept:
            self._deliver(self._kept[key])
        else:
            self._read(_OPENING, entry)

    def read_ahead(self, keys: Sequence[str]) -> None:
        for place, key in enumerate(keys):
            if key not in self._kept and (entry := self._document.log(key)):
                self._read(f"read ahead {place}", entry)

    def forget(self) -> None:
        self._kept.clear()

    def _deliver(self, opened: logs.OpenedLog | None, fault: str = "") -> None:
        self._wanted = ""
        self._runner.drop(_OPENING)
        self.arrived.emit(opened, fault)

    def _read(self, job_key: str, entry: LogEntry) -> None:
        task = partial(logs.open_log, entry)
        fail = partial(self._on_fault, entry)
        self._runner.start(
            Job(job_key, task, Lane.FILES, on_done=self._on_opened, on_error=fail)
        )

    def _on_opened(self, opened: logs.OpenedLog) -> None:
        entry = opened.loaded.entry
        self._kept[entry.key] = opened
        while len(self._kept) > _KEPT_LOGS:
            self._kept.popitem(last=False)
        self._document.refresh_logs([entry])
        if entry.key == self._wanted:
            self._deliver(opened)

    def _on_fault(self, entry: LogEntry, error: Exception) -> None:
        self._document.refresh_logs([replace(entry, fault=str(error))])
        if entry.key == self._wanted:
            self._deliver(
                None, f"{error}. Correct the file, or remove it from the list."
            )
