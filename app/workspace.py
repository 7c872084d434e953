"""What every workspace is given, and what the window asks of each."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from app.document.document import Document
from app.document.session import Session
from app.jobs.runner import Job, JobRunner, Lane
from app.widgets.controls import Action, RunButton
from app.widgets.dialogs import FileKinds, FileQuestions
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor


class Bench(QObject):
    """The document, the job runner, and the ways to speak to the user."""

    said = Signal(str, str, object)  # Text, level, and an `Action` or None.
    log_requested = Signal(str)  # Show the log of this key in Inspect.
    mistake_requested = Signal()  # Show the setup's first mistake.

    def __init__(
        self,
        document: Document,
        runner: JobRunner,
        session: Session,
        files: FileQuestions,
    ) -> None:
        super().__init__()
        self.document = document
        self.runner = runner
        self.session = session
        self.files = files
        # Never saved, so that no project file can send work anywhere.
        self.scheduler: str | None = None

    def say(self, text: str, level: str = "info", action: Action | None = None) -> None:
        self.said.emit(text, level, action)

    def warn(self, warnings: Sequence[str]) -> None:
        if warnings:
            self.say("\n".join(warnings), "warning")

    def setup(self) -> Setup | None:
        """The setup to compute with. If it has a mistake, say so and give None."""
        try:
            return self.document.usable_setup()
        except InputError as error:
            self.say(str(error), "error", ("Show", self.mistake_requested.emit))
            return None

    def run_button(
        self, text: str, key: str, start: Callable[[], object], hint: str
    ) -> RunButton:
        """A button that calls `start`, or cancels the job of `key` while it runs."""

        def toggle() -> None:
            if self.runner.is_active(key):
                self.runner.cancel(key)
            else:
                start()

        button = RunButton(text, toggle, hint)
        self.runner.changed.connect(
            lambda: button.show_running(self.runner.is_active(key))
        )
        return button

    def export(
        self,
        title: str,
        name: str,
        kinds: FileKinds,
        write: Callable[[Path, Monitor], Any],
    ) -> None:
        """Ask for a file, write it in the background, and offer to open it."""
        if (path := self.files.target(title, name, kinds)) is None:
            return

        def announce(_: object) -> None:
            url = QUrl.fromLocalFile(str(path))
            verb = "Open to print" if path.suffix == ".pdf" else "Open"
            self.say(
                f"Wrote {path}.", "info", (verb, partial(QDesktopServices.openUrl, url))
            )

        task = partial(write, path)
        self.runner.start(
            Job(
                f"export {path}",
                task,
                Lane.CHORES,
                f"Writing {path.name}",
                on_done=announce,
            )
        )


class Workspace(QWidget):
    """A page of the window."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench = bench
        self.document = bench.document
        self.runner = bench.runner

    def run(self) -> None:
        """Start the page's main job, as F5 does."""

    def commit(self) -> None:
        """Take in whatever is still being typed."""

    def view_state(self) -> dict[str, Any]:
        """What to save with the project, beyond the values of named controls."""
        return {}

    def restore_view(self, state: dict[str, Any]) -> None:
        """Return to what `view_state` gave. It may be missing, or out of date."""
