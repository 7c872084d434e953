"""The edits of the pattern that Inspect shows, each a step that can be undone."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from app.document.sawn import Sawn
from app.inspection.background.searching import SEARCH, Searcher
from app.inspection.inspection import Inspection
from app.jobs.runner import Job, Lane
from app.tasks import sawing
from app.widgets.search_form import SearchForm
from app.workspace import Bench
from flo_core.grading.by_hand import editing
from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.grading.by_hand.layout import BoardLayout
from flo_core.grading.by_hand.moving import Step, nudged
from flo_core.grading.by_hand.refitting import (
    NoRoomError,
    Refit,
    fitted_again,
    moved_safely,
)
from flo_core.grading.by_hand.room import Room
from flo_core.model.pattern import Cut
from flo_core.model.product import Section
from flo_core.model.result import Result
from flo_core.support.errors import InputError
from flo_core.support.wording import counted, sentence


def _boards_text(indices: Sequence[int]) -> str:
    *first, last = (str(index + 1) for index in indices)
    return f"Boards {', '.join(first)} and {last} are" if first else f"Board {last} is"


def refit_text(refit: Refit, obstacle: NoRoomError | None = None) -> str:
    """What an edit did to other boards, and what stopped it. Nothing, if nothing."""
    sentences = [f"No further: {obstacle}."] if obstacle else []
    if refit.resized:
        numbers = [refit.sources.index(source) for source in refit.resized]
        sentences.append(f"{_boards_text(numbers)} fitted again, smaller.")
    if count := len(refit.left_out):
        verb = "is" if count == 1 else "are"
        sentences.append(f"{counted(count, 'board')} with no room {verb} left out.")
    return " ".join(sentences)


class HandEditor:
    """A board is named by its index, and to the user by that plus one."""

    def __init__(
        self, bench: Bench, inspection: Inspection, form: SearchForm, searcher: Searcher
    ) -> None:
        self._bench = bench
        self._document = bench.document
        self._inspection = inspection
        self._form = form
        self._searcher = searcher
        self._room: Room | None = None
        self._nudges: tuple[str, int] | None = (
            None  # The log and board of a run of them.
        )

    @property
    def pattern(self) -> HandPattern | None:
        """None unless there are boards to draw."""
        return self._inspection.pattern

    @property
    def can_edit(self) -> bool:
        return self.pattern is not None and not self._inspection.is_searching

    def change(
        self,
        text: str,
        edit: Callable[[HandPattern], HandPattern | None],
        gesture: object = None,
    ) -> bool:
        """Make an edit if one can be made now, and say whether it could."""
        if self.pattern is None or not self.can_edit:
            return False
        try:
            edited = edit(self.pattern)
        except InputError as error:
            self._bench.say(sentence(str(error)), "warning")
            return False
        self._document.edit_pattern(text, self._inspection.opened_key, edited, gesture)
        return True

    def tell(self, remark: str) -> None:
        if remark:
            self._bench.say(remark)

    def room(self, pattern: HandPattern) -> Room:
        """The wood around a pattern of the log that is shown."""
        assert self._inspection.opened is not None
        log, setup = self._inspection.opened.loaded.log, self._inspection.setup
        placement, room = pattern.placed(log.shape).placement, self._room
        assert placement is not None
        if not room or (room.log, room.setup, room.placement) != (
            log,
            setup,
            placement,
        ):
            room = self._room = Room(log, setup, placement)
        return room

    def adopt(
        self, text: str, refit: Refit, index: int | None, gesture: object = None
    ) -> None:
        """Take an edit's outcome, and select the board that was at `index` in it."""
        self.change(text, lambda _: refit.pattern, gesture)
        is_kept = index is not None and index in refit.sources
        self._inspection.select(refit.sources.index(index) if is_kept else None)

    def _reshape(
        self,
        text: str,
        edit: Callable[[HandPattern], HandPattern],
        index: int | None = None,
        report: str = "",
    ) -> None:
        """Make an edit of the board at `index`, and fit the others into the log."""
        if (pattern := self.pattern) is None or not self.can_edit:
            return
        chosen = () if index is None else (index,)
        try:
            refit = fitted_again(pattern, edit(pattern), self.room(pattern), chosen)
        except NoRoomError as error:
            self._bench.say(f"There is no room for that: {error}.", "warning")
        except InputError as error:
            self._bench.say(sentence(str(error)), "warning")
        else:
            self.adopt(text, refit, index)
            self.tell(f"{report} {refit_text(refit)}".strip())

    def nudge(self, index: int, by: Step) -> None:
        """A run of nudges of one board is undone as one."""
        if (pattern := self.pattern) is None or not self.can_edit:
            return
        line = self._inspection.setup.line
        if self._nudges != (run := (self._inspection.opened_key, index)):
            self._nudges = run

        def move(share: float) -> HandPattern:
            step = (round(share * by[0], 1), round(share * by[1], 1))
            return nudged(pattern, index, step, line)

        refit, obstacle = moved_safely(pattern, move, self.room(pattern))
        self.adopt(f"Nudge board {index + 1}", refit, index, self._nudges)
        self.tell(refit_text(refit, obstacle))

    def turn(self, rotation: float) -> None:
        if self.pattern is None:
            self._inspection.turn_bare_log(rotation)
        else:
            self.change("Turn the pattern", lambda p: replace(p, rotation=rotation))

    def shift(self, right: float, up: float) -> None:
        self.change("Shift the pattern", lambda p: replace(p, shift=(right, up)))

    def discard(self) -> None:
        self.change("Discard the changes by hand", lambda _: None)

    def fit_to_kerfs(self) -> None:
        line = self._inspection.setup.line
        self.change("Close up the pattern", lambda p: editing.fitted_to_kerfs(p, line))

    @property
    def can_close_up(self) -> bool:
        """Whether the pattern's gaps are not the line's kerfs."""
        pattern, line = self.pattern, self._inspection.setup.line
        return pattern is not None and editing.fitted_to_kerfs(pattern, line) != pattern

    def sell(self, index: int, grade: str, length: float | None) -> None:
        """With no grade, as the best product that it makes."""

        def edit(pattern: HandPattern) -> HandPattern:
            sold = replace(pattern.boards[index], grade=grade, length=length)
            return pattern.with_board(index, sold)

        self.change(f"Sell board {index + 1} as {grade or 'its best grade'}", edit)

    def resize_board(self, index: int, section: Section) -> None:
        setup = self._inspection.setup
        self._reshape(
            f"Resize board {index + 1}",
            lambda pattern: editing.resized_in_cut(pattern, index, section, setup),
            index,
        )

    def resize_cut(self, index: int, size: float) -> None:
        setup = self._inspection.setup
        self._reshape(
            f"Resize the cut of board {index + 1}",
            lambda pattern: editing.resized_cut(pattern, index, size, setup),
            index,
        )

    def _add(self, noun: str, edit: Callable[[HandPattern], HandPattern]) -> None:
        count = len(self._inspection.boards)
        self._reshape(f"Add {noun} {count + 1}", edit, count)

    def add_board(self, beside: int, end: int, section: Section) -> None:
        line = self._inspection.setup.line
        self._add(
            "board", lambda p: editing.with_board_beside(p, beside, section, end, line)
        )

    def add_cut(self, cut: Cut, end: int, section: Section) -> None:
        line = self._inspection.setup.line
        self._add(
            "a cut with board", lambda p: editing.with_cut(p, cut, section, line, end)
        )

    def remove_board(self, index: int) -> None:
        line = self._inspection.setup.line
        self._reshape(
            f"Remove board {index + 1}",
            lambda pattern: editing.without_board(pattern, index, line),
            report=f"Removed board {index + 1}. Ctrl+Z brings it back.",
        )

    def remove_cut(self, index: int) -> None:
        line = self._inspection.setup.line
        text = f"Remove the cut of board {index + 1}"
        self._reshape(text, lambda pattern: editing.without_cut(pattern, index, line))

    def lock(self, index: int, is_locked: bool, whole_cut: bool = False) -> None:
        def edit(pattern: HandPattern) -> HandPattern:
            for i in BoardLayout(pattern).cut_of(index) if whole_cut else [index]:
                board = replace(pattern.boards[i], is_locked=is_locked)
                pattern = pattern.with_board(i, board)
            return pattern

        verb = "Lock" if is_locked else "Unlock"
        noun = "the cut of board" if whole_cut else "board"
        self.change(f"{verb} {noun} {index + 1}", edit)

    def lock_rotation(self, is_locked: bool) -> None:
        text = "Lock the rotation" if is_locked else "Unlock the rotation"
        self.change(text, lambda p: replace(p, is_rotation_locked=is_locked))

    def unlock_all(self) -> None:
        self.change("Unlock all", HandPattern.without_locks)

    def optimise_rest(self) -> None:
        """Search around the locked boards, or with none at the pattern's rotation."""
        pattern, graded = self.pattern, self._inspection.result
        if pattern is None or graded is None:
            return
        if rejected := [i for i in pattern.locked if not graded.boards[i].grade]:
            text = f"Board {rejected[0] + 1} is locked, but makes no product."
            self._bench.say(f"{text} Move it or unlock it.", "warning")
            return
        limit: dict[str, object] = {"rotation": pattern.rotation}
        if pattern.locked:
            limit = {"keep": pattern.locked_part(graded)}
        adopt = partial(pattern.completed_by, graded=graded)
        self._search("Optimise the rest", limit, adopt)

    def show_best_at(self, rotation: float) -> None:
        text = f"Take the best pattern at {rotation:g}°"
        sawn = self._inspection.sawn
        found = sawn.result.placement if sawn else None
        if found is not None and found.rotation == rotation:
            self.change(text, lambda _: None)
        else:
            self._search(text, {"rotation": rotation}, HandPattern.of)

    def _search(
        self,
        text: str,
        limit: dict[str, object],
        adopt: Callable[[Result], HandPattern],
    ) -> None:
        """Search within a limit, and make what is found the user's own pattern."""
        inspection = self._inspection
        sawn: Sawn | None = inspection.sawn
        if sawn is None or inspection.opened is None or not self.can_edit:
            return
        if self._document.is_outdated(sawn.setup):
            text = "The setup has changed since this log's search. Press Run first."
            self._bench.say(text, "warning")
            return
        key = inspection.opened_key

        def done(found: Result) -> None:
            if found.boards:
                self._document.edit_pattern(text, key, adopt(found))
            else:
                reason = found.notes[0] if found.notes else ""
                self._bench.say(f"No pattern was found. {reason}", "warning")

        options = self._form.options() | limit
        task = partial(sawing.search, inspection.opened.loaded, sawn.setup, options)
        title = f"Searching {inspection.opened.loaded.entry.name}"
        self._searcher.watch(Job(SEARCH, task, Lane.WORK, title, on_done=done))
