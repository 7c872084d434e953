"""Random edits, jobs, undoing, saving and reopening, against a simple model."""

import copy
import random
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import pytest

from app.document.document import Document
from app.document.project import LogEntry, Project
from app.document.project_file import read_project, write_project
from app.document.sawn import Sawn
from app.document.session import read_recovery, write_recovery
from app.document.typed.draft import SetupDraft
from app.tasks.logs import measure_logs, read_entry
from flo_core.io.formats.log_file import write_log
from flo_core.model.library import ClassLogs, FixedPattern, Library, LibraryEntry
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from tests.builders import cylinder, product, setup_of, with_line

SETUP = setup_of(product(40, 100), kerf=3)
FOUND = Result((Board("main", 0, -50, -20, 100, 40),), Placement(0, (0, 0)))
DIAMETERS = {"a": 200, "b": 240, "c": 280, "d": 320}


def write_source(folder, name, diameter):
    path = folder / f"{name}.json"
    write_log(replace(cylinder(diameter, gap=2000), id=name), path)
    return path


def class_of(lower, upper, note=""):
    logs = ClassLogs(upper, 1, 1)
    return LibraryEntry(lower, FixedPattern(), notes=(note,), logs=logs)


@dataclass
class Model:
    """What the user can undo. A library is its classes, as (lower, upper, note)."""

    kerf: float = 3
    logs: list = field(default_factory=list)  # (key, name)
    libraries: dict = field(default_factory=dict)
    turns: dict = field(default_factory=dict)  # by hand, by the log's key


class Walk:
    """Each method is something that a user or a job does, to both."""

    def __init__(self, folder, seed):
        self.rng = random.Random(seed)
        self.folder = folder
        self.session = folder / "session"
        self.session.mkdir()
        self.document = Document(Project.starting_with(SETUP))
        self.now, self.past, self.future = Model(), [], []
        self.searched = set()
        self.build, self.last_gesture = None, None
        self.saved = None

    def step(self, gesture=None):
        if gesture is None or gesture is not self.last_gesture:
            self.past.append(copy.deepcopy(self.now))
        self.future.clear()
        self.last_gesture = gesture

    def any_log(self):
        return self.rng.choice(self.now.logs)[0] if self.now.logs else None

    def change_kerf(self):
        self.step()
        self.now.kerf = round(self.now.kerf + 0.1, 1)
        draft = SetupDraft.of(with_line(SETUP, kerf=self.now.kerf))
        self.document.edit_draft("Kerf", draft)

    def add_log(self):
        name = self.rng.choice("abcd")
        path = write_source(self.folder, name, DIAMETERS[name])
        is_listed = str(path) in [entry.path for entry in self.document.project.logs]
        entry = LogEntry.of(path).kept_in(self.session)
        self.document.add_logs([entry])
        if not is_listed:
            self.step()
            self.now.logs.append((entry.key, name))
            measure_logs([entry], Monitor(on_result=self.document.refresh_logs))

    def remove_log(self):
        if key := self.any_log():
            self.step()
            self.now.logs = [log for log in self.now.logs if log[0] != key]
            self.document.remove_logs([key])

    def spoil_source(self):
        path = write_source(self.folder, self.rng.choice("abcd"), 111)
        if self.rng.random() < 0.5:
            path.unlink()

    def search(self):
        if key := self.any_log():
            self.searched.add(key)
            self.document.set_results({key: Sawn(FOUND, self.document.project.setup)})

    def turn_by_hand(self):
        if (key := self.any_log()) in self.searched:
            self.step()
            self.now.turns[key] = self.now.turns.get(key, 0) + 1
            hand = self.document.project.results[key].pattern
            turned = replace(hand, rotation=self.now.turns[key])
            self.document.edit_pattern("Turn", key, turned)

    def start_build(self):
        self.build = (self.rng.choice("xy"), self.rng.choice((10, 15, 25)), object())
        self.deliver_class()

    def deliver_class(self):
        """A running build replaces the classes that its next one overlaps."""
        if self.build is None:
            return
        key, width, gesture = self.build
        lower = 150 + width * self.rng.randrange(3)
        new = (lower, lower + width, str(self.rng.random()))
        self.step(gesture)
        old = self.now.libraries.get(key, [])
        apart = [c for c in old if c[1] <= lower or c[0] >= lower + width]
        self.now.libraries[key] = sorted([*apart, new])
        entries = tuple(class_of(*each) for each in self.now.libraries[key])
        self.document.set_library(key, Library(SETUP, entries), "Build", gesture)

    def edit_class(self):
        key = self.rng.choice("xy")
        if classes := self.now.libraries.get(key):
            self.step()
            classes = self.now.libraries[key]
            lower, upper, note = classes.pop(self.rng.randrange(len(classes)))
            entry = None
            if self.rng.random() < 0.5:
                self.now.libraries[key] = sorted([*classes, (lower, upper, note + "!")])
                entry = class_of(lower, upper, note + "!")
            self.document.edit_entry("Edit", key, lower, entry)

    def remove_library(self):
        if (key := self.rng.choice("xy")) in self.now.libraries:
            self.step()
            del self.now.libraries[key]
            self.document.remove_library(key)

    def undo(self):
        self.document.undo_stack.undo()
        self.move(self.past, self.future)

    def redo(self):
        self.document.undo_stack.redo()
        self.move(self.future, self.past)

    def move(self, source, other):
        self.build = None
        if source:
            other.append(self.now)
            self.now = source.pop()

    def save(self):
        path = self.folder / f"{self.rng.choice('pq')}.floproj"
        assert write_project(self.document.project, path, Monitor())
        self.document.mark_saved(path, self.document.revision)
        self.saved = copy.deepcopy((self.now, self.searched))

    def reopen(self):
        if self.saved:
            path = self.document.path
            self.document.open(read_project(path, self.session, Monitor()), path)
            self.now, self.searched = copy.deepcopy(self.saved)
            self.past, self.future, self.build = [], [], None

    def crash(self):
        file = self.session / "recovery.json"
        write_recovery(self.document.project, file, Monitor())
        self.document.open(read_recovery(file, Monitor()), self.document.path, True)
        self.past, self.future, self.build = [], [], None

    def check(self):
        project, now = self.document.project, self.now
        assert project.setup.line.kerf == now.kerf
        assert [(entry.key, entry.name) for entry in project.logs] == now.logs
        assert len({entry.path for entry in project.logs}) == len(now.logs)
        for entry in project.logs:
            assert entry.diameter == pytest.approx(DIAMETERS[entry.name], abs=0.1)
            sawn = project.results.get(entry.key)
            assert (sawn is not None) == (entry.key in self.searched)
            turn = sawn.pattern.rotation if sawn else 0
            assert turn == now.turns.get(entry.key, 0)
        libraries = {
            key: [(e.diameter, e.logs.upper, *e.notes) for e in library.entries]
            for key, library in project.libraries.items()
        }
        assert libraries == now.libraries
        for classes in libraries.values():
            assert all(a[1] <= b[0] for a, b in pairwise(classes))
        stack = self.document.undo_stack
        assert stack.index() == len(self.past)
        assert stack.count() == len(self.past) + len(self.future)
        if self.saved and not self.document.is_modified:
            assert (now, self.searched) == self.saved


