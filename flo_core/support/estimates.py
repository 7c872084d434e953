"""Means over a sample of logs, with errors that hold for few logs too."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

# Twice an error is meant to reach the truth 19 times in 20.
CONFIDENCE, REACH = 0.95, 2.0
LEAST_FAMILIES = 4  # Fewer say too little about their own scatter.


class Estimate(NamedTuple):
    """A figure and its standard error, which is None if there were too few logs."""

    value: float
    stderr: float | None = None

    @property
    def interval(self) -> tuple[float, float] | None:
        """Where the truth lies, 19 times in 20."""
        if self.stderr is None:
            return None
        return self.value - REACH * self.stderr, self.value + REACH * self.stderr

    def times(self, factor: float) -> "Estimate":
        error = None if self.stderr is None else self.stderr * abs(factor)
        return Estimate(self.value * factor, error)


class LogSample:
    """The weights of some logs, and which of them are not independent.

    Logs of one family, such as those generated from one model, count as one
    observation. A log whose family is None is alone in its own.
    """

    def __init__(
        self, weights: Sequence[float], families: Sequence[Hashable | None]
    ) -> None:
        self.weights = np.array(weights, float)
        numbers: dict[Hashable, int] = {}
        self._families = np.array(
            [
                numbers.setdefault(object() if key is None else key, len(numbers))
                for key in families
            ],
            int,
        )

    def ratio(
        self,
        figures: Sequence[float] | np.ndarray,
        bases: Sequence[float] | np.ndarray,
    ) -> Estimate:
        """The weighted sum of each log's figure over that of its base.

        The error is the jackknife's over families, by Student's t for their number.
        """
        from scipy.special import stdtrit  # The window has estimates, but no SciPy.

        tops = np.bincount(self._families, self.weights * np.asarray(figures, float))
        bottoms = np.bincount(self._families, self.weights * np.asarray(bases, float))
        total = bottoms.sum()
        if not total:
            return Estimate(0.0)
        value, count = float(tops.sum() / total), np.count_nonzero(bottoms)
        if count < LEAST_FAMILIES:
            return Estimate(value)
        moves = (tops - value * bottoms) / (total - bottoms)
        error = math.sqrt((count - 1) / count * np.square(moves - moves.mean()).sum())
        # Uneven families say as much as this many even ones (Kish).
        effective = max(2.0, total**2 / np.square(bottoms).sum())
        widening = stdtrit(effective - 1, (1 + CONFIDENCE) / 2) / REACH
        return Estimate(value, error * max(1.0, float(widening)))
