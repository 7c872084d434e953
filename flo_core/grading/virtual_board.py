"""A board sawn in the model of a log, and what it can be sold as (thesis 2.3.3)."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from flo_core.grading.defects import BoardDefects
from flo_core.grading.explaining.reasons import Failure
from flo_core.grading.rules import checks, passing_trims
from flo_core.grading.trims import list_trims
from flo_core.model.geometry import LogGeometry, straightened
from flo_core.model.log import Log
from flo_core.model.output import sold_sections
from flo_core.model.pattern import Board, Placement, as_sawn
from flo_core.model.product import Offer
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError
from flo_core.synthetic.scanner import sawn_log

# The boards of one pattern share it.
_straightened = lru_cache(maxsize=2)(straightened)


@dataclass(frozen=True)
class OfferVerdict:
    """Whether a board can be sold under an offer.

    `start` is the y of the first trim that passes, or else of the one that breaks
    the fewest rules, which `failures` then lists. It is None if the log is too short.
    """

    offer: Offer
    start: float | None
    failures: tuple[Failure, ...]


def _offers(setup: Setup, board: Board) -> tuple[Offer, ...]:
    """The offers that gain something from a board, the best first."""
    sections = sold_sections(setup, board)
    if sections == [board.section]:
        return setup.offers[board.section]
    cost = setup.money.rip_cost if setup.money and board.rip else 0.0
    offers = [
        offer._replace(gain=offer.gain - cost)
        for section in sections
        for offer in setup.offers[section]
        if offer.gain > cost
    ]
    return tuple(sorted(offers, key=lambda offer: -offer.gain))


class VirtualBoard:
    """A board at one place in a log.

    Parameters
    ----------
    board
        Only its cut, position, extent, skew and rip are read. Of a ripped board, the
        strip is graded, and its offers gain less by the cost of the rip.
    geometry
        Stands in for the log's own, for example with measuring errors drawn.
    from_first_slice
        Count trims from the first slice, even if that is the small end.
    """

    def __init__(
        self,
        log: Log,
        setup: Setup,
        placement: Placement,
        board: Board,
        geometry: LogGeometry | None = None,
        from_first_slice: bool = False,
    ) -> None:
        sections = sold_sections(setup, board)
        if not sections:
            section = board.kept.section.text(setup.display)
            raise InputError(f"the setup has no product of section {section}")
        self._log, self._grades, self._units = log, setup.grades, setup.display
        self._board, self.offers = board, _offers(setup, board)
        products = [p for own in sections for p in setup.products_by_section[own]]
        lengths = (length for product in products for length in product.lengths)
        trims = list_trims(log, lengths, setup.search.trim_step, from_first_slice)
        geometry = geometry or sawn_log(log, setup).geometry
        if placement.bow and not board.is_upright:
            geometry = _straightened(geometry, placement.rotation, placement.bow)
        self.defects = BoardDefects(geometry, placement, board.kept, trims)
        self._by_grade: dict[str, tuple[np.ndarray, set[float]]] = {}

    def passing_starts(self, offer: Offer) -> np.ndarray:
        """The y of each trim in which the board meets an offer's rules."""
        trims, passing = self.defects.trims, self._passing(offer.product.grade)[0]
        return trims.start[passing & (trims.length == offer.length)]

    def _passing(self, grade: str) -> tuple[np.ndarray, set[float]]:
        """Which trims meet a grade, and their lengths."""
        if grade not in self._by_grade:
            passing = passing_trims(self.defects, self._grades[grade])
            self._by_grade[grade] = (
                passing,
                set(self.defects.trims.length[passing].tolist()),
            )
        return self._by_grade[grade]

    def best_offer(self, ceiling: float = math.inf) -> Offer | None:
        """The best offer that it meets (thesis definition 3.1.9), up to a value."""
        for offer in self.offers:
            _, lengths = self._passing(offer.product.grade)
            if offer.length in lengths and offer.value <= ceiling:
                return offer
        return None

    @property
    def value(self) -> float:
        offer = self.best_offer()
        return 0.0 if offer is None else offer.value

    @property
    def gain(self) -> float:
        """See `Offer.gain`."""
        offer = self.best_offer()
        return 0.0 if offer is None else offer.gain

    def graded(self, offer: Offer | None = None) -> Board:
        """The board trimmed and sold under `offer`, by default its best.

        If the rules do not hold, it has no grade and is worth nothing.
        """
        bare = replace(as_sawn(self._board), rip=self._board.rip)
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

    def verdict(self, offer: Offer) -> OfferVerdict:
        """Whether the board meets an offer, and every rule that stands in the way."""
        trims = self.defects.trims
        fitting = np.flatnonzero(trims.length == offer.length)
        if len(fitting) == 0:
            log = self._log
            has, needs = map(self._units.length.text, (log.length, offer.length))
            text = f"The log is {has} long; {needs} is needed."
            ends = (float(log.y[0]), float(log.y[-1]))
            failure = Failure("lengths", log.length, offer.length, text, None, ends)
            return OfferVerdict(offer, None, (failure,))
        grade = self._grades[offer.product.grade]
        measured = list(checks(self.defects, grade))
        breaches = sum(check.broken[:, fitting].sum(axis=0) for check in measured)
        trim = int(fitting[np.argmin(breaches)])
        failures = tuple(
            check.failure(trim, self._units)
            for check in measured
            if check.broken[:, trim].any()
        )
        return OfferVerdict(offer, float(trims.start[trim]), failures)

    def rejections(self) -> list[OfferVerdict]:
        """The verdict on each offer that is worth more than the board."""
        gain = self.gain
        return [self.verdict(offer) for offer in self.offers if offer.gain > gain]
