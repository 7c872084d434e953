"""One log of a batch: the task that a worker is sent, and the answer that it gives."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from flo_core.io.importers.logs import LogSource
from flo_core.model.log import Log
from flo_core.model.money import Volumes
from flo_core.model.result import Result, with_money, without_setup
from flo_core.model.setup import Setup
from flo_core.reports.balance import mean_volumes
from flo_core.reports.outlines import Outline, end_outlines
from flo_core.support.errors import InputError
from flo_core.support.writing import mishap


@dataclass(frozen=True)
class BatchLog:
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
    ends: tuple[Outline, ...]
    warnings: tuple[str, ...]
    result: Result

    @classmethod
    def of(cls, log: Log, result: Result, warnings: Iterable[str] = ()) -> "BatchLog":
        """With no key, and without the ends, which take a while to find."""
        return cls(
            key="",
            id=log.id,
            species=log.species,
            small_end_diameter=log.shape.small_end_diameter,
            large_end_diameter=log.shape.large_end_diameter,
            length=log.length,
            volume=log.shape.volume,
            ends=(),
            warnings=tuple(warnings),
            result=result,
        )

    @property
    def volumes(self) -> Volumes | None:
        return mean_volumes(self.result)

    @property
    def recovery(self) -> float:
        """The paid volume that comes out on average, as a share of the log's."""
        return self.result.output_volume / self.volume


class FailedLog(NamedTuple):
    """A log that has no result, and why.

    `refusal` is the optimiser's own message, where it was what refused.
    """

    key: str
    id: str
    message: str
    refusal: str = ""


Answer = BatchLog | FailedLog


class BatchTask(NamedTuple):
    """A log to saw. With a `pattern`, that is checked and used instead of a search."""

    key: str
    source: LogSource
    pattern: Result | None = None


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
        if self.weights is not None:
            weights = os.fspath(self.options["weights"])
            options = {**result.run["options"], "weights": weights}
            result = replace(result, run={**result.run, "options": options})
        return without_setup(result)

    def _adopted(self, log: Log, pattern: Result) -> Result:
        """A given pattern, checked, and valued as the batch's other logs are."""
        from flo_core.grading.checkers.checker import check_result
        from flo_core.grading.draws import DRAWS, needs_draws, with_expected_value
        from flo_core.grading.means import without_draws

        if faults := check_result(log, self.setup, pattern):
            raise InputError(f"its given pattern fails the checker: {faults[0]}")
        pattern = with_money(without_setup(pattern), self.setup, log.shape.volume)
        seed, draws = self.options.get("seed", 0), self.options.get("draws", DRAWS)
        if draws and needs_draws(log, self.setup, self.options.get("valuation")):
            return with_expected_value(pattern, log, self.setup, seed, draws)
        return without_draws(pattern, self.setup)

    def __call__(self, task: BatchTask) -> Answer:
        key, source, pattern = task
        log = None
        try:
            log, warnings = source.load()
            result = self._adopted(log, pattern) if pattern else self._optimized(log)
        except InputError as error:
            if log is None:
                return FailedLog(key, source.name, str(error))
            message = source.placed(str(error))
            return FailedLog(key, source.name, message, "" if pattern else str(error))
        except Exception as error:  # Even a fault of ours must not stop a yard.
            fault = f"the program failed on this log ({type(error).__name__}: {error})"
            cause = mishap(error) or fault
            return FailedLog(key, source.name, source.placed(cause))
        ends = end_outlines(log, result.placement)
        return replace(BatchLog.of(log, result, warnings), key=key, ends=ends)


def lost(task: BatchTask) -> FailedLog:
    """The answer for a log that ended every worker that took it."""
    key, source, _ = task
    cause = "each worker that took this log ended; memory may be short"
    return FailedLog(key, source.name, source.placed(cause))
