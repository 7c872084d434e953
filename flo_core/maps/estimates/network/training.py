"""From logs and a setup to a weights file (thesis 4.3.2).

The ground truth is each log's stochastic V-Maps at three rotations, each in four mirror
images. One log in 15 is held out. The error that is shown is that of a cell on those:
the root mean square, as a share of the section's top value. It includes the ground
truth's own noise, which `knot_draws` lowers.
"""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from flo_core.maps.estimates.network.examples import MIRRORS, VIEWS_PER_LOG, top_values
from flo_core.maps.estimates.network.weights import (
    Weights,
    read_weights,
    require_torch,
    valued_part,
    write_weights,
)
from flo_core.maps.estimates.network.work_folder import (
    MAX_LOGS,
    LogTask,
    WorkFolder,
    list_tasks,
)
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.support.checks import check_count
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor
from flo_core.support.processes.workers import available_cores
from flo_core.support.writing import PathLike, check_writable

if TYPE_CHECKING:
    from flo_core.maps.estimates.network.learner import Learner

LOGS = 360
STEPS = 6000
STEPS_WHEN_TRAINED = 2000

_HELD_OUT_ONE_IN = 15
_MOST_HELD_OUT = 40
_VALIDATIONS = 10
_CHECKPOINT_SECONDS = 30
_MOST_THREADS = 4  # The maps are too small to keep more busy.


class Validation(NamedTuple):
    """What the monitor is told now and then: the error on held-out logs so far.

    It is the root-mean-square error of a cell, as a share of its section's top value.
    """

    step: int
    steps: int
    error: float


def hold_out_logs(tasks: list[LogTask]) -> tuple[list[LogTask], list[LogTask]]:
    """The logs to learn from and those held out. Views of one log stay together."""
    one_in = max(_HELD_OUT_ONE_IN, len(tasks) // _MOST_HELD_OUT)
    held_out = tasks[::one_in]
    names = {task.name for task in held_out}
    return [task for task in tasks if task.name not in names], held_out


def _check_boards_fit(folder: WorkFolder, tasks: list[LogTask], part: str) -> None:
    if not any(folder.example(task)[1].any() for task in tasks):
        raise InputError(
            f"no board can be sawn from any of those {part}; are they too short or too"
            " thin for the products?",
            "logs",
        )


def _fit(
    learner: "Learner",
    folder: WorkFolder,
    tasks: list[LogTask],
    steps: int,
    seed: int,
    monitor: Monitor,
) -> float | None:
    """Take the steps that remain, and give the last error; None if cancelled."""
    learnt_from, held_out = hold_out_logs(tasks)
    step = 0
    stage = f"Training on the {'CPU' if learner.device == 'cpu' else 'GPU'}"
    if folder.checkpoint.exists():
        step, state = folder.read_checkpoint()
        with located(str(folder.checkpoint)):
            learner.restore(state)
        stage += f", resumed after step {step}"

    def validated() -> float | None:
        error = learner.error(
            folder.example(task) for task in held_out if not monitor.is_cancelled
        )
        if error is None or monitor.is_cancelled:
            return None
        monitor.report(Validation(step, steps, error))
        return error

    saved = time.monotonic()
    while step < steps and not monitor.is_cancelled:
        monitor.progress(stage, step / steps)
        # A step's example depends on its number alone, so resuming changes nothing.
        epoch, place = divmod(step, len(learnt_from))
        order = np.random.default_rng([seed, epoch]).permutation(len(learnt_from))
        turn = epoch + int(order[place])
        view, mirror = turn % VIEWS_PER_LOG, turn % len(MIRRORS)
        step += 1
        learner.learn(folder.example(learnt_from[order[place]], view, mirror), step)
        if step % max(steps // _VALIDATIONS, 50) == 0 and step < steps:
            validated()
        if time.monotonic() - saved > _CHECKPOINT_SECONDS:
            folder.save_checkpoint(step, learner.state())
            saved = time.monotonic()
    folder.save_checkpoint(step, learner.state())
    return validated()


def train(
    setup: Setup,
    output: PathLike,
    *,
    logs: int | Sequence[Log] = LOGS,
    steps: int | None = None,
    start: PathLike | None = None,
    seed: int = 0,
    work: PathLike | None = None,
    cores: int | None = None,
    scheduler: str | None = None,
    command: str = "",
    monitor: Monitor | None = None,
) -> Weights | None:
    """Train the network for a setup, and write its weights to `output`.

    If it is cancelled, it leaves `output` alone and returns None. The same call then
    goes on from where it stopped.

    Parameters
    ----------
    logs
        The logs, or how many synthetic ones to make.
    steps
        Each learns from one view of one log. By default `STEPS`, or with `start`
        `STEPS_WHEN_TRAINED`.
    start
        A weights file to start from, which may be for other products and rules.
    work
        A folder in which ground truth and checkpoints are kept. By default they go
        beside `output`, and are deleted at the end.
    scheduler
        The address of a Dask scheduler, whose workers then compute the ground truth.
    command
        What the weights record as having made them.
    monitor
        Gets a `Validation` now and then.
    """
    monitor = monitor or Monitor()
    if steps is None:
        steps = STEPS if start is None else STEPS_WHEN_TRAINED
    cores = available_cores() if cores is None else cores
    check_count(steps, "steps", 1, 10**9)
    check_count(seed, "seed", 0, 2**32)
    check_count(cores, "cores", 1, 1024)
    check_count(logs if isinstance(logs, int) else len(logs), "logs", 0, MAX_LOGS)
    if not top_values(setup).any():
        raise InputError("every price is 0, so there is nothing to learn", "products")
    require_torch()
    check_writable(output)
    first = None if start is None else read_weights(start)
    tasks = list_tasks(setup, logs, seed)
    if len(tasks) < 2:
        raise InputError("training needs 2 or more that differ: 1 is held out", "logs")

    monitor.progress("Loading PyTorch")
    from flo_core.maps.estimates.network.learner import Learner

    valued = valued_part(setup)
    with located(str(start)):
        learner = Learner(valued, steps, seed, first, min(cores, _MOST_THREADS))
    path = Path(f"{output}.work" if work is None else work)
    folder = WorkFolder(path, tasks, steps, first.arrays if first else {})
    folder.make_ground_truth(setup, scheduler, cores, monitor)
    if monitor.is_cancelled:
        return None
    learnt_from, held_out = hold_out_logs(tasks)
    _check_boards_fit(folder, learnt_from, "to learn from")
    _check_boards_fit(folder, held_out, "held out")
    error = _fit(learner, folder, tasks, steps, seed, monitor)
    if error is None:
        return None
    record = {
        "command": command,
        "logs": "synthetic" if isinstance(logs, int) else "given",
        "training_logs": len(learnt_from),
        "validation_logs": len(held_out),
        "steps": steps,
        "seed": seed,
        "validation_error": round(error, 5),
    }
    weights = Weights(valued, learner.weights(), record)
    write_weights(weights, output)
    if work is None:
        folder.clear()
    return weights
