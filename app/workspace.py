"""What every workspace is given, and what the window asks of each."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from app.document.document import Document
from app.document.log_choice import LogChoice
from app.document.project import LogEntry
from app.document.session import Session
from app.jobs.runner import Job, JobRunner, Lane
from app.widgets.controls import Action, RunButton
from app.widgets.dialogs import FileKinds, FileQuestions
from flo_core.io.outputs import check_outputs
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor


def open_file(path: Path) -> None:
    """In the program that the system has for it."""
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


class Bench(QObject):
    """The document, the job runner, and the ways to speak to the user."""

    said = Signal(str, str, object, object)  # The arguments of `say`.
    acted = Signal()  # The user has given a command.
    choice_changed = Signal()  # Of the logs in `chosen_logs`.
    log_requested = Signal(str)  # Show the log of this key in Inspect.
    report_written = Signal(object)  # The path of a batch's report.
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
        self.choice = LogChoice(document)
        self.choice.changed.connect(self.choice_changed)
        # Never saved, so that no project file can send work anywhere.
        self.scheduler: str | None = None

    def say(
        self,
        text: str,
        level: str = "info",
        action: Action | None = None,
        holds: Callable[[], object] | None = None,
    ) -> None:
        """Show a message while `holds` is true, or until the user's next action."""
        self.said.emit(text, level, action, holds)

    def chosen_logs(self) -> tuple[LogEntry, ...]:
        """Those selected in Inspect's list if several are, else those that it shows."""
        return self.choice.logs()

    def chosen_logs_text(self) -> str:
        """As in ``the 3 selected logs``."""
        return self.choice.text()

    def undo(self) -> None:
        stack = self.document.undo_stack
        if text := stack.undoText().replace("&&", "&"):
            self.acted.emit()
            stack.undo()
            self.say(f"Undone: {text}.")

    def redo(self) -> None:
        stack = self.document.undo_stack
        if text := stack.redoText().replace("&&", "&"):
            self.acted.emit()
            stack.redo()
            self.say(f"Redone: {text}.")

    def warn(self, warnings: Sequence[str]) -> None:
        if warnings:
            self.say("\n".join(warnings), "warning")

    def setup(self) -> Setup | None:
        """The setup to compute with. If it has a mistake, say so and give None."""
        try:
            return self.document.usable_setup()
        except InputError as error:
            first = self.document.project.draft.mistakes[0]
            self.say(
                str(error),
                "error",
                ("Show", self.mistake_requested.emit),
                holds=lambda: first in self.document.project.draft.mistakes,
            )
            return None

    def run_button(
        self, text: str, key: str, start: Callable[[], object], hint: str
    ) -> RunButton:
        """A button that calls `start`, or cancels the job of `key` while it runs."""

        def toggle() -> None:
            self.acted.emit()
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
        remark: str = "",
    ) -> None:
        """Ask for a file, write it in the background, and offer to open it."""
        self.acted.emit()
        if (path := self.files.target(title, name, kinds)) is None:
            return
        try:
            check_outputs([path], [entry.path for entry in self.document.project.logs])
        except InputError as error:
            self.say(str(error), "error")
            return

        def announce(_: object) -> None:
            verb = "Open to print" if path.suffix == ".pdf" else "Open"
            show = partial(open_file, path)
            text = f"Wrote {path}. {remark}".strip()
            self.say(text, "warning" if remark else "info", (verb, show))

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
