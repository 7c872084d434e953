"""The task that `seeds.mads` runs in a child process: one solve by NOMAD.

It asks the parent about each point. The answer is (value, violation), or None to stop.
"""

from typing import Any

from flo_core.support.monitor import Monitor
from flo_core.support.processes.serving import ask_parent

_PARAMETERS = (
    "BB_INPUT_TYPE * I",
    "BB_OUTPUT_TYPE OBJ PB",
    "DISPLAY_DEGREE 0",
    "MAX_EVAL 1000000",
    "RNG_ALT_SEEDING yes",  # Without it, a seed does not repeat within one process.
)

# On integers NOMAD does not notice that it has converged, and polls its cache for ever.
_MOST_IDLE_ITERATIONS = 5


class _Solve:
    def __init__(self) -> None:
        self._has_stopped = False
        self._idle_iterations = 0

    def evaluate(self, point: Any) -> int:
        """Returns 1 if the point was given its value, and 0 if not."""
        if self._has_stopped:
            return 0
        coordinates = tuple(round(point.get_coord(i)) for i in range(point.size()))
        answer = ask_parent(coordinates)
        self._idle_iterations = 0
        if answer is None:
            self._has_stopped = True
            return 0
        point.setBBO(" ".join(repr(float(number)) for number in answer).encode())
        return 1

    def should_stop(self, _: Any) -> bool:
        self._idle_iterations += 1
        return self._has_stopped or self._idle_iterations > _MOST_IDLE_ITERATIONS


def solve(
    start: list[int],
    lower: list[int],
    upper: list[int],
    settings: list[str],
    _monitor: Monitor,
) -> None:
    import PyNomad

    state = _Solve()
    should_stop = state.should_stop  # NOMAD does not keep its callback alive.
    PyNomad.setCustomMegaIterEndCallback(should_stop)
    PyNomad.optimize(state.evaluate, start, lower, upper, [*_PARAMETERS, *settings])
