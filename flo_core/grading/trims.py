"""The ways to trim a sawn board to the lengths that sell."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flo_core.model.geometry import TOLERANCE
from flo_core.model.log import Log
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_TRIMS


class Trims(NamedTuple):
    """Stretches of a log, longest first. Each array has shape (trims,), in mm."""

    start: np.ndarray  # the file's y
    length: np.ndarray
    end: np.ndarray


def list_trims(log: Log, lengths: Iterable[float], step: float) -> Trims:
    """Every place for each of `lengths`, every `step` mm from the first slice."""
    return _trims(float(log.y[0]), log.length, frozenset(lengths), step)


@lru_cache(maxsize=256)
def _trims(
    first: float, log_length: float, lengths: frozenset[float], step: float
) -> Trims:
    ordered = sorted(lengths, reverse=True)
    counts = [
        max(0, math.floor((log_length - length + TOLERANCE) / step) + 1)
        for length in ordered
    ]
    if sum(counts) > MAX_TRIMS:
        cause = f"gives {sum(counts):,} ways to trim a board in this log, and the limit"
        cause += f" is {MAX_TRIMS:,}; use a larger step or fewer lengths"
        raise InputError(cause, "[search]", "trim_step")
    start = first + step * np.array([k for n in counts for k in range(n)], float)
    length = np.repeat(np.array(ordered, float), counts)
    return Trims(start, length, start + length)
