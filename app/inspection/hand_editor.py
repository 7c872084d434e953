"""The edits of the pattern that Inspect shows, each a step that can be undone."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from app.document.sawn import Sawn
from app.inspection.inspection import Inspection
from app.inspection.searching import SEARCH, Searcher
from app.jobs.runner import Job, Lane
from app.tasks import sawing
from app.widgets.search_form import SearchForm
from app.workspace import Bench
from flo_core.grading.by_hand import editing
from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.grading.by_hand.layout import Layout
from flo_core.model.pattern import Cut
from flo_core.model.product import Section
from flo_core.model.result import Result
from flo_core.support.errors import InputError
from flo_core.support.wording import sentence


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

    @property
    def pattern(self) -> HandPattern | None:
        """None unless there are boards to draw."""
        inspection = self._inspection
        return (
            inspection.sawn.pattern if inspection.sawn and inspection.boards else None
        )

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

    def sell(self, index: int, grade: str, length: float | None) -> None:
        """With no grade, as the best product that it makes."""

        def edit(pattern: HandPattern) -> HandPattern:
            sold = replace(pattern.boards[index], grade=grade, length=length)
            return pattern.with_board(index, sold)

        self.change(f"Sell board {index + 1} as {grade or 'its best grade'}", edit)

    def resize_board(self, index: int, section: Section) -> None:
        line = self._inspection.setup.line
        self.change(
            f"Resize board {index + 1}",
            lambda pattern: editing.resized_board(pattern, index, section, line),
        )

    def resize_cut(self, index: int, size: float) -> None:
        setup = self._inspection.setup
        self.change(
            f"Resize the cut of board {index + 1}",
            lambda pattern: editing.resized_cut(pattern, index, size, setup),
        )

    def _add(self, noun: str, edit: Callable[[HandPattern], HandPattern]) -> None:
        count = len(self._inspection.boards)
        if self.change(f"Add {noun} {count + 1}", edit):
            self._inspection.select(count)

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
        text = f"Remove board {index + 1}"
        if self.change(text, lambda p: editing.without_board(p, index, line)):
            self._bench.say(f"Removed board {index + 1}. Ctrl+Z brings it back.")

    def remove_cut(self, index: int) -> None:
        line = self._inspection.setup.line
        text = f"Remove the cut of board {index + 1}"
        self.change(text, lambda pattern: editing.without_cut(pattern, index, line))

    def lock(self, index: int, is_locked: bool, whole_cut: bool = False) -> None:
        def edit(pattern: HandPattern) -> HandPattern:
            for i in Layout(pattern).cut_of(index) if whole_cut else [index]:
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
