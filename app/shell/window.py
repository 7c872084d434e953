"""The main window."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QSettings, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSplitter

from app.document.document import Document
from app.document.project import Project, example_setup
from app.document.session import Session, home_folder
from app.jobs.runner import Job, JobRunner, Lane
from app.shell.bug_report import copy_bug_report
from app.shell.job_bar import JobBar
from app.shell.menus import Menus, WindowParts
from app.shell.message_bar import MessageBar
from app.shell.opening import Opener, sample_entries
from app.shell.pages import Pages
from app.shell.printing import Printer
from app.shell.saving import Keeper
from app.shell.view_state import read_controls, write_controls
from app.shell.welcome import Welcome
from app.tasks import common
from app.widgets.controls import GAP, column, holding, row
from app.widgets.dialogs import FileQuestions
from app.widgets.theme import apply_theme, icon
from app.workspace import Bench
from flo_core.support.errors import InputError
from flo_core.support.wording import sentence
from flo_core.support.writing import mishap

_FIRST_LOG = "synthetic-pine-320"
_FRAME = QSize(16, 48)


def _local_paths(event: QDropEvent) -> list[Path]:
    urls = event.mimeData().urls()
    return [Path(url.toLocalFile()) for url in urls if url.isLocalFile()]


class MainWindow(QMainWindow):
    """Shows an empty project until `start` is called."""

    def __init__(self) -> None:
        super().__init__()
        self.settings = QSettings(
            str(home_folder() / "settings.ini"), QSettings.Format.IniFormat
        )
        theme = str(self.settings.value("theme", "System"))
        apply_theme(theme, with_style_sheet=False)
        self.document = Document(Project.starting_with(example_setup()), self)
        self.runner = JobRunner(self)
        files = FileQuestions(self, str(self.settings.value("folder", Path.home())))
        bench = self.bench = Bench(self.document, self.runner, Session.begin(), files)
        self.keeper = Keeper(self, bench, self.view_state)
        self.opener = Opener(self, bench, self.keeper)
        pages = self.pages = Pages(bench)
        self.inspect, self.design = pages.inspect, pages.design
        self.library, self.compare = pages.library, pages.compare
        self.notice = MessageBar(bench, pages)
        self.job_bar = JobBar(bench)
        self.welcome = Welcome(bench, pages, self.opener, self.settings)
        self.printer = Printer(bench, pages)
        self._may_close = False
        self._lay_out()
        parts = WindowParts(
            bench,
            self.settings,
            pages,
            self.keeper,
            self.opener,
            self.job_bar,
            self.welcome,
            self.printer,
        )
        self.menus = Menus(self, parts)
        apply_theme(theme)
        self._restore_layout()
        self._default_view = read_controls(self)
        bench.log_requested.connect(self._show_log)
        bench.mistake_requested.connect(partial(self.show_workspace, "Setup"))
        self.opener.logs_added.connect(self._show_log)
        self.opener.wants_workspace.connect(self.show_workspace)
        self.opener.found_patterns.connect(self._import_patterns)
        self.inspect.ahead.moved.connect(self._show_work_ahead)
        self.runner.failed.connect(lambda job, error: self.report(error, job.title))
        self.document.saved_state_changed.connect(self._show_title)
        self.document.changed.connect(self._on_change)
        self._show_title()

    def _lay_out(self) -> None:
        foot = row(self.pages.tabs, self.job_bar)
        foot.setStretch(1, 1)
        layout = column(self.welcome, self.pages, foot)
        layout.setStretch(1, 1)
        layout.setContentsMargins(GAP, 2, GAP, GAP)
        self.setCentralWidget(holding(layout))
        self.setWindowIcon(icon("workbench"))
        self.setAcceptDrops(True)

    def warm_up(self) -> None:
        """Start the workers before they are waited for."""
        self.runner.start(Job("kernels", common.load_kernels, Lane.WORK, "Starting"))
        self.runner.start(Job("imports", common.import_core, Lane.VIEW))
        # Otherwise several workers would compile the same kernels on a first run.
        for lane in (Lane.WORK, Lane.VIEW):
            self.runner.hold(lane, until="kernels")
        self.inspect.scene.view.start()

    def start(self, paths: Sequence[Path] = ()) -> None:
        """Open `paths`, the work that a crash left, or the sample logs."""
        self.warm_up()
        open_paths = partial(self.opener.open, paths, at_start=True)
        self.keeper.offer_recovery(open_paths if paths else self._show_samples)

    def _show_samples(self) -> None:
        self.welcome.greet()
        entries = sample_entries()
        self.document.add_logs(entries, is_work=False)
        if entries:
            named = (entry for entry in entries if entry.name.startswith(_FIRST_LOG))
            self._show_log(next(named, entries[0]).key, and_run=True)

    def show_workspace(self, name: str) -> None:
        self.pages.choose(name)

    def set_theme(self, name: str) -> None:
        self.menus.set_theme(name)

    def _import_patterns(self, path: Path) -> None:
        self.pages.show_patterns()
        self.library.patterns.own.preview(path)

    def _show_log(self, key: str, and_run: bool = False) -> None:
        self.show_workspace("Inspect")
        self.inspect.show_log(key, and_run)

    def _show_work_ahead(self, key: str) -> None:
        entry = self.document.log(key)
        self.job_bar.say_when_idle(f"Working ahead on {entry.name}" if entry else "")

    def report(self, error: BaseException, doing: str = "", details: str = "") -> None:
        """Say what went wrong in a sentence."""
        if cause := mishap(error):
            error = InputError(cause)
        if isinstance(error, InputError):
            text = str(error) if error.place else sentence(str(error))
            self.bench.say(text, "error")
            return
        text = (
            f"{doing or 'Something'} failed: {error}. Your work is safe. Try again,"
            " and if it recurs, report it with the details."
        )
        details = details or getattr(error, "details", "")
        copy = partial(copy_bug_report, f"{error}\n{details}")
        self.bench.say(text, "error", ("Copy details", copy))

    def _show_title(self) -> None:
        path = self.document.path
        name = path.stem if path else "Untitled"
        remark = " (example prices)" if self.document.project.has_example_prices else ""
        self.setWindowTitle(f"{name}[*]{remark} – FLO Workbench")
        self.setWindowModified(self.document.is_modified)

    def view_state(self) -> dict[str, Any]:
        state = read_controls(self)
        for workspace in self.pages.by_name.values():
            state |= workspace.view_state()
        return state

    def _on_change(self, changed: frozenset[str]) -> None:
        if "view" in changed:
            state = self._default_view | dict(self.document.project.view)
            write_controls(self, state)
            for workspace in self.pages.by_name.values():
                workspace.restore_view(state)

    def _restore_layout(self) -> None:
        # The title bar is not counted in a window's size, and is not known until shown.
        room = self.screen().availableSize() - _FRAME
        self.resize(room.boundedTo(QSize(1680, 1000)))
        if isinstance(geometry := self.settings.value("layout/geometry"), QByteArray):
            self.restoreGeometry(geometry)
        for splitter in self.findChildren(QSplitter):
            state = self.settings.value(f"layout/{splitter.objectName()}")
            if isinstance(state, QByteArray):
                splitter.restoreState(state)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _local_paths(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.opener.open(_local_paths(event))

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.pages.commit()
        is_unsaved = self.document.is_modified or self.runner.is_active("save")
        if is_unsaved and not self._may_close:
            event.ignore()
            self.keeper.after_saving(
                lambda: QTimer.singleShot(0, self, self.close_without_asking)
            )
            return
        self.inspect.logs.widen_button.setChecked(False)  # Not a layout to remember.
        self.keeper.timer.stop()
        self.inspect.ahead.switch(False)
        self.runner.shutdown()
        self.printer.finish()
        self.bench.session.end()
        self.settings.setValue("folder", self.bench.files.folder)
        self.settings.setValue("layout/geometry", self.saveGeometry())
        for splitter in self.findChildren(QSplitter):
            self.settings.setValue(
                f"layout/{splitter.objectName()}", splitter.saveState()
            )
        self.settings.sync()
        event.accept()
