"""The ways to trim a sawn board to the lengths that sell."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flo_core.model.geometry import TOLERANCE
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_TRIMS


class Trims(NamedTuple):
    """Stretches of a log, longest first. Each array has shape (trims,), in mm."""

    start: np.ndarray  # the file's y
    length: np.ndarray
    end: np.ndarray


def list_trims(
    log: Log, lengths: Iterable[float], step: float, from_first_slice: bool = False
) -> Trims:
    """Every place for each of `lengths`, every `step` mm from the log's large end."""
    is_from_first = from_first_slice or log.shape.is_butt_first
    return _trims(float(log.y[0]), log.length, frozenset(lengths), step, is_from_first)


def setup_trims(log: Log, setup: Setup) -> Trims:
    """The trims of every length that some product sells at."""
    lengths = (length for product in setup.products for length in product.lengths)
    return list_trims(log, lengths, setup.search.trim_step)


@lru_cache(maxsize=256)
def _trims(
    first: float,
    log_length: float,
    lengths: frozenset[float],
    step: float,
    is_from_first: bool,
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
    cut_off = step * np.array([k for n in counts for k in range(n)], float)
    length = np.repeat(np.array(ordered, float), counts)
    start = first + (cut_off if is_from_first else log_length - length - cut_off)
    return Trims(start, length, start + length)
