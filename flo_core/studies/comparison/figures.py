"""A side's figures, from its results and the baseline's."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flo_core.model.result import Result
from flo_core.reports.summary import is_proven
from flo_core.studies.comparison.data import Comparison, Side

_SLACK = 1e-6


def _mean_and_margin(gains: np.ndarray) -> tuple[float, float | None]:
    """Student's t interval, at 95%, of the differences log by log."""
    from scipy.special import stdtrit  # The window imports this module, but not SciPy.

    count = len(gains)
    if count < 2:
        return float(gains.sum()), None
    margin = stdtrit(count - 1, 0.975) * gains.std(ddof=1) / math.sqrt(count)
    return float(gains.mean()), float(margin)


def per_volume(
    gains: np.ndarray, volumes: Sequence[float]
) -> tuple[float, float | None]:
    """The logs' gains for each m³ of them, and the half width of its 95% interval."""
    ratio = float(gains.sum() / sum(volumes))
    _, margin = _mean_and_margin(gains - ratio * np.array(volumes))
    return ratio, None if margin is None else margin / float(np.mean(volumes))


def _nominal(result: Result) -> float:
    """What a nominal search maximises."""
    return result.value if result.net_value is None else result.net_value


def _share_of_optimum(comparison: Comparison, index: int) -> float | None:
    """Only a proof of nominal value bounds a pattern, and only on its own lattice."""
    setup = comparison.sides[index].setup
    peers = [i for i, side in enumerate(comparison.sides) if side.setup == setup]
    shares = []
    for log in comparison.logs:
        own = log.results[index]
        proofs = [log.results[i] for i in peers if is_proven(log.results[i])]
        if not proofs or own.is_chosen_by_expected_value:
            return None
        best, reached = _nominal(proofs[0]), _nominal(own)
        if reached < 0 or reached > best * (1 + _SLACK):
            return None  # A loss has no share, and a beaten proof is no bound.
        if best:
            shares.append(reached / best)
    return float(np.mean(shares)) if shares and len(peers) > 1 else None


def _largest_first(volumes: dict[str, float]) -> dict[str, float]:
    return dict(sorted(volumes.items(), key=lambda item: -item[1]))


def _values(comparison: Comparison, index: int) -> np.ndarray:
    return np.array(
        [comparison.value_of(log.results[index]) for log in comparison.logs]
    )


def _side(comparison: Comparison, index: int, volumes: Sequence[float]) -> Side:
    results: Sequence[Result] = [log.results[index] for log in comparison.logs]
    values = _values(comparison, index)
    gains = values - _values(comparison, 0)
    gain, margin = _mean_and_margin(gains)
    volume_gain, volume_margin = per_volume(gains, volumes)
    grades: dict[str, float] = defaultdict(float)
    sizes: dict[str, float] = defaultdict(float)
    for result in results:
        for row in result.mean_output:
            grades[row.grade] += row.volume
            sizes[comparison.units.section(row.thickness, row.width)] += row.volume
    return replace(
        comparison.sides[index],
        values=tuple(values.tolist()),
        recovery=sum(result.output_volume for result in results) / sum(volumes),
        seconds=sum(sum(r.seconds.values()) for r in results) / len(results),
        grade_mix=_largest_first(grades),
        size_mix=_largest_first(sizes),
        gain=gain,
        margin=margin,
        volume_gain=volume_gain,
        volume_margin=volume_margin,
        share_of_optimum=_share_of_optimum(comparison, index),
    )


def with_figures(comparison: Comparison, volumes: Sequence[float]) -> Comparison:
    """A comparison whose sides add up its logs, whose `volumes` are in m³."""
    indices = range(len(comparison.sides))
    results = (result for log in comparison.logs for result in log.results)
    return replace(
        comparison,
        sides=tuple(_side(comparison, index, volumes) for index in indices),
        notes=tuple(dict.fromkeys(note for result in results for note in result.notes)),
    )
