"""Child processes: how they start, and that none is left behind."""

import os
import subprocess
import sys
from contextlib import closing, suppress
from functools import partial

import psutil
import pytest

from flo_core.support.processes.children import Child
from flo_core.support.processes.workers import map_tasks
from tests import worker_tasks as tasks
from tests.cluster import wait_until

UNGUARDED_SCRIPT = """
from dataclasses import dataclass
from flo_core.support.processes.workers import map_tasks

@dataclass
class Square:
    area: int

def square(side):
    return Square(side * side)

with open("runs.txt", "a") as runs:
    runs.write("run")
assert list(map_tasks(square, [2, 3], processes=1)) == [Square(4), Square(9)]
left_unfinished = map_tasks(square, range(9), processes=1)
next(left_unfinished)
"""

PARENT = """
import sys, time
from functools import partial
from flo_core.support.processes.children import Child
from tests.worker_tasks import start_grandchild

Child().start_task(partial(start_grandchild, sys.argv[1]))
time.sleep(600)
"""


@pytest.fixture
def environment(pytestconfig):
    return {**os.environ, "PYTHONPATH": str(pytestconfig.rootpath)}


def child_and_grandchild(folder):
    wait_until(lambda: len(os.listdir(folder)) == 2)
    return [psutil.Process(int(name)) for name in os.listdir(folder)]


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


def test_script_needs_no_main_guard(tmp_path, environment):
    """It runs once, its own functions and classes travel, and it ends quietly."""
    (tmp_path / "script.py").write_text(UNGUARDED_SCRIPT)
    command = [sys.executable, "script.py"]
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
    assert (run.returncode, run.stderr) == (0, b"")
    assert (tmp_path / "runs.txt").read_text() == "run"


def test_nothing_outlives_a_killed_parent(tmp_path, environment):
    command = [sys.executable, "-c", PARENT, tmp_path]
    with subprocess.Popen(command, env=environment) as parent:
        try:
            family = child_and_grandchild(tmp_path)
        finally:
            parent.kill()
    wait_until(lambda: all(map(is_gone, family)), seconds=30)


def test_closing_a_child_ends_its_own_children(tmp_path):
    with closing(Child()) as child:
        child.start_task(partial(tasks.start_grandchild, tmp_path))
        family = child_and_grandchild(tmp_path)
    wait_until(lambda: all(map(is_gone, family)), seconds=30)


def test_nice_child_has_a_lower_priority():
    with closing(Child(niceness=3)) as child:
        child.start_task(tasks.priority)
        priority = child.inbox.receive(120).content
    if sys.platform == "win32":
        assert priority == psutil.BELOW_NORMAL_PRIORITY_CLASS
    else:
        assert priority == min(psutil.Process().nice() + 3, 19)


def test_printing_harms_neither_the_answers_nor_the_output(capfd):
    """Standard output may be a command's JSON."""
    assert list(map_tasks(tasks.chatter, [1, 2], processes=1)) == [1, 2]
    assert capfd.readouterr().out == ""


def test_error_that_cannot_be_pickled_is_still_told():
    with pytest.raises(RuntimeError, match=r"ValueError: .*it holds a lock"):
        list(map_tasks(tasks.raise_what_cannot_travel, [0]))
