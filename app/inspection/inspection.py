"""What Inspect shows, and the jobs that bring it. It works without a window."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from app.document.document import Document
from app.document.sawn import Sawn
from app.inspection.background.log_reader import LogReader
from app.inspection.background.view_jobs import ViewJob
from app.inspection.shown_maps import MapSubject, ShownMaps
from app.inspection.slicing import LinkedSlice
from app.jobs.runner import JobRunner
from app.tasks import logs, sawing
from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.model.output import sold_sections
from flo_core.model.pattern import Board, Placement, View
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports import palette
from flo_core.reports.receipt import board_cents
from flo_core.support.units import Units


def _with_likely_grade(board: Board, before: Sequence[Board]) -> Board:
    """So that a board keeps its colour in the moment that its grading takes."""
    alike = [old for old in before if old.section == board.section]
    if not alike:
        return board
    nearest = min(alike, key=lambda old: math.hypot(old.x - board.x, old.z - board.z))
    sold = {key: getattr(nearest, key) for key in ("grade", "y", "length")}
    if nearest.rip is None:
        sold |= {"thickness": nearest.thickness, "width": nearest.width}
    return replace(board, **sold)


class Inspection(QObject):
    """One log, its pattern as found or as changed, maps, a slice and a chosen board."""

    log_changed = Signal()
    pattern_changed = Signal()
    board_changed = Signal()  # The selection, its sheet or the marked reason.

    def __init__(self, document: Document, runner: JobRunner) -> None:
        super().__init__()
        self._document = document
        self._runner = runner
        self._reader = LogReader(document, runner)
        self._sheet_job = ViewJob(runner, "sheet", self._want_sheet)
        self._drawn = Result()
        self._worked_ahead = ""
        self._as_sawn: tuple[object, logs.OpenedLog] | None = None
        # A result's setup, and the same in the project's units.
        self._converted = (document.project.setup, document.project.setup)
        self.key = ""  # Of the chosen log, which may not have been read yet.
        self.searching = ""  # The key of the log that is being searched.
        self.fault = ""
        self.opened: logs.OpenedLog | None = None
        self.sawn: Sawn | None = None
        self.result: Result | None = None  # None until it has been graded and checked.
        self.pattern: HandPattern | None = None  # With a board for each of `boards`.
        self.prices: list[float] = []  # Of the boards, in whole cents that add up.
        self.faults: tuple[str, ...] = ()
        self.bare_rotation = 0.0  # Of a log that has no pattern.
        self.map = ShownMaps(runner)
        self.slice = LinkedSlice()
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
    def sliced_boards(self) -> tuple[Board, ...]:
        """`boards` where the slice meets them, in the frame that follows the cant."""
        if self.opened is None:
            return ()
        y = self.slice.y
        rise = float(self.opened.loaded.log.bow_rise(self.placement.bow, y))
        return tuple(
            replace(b, z=b.z + b.slope[1] * y - rise) if b.is_upright else b
            for b in self.boards
        )

    @property
    def placement(self) -> Placement:
        if self._drawn.boards and self._drawn.placement is not None:
            return self._drawn.placement
        assert self.opened is not None
        return self.opened.loaded.log.shape.placement(View(self.bare_rotation))

    @property
    def drawn_log(self) -> logs.OpenedLog:
        """`opened` as its boards are graded in it, for the pictures."""
        assert self.opened is not None
        made_from = (self.opened, self.setup.knots.size)
        if self._as_sawn is None or self._as_sawn[0] != made_from:
            self._as_sawn = (made_from, logs.as_sawn(self.opened, self.setup))
        return self._as_sawn[1]

    @property
    def opened_key(self) -> str:
        """Of the log that is shown. It lags behind `key` while the next one is read."""
        return self.opened.loaded.entry.key if self.opened else ""

    @property
    def is_searching(self) -> bool:
        return bool(self.key) and self.searching == self.key

    @property
    def is_worked_ahead(self) -> bool:
        return bool(self.key) and self._worked_ahead == self.key

    def set_worked_ahead(self, key: str) -> None:
        """Say which log is being searched unasked, or with no key that none is."""
        was_worked_ahead = self.is_worked_ahead
        self._worked_ahead = key
        if was_worked_ahead != self.is_worked_ahead:
            self.pattern_changed.emit()

    def show_log(self, key: str, neighbours: Sequence[str]) -> None:
        """Go to a log, and read its neighbours ahead."""
        if key != self.key:
            self.key = key
            self._reader.want(key)
        self._reader.read_ahead(neighbours)

    def _set_log(self, opened: logs.OpenedLog | None, fault: str = "") -> None:
        self._sheet_job.withdraw()
        self.map.follow(None)
        self.opened = opened
        self.fault = fault
        self._drawn = Result()
        self.sawn = self.result = None
        self.selected = self.sheet = self.marked = None
        self.slice.follow(opened)
        self._follow_result()
        self.log_changed.emit()
        self.map.changed.emit()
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
        self.sawn = self._document.project.results.get(self.opened_key)
        self._show_result()

    def _show_result(self) -> None:
        before = self.boards
        self.result = self.sawn.shown if self.sawn else None
        self.faults = self.sawn.faults if self.sawn else ()
        self._drawn = self.result or Result()
        if self.opened and self.sawn and self.sawn.is_by_hand and not self.boards:
            placed = self.sawn.pattern.placed(self.opened.loaded.log.shape)
            boards = tuple(_with_likely_grade(b, before) for b in placed.boards)
            self._drawn = replace(placed, boards=boards)
        self._list_pattern()
        if [board.cut for board in self.boards] != [board.cut for board in before]:
            self.select(None)
        self.pattern_changed.emit()
        self._want_map()
        self._want_sheet()

    def _list_pattern(self) -> None:
        self.pattern, self.prices = None, []
        if self.opened is None or self.sawn is None or not self.boards:
            return
        self.pattern = self.sawn.pattern
        if self.result is not None:
            self.prices = [c / 100 for c in board_cents(self._drawn, self.setup)]
            if self.sawn.is_by_hand:
                shape = self.opened.loaded.log.shape
                self.pattern = self.pattern.listed_as(self.boards, shape)

    def turn_bare_log(self, rotation: float) -> None:
        self.bare_rotation = rotation
        self._show_result()

    def set_searching(self, key: str) -> None:
        """Say which log is being searched, or with no key that none is."""
        self.searching = key
        self.pattern_changed.emit()

    def _want_map(self) -> None:
        if self.opened is None:
            self.map.follow(None)
        elif self.result is not None or not self.boards:
            # Otherwise the grading comes first, as it shares the map's worker.
            subject = MapSubject(
                self.opened.loaded,
                self.setup,
                self.placement,
                self.boards,
                self.sawn.result.run.get("valuation") if self.sawn else None,
                self._document.project.weights,
            )
            self.map.follow(subject)

    def select(self, index: int | None) -> None:
        """Choose a board, in every view."""
        if index != self.selected and (index is None or index < len(self.boards)):
            self._sheet_job.withdraw()
            self.selected = index
            self.sheet = None
            self.marked = None
            self._want_sheet()
            self.board_changed.emit()

    def _want_sheet(self) -> None:
        if self.opened is None or self.selected is None or self.result is None:
            return
        board = self.boards[self.selected]
        if sold_sections(self.setup, board):
            wish = (self.setup, self.placement, board)
            task = partial(sawing.describe_board, self.opened.loaded, *wish)
            self._sheet_job.ask(wish, task, self._on_sheet)

    def _on_sheet(self, sheet: sawing.BoardSheet) -> None:
        self.sheet = sheet
        self.marked = None
        self.board_changed.emit()

    def mark(self, reason: sawing.Reason | None) -> None:
        """Point at the defect behind a reason, in every view, and slice through it."""
        self.marked = reason
        if reason is not None:
            self.slice.move_to(reason.y)
        self.board_changed.emit()
