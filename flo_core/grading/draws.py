"""What boards earn when the line errs: plain Monte Carlo on virtual boards.

This is the thesis' own method (4.2.2). It gives every reported expected value, and is
the reference that the fast stochastic maps are tested against.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flo_core.grading.knot_errors import KnotErrors
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.model.line import SawingErrors
from flo_core.model.log import Log
from flo_core.model.pattern import Board, Placement, turned
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.support.monitor import Monitor

DRAWS = 200

_FRESH = 1  # Keeps these draws apart from those that the maps made from the same seed.


def draw_board_values(
    log: Log,
    setup: Setup,
    placement: Placement,
    boards: Sequence[Board],
    seed: int = 0,
    draws: int = DRAWS,
    monitor: Monitor | None = None,
) -> np.ndarray:
    """Shape (draws, boards): each board's value in each draw; fewer if cancelled.

    The errors are the setup's, or table 4.1 if it has none. A seed gives the same draws
    for any pattern, so differences between patterns are sharper than their values.
    """
    errors = setup.errors or SawingErrors()
    knots, rng = KnotErrors(log, errors), np.random.default_rng([seed, _FRESH])
    view = log.shape.view(placement)
    centre = log.shape.centre(placement)
    values = np.empty((draws, len(boards)))
    for draw in range(draws):
        if monitor is not None:
            if monitor.is_cancelled:
                return values[:draw]
            monitor.progress("Drawing sawing errors", draw / draws)
        turn, *shift = rng.normal(
            0, (errors.rotation, errors.alignment, errors.alignment)
        )
        # The log turns about its own axis, and is then moved across the saws.
        lie = log.shape.placement(view._replace(rotation=view.rotation + turn))
        dx, dz = turned((shift[0] - centre[0], shift[1] - centre[1]), lie.rotation)
        lie = replace(lie, origin=(lie.origin[0] + dx, lie.origin[1] + dz))
        geometry = knots.draw(rng)
        values[draw] = [
            VirtualBoard(log, setup, lie, b, geometry).value for b in boards
        ]
    return values


def with_expected_value(
    result: Result,
    log: Log,
    setup: Setup,
    seed: int = 0,
    draws: int = DRAWS,
    monitor: Monitor | None = None,
) -> Result:
    """A result with its mean, standard error and distribution over fresh draws."""
    if not result.boards or result.placement is None:
        return replace(result, expected_value=0.0, expected_stderr=0.0, draws=())
    totals = draw_board_values(
        log, setup, result.placement, result.boards, seed, draws, monitor
    ).sum(axis=1)
    if len(totals) < 2:
        return replace(result, expected_value=None, expected_stderr=None, draws=())
    return replace(
        result,
        expected_value=float(totals.mean()),
        expected_stderr=float(totals.std(ddof=1) / math.sqrt(len(totals))),
        draws=tuple(totals.round(6).tolist()),
    )
