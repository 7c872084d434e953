"""How far each order's boards may be from what the sawn logs say."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from flo_core.model.plan import Delivery, LogClass, Order
from flo_core.studies.planning.market import Candidates, Counts, Good, Market, WayToSaw
from flo_core.support.estimates import Estimate, LogSample

# Those who judge may find less than those who chose, and the yard less again.
_RESERVE_ERRORS = 2.5
_MOST_RESERVE = 1.0  # as a share of the order


class _ClassShare(NamedTuple):
    """What a class makes of some goods, in m³, and the errors of that."""

    volume: float
    sample_error: float
    luck: float  # Even with a known mean, the yard's own logs scatter about it.
    families: frozenset[object]


def _class_share(
    log_class: LogClass,
    runs: Sequence[tuple[WayToSaw, float]],
    goods: Sequence[Good],
) -> _ClassShare:
    """`runs` has candidates that the same logs judged, each with its number of logs."""
    verdict = runs[0][0].verdict
    assert verdict is not None
    made, luck = np.zeros(len(verdict.logs)), 0.0
    for candidate, count in runs:
        by_good = candidate.by_good
        volumes = sum((by_good[g] for g in goods if g in by_good), 0 * made)
        made += count * volumes
        luck += count * float(volumes.var())
    estimate = verdict.per_metre(made)
    if estimate.stderr is None:  # There are too few families, so logs count alone.
        alone = LogSample(verdict.sample.weights.tolist(), [None] * len(made))
        estimate = alone.ratio(made, verdict.metres)
    volume, error = estimate.times(log_class.mean_length / 1000)
    if verdict.setup.errors is not None or np.ptp(verdict.volumes):
        # A few logs that all gave the board do not show that the next one will.
        board = goods[0].thickness * goods[0].width * 1e-9
        board *= goods[0].length or log_class.mean_length
        giving = (n for one, n in runs if not one.by_good.keys().isdisjoint(goods))
        error = max(error or 0, board * sum(giving) / len(made) / 2)
    families = frozenset(log.standing.family for log in verdict.logs) - {None}
    return _ClassShare(volume, error or 0, math.sqrt(luck), families)


def _overlap(a: _ClassShare, b: _ClassShare) -> float:
    """Classes whose logs are generated from the same few err together."""
    if a is b:
        return 1
    shared = len(a.families & b.families)
    return shared and shared / math.sqrt(len(a.families) * len(b.families))


def made_for(
    market: Market,
    order: Order,
    classes: Sequence[LogClass],
    candidates: Candidates,
    logs: Counts,
) -> Estimate:
    """The m³ that the yard will give of all boards that an order accepts."""
    goods, shares = market.goods_for(order), []
    for log_class, own, counts in zip(classes, candidates, logs, strict=True):
        runs = [run for run in zip(own, counts, strict=True) if run[1] > 0]
        if any(good in candidate.by_good for candidate, _ in runs for good in goods):
            shares.append(_class_share(log_class, runs, goods))
    variance = sum(share.luck**2 for share in shares)
    for a, b in product(shares, repeat=2):
        variance += a.sample_error * b.sample_error * _overlap(a, b)
    return Estimate(sum(share.volume for share in shares), math.sqrt(variance))


def _relative_error(made: Estimate) -> float:
    return round((made.stderr or 0) / made.value, 9) if made.value else 0.0


def reserves_for(
    market: Market, classes: Sequence[LogClass], candidates: Candidates, logs: Counts
) -> list[float]:
    """The m³ to make beyond each order, so that it is seldom short by chance."""
    reserves = []
    for order in market.orders:
        error = _relative_error(made_for(market, order, classes, candidates, logs))
        reserves.append(order.volume * min(_RESERVE_ERRORS * error, _MOST_RESERVE))
    return reserves


def with_risk(delivery: Delivery, made: Estimate) -> Delivery:
    """A delivery with its part of the error of the boards that it is taken from."""
    error = _relative_error(made)
    risk = float(delivery.shortfall > 0)
    if error and delivery.order.volume:
        risk = float(ndtr((delivery.shortfall - delivery.spare) / (error * made.value)))
    return replace(delivery, volume_stderr=error * delivery.volume, risk=round(risk, 4))
