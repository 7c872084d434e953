"""What a pattern earns when the line errs: Monte Carlo, as in thesis 4.2.2.

This gives every reported expected value, and is the reference that the stochastic maps
are tested against. Each board of each draw has the value of its virtual board.
"""

import math
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from flo_core.grading.flitches.grader import (
    DrawnKnots,
    DrawnSales,
    FlitchGrader,
    joined_sales,
)
from flo_core.grading.knot_errors import knot_source
from flo_core.grading.means import with_sales
from flo_core.model.line import NO_ERRORS, SawingErrors
from flo_core.model.log import Log
from flo_core.model.pattern import Board, Placement, turned
from flo_core.model.result import DRAWS, EXPECTED_VALUATIONS, Result
from flo_core.model.setup import Setup
from flo_core.support.lazy import lazy
from flo_core.support.monitor import Monitor
from flo_core.synthetic.scanner import has_unknown_knots

# Streams of random numbers. The maps have their own, and draws that choose a pattern
# must not be those that then judge it.
_FRESH, _CHOOSING = 1, 2
_BATCH, _FIRST_TIMED_BATCH = 50, 2  # draws for one thread at a time
# Steps that spread a turn and two shifts evenly together (Roberts' sequence).
_EVEN_STEPS = 1.2207440846057596 ** -np.arange(1.0, 4)


class Batch(NamedTuple):
    """`mishaps` has shape (draws, 3): the log's turn in degrees, and shifts in mm."""

    mishaps: np.ndarray
    knots: DrawnKnots


def mislaid(log: Log, placement: Placement, mishaps: np.ndarray) -> list[Placement]:
    """Where a pattern lies after each of some (turn, shift in x, shift in z).

    The log turns about its own axis, and is then moved across the saws. A bow belongs
    to the saws, so it turns with the pattern.
    """
    view, centre = log.shape.view(placement), log.shape.centre(placement)
    lies = []
    for turn, shift_x, shift_z in mishaps.tolist():
        lie = log.shape.placement(view._replace(rotation=view.rotation + turn))
        dx, dz = turned((shift_x - centre[0], shift_z - centre[1]), lie.rotation)
        origin = (lie.origin[0] + dx, lie.origin[1] + dz)
        lies.append(Placement(lie.rotation, origin, lie.slope, lie.bow))
    return lies


class ErrorDraws:
    """Draws of a line's errors for one log: the setup's, or table 4.1 if it has none.

    Every pattern meets the same draws, so differences between patterns are sharper than
    their values. Draws that `is_choosing` a pattern are spread more evenly than chance
    would, which sharpens their mean but gives no standard error. They see fewer slices.
    """

    def __init__(
        self, log: Log, setup: Setup, seed: int = 0, is_choosing: bool = False
    ) -> None:
        self._log, self._errors = log, setup.errors or SawingErrors()
        self._knots = knot_source(log, setup, self._errors)
        self._rng = np.random.default_rng([seed, _CHOOSING if is_choosing else _FRESH])
        self._even = self._rng.uniform(size=3) if is_choosing else None
        self._setup, self._is_choosing = setup, is_choosing

    @lazy
    def grader(self) -> FlitchGrader:
        return FlitchGrader(self._log, self._setup, is_thinned=self._is_choosing)

    def next_batch(self, draws: int) -> Batch:
        """The next draws of the stream. For one thread at a time."""
        errors, mishaps, knots = self._errors, [], []
        spread = (errors.rotation, errors.alignment, errors.alignment)
        for _ in range(draws):
            if self._even is None:
                mishaps.append(self._rng.normal(0, spread))
            else:
                self._even = (self._even + _EVEN_STEPS) % 1
                mishaps.append(ndtri(self._even.clip(1e-9)) * spread)
            knots.append(self._knots.draw(self._rng).knots)
        return Batch(np.array(mishaps), DrawnKnots(knots))

    def sell(
        self,
        placement: Placement,
        boards: Sequence[Board],
        batch: Batch,
        ceilings: Mapping[int, float] | None = None,
    ) -> DrawnSales:
        """A pattern's sales in a batch of draws. Safe from any thread."""
        lies = mislaid(self._log, placement, batch.mishaps)
        return self.grader.sell(boards, lies, batch.knots, ceilings)


def draw_sales(
    log: Log,
    setup: Setup,
    placement: Placement,
    boards: Sequence[Board],
    seed: int = 0,
    draws: int = DRAWS,
    monitor: Monitor | None = None,
    threads: int = 1,
    ceilings: Mapping[int, float] | None = None,
    due: float = math.inf,
) -> DrawnSales:
    """What a pattern is sold as in each fresh draw.

    There are fewer draws if it is cancelled, or if more would not be done by `due` on
    the clock of `time.perf_counter`.
    """
    monitor, source = monitor or Monitor(), ErrorDraws(log, setup, seed)
    parts: list[DrawnSales] = []
    done, size = 0, _BATCH if due == math.inf else _FIRST_TIMED_BATCH
    with ThreadPoolExecutor(threads, "flo-draws") as pool:
        while done < draws and size and not monitor.is_cancelled:
            monitor.progress("Drawing sawing errors", done / draws)
            started = time.perf_counter()
            under_way: list[Future[DrawnSales]] = []
            while done < draws and len(under_way) < threads:
                batch = source.next_batch(min(size, draws - done))
                under_way.append(
                    pool.submit(source.sell, placement, boards, batch, ceilings)
                )
                done += len(batch.mishaps)
            parts += [future.result() for future in under_way]
            now = time.perf_counter()
            # Half of what would fit, as the time of a draw varies.
            size = int(min(max(size * (due - now) / (now - started) / 2, 0), _BATCH))
    return joined_sales(parts) if parts else source.grader.no_sales(0)


def needs_draws(log: Log, setup: Setup, valuation: str | None = None) -> bool:
    """Whether what a pattern earns is a mean: over errors, or over unknown knots."""
    has_errors = setup.errors is not None or valuation in EXPECTED_VALUATIONS
    return has_errors or has_unknown_knots(log, setup)


def with_expected_value(
    result: Result,
    log: Log,
    setup: Setup,
    seed: int = 0,
    draws: int = DRAWS,
    monitor: Monitor | None = None,
    threads: int = 1,
    ceilings: Mapping[int, float] | None = None,
    due: float = math.inf,
) -> Result:
    """A result with its mean, standard error and distribution over fresh draws.

    `ceilings` has, by a board's index, the most that it may sell for. `due` is as in
    `draw_sales`.
    """
    is_errorless = setup.errors is None and not result.is_chosen_by_expected_value
    if is_errorless and has_unknown_knots(log, setup):
        setup = replace(setup, errors=NO_ERRORS)
    sales = None
    if result.boards and result.placement is not None:
        sales = draw_sales(
            log,
            setup,
            result.placement,
            result.boards,
            seed,
            draws,
            monitor,
            threads,
            ceilings,
            due,
        )
    return with_sales(result, setup, log.shape.volume, sales)
