"""The child process of `seeds.mads`: runs NOMAD on jobs that arrive as JSON lines.

It answers a job with points, each of which must be answered with [value, violation] or
with null to stop, and ends it with "done".
"""

import json
import os
from typing import Any

_PARAMETERS = (
    "BB_INPUT_TYPE * I",
    "BB_OUTPUT_TYPE OBJ PB",
    "DISPLAY_DEGREE 0",
    "MAX_EVAL 1000000",
    "RNG_ALT_SEEDING yes",  # Without it, a seed does not repeat within one process.
)

# On integers NOMAD does not notice that it has converged, and polls its cache for ever.
_MOST_IDLE_ITERATIONS = 5


class _Parent:
    def __init__(self) -> None:
        # NOMAD prints from C++, so the pipe moves away from standard output.
        self._sink = os.fdopen(os.dup(1), "w")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        self.source = os.fdopen(0)
        self.has_stopped, self.idle_iterations = False, 0

    def send(self, message: Any) -> None:
        try:
            print(json.dumps(message), file=self._sink, flush=True)
        except OSError:
            os._exit(0)  # The parent has gone, and NOMAD would swallow an exception.

    def evaluate(self, point: Any) -> int:
        if self.has_stopped:
            return 0
        self.send([round(point.get_coord(i)) for i in range(point.size())])
        answer = json.loads(self.source.readline() or "null")
        self.has_stopped, self.idle_iterations = answer is None, 0
        if answer is not None:
            point.setBBO(" ".join(repr(float(number)) for number in answer).encode())
        return int(answer is not None)


def main() -> None:
    parent = _Parent()
    import PyNomad

    def should_stop(_: Any) -> bool:
        parent.idle_iterations += 1
        return parent.has_stopped or parent.idle_iterations > _MOST_IDLE_ITERATIONS

    PyNomad.setCustomMegaIterEndCallback(should_stop)  # It does not keep this alive.
    while line := parent.source.readline():
        job, parent.has_stopped, parent.idle_iterations = json.loads(line), False, 0
        parameters = [*_PARAMETERS, f"SEED {job['seed']}", *job["settings"]]
        PyNomad.optimize(
            parent.evaluate, job["start"], job["lower"], job["upper"], parameters
        )
        parent.send("done")


if __name__ == "__main__":
    main()
