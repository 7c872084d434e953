"""A board sawn in the model of a log, and what it can be sold as (thesis 2.3.3)."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flo_core.grading.defects import BoardDefects
from flo_core.grading.reasons import Failure, explain
from flo_core.grading.rules import checks, passing_trims
from flo_core.grading.trims import list_trims
from flo_core.model.errors import InputError
from flo_core.model.geometry import LogGeometry
from flo_core.model.log import Log
from flo_core.model.pattern import Board, Placement
from flo_core.model.product import Product
from flo_core.model.setup import Setup


class Offer(NamedTuple):
    """A product at one of its lengths, and what it sells for."""

    product: Product
    length: float
    value: float


@dataclass(frozen=True)
class Verdict:
    """Whether a board can be sold under an offer.

    `start` is the y of the first trim that passes, or else of the one that breaks
    the fewest rules, which `failures` then lists. It is None if the log is too short.
    """

    offer: Offer
    start: float | None
    failures: tuple[Failure, ...]


@lru_cache(maxsize=1024)
def list_offers(products: tuple[Product, ...]) -> tuple[Offer, ...]:
    """Every product at every length that earns something, the most valuable first."""
    offers = (Offer(p, n, p.value(n)) for p in products for n in p.lengths if p.price)
    return tuple(sorted(offers, key=lambda offer: -offer.value))


class VirtualBoard:
    """A board at one place in a log.

    Parameters
    ----------
    board
        Only its cut, position, extent and skew are read.
    geometry
        Stands in for the log's own, for example with measuring errors drawn.
    """

    def __init__(
        self,
        log: Log,
        setup: Setup,
        placement: Placement,
        board: Board,
        geometry: LogGeometry | None = None,
    ) -> None:
        if board.section not in setup.products_by_section:
            raise InputError(f"the setup has no product of section {board.section}")
        self._log, self._grades = log, setup.grades
        self.offers = list_offers(setup.products_by_section[board.section])
        lengths = (offer.length for offer in self.offers)
        trims = list_trims(log, lengths, setup.search.trim_step)
        self.defects = BoardDefects(geometry or log.geometry, placement, board, trims)
        self._passing: dict[str, np.ndarray] = {}

    def passing_starts(self, offer: Offer) -> np.ndarray:
        """The y of each trim in which the board meets an offer's rules."""
        grade, trims = offer.product.grade, self.defects.trims
        if grade not in self._passing:
            self._passing[grade] = passing_trims(self.defects, self._grades[grade])
        return trims.start[self._passing[grade] & (trims.length == offer.length)]

    def best_offer(self) -> Offer | None:
        """The most valuable offer whose rules hold (thesis definition 3.1.9)."""
        return next((o for o in self.offers if len(self.passing_starts(o))), None)

    @property
    def value(self) -> float:
        offer = self.best_offer()
        return 0.0 if offer is None else offer.value

    def graded(self, offer: Offer | None = None) -> Board:
        """The board trimmed and sold under `offer`, by default its best.

        If the rules do not hold, it has no grade and is worth nothing.
        """
        b = self.defects.board
        bare = Board(b.cut, b.cut_index, b.x, b.z, b.dx, b.dz, slope=b.slope)
        offer = offer or self.best_offer()
        if offer is None or len(starts := self.passing_starts(offer)) == 0:
            return bare
        return replace(
            bare,
            y=float(starts[0]),
            length=offer.length,
            grade=offer.product.grade,
            value=offer.value,
            product=offer.product.label,
            thickness=offer.product.thickness,
            width=offer.product.width,
        )

    def verdict(self, offer: Offer) -> Verdict:
        """Whether the board meets an offer, and every rule that stands in the way."""
        trims = self.defects.trims
        fitting = np.flatnonzero(trims.length == offer.length)
        if len(fitting) == 0:
            log = self._log
            text = f"The log is {log.length:g} mm long; {offer.length:g} mm is needed."
            ends = (float(log.y[0]), float(log.y[-1]))
            failure = Failure("lengths", log.length, offer.length, text, None, ends)
            return Verdict(offer, None, (failure,))
        grade = self._grades[offer.product.grade]
        measured = list(checks(self.defects, grade))
        breaches = sum(check.broken[:, fitting].sum(axis=0) for check in measured)
        trim = int(fitting[np.argmin(breaches)])
        failures = tuple(
            explain(self.defects, grade, check, trim)
            for check in measured
            if check.broken[:, trim].any()
        )
        return Verdict(offer, float(trims.start[trim]), failures)

    def rejections(self) -> list[Verdict]:
        """The verdict on each offer that is worth more than the board."""
        value = self.value
        return [self.verdict(offer) for offer in self.offers if offer.value > value]
