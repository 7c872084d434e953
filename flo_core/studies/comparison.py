"""What a change is worth: several setups or methods over the same logs."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from flo_core.model.log import Log
from flo_core.model.pattern import Board
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.search.optimizer import optimize
from flo_core.support.monitor import Monitor


@dataclass(frozen=True)
class Contender:
    """A named way to saw logs: a setup, and keyword arguments of `optimize`."""

    name: str
    setup: Setup
    options: Mapping[str, Any] = field(default_factory=dict)


class ComparedLog(NamedTuple):
    """One log, with its volume in m³ and a result for each contender."""

    id: str
    diameter: float
    volume: float
    results: tuple[Result, ...]


class Difference(NamedTuple):
    """A mean difference per log, and the half width of its 95% confidence interval."""

    mean: float
    margin: float | None  # None with a single log


@dataclass(frozen=True)
class Comparison:
    """Results by log. Contenders go by their index; the first is the baseline."""

    names: tuple[str, ...]
    logs: tuple[ComparedLog, ...] = ()

    def results(self, contender: int) -> list[Result]:
        return [log.results[contender] for log in self.logs]

    @property
    def is_expected(self) -> bool:
        """Whether values are expected ones. They are if every result has one."""
        results = [result for log in self.logs for result in log.results]
        return bool(results) and all(r.expected_value is not None for r in results)

    def values(self, contender: int) -> np.ndarray:
        """By log."""
        key = "expected_value" if self.is_expected else "value"
        return np.array([getattr(result, key) for result in self.results(contender)])

    def recovery(self, contender: int) -> float:
        """The share of the logs' volume that becomes boards."""
        boards = sum(result.volume for result in self.results(contender))
        return boards / sum(log.volume for log in self.logs) if self.logs else 0.0

    def seconds(self, contender: int) -> float:
        """The mean time for a log."""
        total = sum(sum(result.seconds.values()) for result in self.results(contender))
        return total / max(1, len(self.logs))

    def difference(self, contender: int) -> Difference:
        """From the baseline, log by log, with Student's t interval."""
        gains, count = self.values(contender) - self.values(0), len(self.logs)
        if count < 2:
            return Difference(float(gains.sum()), None)
        margin = stdtrit(count - 1, 0.975) * gains.std(ddof=1) / math.sqrt(count)
        return Difference(float(gains.mean()), float(margin))

    def share_of_optimum(self, contender: int) -> float | None:
        """The mean objective as a share of the proven best on the same maps.

        None unless, for every log, some contender has proved that best.
        """
        shares = []
        for log in self.logs:
            own = log.results[contender]
            proofs = [r for r in log.results if r.proven and _has_same_maps(r, own)]
            if not proofs:
                return None
            if proofs[0].objective:
                shares.append((own.objective or 0) / proofs[0].objective)
        return float(np.mean(shares)) if shares else None

    def grade_mix(self, contender: int) -> dict[str, float]:
        """The m³ of each grade, over all logs."""
        return self._mix(contender, lambda board: board.grade)

    def size_mix(self, contender: int) -> dict[str, float]:
        """The m³ of each nominal size, over all logs."""
        return self._mix(contender, lambda b: f"{b.thickness:g} × {b.width:g}")

    def _mix(self, contender: int, key: Callable[[Board], str]) -> dict[str, float]:
        volumes: dict[str, float] = defaultdict(float)
        for result in self.results(contender):
            for board in result.boards:
                volumes[key(board)] += board.volume
        return dict(sorted(volumes.items(), key=lambda item: -item[1]))


def _has_same_maps(a: Result, b: Result) -> bool:
    return all(
        a.run.get(key) == b.run.get(key) for key in ("valuation", "seed", "setup")
    )


def compare(
    logs: Iterable[Log | Callable[[], Log]],
    contenders: Sequence[Contender],
    monitor: Monitor | None = None,
) -> Comparison:
    """Saw each log in each way. If cancelled, the logs that were finished.

    A log may be given as a function that reads it, so that only one is in memory.
    `monitor` gets the `Comparison` so far after each log.
    """
    monitor, sources = monitor or Monitor(), list(logs)
    comparison = Comparison(tuple(contender.name for contender in contenders))
    prepare_kernels(monitor)
    for source in sources:
        log = source() if callable(source) else source
        results: list[Result] = []
        for contender in contenders:
            done = len(comparison.logs) + len(results) / len(contenders)
            monitor.progress(f"Sawing {log.id}", done / len(sources))
            # Each makes its own maps, or the later ones would seem the quicker.
            inner = monitor.silent()
            results.append(
                optimize(log, contender.setup, monitor=inner, **contender.options)
            )
            if monitor.is_cancelled:
                return comparison
        row = ComparedLog(
            log.id, log.shape.small_end_diameter, log.shape.volume, tuple(results)
        )
        comparison = replace(comparison, logs=(*comparison.logs, row))
        monitor.report(comparison)
    return comparison
