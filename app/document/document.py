"""The open project: its changes, its undo stack and whether it is saved."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from app.document.draft import SetupDraft
from app.document.project import LogEntry, Project, Sawn
from flo_core.model.library import Library, LibraryEntry
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError

_EVERYTHING = frozenset(field.name for field in fields(Project))


def _differs(then: Setup, now: Setup, ideal: bool) -> bool:
    parts = ("products", "grades", "line", "errors")
    if any(getattr(then, part) != getattr(now, part) for part in parts):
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


class _Step(QUndoCommand):
    def __init__(self, text: str, do: Callable[[], None], undo: Callable[[], None]):
        super().__init__(text.replace("&", "&&"))
        self._do = do
        self._undo = undo

    def redo(self) -> None:
        self._do()

    def undo(self) -> None:
        self._undo()


class Document(QObject):
    """Holds a `Project`. Views read `project` and subscribe to `changed`."""

    changed = Signal(frozenset)  # The names of the project's fields that changed.
    replaced = Signal()  # Another project is open.
    saved_state_changed = Signal()

    def __init__(self, project: Project, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = project
        self.path: Path | None = None
        self.undo_stack = QUndoStack(self)
        self.revision = self._saved_revision = 0
        self._verdicts: dict[tuple[int, bool], tuple[Setup, bool]] = {}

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
        self.project = replace(self.project, **changes)
        if is_work:
            self.revision += 1
        self.changed.emit(frozenset(changes))
        if is_work:
            self.saved_state_changed.emit()

    def edit(self, text: str, **changes: Any) -> None:
        """Change fields as one step that can be undone."""
        before = {key: getattr(self.project, key) for key in changes}
        if before != changes:
            self._push(
                text, lambda: self.update(**changes), lambda: self.update(**before)
            )

    def _push(
        self, text: str, do: Callable[[], None], undo: Callable[[], None]
    ) -> None:
        self.undo_stack.push(_Step(text, do, undo))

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
        self.update(kept_setups=(*others, replace(setup, name=name)))

    def log(self, key: str) -> LogEntry | None:
        return next((entry for entry in self.project.logs if entry.key == key), None)

    def add_logs(self, entries: Iterable[LogEntry], is_work: bool = True) -> None:
        """Add those that are not in the project yet."""
        known = {entry.path for entry in self.project.logs}
        if new := [entry for entry in entries if entry.path not in known]:
            self.update(logs=(*self.project.logs, *new), is_work=is_work)

    def refresh_logs(self, entries: Iterable[LogEntry]) -> None:
        """Take in what reading their files has told."""
        read = {entry.key: entry for entry in entries}
        logs = tuple(read.get(entry.key, entry) for entry in self.project.logs)
        if logs != self.project.logs:
            self.update(logs=logs, is_work=False)

    def remove_logs(self, keys: Iterable[str]) -> None:
        """Take logs off the list. Their files stay, and their results until saved."""
        gone = set(keys)
        removed = [(i, e) for i, e in enumerate(self.project.logs) if e.key in gone]

        def remove() -> None:
            self.update(logs=tuple(e for e in self.project.logs if e.key not in gone))

        def restore() -> None:
            logs = list(self.project.logs)
            for index, entry in removed:
                logs.insert(index, entry)
            self.update(logs=tuple(logs))

        if removed:
            self._push("Remove logs", remove, restore)

    def set_results(self, results: Mapping[str, Sawn], is_work: bool = True) -> None:
        self.update(results={**self.project.results, **results}, is_work=is_work)

    def has_current_result(self, key: str) -> bool:
        sawn = self.project.results.get(key)
        return sawn is not None and not self.is_outdated(sawn.setup)

    def set_library(self, key: str, library: Library | None) -> None:
        """Store a library, or with None remove it."""
        libraries = {**self.project.libraries, key: library}
        self.update(libraries={k: v for k, v in libraries.items() if v is not None})

    def remove_library(self, key: str) -> None:
        library = self.project.libraries[key]
        self._push(
            "Remove library",
            lambda: self.set_library(key, None),
            lambda: self.set_library(key, library),
        )

    def library_entry(self, key: str, diameter: float) -> LibraryEntry | None:
        """None if the library is gone, or has no entry of just this diameter."""
        library = self.project.libraries.get(key)
        entries = library.entries if library else ()
        return next((entry for entry in entries if entry.diameter == diameter), None)

    def edit_entry(
        self, text: str, key: str, diameter: float, entry: LibraryEntry | None
    ) -> None:
        """Replace, add or with None remove a library's entry, with undo."""

        def put(new: LibraryEntry | None) -> None:
            library = self.project.libraries[key]
            others = tuple(e for e in library.entries if e.diameter != diameter)
            library = replace(library, entries=others)
            self.set_library(key, library.with_entry(new) if new else library)

        before = self.library_entry(key, diameter)
        self._push(text, lambda: put(entry), lambda: put(before))
