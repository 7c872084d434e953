"""Tasks on local processes, and on a real Dask cluster."""

import os
import socket
from itertools import count, islice

import pytest

from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.support.processes import workers
from flo_core.support.processes.children import open_children
from flo_core.support.processes.workers import WorkerLostError, map_tasks
from tests import worker_tasks as tasks
from tests.cluster import dask_cluster


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    with dask_cluster(tmp_path_factory.mktemp("cluster")) as running:
        yield running


@pytest.fixture(params=["cores", "dask"])
def where(request):
    if request.param == "dask":
        return {"scheduler": request.getfixturevalue("cluster").address}
    return {"processes": 2}


def test_every_item_is_answered_once_elsewhere(where):
    """The work is done by two other processes."""
    squares, pids = zip(*map_tasks(tasks.square_where, range(30), **where), strict=True)
    assert sorted(squares) == [n * n for n in range(30)]
    assert os.getpid() not in pids
    assert not open_children()


def test_items_are_taken_only_as_needed(where):
    """An endless supply is no trouble, so memory cannot grow with a yard."""
    numbers = count()
    answers = map_tasks(tasks.square_where, numbers, **where)
    assert len(list(islice(answers, 5))) == 5
    answers.close()
    assert next(numbers) <= 10


def test_input_errors_keep_their_place(where):
    """A task's refusal reaches the caller as if it had been raised here."""
    with pytest.raises(InputError) as raised:
        list(map_tasks(tasks.refuse, [7], **where))
    assert str(raised.value) == "item 7: is odd"


def test_cancel_abandons_running_tasks():
    """Tasks that would take an hour are stopped, and no process is left."""
    monitor, answers = Monitor(), []
    for answer in map_tasks(tasks.nap, [0, 3600, 3600], processes=2, monitor=monitor):
        answers.append(answer)
        monitor.cancel()
    assert len(answers) == 1
    assert not open_children()


def test_task_of_a_dead_process_is_run_again(tmp_path):
    """One crash loses nothing."""
    assert list(map_tasks(tasks.die_once, [tmp_path / "marker"])) == ["survived"]


def test_deadly_task_does_not_stop_the_others():
    """It gets the caller's stand-in answer, or else raises."""
    answers = map_tasks(tasks.die_at_three, range(6), processes=2, on_lost=lambda n: -n)
    assert sorted(answers) == [-3, 0, 1, 2, 4, 5]
    with pytest.raises(WorkerLostError):
        list(map_tasks(tasks.die_at_three, [3]))


def test_unreachable_scheduler_is_bad_input(monkeypatch):
    """The port is this test's own, and nothing listens on it."""
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot be reached"):
            list(map_tasks(tasks.nap, [0], scheduler=address))


def test_lost_scheduler_ends_the_run(tmp_path):
    """The caller is told, rather than left waiting."""
    pytest.importorskip("distributed")
    with dask_cluster(tmp_path, workers=1) as own:
        answers = map_tasks(tasks.nap, [0.2] * 100, scheduler=own.address)
        next(answers)
        own.scheduler.kill()
        with pytest.raises(InputError, match="connection was lost"):
            list(answers)
