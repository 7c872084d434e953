"""Keeps every pattern that was changed by hand graded, whichever log is shown."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject

from app.document.document import Document
from app.document.project import LogEntry
from app.document.sawn import Judged, Sawn
from app.jobs.runner import Job, JobRunner, Lane
from app.tasks import sawing
from flo_core.model.result import Result
from flo_core.support.processes.children import Task

_GRADING = "grade by hand"
_DRAWING = "draw by hand"


def _question(sawn: Sawn) -> tuple[object, ...]:
    """All that the grading of a hand-made pattern depends on."""
    pattern = sawn.hand and sawn.hand.without_locks()
    return pattern, sawn.setup, sawn.result.run.get("seed", 0)


class HandJudge(QObject):
    """Grades a pattern at once, and draws the line's errors on it once it rests."""

    def __init__(self, document: Document, runner: JobRunner) -> None:
        super().__init__()
        self._document = document
        self._runner = runner
        self._drawing: tuple[str, Sawn] | None = None
        document.changed.connect(self._on_change)
        document.replaced.connect(self._forget)

    def _forget(self) -> None:
        self._runner.drop(_GRADING)
        self._runner.drop(_DRAWING)

    def _on_change(self, changed: frozenset[str]) -> None:
        if changed & {"results", "logs"}:
            self._go_on()

    def _is_still_asked(self, key: str, sawn: Sawn) -> bool:
        now = self._document.project.results.get(key)
        return now is not None and _question(now) == _question(sawn)

    def _go_on(self) -> None:
        if self._drawing is not None and not self._is_still_asked(*self._drawing):
            self._runner.drop(_DRAWING)
        project = self._document.project
        for entry in project.logs:
            sawn = project.results.get(entry.key)
            if sawn is None or not sawn.is_being_graded:
                continue
            if sawn.judged is None and not self._runner.is_active(_GRADING):
                task = partial(sawing.grade_by_hand, entry, sawn, project.setup.units)
                self._start(_GRADING, task, Lane.VIEW, entry, sawn)
            elif sawn.judged is not None and not self._runner.is_active(_DRAWING):
                self._drawing = (entry.key, sawn)
                task = partial(sawing.draw_by_hand, entry, sawn)
                self._start(_DRAWING, task, Lane.WORK, entry, sawn)

    def _start(
        self, job_key: str, task: Task, lane: Lane, entry: LogEntry, sawn: Sawn
    ) -> None:
        units = self._document.project.setup.units

        def store(judged: Judged) -> None:
            is_worded_right = units == self._document.project.setup.units
            if is_worded_right and self._is_still_asked(entry.key, sawn):
                now = self._document.project.results[entry.key]
                self._document.put_result(entry.key, replace(now, judged=judged), False)

        def fail(error: Exception) -> None:
            graded = sawn.judged.result if sawn.judged else Result()
            store(Judged(graded, (f"it could not be graded: {error}",)))

        self._runner.start(
            Job(job_key, task, lane, on_done=store, on_error=fail, on_end=self._go_on)
        )
