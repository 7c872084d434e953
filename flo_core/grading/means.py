"""A result's expected figures, output and fates, all from the same draws."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from flo_core.grading.flitches.grader import DrawnSales
from flo_core.model.output import (
    BoardFate,
    listed_output,
    offer_row,
    summed_rows,
    wood_volumes,
)
from flo_core.model.result import LEAST_DRAWS, Result
from flo_core.model.setup import Setup
from flo_core.support.notes import Note, as_note

_FEW_DRAWS = "few-draws"


def _standard_error(totals: np.ndarray) -> float | None:
    if len(totals) < LEAST_DRAWS:
        return None
    return float(totals.std(ddof=1) / math.sqrt(len(totals)))


def _fates(sales: DrawnSales) -> tuple[BoardFate, ...]:
    """For each board, what it becomes, the most frequent first."""
    values: dict[tuple[int, float, float, str, bool], dict[int, float]] = {}
    for draw, column in np.argwhere(sales.sold >= 0).tolist():
        product = sales.offers[sales.sold[draw, column]].product
        board, is_ripped = sales.sources[draw, column], sales.ripped[draw, column]
        key = (
            int(board),
            product.thickness,
            product.width,
            product.grade,
            bool(is_ripped),
        )
        values.setdefault(key, defaultdict(float))[draw] += sales.values[draw, column]
    fates = [
        BoardFate(
            *key[:4],
            share=len(by_draw) / len(sales.sold),
            value=float(sum(by_draw.values()) / len(by_draw)),
            is_ripped=key[4],
        )
        for key, by_draw in sorted(values.items())
    ]
    return tuple(sorted(fates, key=lambda fate: (fate.board, -fate.share)))


def without_draws(result: Result, setup: Setup) -> Result:
    """A result whose figures are those of its list of boards alone."""
    return replace(
        result,
        expected_value=None,
        expected_stderr=None,
        expected_net_value=None,
        expected_net_stderr=None,
        expected_volumes=None,
        expected_rips=None,
        draws=(),
        fates=(),
        output=listed_output(result.boards, setup.line.kept_share),
        notes=tuple(n for n in result.notes if as_note(n).kind != _FEW_DRAWS),
    )


def _with_nothing_sold(result: Result, setup: Setup, log_volume: float) -> Result:
    result = replace(
        result,
        expected_value=0.0,
        expected_stderr=0.0,
        expected_volumes=wood_volumes(setup, (), log_volume),
        expected_rips=0.0,
    )
    if setup.money is None:
        return result
    net_value = setup.money.chipped(log_volume)
    return replace(result, expected_net_value=net_value, expected_net_stderr=0.0)


def with_sales(
    result: Result, setup: Setup, log_volume: float, sales: DrawnSales | None
) -> Result:
    """A result with the means of its sales in some draws; None if it has no boards."""
    result = without_draws(result, setup)
    if sales is None:
        return _with_nothing_sold(result, setup, log_volume)
    draws = len(sales.sold)
    if draws < 2:
        return result
    indices, counts = np.unique(sales.sold[sales.sold >= 0], return_counts=True)
    sold = [
        (sales.offers[index], count / draws)
        for index, count in zip(indices.tolist(), counts.tolist(), strict=True)
    ]
    lengths = ((offer.product.section, offer.length * pieces) for offer, pieces in sold)
    kept = setup.line.kept_share
    totals = kept * sales.values.sum(axis=1)
    result = replace(
        result,
        expected_value=float(totals.mean()),
        expected_stderr=_standard_error(totals),
        expected_volumes=wood_volumes(setup, lengths, log_volume),
        expected_rips=float(sales.ripped.sum() / draws),
        output=summed_rows(offer_row(offer, kept * pieces) for offer, pieces in sold),
        fates=_fates(sales),
    )
    if setup.money is not None:
        totals = sales.gains.sum(axis=1) + setup.money.chipped(log_volume)
        mean, error = float(totals.mean()), _standard_error(totals)
        result = replace(result, expected_net_value=mean, expected_net_stderr=error)
    if draws < LEAST_DRAWS:
        text = f"The expected figures rest on only {draws} draws, so they are rough."
        result = replace(
            result, notes=(*result.notes, Note(text, _FEW_DRAWS, "warning"))
        )
    return replace(result, draws=tuple(totals.round(6).tolist()))
