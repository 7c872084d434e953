"""Mesh adaptive direct search by NOMAD, kept in a child process.

NOMAD kills its process on several ordinary inputs, prints from C++ and takes over
Ctrl+C. So it only proposes points, over a pipe, and they are valued here.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from flo_core.search.seeds import nomad_worker
from flo_core.search.seeds.line_search import Objective, Point
from flo_core.support.processes.children import Child
from flo_core.support.processes.messages import Kind

# These did best on five synthetic logs. Quadratic models, NOMAD's default, cost far
# more than the evaluations that they save.
SETTINGS = (
    "QUAD_MODEL_SEARCH no",
    "NM_SEARCH no",
    "DIRECTION_TYPE ORTHO 2N",
    "EVAL_QUEUE_SORT DIR_LAST_SUCCESS",
)

_POLL_SECONDS = 0.1


class Nomad:
    """A context in which NOMAD can be run, one solve at a time.

    A solve ends as soon as `is_over` says so, whatever NOMAD is doing.

    Attributes
    ----------
    crashes
        How many solves NOMAD did not survive.
    """

    def __init__(
        self, is_over: Callable[[], bool], settings: Sequence[str] = SETTINGS
    ) -> None:
        self._is_over = is_over
        self._settings = list(settings)
        self.crashes = 0
        self._child = Child(is_silent=True)

    def __enter__(self) -> "Nomad":
        return self

    def __exit__(self, *_: object) -> None:
        self._child.close()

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
        bounds = lower.tolist(), upper.tolist()
        settings = [f"SEED {seed}", *self._settings]
        self._child.start_task(
            partial(nomad_worker.solve, list(start), *bounds, settings)
        )
        while True:
            message = self._child.inbox.receive(_POLL_SECONDS)
            if message is None:
                if self._is_over():
                    self._child.kill()
                    return
            elif message.kind is Kind.QUESTION:
                must_stop = should_stop() or self._is_over()
                self._child.answer(None if must_stop else objective(message.content))
            elif message.kind is Kind.DONE:
                return
            else:
                self._replace_crashed_child()
                return

    def _replace_crashed_child(self) -> None:
        if not self._is_over():
            self.crashes += 1
            self._child.close()
            self._child = Child(is_silent=True)
