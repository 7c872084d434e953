"""The open project: its changes, its undo stack and whether it is saved."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from app.document.project import LogEntry, Project
from app.document.sawn import Sawn
from app.document.typed.draft import SetupDraft
from app.document.undo import UndoStep
from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.model.library import Library, LibraryEntry
from flo_core.model.result import Result
from flo_core.model.setup import Setup, shown_like
from flo_core.support.errors import InputError
from flo_core.support.wording import counted

_EVERYTHING = frozenset(field.name for field in fields(Project))
_WORDS_ONLY = {"name", "description", "units"}
# The parts of a setup that every result depends on. A new part is one of them.
_DECISIVE = {field.name for field in fields(Setup)} - _WORDS_ONLY - {"search", "icpp"}


def _differs(then: Setup, now: Setup, ideal: bool) -> bool:
    then = shown_like(then, now)
    if any(getattr(then, part) != getattr(now, part) for part in _DECISIVE):
        return True
    if not ideal:
        return then.search != now.search
    if then.icpp == now.icpp:
        return False
    try:
        # A library may have been built within the line's limits.
        return then.icpp != now.icpp.within(now.line)
    except InputError:
        return True


def _logs_text(entries: Sequence[LogEntry]) -> str:
    return entries[0].name if len(entries) == 1 else counted(len(entries), "log")


class Document(QObject):
    """Holds a `Project`. Views read `project` and subscribe to `changed`.

    A step that can be undone puts back whole fields, as they were. So every change to
    such a field is a step, a job's too: else Undo would mix the old with the new.
    """

    changed = Signal(frozenset)  # The names of the project's fields that changed.
    replaced = Signal()  # Another project is open.
    edited = Signal()  # The user is about to make a step that can be undone.
    saved_state_changed = Signal()

    def __init__(self, project: Project, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = project
        self.path: Path | None = None
        self.undo_stack = QUndoStack(self)
        self._gesture: object = None  # Of the latest step.
        self.revision = self._saved_revision = 0
        self._verdicts: dict[tuple[int, bool], tuple[Setup, bool]] = {}
        self._read_logs: dict[str, LogEntry] = {}  # Undo does not forget their figures.

    @property
    def is_modified(self) -> bool:
        return self.revision != self._saved_revision

    def mark_saved(self, path: Path, revision: int) -> None:
        """Record that the project, as it was at `revision`, is in a file."""
        self.path = path
        self._saved_revision = revision
        self.saved_state_changed.emit()

    def open(self, project: Project, path: Path | None, modified: bool = False) -> None:
        self.undo_stack.clear()
        self.project = project
        self.path = path
        self._verdicts.clear()
        self._read_logs.clear()
        self.revision += 1
        self._saved_revision = self.revision
        if modified:
            self.revision += 1
        self.replaced.emit()
        self.changed.emit(_EVERYTHING)
        self.saved_state_changed.emit()

    def update(self, *, is_work: bool = True, **changes: Any) -> None:
        """Change fields with no undo. Only what `is_work` calls for saving."""
        if "setup" in changes:
            self._verdicts.clear()
            if changes["setup"].units != self.project.setup.units:
                # The checker's faults are worded in the project's units.
                results = self.project.results.items()
                changes["results"] = {k: s.with_faults_forgotten() for k, s in results}
        self.project = replace(self.project, **changes)
        if is_work:
            self.revision += 1
        self.changed.emit(frozenset(changes))
        if is_work:
            self.saved_state_changed.emit()

    def edit(self, text: str, gesture: object = None, **changes: Any) -> None:
        """Change fields as one step that can be undone.

        Changes in a row that have the same `gesture` are undone as one.
        """
        before = {key: getattr(self.project, key) for key in changes}
        if before != changes:
            do, undo = partial(self._put, changes), partial(self._put, before)
            self._push(text, do, undo, gesture)

    def _put(self, parts: dict[str, Any]) -> None:
        if "logs" in parts:
            logs = tuple(self._read_logs.get(e.key, e) for e in parts["logs"])
            parts = {**parts, "logs": logs}
        self.update(**parts)

    def _push(
        self,
        text: str,
        do: Callable[[], None],
        undo: Callable[[], None],
        gesture: object = None,
    ) -> None:
        if gesture is None or gesture is not self._gesture:
            self.edited.emit()
        self._gesture = gesture
        self.undo_stack.push(UndoStep(text, do, undo, gesture))

    def edit_draft(self, text: str, draft: SetupDraft) -> None:
        self.edit(text, draft=draft, setup=draft.setup or self.project.setup)

    def usable_setup(self) -> Setup:
        """The setup to compute with. Raises `InputError` while it has a mistake."""
        if mistakes := self.project.draft.mistakes:
            raise InputError(
                f"The setup has a mistake. {mistakes[0]} Correct it in Setup."
            )
        return self.project.setup

    def is_outdated(self, setup: Setup, ideal: bool = False) -> bool:
        """Whether the setup has since changed in a way that matters to a result.

        The ``[icpp]`` limits matter only to `ideal` patterns.
        """
        key = (id(setup), ideal)
        if key not in self._verdicts:
            # Holding the setup keeps its id from being reused.
            self._verdicts[key] = (setup, _differs(setup, self.project.setup, ideal))
        return self._verdicts[key][1]

    def keep_setup(self, setup: Setup, name: str) -> None:
        """Keep a copy to compare with, in place of any of the same name."""
        others = (kept for kept in self.project.kept_setups if kept.name != name)
        self.edit("Keep a copy", kept_setups=(*others, replace(setup, name=name)))

    def log(self, key: str) -> LogEntry | None:
        return next((entry for entry in self.project.logs if entry.key == key), None)

    def add_logs(
        self, entries: Iterable[LogEntry], is_work: bool = True, gesture: object = None
    ) -> None:
        """Add those that are not in the project yet."""
        known = {entry.path for entry in self.project.logs}
        new = {entry.path: entry for entry in entries if entry.path not in known}
        logs = (*self.project.logs, *new.values())
        if is_work or self.undo_stack.count():
            what = "logs" if gesture else _logs_text(list(new.values()))
            self.edit(f"Add {what}", gesture, logs=logs)
        elif new:
            self.update(logs=logs, is_work=False)

    def refresh_logs(self, entries: Iterable[LogEntry]) -> None:
        """Take in what reading their files has told."""
        self._read_logs |= {entry.key: entry for entry in entries}
        logs = tuple(self._read_logs.get(e.key, e) for e in self.project.logs)
        if logs != self.project.logs:
            self.update(logs=logs, is_work=False)

    def remove_logs(self, keys: Iterable[str]) -> None:
        """Take logs off the list. Their files stay, and their results until saved."""
        gone = set(keys)
        removed = [entry for entry in self.project.logs if entry.key in gone]
        kept = tuple(entry for entry in self.project.logs if entry.key not in gone)
        self.edit(f"Remove {_logs_text(removed)}", logs=kept)

    def set_results(self, results: Mapping[str, Sawn], is_work: bool = True) -> None:
        """Store what searches have found. Changes by hand stay as they are."""
        earlier = self.project.results
        new = {key: sawn.succeeding(earlier.get(key)) for key, sawn in results.items()}
        self.update(results={**earlier, **new}, is_work=is_work)

    def put_result(self, key: str, sawn: Sawn, is_work: bool = True) -> None:
        """Replace a log's result, its changes by hand included, with no undo."""
        self.update(results={**self.project.results, key: sawn}, is_work=is_work)

    def edit_pattern(
        self, text: str, key: str, hand: HandPattern | None, gesture: object = None
    ) -> None:
        """Change a log's pattern by hand, or with None return to the one found.

        Changes in a row that have the same `gesture` are undone as one.
        """

        def put(pattern: HandPattern | None) -> None:
            self.put_result(key, self.project.results[key].with_hand(pattern))

        sawn = self.project.results[key]
        if hand is not None and not (hand.has_locks or hand.differs_from(sawn.result)):
            hand = None
        before = sawn.hand
        if hand != before and (entry := self.log(key)) is not None:
            text = f"{text} in {entry.name}"
            self._push(text, lambda: put(hand), lambda: put(before), gesture)

    def current_result(self, key: str) -> Result | None:
        """A log's result with its changes by hand, if it can be relied on.

        None if it is outdated, fails the checker or is still being checked.
        """
        if not self.has_current_result(key):
            return None
        sawn = self.project.results[key]
        return None if sawn.faults or sawn.is_being_checked else sawn.shown

    def has_current_result(self, key: str) -> bool:
        sawn = self.project.results.get(key)
        return sawn is not None and not self.is_outdated(sawn.setup)

    def set_library(
        self,
        key: str,
        library: Library,
        text: str = "Change library",
        gesture: object = None,
    ) -> None:
        """Add or replace a library. All that one job does to it shares a `gesture`."""
        self.edit(text, gesture, libraries={**self.project.libraries, key: library})

    def remove_library(self, key: str) -> None:
        others = {k: own for k, own in self.project.libraries.items() if k != key}
        self.edit("Remove library", libraries=others)

    def library_entry(self, key: str, diameter: float) -> LibraryEntry | None:
        """None if the library is gone, or has no entry of just this diameter."""
        library = self.project.libraries.get(key)
        entries = library.entries if library else ()
        return next((entry for entry in entries if entry.diameter == diameter), None)

    def edit_entry(
        self, text: str, key: str, diameter: float, entry: LibraryEntry | None
    ) -> None:
        """Replace, add or with None remove an entry, if its library is still there."""
        if (library := self.project.libraries.get(key)) is not None:
            others = tuple(e for e in library.entries if e.diameter != diameter)
            library = replace(library, entries=others)
            self.set_library(key, library.with_entry(entry) if entry else library, text)
