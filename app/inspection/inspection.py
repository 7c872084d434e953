"""What Inspect shows, and the jobs that bring it. It works without a window."""

from collections import OrderedDict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from app.document.document import Document
from app.document.project import LogEntry, Sawn
from app.jobs.runner import Job, JobRunner, Lane
from app.jobs.worker import Task
from app.tasks import logs, maps, sawing
from flo_core.grading.by_hand.rearranging import Adjustment
from flo_core.maps.valuations import default_valuation
from flo_core.model.pattern import Board, Placement, View
from flo_core.model.product import Section
from flo_core.model.result import Result
from flo_core.model.setup import Setup

SEARCH = "search"
_KEPT_LOGS = 6
_UNFINISHED = "The search had not finished; this is the best pattern so far."


class Inspection(QObject):
    """One log, its pattern as found or as changed by hand, a map and a chosen board."""

    log_changed = Signal()
    pattern_changed = Signal()
    map_changed = Signal()
    board_changed = Signal()  # The selection, its sheet or the marked reason.

    def __init__(self, document: Document, runner: JobRunner) -> None:
        super().__init__()
        self._document = document
        self._runner = runner
        self._opened: OrderedDict[str, logs.OpenedLog] = OrderedDict()
        self._asked: dict[str, Any] = {}  # The latest wish of each view job.
        self._judged: sawing.Judged | None = None
        self.key = ""  # Of the chosen log, which may not have been read yet.
        self.searching = ""  # The key of the log that is being searched.
        self.fault = self.map_fault = ""
        self.opened: logs.OpenedLog | None = None
        self.sawn: Sawn | None = None
        self.result: Result | None = None
        self.faults: tuple[str, ...] = ()
        self.bare_rotation = 0.0  # Of a log that has no pattern.
        self.map_kind = "auto"
        self.map_layer = ""
        self.map_section: tuple[Section, bool] | None = None
        self.map: maps.MapImage | None = None
        self.selected: int | None = None
        self.sheet: sawing.BoardSheet | None = None
        self.marked: sawing.Reason | None = None
        document.changed.connect(self._on_change)

    @property
    def setup(self) -> Setup:
        """The one that the pattern was found under, which may be outdated."""
        return self.sawn.setup if self.sawn else self._document.project.setup

    @property
    def boards(self) -> tuple[Board, ...]:
        return self.result.boards if self.result else ()

    @property
    def placement(self) -> Placement:
        if self.result is not None and self.result.placement is not None:
            return self.result.placement
        assert self.opened is not None
        return self.opened.loaded.log.shape.placement(View(self.bare_rotation))

    @property
    def adjustment(self) -> Adjustment:
        """The changes made by hand, or if there are none, the rotation as found."""
        if self.sawn is None or self.sawn.result.placement is None:
            return Adjustment(self.bare_rotation)
        return self.sawn.adjustment or Adjustment(self.sawn.result.placement.rotation)

    @property
    def _opened_key(self) -> str:
        """Of the log that is shown. It lags behind `key` while the next one is read."""
        return self.opened.loaded.entry.key if self.opened else ""

    @property
    def is_searching(self) -> bool:
        return bool(self.key) and self.searching == self.key

    def show_log(self, key: str, neighbours: Sequence[str]) -> None:
        """Go to a log, and read its neighbours ahead."""
        if key != self.key:
            self.key = key
            self._runner.drop("open log")
            if (entry := self._document.log(key)) is None or key in self._opened:
                self._set_log(self._opened.get(key))
            else:
                self._read("open log", entry)
        for place, near in enumerate(neighbours):
            if near not in self._opened and (entry := self._document.log(near)):
                self._read(f"read ahead {place}", entry)

    def _read(self, job_key: str, entry: LogEntry) -> None:
        task = partial(logs.open_log, entry)
        fail = partial(self._on_fault, entry)
        self._runner.start(
            Job(job_key, task, Lane.FILES, on_done=self._on_opened, on_error=fail)
        )

    def _on_opened(self, opened: logs.OpenedLog) -> None:
        entry = opened.loaded.entry
        self._opened[entry.key] = opened
        while len(self._opened) > _KEPT_LOGS:
            self._opened.popitem(last=False)
        self._document.refresh_logs([entry])
        if entry.key == self.key and self._opened_key != self.key:
            self._runner.drop("open log")
            self._set_log(opened)

    def _on_fault(self, entry: LogEntry, error: Exception) -> None:
        self._document.refresh_logs([replace(entry, fault=str(error))])
        if entry.key == self.key:
            fault = f"{error}. Correct the file, or remove it from the list."
            self._set_log(None, fault)

    def _set_log(self, opened: logs.OpenedLog | None, fault: str = "") -> None:
        for key in (*self._asked, "draws"):
            self._runner.drop(key)
        self._asked.clear()
        self.opened = opened
        self.fault = fault
        self.map_fault = ""
        self.sawn = self.result = self._judged = self.map = None
        self.selected = self.sheet = self.marked = None
        self._follow_result()
        self.log_changed.emit()
        self.map_changed.emit()
        self.board_changed.emit()

    def forget_logs(self) -> None:
        """For when another project is opened."""
        self._opened.clear()
        self.key = self.searching = ""
        self._set_log(None)

    def _on_change(self, changed: frozenset[str]) -> None:
        if self.opened is None:
            return
        sawn = self._document.project.results.get(self._opened_key)
        if sawn is not self.sawn or changed & {"setup", "weights"}:
            self._follow_result()

    def _ask(
        self,
        key: str,
        wish: Any,
        task: Task,
        done: Callable[[Any], None],
        again: Callable[[], None],
    ) -> None:
        """Start a view job unless it was asked already.

        One that is running is left to finish, and `again` then asks for the latest
        wish. So a drag or a live search always shows something new.
        """
        if not self._runner.is_active(key) and self._asked.get(key) != wish:
            self._asked[key] = wish
            fail = self._on_map_fault if key == "map" else None
            self._runner.start(
                Job(key, task, Lane.VIEW, on_done=done, on_error=fail, on_end=again)
            )

    def _withdraw(self, key: str) -> None:
        """Stop a view job, and forget that it was asked."""
        self._runner.drop(key)
        self._asked.pop(key, None)

    def _follow_result(self) -> None:
        before = self.sawn
        self.sawn = self._document.project.results.get(self._opened_key)
        if before is None or self.sawn is None or before.result is not self.sawn.result:
            self._withdraw("judge")
            self._judged = None
        if self.sawn is not before:
            self._runner.drop("draws")
        self._judge()
        self._show_result()

    def _judge(self) -> None:
        sawn = self.sawn
        if self.opened is None or sawn is None:
            return
        done = partial(self._on_judged, sawn)
        if sawn.adjustment is not None:
            task = partial(sawing.adjust, self.opened.loaded, sawn, sawn.adjustment)
            self._ask("judge", sawn.adjustment, task, done, self._judge)
        elif not sawn.is_checked:
            check = partial(sawing.check, self.opened.loaded, sawn)
            self._ask("judge", "as found", check, done, self._judge)
        else:
            self._asked.pop("judge", None)

    def _on_judged(self, sawn: Sawn, judged: sawing.Judged) -> None:
        self._judged = judged
        self._show_result()
        is_latest = self.sawn is sawn and judged.result.expected_value is None
        if is_latest and self.opened and sawn.adjustment and sawn.result.draws:
            task = partial(
                sawing.draw_errors, self.opened.loaded, sawn.setup, judged.result
            )

            def done(drawn: Result) -> None:
                self._on_judged(sawn, judged._replace(result=drawn))

            self._runner.start(Job("draws", task, Lane.WORK, on_done=done))

    def _show_result(self) -> None:
        sawn = self.sawn
        cuts_before = [board.cut for board in self.boards]
        self.result = None
        self.faults = ()
        if sawn is not None and sawn.is_checked:
            self.result = sawn.result
        if sawn and self._judged and (sawn.adjustment or not sawn.is_checked):
            self.result, self.faults = self._judged
        if [board.cut for board in self.boards] != cuts_before:
            self.select(None)
        self.pattern_changed.emit()
        self._want_map()
        self._want_sheet()

    def start_search(
        self, setup: Setup, options: Mapping[str, Any], is_work: bool = True
    ) -> None:
        if self.opened is None:
            return
        loaded = self.opened.loaded

        def store(result: Result) -> None:
            self._document.set_results({loaded.entry.key: Sawn(result, setup)}, is_work)

        def store_partial(result: Result) -> None:
            store(replace(result, notes=(_UNFINISHED, *result.notes)))

        def end() -> None:
            if self.is_searching and self.selected is None and self.boards:
                values = [board.value for board in self.boards]
                self.select(values.index(max(values)))
            self.searching = ""
            self.pattern_changed.emit()

        self.searching = loaded.entry.key
        title = f"Searching {loaded.entry.name}"
        task = partial(sawing.search, loaded, setup, options)
        self._runner.start(
            Job(
                SEARCH,
                task,
                Lane.WORK,
                title,
                on_done=store,
                on_partial=store_partial,
                on_end=end,
            )
        )
        self.select(None)
        self.pattern_changed.emit()

    def adjust(self, adjustment: Adjustment | None) -> None:
        """Change the pattern by hand, or with None return to it as it was found."""
        if self.sawn is None or not self.sawn.result.boards:
            self.bare_rotation = adjustment.rotation if adjustment else 0.0
            self._show_result()
        elif self.opened is not None and not self.is_searching:
            found = self.sawn.result.placement
            if found is not None and adjustment == Adjustment(found.rotation):
                adjustment = None
            adjusted = replace(self.sawn, adjustment=adjustment)
            self._document.set_results({self._opened_key: adjusted})

    def shown_section(self) -> tuple[Section, bool]:
        """The chosen section, else the selected or the most valuable board's."""
        known = self.setup.products_by_section
        if self.map_section is not None and self.map_section[0] in known:
            return self.map_section
        boards = self.boards if self.selected is None else [self.boards[self.selected]]
        if not boards:
            return next(iter(known)), False
        board = max(boards, key=lambda board: board.value)
        return board.section, board.is_upright

    def show_map(
        self, kind: str, section: tuple[Section, bool] | None, layer: str
    ) -> None:
        """`kind` is as in `MapRequest`, ``auto`` for the search's own, or ``none``."""
        self.map_kind = kind
        self.map_section = section
        self.map_layer = layer
        self._want_map()
        self.map_changed.emit()

    def _want_map(self) -> None:
        if self.opened is None or self.map_kind == "none":
            self._withdraw("map")
            self.map = None
            self.map_fault = ""
            return
        kind = self.map_kind
        loaded = self.opened.loaded
        setup = self.setup
        if kind == "auto":
            searched = self.sawn.result.run.get("valuation") if self.sawn else None
            kind = searched or default_valuation(setup)
        view = loaded.log.shape.view(self.placement)
        weights = self._document.project.weights
        request = maps.MapRequest(
            kind, view, *self.shown_section(), self.map_layer, weights
        )
        task = partial(maps.make_map, loaded, setup, request)
        self._ask("map", (setup, request), task, self._on_map, self._want_map)

    def _on_map(self, image: maps.MapImage) -> None:
        self.map = image
        self.map_fault = ""
        self.map_changed.emit()

    def _on_map_fault(self, error: Exception) -> None:
        self.map = None
        self.map_fault = f"This map cannot be shown: {error}"
        self.map_changed.emit()

    def select(self, index: int | None) -> None:
        """Choose a board, in every view."""
        if index != self.selected and (index is None or index < len(self.boards)):
            self._withdraw("sheet")
            self.selected = index
            self.sheet = None
            self.marked = None
            self._want_sheet()
            self._want_map()
            self.board_changed.emit()

    def _want_sheet(self) -> None:
        if self.opened is not None and self.selected is not None:
            wish = (self.setup, self.placement, self.boards[self.selected])
            task = partial(sawing.describe_board, self.opened.loaded, *wish)
            self._ask("sheet", wish, task, self._on_sheet, self._want_sheet)

    def _on_sheet(self, sheet: sawing.BoardSheet) -> None:
        self.sheet = sheet
        self.marked = None
        self.board_changed.emit()

    def mark(self, reason: sawing.Reason | None) -> None:
        """Point at the defect behind a reason, in every view."""
        self.marked = reason
        self.board_changed.emit()
