"""Mesh adaptive direct search by NOMAD, kept in a child process.

NOMAD kills its process on several ordinary inputs, prints from C++ and takes over
Ctrl+C. So it only proposes points, over a pipe, and they are valued here.
"""

import json
import subprocess
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import numpy as np

from flo_core.search.seeds.line_search import Objective, Point
from flo_core.support.errors import InputError
from flo_core.support.processes.children import start_module

# As benchmarks/tune_seeds.py chose them. Quadratic models, NOMAD's default, cost far
# more than the evaluations that they save.
SETTINGS = (
    "QUAD_MODEL_SEARCH no",
    "NM_SEARCH no",
    "DIRECTION_TYPE ORTHO 2N",
    "EVAL_QUEUE_SORT DIR_LAST_SUCCESS",
)


class Nomad:
    """A context in which NOMAD can be run, one solve at a time.

    The child is killed as soon as `is_over` says so, whatever it is doing.

    Attributes
    ----------
    crashes
        How many solves NOMAD did not survive.
    """

    def __init__(
        self, is_over: Callable[[], bool], settings: Sequence[str] = SETTINGS
    ) -> None:
        if find_spec("PyNomad") is None:
            raise InputError(
                "NOMAD is not installed; run: pip install PyNomadBBO", "method"
            )
        self._is_over = is_over
        self._settings = list(settings)
        self.crashes = 0
        self._closed = threading.Event()
        self._child = self._start()
        self._watcher = threading.Thread(target=self._watch, name="flo-nomad-watch")
        self._watcher.start()

    def __enter__(self) -> "Nomad":
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._watcher.join()
        self._end_child()

    def minimise(
        self,
        objective: Objective,
        start: Point,
        lower: np.ndarray,
        upper: np.ndarray,
        should_stop: Callable[[], bool],
        seed: int,
    ) -> None:
        """As `line_search.minimise`. Every variable must have at least two values."""
        job = {"start": start, "lower": lower.tolist(), "upper": upper.tolist()}
        point = self._exchange({**job, "seed": seed, "settings": self._settings})
        while isinstance(point, list):
            point = self._exchange(None if should_stop() else objective(tuple(point)))
        if point is None and not self._is_over():
            self.crashes += 1
            self._end_child()
            self._child = self._start()

    @staticmethod
    def _start() -> "subprocess.Popen[bytes]":
        return start_module("flo_core.search.seeds.nomad_worker", piped=True)

    def _exchange(self, message: Any) -> Any:
        """Send a line and read the answer: a point, "done", or None if it died."""
        sink, source = self._child.stdin, self._child.stdout
        assert sink is not None
        assert source is not None
        try:
            sink.write(json.dumps(message).encode() + b"\n")
            sink.flush()
            return json.loads(source.readline())
        except (OSError, ValueError):
            return None

    def _watch(self) -> None:
        while not self._closed.wait(0.1):
            if self._is_over():
                self._child.kill()

    def _end_child(self) -> None:
        self._child.kill()
        with suppress(OSError), self._child:  # Closes the pipes, and waits.
            pass
