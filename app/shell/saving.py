"""Saving, opening and recovering projects."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from app.document.project import Project
from app.document.project_file import SUFFIX, read_project, write_project
from app.document.session import Session, read_recovery, write_recovery
from app.jobs.runner import Job, Lane
from app.shell.new_project import ask_for_setup
from app.widgets.dialogs import ask
from app.workspace import Bench
from flo_core.model.setup import Setup

PROJECTS = {"FLO Workbench project": [SUFFIX]}
_RECOVERY_MILLISECONDS = 1000
_ORIGIN = "recovered from"


class Keeper(QObject):
    """Sees to it that no work is lost."""

    used = Signal(Path)  # A project's file was opened or saved.

    def __init__(
        self, window: QWidget, bench: Bench, view_state: Callable[[], dict[str, Any]]
    ) -> None:
        super().__init__(window)
        self._window = window
        self._bench = bench
        self._view_state = view_state
        self._document = bench.document
        self._runner = bench.runner
        self.timer = QTimer(self, singleShot=True, interval=_RECOVERY_MILLISECONDS)
        self.timer.timeout.connect(self._write_recovery)
        self._document.saved_state_changed.connect(self._schedule_recovery)

    def _snapshot(self, origin: dict[str, str] | None = None) -> Project:
        return replace(self._document.project, view=self._view_state() | (origin or {}))

    def _schedule_recovery(self) -> None:
        if not self.timer.isActive():
            self.timer.start()

    def _write_recovery(self) -> None:
        if self._runner.is_active("recovery"):
            self.timer.start()
            return
        origin = {_ORIGIN: str(self._document.path or "")}
        project = self._snapshot(origin) if self._document.is_modified else None
        task = partial(write_recovery, project, self._bench.session.recovery_file)
        self._runner.start(Job("recovery", task, Lane.CHORES))

    def offer_recovery(self, otherwise: Callable[[], object]) -> None:
        """Offer the work that a crash left, if there is any."""
        if (left := Session.abandoned()) is None:
            otherwise()
            return
        question = "FLO Workbench did not close properly, and there is unsaved work."
        answer = ask(
            self._window,
            question,
            "Do you want it back?",
            ("Recover", "Discard", "Ask me next time"),
        )
        if answer != "Recover":
            if answer == "Discard":
                left.end()
            else:
                left.postpone()
            otherwise()
            return

        def done(project: Project) -> None:
            self._bench.session.end()
            self._bench.session = left
            origin = project.view.get(_ORIGIN)
            self._show(project, Path(origin) if origin else None, modified=True)
            self._bench.say("Your unsaved work is back. Save it to keep it.")

        def fail(error: Exception) -> None:
            left.set_aside()
            self._bench.say(f"The unsaved work cannot be recovered: {error}", "error")
            otherwise()

        task = partial(read_recovery, left.recovery_file)
        self._runner.start(
            Job(
                "open project",
                task,
                Lane.FILES,
                "Recovering",
                on_done=done,
                on_error=fail,
            )
        )

    def _show(
        self, project: Project, path: Path | None, modified: bool = False
    ) -> None:
        for job in self._runner.shown_jobs:
            if job.key != "kernels" and not job.key.startswith("export"):
                self._runner.drop(job.key)  # Its results belong to the project before.
        self._document.open(project, path, modified)

    def start(self, project: Project, then: Callable[[], object]) -> None:
        """Go on to a project that has no file, once this one is safe."""

        def show() -> None:
            self._show(project, None)
            then()

        self.after_saving(show)

    def new(self) -> None:
        def start(setup: Setup) -> None:
            self._show(Project.starting_with(setup), None)

        self.after_saving(lambda: ask_for_setup(self._window, start))

    def open(self, path: Path, then: Callable[[], object] | None = None) -> None:
        def done(project: Project) -> None:
            self._show(project, path)
            self.used.emit(path)

        task = partial(read_project, path, self._bench.session.folder)
        job = Job(
            "open project",
            task,
            Lane.FILES,
            f"Opening {path.name}",
            on_done=done,
            on_end=then,
        )
        self.after_saving(lambda: self._runner.start(job))

    def save(
        self, choose_file: bool = False, then: Callable[[], object] | None = None
    ) -> None:
        path = self._document.path
        if path is None or choose_file:
            path = self._bench.files.target(
                "Save project", path.stem if path else "project", PROJECTS
            )
        if path is None:
            return
        if path.suffix.lower() != SUFFIX:
            path = path.with_name(path.name + SUFFIX)
        revision = self._document.revision

        def done(is_written: bool) -> None:
            if is_written:
                self._document.mark_saved(path, revision)
                self.used.emit(path)
                if then is not None:
                    then()

        task = partial(write_project, self._snapshot(), path)
        self._runner.start(
            Job("save", task, Lane.FILES, f"Saving {path.name}", on_done=done)
        )

    def after_saving(self, then: Callable[[], object]) -> None:
        """Go on once unsaved work has been saved or given up."""
        if self._runner.is_active("save"):
            # A save under way must end first; it may also be all that was unsaved.
            QTimer.singleShot(50, self, partial(self.after_saving, then))
            return
        if not self._document.is_modified:
            then()
            return
        details = "Changes that are not saved will be lost."
        answer = ask(
            self._window,
            "Save the project first?",
            details,
            ("Save", "Discard", "Cancel"),
        )
        if answer == "Save":
            self.save(then=then)
        elif answer == "Discard":
            then()
