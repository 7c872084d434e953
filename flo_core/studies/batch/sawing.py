"""One log of a batch: the task that a worker is sent, and the answer that it gives."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from flo_core.io.importers.logs import LogSource
from flo_core.model.log import Log
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError

_END_CORNERS = 48


@dataclass(frozen=True)
class SawnLog:
    """What tables and the report need of a log, so that it is not read again.

    Attributes
    ----------
    key
        Names the log within its batch, from one run to the next.
    volume
        In m³. Other sizes are in mm.
    ends
        The large and the small end, as corners (u, v) in the pattern's frame.
    result
        Without the setup, which a batch keeps once.
    """

    key: str
    id: str
    species: str
    small_end_diameter: float
    large_end_diameter: float
    length: float
    volume: float
    ends: tuple[tuple[tuple[float, float], ...], ...]
    warnings: tuple[str, ...]
    result: Result

    @property
    def recovery(self) -> float:
        """The boards' nominal volume, as a share of the log's."""
        return self.result.volume / self.volume


class FailedLog(NamedTuple):
    """A log that has no result, and why.

    `refusal` is the optimiser's own message, where it was what refused.
    """

    key: str
    id: str
    message: str
    refusal: str = ""


Answer = SawnLog | FailedLog


def _ends(log: Log, result: Result) -> Iterator[tuple[tuple[float, float], ...]]:
    geometry = log.geometry
    corners = np.arange(_END_CORNERS) * geometry.bark.shape[2] // _END_CORNERS
    assert result.placement is not None
    for end in log.end_slices:
        x, z = geometry.bark[:, end, corners]
        u, v = result.placement.to_pattern(x, geometry.y[end], z)
        yield tuple(zip(u.round(1).tolist(), v.round(1).tolist(), strict=True))


@dataclass(frozen=True)
class Sawyer:
    """Optimises logs. It holds every file's content, so it needs no shared disk.

    `options` are keyword arguments of `optimize`, and `weights` is the content of the
    file that they name.
    """

    setup: Setup
    options: Mapping[str, Any]
    weights: bytes | None
    threads: int

    @contextmanager
    def _local_options(self) -> Iterator[Mapping[str, Any]]:
        if self.weights is None:
            yield self.options
            return
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, Path(self.options["weights"]).name)
            path.write_bytes(self.weights)
            yield {**self.options, "weights": path}

    def _optimized(self, log: Log) -> Result:
        from flo_core.search.optimizer import optimize  # Only workers need it.

        with self._local_options() as options:
            result = optimize(log, self.setup, threads=self.threads, **options)
        run = {key: value for key, value in result.run.items() if key != "setup"}
        if self.weights is not None:
            weights = os.fspath(self.options["weights"])
            run["options"] = {**run["options"], "weights": weights}
        return replace(result, run=run)

    def __call__(self, task: tuple[str, LogSource]) -> Answer:
        key, source = task
        log = None
        try:
            log, warnings = source.load()
            result = self._optimized(log)
        except InputError as error:
            if log is None:
                return FailedLog(key, source.name, str(error))
            message = source.placed(str(error))
            return FailedLog(key, source.name, message, refusal=str(error))
        except Exception as error:  # Even a fault of ours must not stop a yard.
            cause = f"the program failed on this log ({type(error).__name__}: {error})"
            return FailedLog(key, source.name, source.placed(cause))
        return SawnLog(
            key=key,
            id=log.id,
            species=log.species,
            small_end_diameter=log.shape.small_end_diameter,
            large_end_diameter=log.shape.large_end_diameter,
            length=log.length,
            volume=log.shape.volume,
            ends=tuple(_ends(log, result)),
            warnings=tuple(warnings),
            result=result,
        )


def lost(task: tuple[str, LogSource]) -> FailedLog:
    """The answer for a log that ended every worker that took it."""
    key, source = task
    cause = "each worker that took this log ended; memory may be short"
    return FailedLog(key, source.name, source.placed(cause))
