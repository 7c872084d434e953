"""The folder in which a training run keeps its ground truth and its checkpoint.

Each file is named by a digest of all that decides its content. So a run finds what an
earlier one left for it, and never picks up what was made for other logs or rules.
"""

import hashlib
import json
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from flo_core.maps.estimates.network.archive import Arrays, read_archive, write_archive
from flo_core.maps.estimates.network.examples import FIRST_SEED, MIRRORS, make_examples
from flo_core.maps.estimates.network.inputs import Inputs
from flo_core.maps.estimates.network.weights import valued_part
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.model.setup.table import setup_to_table
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor
from flo_core.support.processes.workers import map_tasks
from flo_core.support.writing import make_folder

EXAMPLES_FORMAT = "flo-examples"
CHECKPOINT_FORMAT = "flo-checkpoint"
VERSION = 1

MAX_LOGS = 10**6


class LogTask(NamedTuple):
    """A log to make examples of, None for a synthetic one, and its file's name."""

    name: str
    log: Log | None
    seed: int

    @property
    def place(self) -> str:
        """What to call it in a message."""
        return "a synthetic log" if self.log is None else self.log.id


def digest(*parts: Any) -> str:
    """A short name for some arrays and plain data."""
    total = hashlib.sha256()
    for part in parts:
        is_array = isinstance(part, np.ndarray)
        total.update(part.tobytes() if is_array else json.dumps(part).encode())
    return total.hexdigest()[:16]


def _log_digest(log: Log) -> str:
    knots = (part for k in log.knots or () for part in (k.path, k.dead_from))
    return digest(log.y, log.pith, log.outline, log.heartwood, log.splits, *knots)


def list_tasks(setup: Setup, logs: int | Sequence[Log], seed: int) -> list[LogTask]:
    """A task for each distinct log, so that none is both learnt from and held out."""
    rules = digest(VERSION, setup_to_table(valued_part(setup)), setup.search.knot_draws)
    first = FIRST_SEED + seed * MAX_LOGS
    if isinstance(logs, int):
        seeds = range(first, first + logs)
        return [LogTask(f"log-{digest(rules, s)}.npz", None, s) for s in seeds]
    distinct = {_log_digest(log): log for log in logs}
    tasks = []
    for key, log in distinct.items():
        own_seed = first + int(key[:4], 16)  # It does not depend on the logs' order.
        tasks.append(LogTask(f"log-{digest(rules, key, own_seed)}.npz", log, own_seed))
    return tasks


def _examples_of(setup: Setup, task: LogTask) -> tuple[str, Arrays]:
    with located(task.place):
        return task.name, make_examples(setup, task.log, task.seed)


def _out_of_memory(task: LogTask) -> tuple[str, Arrays]:
    cause = "each process that computed its maps ended; is memory short?"
    raise InputError(cause, task.place)


class WorkFolder:
    """The files of a run of `steps` steps, from the weights in `start`, if any."""

    def __init__(
        self, folder: Path, tasks: list[LogTask], steps: int, start: Arrays
    ) -> None:
        make_folder(folder)
        self._folder = folder
        self._tasks = tasks
        names = [task.name for task in tasks]
        run = digest(names, steps, *start.values())
        self.checkpoint = folder / f"checkpoint-{run}.npz"

    def make_ground_truth(
        self, setup: Setup, scheduler: str | None, cores: int, monitor: Monitor
    ) -> None:
        """Make the examples that are not there yet."""
        missing = [t for t in self._tasks if not (self._folder / t.name).exists()]
        if not missing:
            return
        stage = "Computing stochastic maps to learn from"
        total = len(self._tasks)
        monitor.progress(stage, 1 - len(missing) / total)
        answers = map_tasks(
            partial(_examples_of, setup),
            missing,
            scheduler=scheduler,
            processes=cores,
            monitor=monitor,
            on_lost=_out_of_memory,
        )
        header = {"format": EXAMPLES_FORMAT, "version": VERSION}
        with closing(answers):
            for done, (name, arrays) in enumerate(answers, total - len(missing) + 1):
                write_archive(self._folder / name, header, arrays)
                monitor.progress(stage, done / total)

    def example(
        self, task: LogTask, view: int = 0, mirror: int = 0
    ) -> tuple[Inputs, np.ndarray]:
        """The inputs and the targets of one view. Read afresh, so any number fit."""
        names = (f"maps {view}", "lengths", f"targets {view} {mirror}")
        _, arrays = read_archive(
            self._folder / task.name, EXAMPLES_FORMAT, VERSION, names
        )
        maps, lengths, targets = arrays.values()
        mirrors_x, mirrors_z = MIRRORS[mirror]
        if mirrors_x:
            maps = maps[:, ::-1, :]
        if mirrors_z:
            maps = maps[:, :, ::-1]
        return Inputs(maps.astype(np.float32), lengths), targets

    def save_checkpoint(self, step: int, arrays: Arrays) -> None:
        header = {"format": CHECKPOINT_FORMAT, "version": VERSION, "step": step}
        write_archive(self.checkpoint, header, arrays)

    def read_checkpoint(self) -> tuple[int, Arrays]:
        """The steps that were done, and the arrays after them."""
        header, arrays = read_archive(self.checkpoint, CHECKPOINT_FORMAT, VERSION)
        if not isinstance(header.get("step"), int) or header["step"] < 0:
            raise InputError("must be a whole number", str(self.checkpoint), "step")
        return header["step"], arrays

    def clear(self) -> None:
        """Delete this run's files, and the folder if nothing else is in it."""
        with suppress(OSError):
            self.checkpoint.unlink()
            for task in self._tasks:
                (self._folder / task.name).unlink()
            self._folder.rmdir()
