"""The Inspect workspace."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidgetAction

from app.document.project import Sawn
from app.inspection.board_panel import BoardPanel
from app.inspection.inspection import SEARCH, Inspection
from app.inspection.log_panel import LogPanel
from app.inspection.result_panel import ResultPanel
from app.inspection.scene_panel import ScenePanel
from app.inspection.section_panel import SectionPanel
from app.jobs.runner import Job, Lane
from app.tasks import batch, exports, logs
from app.widgets.controls import column, form, holding, row, splitter, tool, with_menu
from app.widgets.dialogs import CARDS, JSON, TABLES, FileKinds
from app.widgets.panels import Panel
from app.widgets.search_form import SearchForm
from app.workspace import Bench, Workspace
from flo_core.model.result import Result
from flo_core.support.monitor import Monitor
from flo_core.support.wording import counted, sentence

_STEPS: dict[int, int] = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
_PICTURES: FileKinds = {"PNG": [".png"], **CARDS}
_Writer = Callable[[exports.Page, Path, Monitor], None]
# By menu entry: what is exported, to which kinds of file, and by which task.
_EXPORTS: dict[str, tuple[str, FileKinds, _Writer]] = {
    "Saw card…": ("saw card", CARDS, exports.write_saw_card),
    "Picture of the pattern…": ("picture", _PICTURES, exports.write_end_view),
    "Result as JSON…": ("result", JSON, exports.write_result_file),
}


class InspectWorkspace(Workspace):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        inspection = self.inspection = Inspection(self.document, self.runner)
        # What to do once the chosen log has been read.
        self._on_arrival: Callable[[], None] | None = None
        self.logs = LogPanel(self.document)
        self.scene = ScenePanel(inspection, self.runner)
        self.section = SectionPanel(inspection)
        self.board = BoardPanel(inspection)
        self.results = ResultPanel(inspection, self.document)
        self.form = SearchForm(self.document, "inspect")
        self.run_button = bench.run_button(
            "Run", SEARCH, self.run, "Find this log's best pattern (F5)"
        )
        self.export_entries = [
            (text, partial(self._export, *how)) for text, how in _EXPORTS.items()
        ]
        self.export_button = with_menu(
            tool("export", "Export the saw card, a picture or the result"),
            self.export_entries,
        )
        with_menu(
            self.logs.more_button,
            [
                ("Run all logs that lack a current result", self.run_all),
                ("Export all results as a table…", self._export_table),
                ("Export selected logs as log files…", self._export_logs),
                None,
                ("Remove selected logs", self._remove_logs),
            ],
        )
        views = splitter(
            "inspect.views", [(self.scene, 390, 1), (self.section, 420, 1)]
        )
        middle = splitter(
            "inspect.middle", [(views, 440, 2), (self.board, 230, 1)], vertical=True
        )
        results = column(self._run_panel(), self.results)
        results.setStretch(1, 1)
        right = holding(results)
        right.setMinimumWidth(296)
        parts = [(self.logs, 254, 0), (middle, 790, 1), (right, 300, 0)]
        self.setLayout(column(splitter("inspect.columns", parts)))

        for keys, step in (("Ctrl+Up", -1), ("Ctrl+Down", 1)):
            QShortcut(QKeySequence(keys), self, partial(self.step, step))
        QShortcut(
            QKeySequence.StandardKey.Delete,
            self.logs.list,
            self._remove_logs,
            context=Qt.ShortcutContext.WidgetShortcut,
        )
        self.setFocusProxy(self.logs.list)
        self.logs.list.chosen.connect(self.show_log)
        self.document.changed.connect(self._on_change)
        self.document.replaced.connect(inspection.forget_logs)
        inspection.log_changed.connect(self._on_log)

    def _run_panel(self) -> Panel:
        search = self.form
        more = tool("more", "Seed, evaluations and library")
        options = form(
            ("Seed", search.seed),
            ("Evaluations", search.evaluations),
            ("Library", search.library),
        )
        options.setContentsMargins(8, 8, 8, 8)
        search.library.setMinimumWidth(190)
        menu = QMenu(more)
        action = QWidgetAction(menu)
        action.setDefaultWidget(holding(options))
        menu.addAction(action)
        more.setMenu(menu)
        search.time_limit.setFixedWidth(88)
        panel = Panel().add(
            row(self.run_button, search.method, self.export_button),
            row(search.time_limit, search.valuation, more),
        )
        for choice in (search.method, search.valuation):
            choice.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.run_button.setFixedWidth(88)
        panel.body.setContentsMargins(9, 8, 6, 8)
        return panel

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Up and Down step through the logs from any view that has no use for them."""
        lists = (self.results.boards, self.board.reasons)
        if event.key() in _STEPS and self.focusWidget() not in lists:
            self.step(_STEPS[event.key()])
        else:
            super().keyPressEvent(event)

    def _near(self, key: str, step: int) -> list[str]:
        """The key of the log `step` rows on, or beyond the list's end, none."""
        keys = [str(line.key) for line in self.logs.list.lines]
        at = keys.index(key) + step if key in keys else 0
        return keys[at : at + 1] if at >= 0 else []

    def step(self, step: int) -> None:
        for key in self._near(self.inspection.key, step):
            self.show_log(key)

    def show_log(self, key: str, and_run: bool = False) -> None:
        self._on_arrival = self._run_unasked if and_run else None
        if self.logs.list.current_key != key:
            self.logs.fill()
            self.logs.list.choose(key)
        self.inspection.show_log(key, self._near(key, 1) + self._near(key, -1))

    def _on_change(self, changed: frozenset[str]) -> None:
        entries = self.document.project.logs
        if "logs" in changed and self.document.log(self.inspection.key) is None:
            self.show_log(entries[0].key if entries else "")

    def _on_log(self) -> None:
        if self._on_arrival is not None and self.inspection.opened is not None:
            act = self._on_arrival
            self._on_arrival = None
            act()

    def _run_unasked(self) -> None:
        """The search that greets a start. Its result is no unsaved work."""
        project = self.document.project
        if not project.draft.mistakes:
            options = self.form.options()
            self.inspection.start_search(project.setup, options, is_work=False)

    def run(self) -> None:
        opened = self.inspection.opened
        if self.inspection.fault or not self.inspection.key:
            self.bench.say(
                "There is no log to search. Open one with File > Open.", "warning"
            )
        elif (setup := self.bench.setup()) is None:
            return
        elif opened is None or opened.loaded.entry.key != self.inspection.key:
            self._on_arrival = self.run
        else:
            self.inspection.start_search(setup, self.form.options())

    def run_all(self) -> None:
        entries = [
            e
            for e in self.document.project.logs
            if not self.document.has_current_result(e.key)
        ]
        if not self.document.project.logs:
            text = "There are no logs to search. Open some with File > Open."
            self.bench.say(text, "warning")
        elif not entries:
            self.bench.say("Every log has a current result.")
        elif (setup := self.bench.setup()) is not None:
            task = partial(batch.search_all, entries, setup, self.form.options())

            def store(found: tuple[str, Result]) -> None:
                key, result = found
                self.document.set_results({key: Sawn(result, setup)})

            title = f"Searching {counted(len(entries), 'log')}"
            self.runner.start(
                Job(
                    "search all",
                    task,
                    Lane.WORK,
                    title,
                    on_done=self.bench.warn,
                    on_partial=store,
                )
            )

    def _remove_logs(self) -> None:
        self.document.remove_logs(self.logs.list.selected_keys)

    def _export(self, what: str, kinds: FileKinds, write: _Writer) -> None:
        inspection = self.inspection
        if inspection.result is None or inspection.opened is None:
            self.bench.say(
                "There is no pattern to export yet. Press Run first.", "warning"
            )
        elif inspection.faults:
            text = (
                "This pattern fails the checker, so it is not exported."
                f" {sentence(inspection.faults[0])}"
            )
            self.bench.say(
                text, "error", ("Undo my changes", partial(inspection.adjust, None))
            )
        else:
            result = inspection.result
            log = inspection.opened.loaded.log
            if self.document.is_outdated(inspection.setup):
                result = replace(
                    result, notes=("The setup has since changed.", *result.notes)
                )
            page = exports.Page(result, inspection.setup, log)
            self.bench.export(
                f"Export {what}", f"{log.id} {what}", kinds, partial(write, page)
            )

    def _export_table(self) -> None:
        project = self.document.project
        rows = [
            (e, project.results[e.key].result)
            for e in project.logs
            if self.document.has_current_result(e.key)
        ]
        if rows:
            self.bench.export(
                "Export results",
                "results",
                TABLES,
                partial(exports.write_results, rows),
            )
        else:
            self.bench.say(
                "No log has a current result. Run all logs first.", "warning"
            )

    def _export_logs(self) -> None:
        keys = set(self.logs.list.selected_keys)
        if keys and (folder := self.bench.files.directory("Export logs to a folder")):
            entries = [e for e in self.document.project.logs if e.key in keys]
            task = partial(logs.export_logs, entries, folder)

            def done(count: int) -> None:
                self.bench.say(f"Wrote {counted(count, 'log')} to {folder}.")

            self.runner.start(
                Job("export logs", task, Lane.CHORES, "Writing logs", on_done=done)
            )

    def view_state(self) -> dict[str, Any]:
        return {"inspect.log": self.inspection.key}

    def restore_view(self, state: dict[str, Any]) -> None:
        if self.document.log(key := str(state.get("inspect.log"))):
            self.show_log(key)
