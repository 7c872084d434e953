"""The Inspect workspace."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QMenu, QWidgetAction

from app.document.project import Sawn
from app.inspection.board_panel import BoardPanel
from app.inspection.inspection import SEARCH, Inspection
from app.inspection.log_panel import LogPanel
from app.inspection.result_panel import ResultPanel
from app.inspection.scene_panel import ScenePanel
from app.inspection.section_panel import SectionPanel
from app.jobs.runner import Job, Lane
from app.tasks import batch, exports, logs
from app.widgets.controls import (
    column,
    form,
    holding,
    row,
    splitter,
    tool,
    with_menu,
)
from app.widgets.dialogs import CARDS, TABLES
from app.widgets.panels import Panel
from app.widgets.search_form import SearchForm
from app.wording import counted, sentence
from app.workspace import Bench, Workspace


class InspectWorkspace(Workspace):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        own = self.inspection = Inspection(self.document, self.runner)
        self._runs_on_arrival = False
        self.logs, self.scene = LogPanel(self.document), ScenePanel(own, self.runner)
        self.section, self.board = SectionPanel(own), BoardPanel(own)
        self.results = ResultPanel(own, self.document)
        self.form = SearchForm(self.document, "inspect")
        self.run_button = bench.run_button(
            "Run", SEARCH, self.run, "Find this log's best pattern (F5)"
        )
        self.export_entries = [
            (
                "Saw card…",
                partial(self._export, "saw card", CARDS, exports.write_saw_card),
            ),
            (
                "Picture of the pattern…",
                partial(
                    self._export,
                    "picture",
                    {"PNG": [".png"], **CARDS},
                    exports.write_end_view,
                ),
            ),
            (
                "Result as JSON…",
                partial(
                    self._export,
                    "result",
                    {"JSON": [".json"]},
                    exports.write_result_file,
                ),
            ),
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
        right = holding(column(self._run_panel(), self.results))
        right.layout().setStretch(1, 1)  # type: ignore[union-attr]
        right.setMinimumWidth(296)
        parts = [(self.logs, 254, 0), (middle, 790, 1), (right, 300, 0)]
        self.setLayout(column(splitter("inspect.columns", parts)))

        for key, step in ((Qt.Key.Key_Up, -1), (Qt.Key.Key_Down, 1)):
            QShortcut(
                QKeySequence(Qt.KeyboardModifier.ControlModifier | key),
                self,
                partial(self.step, step),
            )
        QShortcut(
            QKeySequence.StandardKey.Delete,
            self.logs.list,
            self._remove_logs,
            context=Qt.ShortcutContext.WidgetShortcut,
        )
        self.setFocusProxy(self.logs.list)
        self.logs.list.chosen.connect(self.show_log)
        self.document.changed.connect(self._on_change)
        self.document.replaced.connect(own.forget_logs)
        own.log_changed.connect(self._on_log)

    def _run_panel(self) -> Panel:
        own, more = self.form, tool("more", "Seed, evaluations and library")
        options = form(
            ("Seed", own.seed),
            ("Evaluations", own.evaluations),
            ("Library", own.library),
        )
        options.setContentsMargins(8, 8, 8, 8)
        own.library.setMinimumWidth(190)
        menu = QMenu(more)
        action = QWidgetAction(menu)
        action.setDefaultWidget(holding(options))
        menu.addAction(action)
        more.setMenu(menu)
        own.time_limit.setFixedWidth(88)
        panel = Panel().add(
            row(self.run_button, own.method, self.export_button),
            row(own.time_limit, own.valuation, more),
        )
        for choice in (own.method, own.valuation):
            choice.setSizePolicy(
                choice.sizePolicy().Policy.Expanding, choice.sizePolicy().Policy.Fixed
            )
        self.run_button.setFixedWidth(88)
        panel.body.setContentsMargins(9, 8, 6, 8)
        return panel

    def keyPressEvent(self, event: Any) -> None:
        """Up and Down step through the logs from any view that has no use for them."""
        steps = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
        if event.key() in steps and self.focusWidget() not in (
            self.results.boards,
            self.board.reasons,
        ):
            self.step(steps[event.key()])
        else:
            super().keyPressEvent(event)

    def _near(self, key: str, step: int) -> list[str]:
        keys = [str(line.key) for line in self.logs.list.lines]
        at = keys.index(key) + step if key in keys else 0
        return keys[at : at + 1] if at >= 0 else []

    def step(self, step: int) -> None:
        for key in self._near(self.inspection.key, step):
            self.show_log(key)

    def show_log(self, key: str, and_run: bool = False) -> None:
        self._runs_on_arrival = and_run
        if self.logs.list.current_key != key:
            self.logs.fill()
            self.logs.list.choose(key)
        self.inspection.show_log(key, self._near(key, 1) + self._near(key, -1))

    def _on_change(self, changed: frozenset[str]) -> None:
        entries = self.document.project.logs
        if "logs" in changed and self.document.log(self.inspection.key) is None:
            self.show_log(entries[0].key if entries else "")

    def _on_log(self) -> None:
        if self._runs_on_arrival and self.inspection.opened is not None:
            self._runs_on_arrival = False
            if not self.document.project.draft.mistakes:
                self.inspection.start_search(
                    self.document.project.setup, self.form.options(), False
                )

    def run(self) -> None:
        opened = self.inspection.opened
        if self.inspection.fault or not self.inspection.key:
            self.bench.say(
                "There is no log to search. Open one with File > Open.", "warning"
            )
        elif (setup := self.bench.setup()) is None:
            return
        elif opened is None or opened.loaded.entry.key != self.inspection.key:
            self._runs_on_arrival = True
        else:
            self.inspection.start_search(setup, self.form.options())

    def run_all(self) -> None:
        entries = [
            e
            for e in self.document.project.logs
            if not self.document.has_current_result(e.key)
        ]
        if not entries:
            self.bench.say("Every log has a current result.")
        elif (setup := self.bench.setup()) is not None:
            task = partial(batch.search_all, entries, setup, self.form.options())

            def store(found: tuple[str, Any]) -> None:
                self.document.set_results({found[0]: Sawn(found[1], setup)})

            title = f"Searching {counted(len(entries), 'log')}"
            self.runner.start(
                Job("search all", task, Lane.WORK, title, self.bench.warn, store)
            )

    def _remove_logs(self) -> None:
        self.document.remove_logs(self.logs.list.selected_keys)

    def _export(self, what: str, kinds: Any, write: Any) -> None:
        own = self.inspection
        if own.result is None or own.opened is None:
            self.bench.say(
                "There is no pattern to export yet. Press Run first.", "warning"
            )
        elif own.faults:
            text = (
                "This pattern fails the checker, so it is not exported."
                f" {sentence(own.faults[0])}"
            )
            self.bench.say(
                text, "error", ("Undo my changes", partial(own.adjust, None))
            )
        else:
            result, log = own.result, own.opened.loaded.log
            if self.document.is_outdated(own.setup):
                result = replace(
                    result, notes=("The setup has since changed.", *result.notes)
                )
            page = exports.Page(result, own.setup, log)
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
            task = partial(
                logs.export_logs,
                [e for e in self.document.project.logs if e.key in keys],
                folder,
            )

            def done(count: int) -> None:
                self.bench.say(f"Wrote {counted(count, 'log')} to {folder}.")

            self.runner.start(
                Job("export logs", task, Lane.CHORES, "Writing logs", done)
            )

    def view_state(self) -> dict[str, Any]:
        return {"inspect.log": self.inspection.key}

    def restore_view(self, state: dict[str, Any]) -> None:
        if self.document.log(key := str(state.get("inspect.log"))):
            self.show_log(key)
