"""What Inspect shows, and the jobs that bring it. It works without a window."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from app.document.document import Document
from app.document.sawn import Judged, Sawn
from app.inspection.log_reader import LogReader
from app.inspection.view_jobs import ViewJob
from app.jobs.runner import Job, JobRunner, Lane
from app.tasks import logs, maps, sawing
from flo_core.maps.valuations import default_valuation
from flo_core.model.pattern import Board, Placement, View
from flo_core.model.product import Section
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports import palette
from flo_core.support.units import Units

SEARCH = "search"
UNFINISHED = "The search had not finished; this is the best pattern so far."


def _with_likely_grade(board: Board, before: Sequence[Board]) -> Board:
    """So that a board keeps its colour in the moment that its grading takes."""
    alike = [old for old in before if old.section == board.section]
    if not alike:
        return board
    nearest = min(alike, key=lambda old: math.hypot(old.x - board.x, old.z - board.z))
    return replace(board, grade=nearest.grade, y=nearest.y, length=nearest.length)


class Inspection(QObject):
    """One log, its pattern as found or as changed by hand, a map and a chosen board."""

    log_changed = Signal()
    pattern_changed = Signal()
    map_changed = Signal()
    searched = Signal(str)  # The key of a log whose search has ended.
    board_changed = Signal()  # The selection, its sheet or the marked reason.

    def __init__(self, document: Document, runner: JobRunner) -> None:
        super().__init__()
        self._document = document
        self._runner = runner
        self._reader = LogReader(document, runner)
        self._check_job = ViewJob(runner, "check", self._want_check)
        self._map_job = ViewJob(runner, "map", self._want_map)
        self._sheet_job = ViewJob(runner, "sheet", self._want_sheet)
        self._checked: Judged | None = None  # Of a result that came from a file.
        self._drawn = Result()
        # A result's setup, and the same in the project's units.
        self._converted = (document.project.setup, document.project.setup)
        self.key = ""  # Of the chosen log, which may not have been read yet.
        self.searching = ""  # The key of the log that is being searched.
        self.fault = self.map_fault = ""
        self.opened: logs.OpenedLog | None = None
        self.sawn: Sawn | None = None
        self.result: Result | None = None  # None until it has been graded and checked.
        self.faults: tuple[str, ...] = ()
        self.bare_rotation = 0.0  # Of a log that has no pattern.
        self.map_kind = "auto"
        self.map_layer = ""
        self.map_section: tuple[Section, bool] | None = None
        self.map: maps.MapImage | None = None
        self.selected: int | None = None
        self.sheet: sawing.BoardSheet | None = None
        self.marked: sawing.Reason | None = None
        self._reader.arrived.connect(self._set_log)
        document.changed.connect(self._on_change)

    @property
    def setup(self) -> Setup:
        """The one that the pattern was found under, which may be outdated.

        Its units are the project's, which change no result.
        """
        own = self._document.project.setup
        if self.sawn is None:
            return own
        found_under, converted = self._converted
        if found_under is not self.sawn.setup or converted.units != own.units:
            converted = found_under = self.sawn.setup
            if converted.units != own.units:
                converted = replace(converted, units=own.units)
            self._converted = (found_under, converted)
        return converted

    @property
    def units(self) -> Units:
        return self.setup.display

    @property
    def grade_colours(self) -> dict[str, str]:
        return palette.grade_colours(self.setup, self.boards)

    @property
    def boards(self) -> tuple[Board, ...]:
        """Those to draw. While there is no `result`, their grades are a guess."""
        return self._drawn.boards

    @property
    def placement(self) -> Placement:
        if self._drawn.boards and self._drawn.placement is not None:
            return self._drawn.placement
        assert self.opened is not None
        return self.opened.loaded.log.shape.placement(View(self.bare_rotation))

    @property
    def opened_key(self) -> str:
        """Of the log that is shown. It lags behind `key` while the next one is read."""
        return self.opened.loaded.entry.key if self.opened else ""

    @property
    def is_searching(self) -> bool:
        return bool(self.key) and self.searching == self.key

    def show_log(self, key: str, neighbours: Sequence[str]) -> None:
        """Go to a log, and read its neighbours ahead."""
        if key != self.key:
            self.key = key
            self._reader.want(key)
        self._reader.read_ahead(neighbours)

    def _set_log(self, opened: logs.OpenedLog | None, fault: str = "") -> None:
        for job in (self._check_job, self._map_job, self._sheet_job):
            job.withdraw()
        self.opened = opened
        self.fault = fault
        self.map_fault = ""
        self._drawn = Result()
        self.sawn = self.result = self._checked = self.map = None
        self.selected = self.sheet = self.marked = None
        self._follow_result()
        self.log_changed.emit()
        self.map_changed.emit()
        self.board_changed.emit()

    def forget_logs(self) -> None:
        """For when another project is opened."""
        self._reader.forget()
        self.key = self.searching = ""
        self._reader.want("")

    def _on_change(self, changed: frozenset[str]) -> None:
        if self.opened is None:
            return
        sawn = self._document.project.results.get(self.opened_key)
        if sawn is not self.sawn or changed & {"setup", "weights"}:
            self._follow_result()

    def _follow_result(self) -> None:
        before = self.sawn
        self.sawn = self._document.project.results.get(self.opened_key)
        if before is None or self.sawn is None or before.result is not self.sawn.result:
            self._check_job.withdraw()
            self._checked = None
        self._want_check()
        self._show_result()

    def _want_check(self) -> None:
        if self.opened and self.sawn and not self.sawn.is_checked:
            task = partial(sawing.check, self.opened.loaded, self.sawn)
            self._check_job.ask("as found", task, self._on_checked)

    def _on_checked(self, checked: Judged) -> None:
        self._checked = checked
        self._show_result()

    def _judgement(self) -> Judged | None:
        if self.sawn is None:
            return None
        if self.sawn.is_by_hand:
            return self.sawn.judged
        return Judged(self.sawn.result, ()) if self.sawn.is_checked else self._checked

    def _show_result(self) -> None:
        before = self.boards
        self.result, self.faults = self._judgement() or (None, ())
        self._drawn = self.result or Result()
        if self.opened and self.sawn and self.sawn.is_by_hand and not self.boards:
            placed = self.sawn.pattern.placed(self.opened.loaded.log.shape)
            boards = tuple(_with_likely_grade(b, before) for b in placed.boards)
            self._drawn = replace(placed, boards=boards)
        if [board.cut for board in self.boards] != [board.cut for board in before]:
            self.select(None)
        self.pattern_changed.emit()
        self._want_map()
        self._want_sheet()

    def turn_bare_log(self, rotation: float) -> None:
        self.bare_rotation = rotation
        self._show_result()

    def start_search(
        self, setup: Setup, options: Mapping[str, Any], is_work: bool = True
    ) -> None:
        """Search the log that is shown. Its changes by hand stay."""
        if self.opened is None:
            return
        key = self.opened_key

        def store(result: Result) -> None:
            self._document.set_results({key: Sawn(result, setup)}, is_work)

        def finish(result: Result) -> None:
            store(result)
            self.searched.emit(key)

        def store_partial(result: Result) -> None:
            store(replace(result, notes=(UNFINISHED, *result.notes)))

        task = partial(sawing.search, self.opened.loaded, setup, options)
        title = f"Searching {self.opened.loaded.entry.name}"
        self.watch(
            Job(
                SEARCH, task, Lane.WORK, title, on_done=finish, on_partial=store_partial
            )
        )

    def watch(self, search: Job) -> None:
        """Start a search of the log that is shown, and say so while it runs."""

        def end() -> None:
            if self.is_searching and self.selected is None and self.boards:
                values = [board.value for board in self.boards]
                self.select(values.index(max(values)))
            self.searching = ""
            self.pattern_changed.emit()

        search.on_end = end
        self.searching = self.opened_key
        self._runner.start(search)
        self.select(None)
        self.pattern_changed.emit()

    def shown_section(self) -> tuple[Section, bool]:
        """The chosen section, else the selected or the most valuable board's."""
        known = self.setup.products_by_section
        if self.map_section is not None and self.map_section[0] in known:
            return self.map_section
        boards = self.boards if self.selected is None else [self.boards[self.selected]]
        sold = [board for board in boards if board.section in known]
        if not sold:
            return next(iter(known)), False
        board = max(sold, key=lambda board: board.value)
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
            self._map_job.withdraw()
            self.map = None
            self.map_fault = ""
            return
        if self.boards and self.result is None:
            return  # The grading comes first, and shares this job's worker.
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
        self._map_job.ask((setup, request), task, self._on_map, self._on_map_fault)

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
            self._sheet_job.withdraw()
            self.selected = index
            self.sheet = None
            self.marked = None
            self._want_sheet()
            self._want_map()
            self.board_changed.emit()

    def _want_sheet(self) -> None:
        if self.opened is None or self.selected is None or self.result is None:
            return
        board = self.boards[self.selected]
        if board.section in self.setup.products_by_section:
            wish = (self.setup, self.placement, board)
            task = partial(sawing.describe_board, self.opened.loaded, *wish)
            self._sheet_job.ask(wish, task, self._on_sheet)

    def _on_sheet(self, sheet: sawing.BoardSheet) -> None:
        self.sheet = sheet
        self.marked = None
        self.board_changed.emit()

    def mark(self, reason: sawing.Reason | None) -> None:
        """Point at the defect behind a reason, in every view."""
        self.marked = reason
        self.board_changed.emit()
