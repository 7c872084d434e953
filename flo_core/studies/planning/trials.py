"""Trying patterns in a class's logs: its maps propose them, and the judge saws them."""

from collections.abc import Iterable, Sequence

import numpy as np

from flo_core.maps.class_maps import blurred, class_pitch, likely_cells, searchable
from flo_core.maps.edging import add_edging
from flo_core.maps.either_way import EitherWay
from flo_core.maps.unpriced import UnpricedMaps, every_offer
from flo_core.model.library import FROM_LOGS, FixedPattern
from flo_core.model.log import Log
from flo_core.model.plan import LogClass
from flo_core.model.plan.yard import Pile
from flo_core.model.product import Offer
from flo_core.search.on_maps import MapSearch
from flo_core.studies.libraries.judging import LaidLog, SawnLog, WorkingPrices
from flo_core.studies.libraries.verdict import Verdict
from flo_core.studies.planning.market import (
    Good,
    Market,
    Prices,
    WayToSaw,
    measured_candidate,
)
from flo_core.support.lazy import lazy
from flo_core.support.monitor import Monitor

# Maps need every section, or a plan whose surplus earns nothing would have no block.
_LEAST_SHARE = 1e-4


def real_class(pile: Pile, logs: Sequence[SawnLog]) -> LogClass:
    """The pile's class. Where it lacks large ends, it holds as much wood as `logs`."""
    if not logs:
        return pile.log_class
    volume = sum(log.standing.weight * log.volume for log in logs)
    metres = sum(log.standing.weight * log.metres for log in logs)
    return pile.of_real_logs(volume / metres)


def sawn_candidate(
    market: Market,
    log_class: LogClass,
    pattern: FixedPattern,
    logs: Sequence[SawnLog],
    basis: str = "trial",
) -> WayToSaw:
    """A pattern with what the judge got from it in `logs`."""
    verdict = Verdict(market.setup, logs)
    output = verdict.output()
    assert output is not None
    rips = verdict.per_metre([log.rips for log in logs]).value
    return measured_candidate(pattern, output, log_class, basis)._replace(
        rips=rips * log_class.mean_length / 1000,
        verdict=verdict,
        by_good=verdict.volumes_by(market.good_of_offer),
    )


class ClassTrial:
    """A class's choosing logs, kept ready to be sawn at any prices.

    `given` are a library's patterns. Without `maps`, there are no new ones.
    """

    def __init__(
        self,
        market: Market,
        pile: Pile,
        logs: Sequence[LaidLog],
        maps: Sequence[tuple[Log, UnpricedMaps]],
        given: Sequence[FixedPattern],
    ) -> None:
        self.log_class = pile.log_class
        self.given = given
        self._market, self._setup, self._pile = market, market.setup, pile
        self._logs, self._maps = logs, maps
        self._pitch = class_pitch(self._setup, is_rough=True)

    @lazy
    def _offers(self) -> list[Offer]:
        return every_offer(self._setup)

    @lazy
    def _gains(self) -> np.ndarray:
        return np.array([offer.gain for offer in self._offers])

    @lazy
    def _likely(self) -> np.ndarray:
        return likely_cells(self._mean_maps(self._gains), self._setup)

    def _mean_maps(self, gains: np.ndarray) -> np.ndarray:
        total = EitherWay(self._setup, self._pitch)
        for log, unpriced in self._maps:
            maps = unpriced.priced(gains.astype(np.float32))
            add_edging(maps, self._setup, self._pitch)
            total.add(log, maps)
        return blurred(total.mean(), self._setup, self._pitch)

    def new_patterns(self, prices: Prices, count: int) -> list[FixedPattern]:
        """The best on the class's mean maps at `prices`."""
        if not self._maps or not self._offers:
            return []
        gains = np.array([prices.gain_of(offer) for offer in self._offers])
        least = _LEAST_SHARE * self._gains * max(1, gains.max() / self._gains.max())
        maps = self._mean_maps(np.maximum(gains, least))
        search = MapSearch(
            self._setup, searchable(maps, self._setup, self._pitch, likely=self._likely)
        )
        return [
            FixedPattern(found.boards, made_by=FROM_LOGS, for_logs=True)
            for found in search.best(count)
        ]

    def tried(
        self, patterns: Iterable[FixedPattern], prices: WorkingPrices, monitor: Monitor
    ) -> list[WayToSaw]:
        """Each pattern with its output at `prices`. There are none if cancelled."""
        sawn: dict[FixedPattern, list[SawnLog]] = {p: [] for p in patterns}
        for log in self._logs:
            if monitor.is_cancelled:
                return []
            for pattern, own in sawn.items():
                own.append(log.saw(pattern, prices))
        if not sawn or not self._logs:
            return []
        self.log_class = real_class(self._pile, next(iter(sawn.values())))
        return [
            sawn_candidate(self._market, self.log_class, pattern, own)
            for pattern, own in sawn.items()
        ]

    @lazy
    def mapped_goods(self) -> set[Good]:
        """Those that hold somewhere in some log's maps."""
        numbers = set().union(*(own.offers_anywhere() for _, own in self._maps))
        return {self._market.good_of_offer(self._offers[n]) for n in numbers}
