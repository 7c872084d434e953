"""The Inspect workspace."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QMenu

from app.document.sawn import Sawn
from app.inspection.background.checking import SavedResultChecker
from app.inspection.background.judging import HandJudge
from app.inspection.background.searching import SEARCH, Searcher, SearchOrder
from app.inspection.background.working_ahead import WorkAhead
from app.inspection.board.panel import BoardPanel
from app.inspection.exporting import Exporter
from app.inspection.figures.panel import ResultPanel
from app.inspection.filling import ViewFiller
from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.inspection.log_panel import LogPanel
from app.inspection.pattern.map_strip import MapPanel
from app.inspection.pattern.panel import SectionPanel
from app.inspection.run_bar import RunBar
from app.inspection.scene.panel import ScenePanel
from app.jobs.runner import Job, Lane
from app.tasks import batch
from app.widgets.controls import add_entry, column, splitter, tool, with_menu
from app.widgets.panels import Panel
from app.widgets.search_form import SearchForm
from app.workspace import Bench, Workspace
from flo_core.model.result import Result
from flo_core.support.wording import counted

_STEPS: dict[int, int] = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
_WHORL_STEPS = {",": -1, ".": 1}
_LOGS_AHEAD = 3
_SLICE_STEPS = 1000  # In the log's length, as a project has the slice.


class InspectWorkspace(Workspace):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        # It hears of a change first, so that grading goes ahead of the views' jobs.
        self._judge = HandJudge(self.document, self.runner)
        inspection = self.inspection = Inspection(self.document, self.runner)
        self._checker = SavedResultChecker(self.document, self.runner, inspection)
        self._searcher = Searcher(self.document, self.runner, inspection)
        self.ahead = WorkAhead(self.document, self.runner, self._coming_logs)
        # What to do once the chosen log has been read.
        self._on_arrival: Callable[[], None] | None = None
        self.form = SearchForm(self.document, "inspect")
        self.editor = HandEditor(bench, inspection, self.form, self._searcher)
        self.exporter = Exporter(bench, inspection)
        self.logs = LogPanel(bench)
        self.scene = ScenePanel(bench, inspection)
        self.section = SectionPanel(inspection, self.editor)
        self.board = BoardPanel(inspection, self.editor)
        self.maps = MapPanel(inspection)
        self.run_button = bench.run_button(
            "Run", SEARCH, self.run, "Find this log's best pattern (F5)"
        )
        self.export_button = with_menu(
            tool("export", "Export the saw card, a picture or the result"),
            self.exporter.pattern_entries,
        )
        self.run_bar = RunBar(self.run_button, self.form, self.export_button)
        self.results = ResultPanel(inspection, self.editor, self.document, self.run_bar)
        self._lay_out()
        self._logs_menu = QMenu(self)
        self._logs_menu.aboutToShow.connect(self._fill_logs_menu)
        self.logs.more_button.setMenu(self._logs_menu)
        for keys, step in (("Ctrl+Up", -1), ("Ctrl+Down", 1)):
            QShortcut(QKeySequence(keys), self, partial(self.step, step))
        delete = QKeySequence.StandardKey.Delete
        removal = QShortcut(delete, self.logs.list, self._remove_logs)
        # PySide ignores a context that is given to the constructor with a function.
        removal.setContext(Qt.ShortcutContext.WidgetShortcut)
        # A click in a view takes the keyboard away from the list of logs.
        for view in (self.scene.view, self.section.view, self.board.surfaces):
            view.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setFocusProxy(self.logs.list)
        self.logs.list.chosen.connect(self.show_log)
        self.logs.widen_button.toggled.connect(self._widen_list)
        self.document.changed.connect(self._on_change)
        self.document.replaced.connect(inspection.forget_logs)
        inspection.log_changed.connect(self._on_log)
        self._searcher.ended.connect(self._offer_found_pattern)
        self._searcher.outranked.connect(self._offer_stopped_pattern)
        self._searcher.began.connect(self.ahead.repeat)
        self._searcher.completed.connect(self.ahead.repeat)
        self.ahead.moved.connect(inspection.set_worked_ahead)
        bench.choice_changed.connect(self.ahead.review)

    def _lay_out(self) -> None:
        beside = splitter(
            "inspect.beside", [(self.scene, 295, 3), (self.maps, 210, 2)], vertical=True
        )
        views = splitter("inspect.pictures", [(beside, 360, 4), (self.section, 470, 5)])
        middle = splitter(
            "inspect.rows", [(views, 500, 3), (self.board, 190, 1)], vertical=True
        )
        self.results.setMinimumWidth(280)
        parts = [(self.logs, 244, 1), (middle, 816, 2), (self.results, 284, 0)]
        self._columns = splitter("inspect.panes", parts)
        self._narrow_sizes = [size for _, size, _ in parts]
        self.setLayout(column(self._columns))
        panels = (self.logs, self.scene, self.section, self.maps, self.board)
        self.filler = ViewFiller(self._columns, panels)
        self.filler.filled.connect(self._lend_slider)

    def _lend_slider(self, panel: Panel | None) -> None:
        """The slice's slider goes with a view that fills the window and shows it."""
        bar = self.section.slice_bar
        if panel in (self.scene, self.board):
            panel.body.addWidget(bar)
        elif self.section.foot.indexOf(bar) < 0:
            self.section.foot.insertWidget(0, bar, 1)

    def _widen_list(self, is_wide: bool) -> None:
        """All columns of the list, as far as the views can give way."""
        if not is_wide:
            self._columns.setSizes(self._narrow_sizes)
            return
        logs, middle, right = self._narrow_sizes = self._columns.sizes()
        views = self._columns.widget(1)
        assert views is not None
        spare = middle - views.minimumSizeHint().width()
        more = max(0, min(spare, self.logs.list.full_width + 26 - logs))
        self._columns.setSizes([logs + more, middle - more, right])

    def _fill_logs_menu(self) -> None:
        menu = self._logs_menu
        logs = self.bench.chosen_logs_text()
        menu.clear()
        add_entry(menu, f"Run {logs}", self.run_all)
        add_entry(menu, f"Export the results of {logs}…", self.exporter.export_results)
        add_entry(menu, f"Export {logs} as log files…", self.exporter.export_logs)
        menu.addSeparator()
        selected = counted(len(self.logs.list.selected_keys), "selected log")
        add_entry(menu, f"Remove the {selected}", self._remove_logs)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The keys that the view with the focus has no use for itself."""
        focus = self.focusWidget()
        lists = (self.results.boards, self.board.reasons)
        pictures = (self.scene.view, self.section.view, self.board.surfaces)
        board = self.inspection.selected if focus in (*lists, *pictures) else None
        pattern = self.editor.pattern
        if event.key() in _STEPS and focus not in lists:
            self.step(_STEPS[event.key()])
        elif event.text() in _WHORL_STEPS:
            self.inspection.slice.step(_WHORL_STEPS[event.text()])
        elif board is None or pattern is None:
            super().keyPressEvent(event)
        elif event.key() == Qt.Key.Key_Delete:
            self.editor.remove_board(board)
        elif event.key() == Qt.Key.Key_L:
            self.editor.lock(board, not pattern.boards[board].is_locked)
        else:
            super().keyPressEvent(event)

    def _near(self, key: str, step: int) -> list[str]:
        """The key of the log `step` rows on, or beyond the list's end, none."""
        keys = [str(line.key) for line in self.logs.list.lines]
        at = keys.index(key) + step if key in keys else 0
        return keys[at : at + 1] if at >= 0 else []

    def _coming_logs(self) -> list[str]:
        """The log that is shown, and the next ones as the list has them."""
        key = self.inspection.key
        steps = range(1, _LOGS_AHEAD + 1)
        return [key, *(near for step in steps for near in self._near(key, step))]

    def step(self, step: int) -> None:
        for key in self._near(self.inspection.key, step):
            self.show_log(key)

    def show_log(self, key: str, and_run: bool = False) -> None:
        self._on_arrival = self._run_unasked if and_run else None
        if self.logs.list.current_key != key:
            self.logs.fill()
            self.logs.list.choose(key)
        self.inspection.show_log(key, self._near(key, 1) + self._near(key, -1))
        self.ahead.review()

    def _on_change(self, changed: frozenset[str]) -> None:
        entries = self.document.project.logs
        if "logs" in changed and self.document.log(self.inspection.key) is None:
            self.show_log(entries[0].key if entries else "")

    def _on_log(self) -> None:
        if self._on_arrival is not None and self.inspection.opened is not None:
            act = self._on_arrival
            self._on_arrival = None
            act()

    def _offer_found_pattern(self, key: str) -> None:
        """A search leaves a pattern made by hand in place, and says so."""
        document = self.document
        entry = document.log(key)
        if entry is not None and document.project.results[key].is_by_hand:
            take = partial(
                document.edit_pattern, "Take the search's pattern", key, None
            )
            text = (
                f"The search has ended. Your changes by hand to {entry.name} are kept."
            )
            self.bench.say(text, action=("Take the search's pattern", take))

    def _offer_stopped_pattern(self, key: str, stopped: Sawn) -> None:
        take = partial(self.document.set_results, {key: stopped})
        text = "The search stopped early, so the earlier result stays."
        self.bench.say(text, action=("Take the search's pattern", take))

    def _run_unasked(self) -> None:
        """The search that greets a start. Its result is no unsaved work."""
        project = self.document.project
        if not project.draft.mistakes:
            order = SearchOrder(project.setup, self.form.options())
            self._searcher.start(order, is_work=False)

    def run(self) -> None:
        opened = self.inspection.opened
        if self.inspection.fault or not self.inspection.key:
            text = "There is no log to search. Open one with File > Open."
            self.bench.say(text, "warning", holds=lambda: not self.inspection.opened)
        elif (setup := self.bench.setup()) is None:
            return
        elif opened is None or opened.loaded.entry.key != self.inspection.key:
            self._on_arrival = self.run
        else:
            self._searcher.start(SearchOrder(setup, self.form.options()))

    def _needs_search(self, key: str) -> bool:
        if not self.document.has_current_result(key):
            return True
        return bool(self.document.project.results[key].found_faults)

    def run_all(self) -> None:
        """Search those of the chosen logs that have no current result."""
        chosen = self.bench.chosen_logs()
        entries = [entry for entry in chosen if self._needs_search(entry.key)]
        if not chosen:
            text = "There are no logs to search. Open some, or clear the filter."
            self.bench.say(text, "warning", holds=lambda: not self.bench.chosen_logs())
        elif not entries:
            logs = self.bench.chosen_logs_text()
            self.bench.say(f"Each of {logs} has a current result.")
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
        if keys := self.logs.list.selected_keys:
            self.document.remove_logs(keys)
            text = f"Removed {counted(len(keys), 'log')} from the project."
            self.bench.say(text, action=("Undo", self.bench.undo))

    def view_state(self) -> dict[str, Any]:
        return {
            "inspect.log": self.inspection.key,
            "inspect.slice_at": round(self.inspection.slice.share * _SLICE_STEPS),
        }

    def restore_view(self, state: dict[str, Any]) -> None:
        if not self.document.log(key := str(state.get("inspect.log"))):
            return
        self.show_log(key)
        # The first release gave the slice in hundredths. A slice at 0 meant none.
        for name, steps in (("inspect.slice", 100), ("inspect.slice_at", _SLICE_STEPS)):
            if isinstance(at := state.get(name), int) and 0 < at <= steps:
                self._on_arrival = partial(
                    self.inspection.slice.move_to_share, at / steps
                )
        if self.inspection.opened_key == key:
            self._on_log()