ACTIONS = {
    Walk.change_kerf: 1,
    Walk.add_log: 3,
    Walk.remove_log: 2,
    Walk.spoil_source: 1,
    Walk.search: 2,
    Walk.turn_by_hand: 2,
    Walk.start_build: 2,
    Walk.deliver_class: 3,
    Walk.edit_class: 3,
    Walk.remove_library: 0.5,
    Walk.undo: 7,
    Walk.redo: 3,
    Walk.save: 1,
    Walk.reopen: 0.4,
    Walk.crash: 0.2,
}


@pytest.mark.parametrize("seed", range(8))
def test_random_work_matches_a_simple_model(tmp_path, seed):
    """In the end each log is still the one that was added, whatever its file holds."""
    walk = Walk(tmp_path, seed)
    for action in walk.rng.choices(list(ACTIONS), list(ACTIONS.values()), k=150):
        action(walk)
        walk.check()
    walk.save()
    walk.reopen()
    walk.check()
    for entry in walk.document.project.logs:
        assert read_entry(entry).outline[0, 0] == DIAMETERS[entry.name] / 2


def test_a_log_that_only_the_saved_project_holds_is_saved_again(tmp_path):
    """One that no file holds stops the save, and the old file stays."""
    a, b = (LogEntry.of(write_source(tmp_path, name, 200)) for name in "ab")
    project, path = replace(Project.starting_with(SETUP), logs=(a,)), tmp_path / "p"
    write_project(project, path, Monitor())
    for entry in (a, b):
        Path(entry.path).unlink()
    assert write_project(project, path, Monitor())
    with pytest.raises(InputError, match=r"b\.json: cannot be read"):
        write_project(replace(project, logs=(a, b)), path, Monitor())
    (entry,) = read_project(path, tmp_path / "session", Monitor()).logs
    assert read_entry(entry).id == "a"


def test_a_faulty_file_is_read_again_once_corrected(tmp_path):
    (tmp_path / "session").mkdir()
    (tmp_path / "a.json").write_text("{")
    entry = LogEntry.of(tmp_path / "a.json").kept_in(tmp_path / "session")
    with pytest.raises(InputError, match="not valid JSON"):
        read_entry(entry)
    write_source(tmp_path, "a", 200)
    assert read_entry(entry).id == "a"
