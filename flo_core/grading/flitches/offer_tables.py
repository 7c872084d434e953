"""A setup's offers as arrays, which all logs that are sawn under it share.

Making them takes longer than sawing a log in a few draws.
"""

from collections.abc import Hashable
from threading import Lock

import numpy as np

from flo_core.grading.edging import Flitch
from flo_core.grading.flitches import tables
from flo_core.grading.flitches.board_kernels import Kinds
from flo_core.grading.flitches.outline_kernels import TrimTable
from flo_core.model.product import Offer
from flo_core.model.setup import Setup

_KEPT_SETUPS, _KEPT_KINDS = 4, 2000


class OfferTables:
    """The offers that a log can give. The arrays end in an entry for no board."""

    def __init__(self, setup: Setup, has_heartwood: bool) -> None:
        self._setup, grades = setup, setup.used_grades
        self.offers = offers = tuple(
            offer
            for own in setup.offers.values()
            for offer in own
            if has_heartwood or not grades[offer.product.grade].heartwood
        )
        self.index = {offer: index for index, offer in enumerate(offers)}
        is_compiled = {name: tables.is_compiled(own) for name, own in grades.items()}
        self.is_sure = np.array([is_compiled[o.product.grade] for o in offers] + [True])
        self.values = np.array([offer.value for offer in offers] + [0.0])
        self.gains = np.array([offer.gain for offer in offers] + [0.0])
        self.widths = np.array([o.product.section.width for o in offers] + [0.0])
        self.rip_cost = setup.money.rip_cost if setup.money else 0.0
        self._kinds: dict[Hashable, Kinds] = {}

    def gain(self, flitch: Flitch, offer: Offer) -> float:
        return offer.gain - self.rip_cost * flitch.is_rip(offer.product.section)

    def kinds(self, flitch: Flitch, trims: TrimTable) -> Kinds:
        """What the kernels may sell a flitch as, in one word of a log's trims."""
        sections, upright = flitch.sections, flitch.planned[0].is_upright
        rips = tuple(map(flitch.is_rip, sections))
        key = (sections, rips, upright, flitch.ceiling, trims.lengths.tobytes())
        if (table := self._kinds.get(key)) is None:
            offers = [
                offer
                for section in sections
                for offer in self._setup.offers[section]
                if offer in self.index and offer.value <= flitch.ceiling
            ]
            offers.sort(key=lambda offer: -self.gain(flitch, offer))
            indices = np.array([self.index[offer] for offer in offers], np.int64)
            offers = [o._replace(gain=self.gain(flitch, o)) for o in offers]
            table = tables.kinds_table(self._setup, sections, upright, offers, trims)
            table.offers["index"] = indices[table.offers["index"]]
            if len(self._kinds) >= _KEPT_KINDS:
                self._kinds.clear()
            self._kinds[key] = table
        return table


# By the setup's identity, the latest last. Each holds its setup, so no id is reused.
_kept: dict[tuple[int, bool], OfferTables] = {}
_lock = Lock()


def offer_tables(setup: Setup, has_heartwood: bool) -> OfferTables:
    """Those of the last few setups are kept."""
    key = (id(setup), has_heartwood)
    with _lock:
        _kept[key] = own = _kept.pop(key, None) or OfferTables(setup, has_heartwood)
        if len(_kept) > _KEPT_SETUPS:
            del _kept[next(iter(_kept))]
    return own
