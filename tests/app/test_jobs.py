"""The job runner, with tasks that behave badly."""

import operator
import os
import threading
import time
from functools import partial

import pytest

from app.jobs.runner import Job, JobRunner, Lane
from app.tasks.common import call
from flo_core.io.formats.log_file import read_log
from flo_core.support.errors import InputError
from tests.app.user import wait_for


def calling(function, argument):
    return partial(call, function, argument)


@pytest.fixture
def runner(qapp):
    runner = JobRunner()
    before = threading.active_count()
    yield runner
    runner.shutdown()
    assert threading.active_count() == before


def test_a_superseded_job_is_never_heard(runner):
    """Though it had started, and gives its result."""
    heard = []
    for number in (-1, -2, -3):
        runner.start(Job("key", calling(abs, number), Lane.VIEW, on_done=heard.append))
    wait_for(lambda: runner.is_idle)
    assert heard == [3]


def test_a_job_that_ignores_cancel_is_ended(runner):
    """It ends without a result, and the next job gets a new worker."""
    heard = []
    runner.start(
        Job(
            "deaf",
            calling(time.sleep, 9999),
            on_done=heard.append,
            on_end=lambda: heard.append("end"),
            grace=0.1,
        )
    )
    runner.cancel("deaf")
    runner.start(Job("next", calling(abs, -1), on_done=heard.append))
    wait_for(lambda: runner.is_idle)
    assert heard == ["end", 1]


def test_a_worker_is_used_again_unless_its_job_says_not(runner):
    ids = []
    for keeps_worker in (True, False, True):
        task = calling(operator.call, os.getpid)
        runner.start(Job("id", task, on_done=ids.append, keeps_worker=keeps_worker))
        wait_for(lambda: runner.is_idle)
    assert ids[0] == ids[1] != ids[2]


def test_errors_and_crashes_are_reported(runner, tmp_path):
    """Bad input keeps its place, and a worker that dies takes nothing with it."""
    errors = []
    runner.failed.connect(lambda _job, error: errors.append(error))
    for key, task in enumerate(
        (calling(read_log, tmp_path / "none"), calling(int, "x"), calling(os._exit, 3))
    ):
        runner.start(Job(str(key), task, Lane.FILES))
    wait_for(lambda: runner.is_idle)
    assert isinstance(errors[0], InputError)
    assert errors[0].place == (str(tmp_path / "none"),)
    assert "ValueError" in errors[1].details
    assert "Exit code 3" in errors[2].details


def test_without_opengl_the_rest_works(new_user, log_folder, monkeypatch):
    """The 3D view says why it is empty, and the log still opens."""
    monkeypatch.setenv("MESA_GL_VERSION_OVERRIDE", "1.1")
    user = new_user(start=False)
    user.open_folder(log_folder)
    user.wait()
    view = user.window.inspect.scene.view
    if view.shot is not None:
        pytest.skip("this graphics driver cannot be made to lack OpenGL")
    assert "needs OpenGL" in view.fault
    assert user.window.inspect.inspection.map.images
