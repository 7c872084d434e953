"""A library that was stopped, or that failed, goes on from its finished classes."""

import errno
import json
import os
import signal
from dataclasses import replace
from pathlib import Path

import pytest

from flo_core.cli.main import main
from flo_core.icpp import library as ideal
from flo_core.io.formats.library_file import read_library
from flo_core.io.formats.log_file import write_log
from flo_core.io.formats.setup_file import write_setup
from flo_core.studies.libraries import checkpoint, from_logs, own_patterns
from flo_core.support.errors import InputError, WorkerLostError
from flo_core.support.notes import of_kind
from tests.builders import cylinder, product, setup_of

SETUP = setup_of(product(40, 80), product(40, 110, price=130), search={"pitch": 2})
CLASSES = "--from 110 --to 150 --step 20"
FROM_LOGS = "--logs logs --least-logs 2 --alternatives 0"


class Builder:
    """Runs `flo library`, and notes each class that is begun."""

    def __init__(self, monkeypatch, capsys):
        self.capsys = capsys
        self.begun, self.mishap = [], None
        for module, name in (
            (from_logs, "class_entry"),
            (ideal, "library_entry"),
            (own_patterns, "_saw_batch"),
        ):
            monkeypatch.setattr(module, name, self.watched(getattr(module, name)))

    def watched(self, build):
        def entry(*task, **options):
            self.begun.append(task)
            if len(self.begun) == 3 and self.mishap == "stop":
                signal.raise_signal(signal.SIGINT)
            elif len(self.begun) == 3 and self.mishap:
                raise self.mishap
            return build(*task, **options)

        return entry

    def __call__(self, words, mishap=None):
        self.begun, self.mishap = [], mishap
        code = main(f"library --setup own.toml --processes 1 --json {words}".split())
        self.out, self.err = self.capsys.readouterr()
        return code


@pytest.fixture
def build(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(checkpoint, "_spare_folder", lambda: tmp_path / "cache")
    write_setup(SETUP, "own.toml")
    os.mkdir("logs")
    for diameter in range(112, 170, 5):
        log = cylinder(diameter, gap=500)
        write_log(replace(log, outline=log.outline[:, ::10]), f"logs/{diameter}.json")
    Path("a.json").write_text("good")
    rows = "110,80,40\n130,110,40\n150,110,2*40\n"
    Path("own.csv").write_text(f"diameter,first saw,second saw\n{rows}")
    return Builder(monkeypatch, capsys)


@pytest.mark.parametrize(
    ("words", "mishap", "code"),
    [
        (CLASSES, "stop", 130),
        (CLASSES, InputError("the connection was lost", "scheduler"), 2),
        (f"{CLASSES} {FROM_LOGS}", WorkerLostError("a worker ended twice"), 1),
        (f"--classes 3 --step 20 {FROM_LOGS}", "stop", 130),
        ("--patterns own.csv --logs logs", MemoryError(), 1),
    ],
)
def test_only_the_unfinished_class_is_built_again(build, words, mishap, code):
    """The outcome is that of an undisturbed run."""
    assert build(f"{words} --output a.json", mishap) == code
    assert Path("a.json").read_text() == "good"
    assert "a.partial.json. The same command goes on" in build.err
    partial = read_library("a.partial.json")
    assert (len(partial.entries), len(of_kind(partial.notes, "cancelled"))) == (2, 1)

    assert build(f"{words} --output a.json") == 0
    assert len(build.begun) == 1
    assert not list(Path().glob("*partial*"))
    assert build(words) == 0
    assert len(build.begun) == 3
    assert json.loads(build.out) == json.loads(Path("a.json").read_text())


def test_other_work_neither_uses_nor_replaces_a_partial_library(build):
    build(f"{CLASSES} {FROM_LOGS} --output a.json", "stop")
    stopped = Path("a.partial.json").read_text()
    os.remove("logs/112.json")
    assert build(f"{CLASSES} {FROM_LOGS} --output a.json") == 0
    assert len(build.begun) == 3
    assert Path("a.partial-2.json").read_text() == stopped


def test_a_full_disk_loses_no_class(build, monkeypatch):
    """They are kept in the user's cache, as they are without an output."""
    replace_file = os.replace

    def refuse(source, target):
        if "cache" not in Path(target).parts:
            raise OSError(errno.ENOSPC, "No space left on device")
        replace_file(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", refuse)
        assert build(f"{CLASSES} --output a.json") == 2
    assert "the disk is full" in build.err
    assert Path("a.json").read_text() == "good"
    assert build(f"{CLASSES} --output a.json") == 0
    assert (build.begun, len(read_library("a.json").entries)) == ([], 3)
    assert not os.listdir("cache")
