"""A laid log's maps without their prices: in each cell, the offers that hold."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flo_core.maps.class_maps import drawn_view, exact_maps
from flo_core.maps.interface import Lattice
from flo_core.maps.layers import oriented_sections
from flo_core.maps.sweep.cell_kernels import price_runs
from flo_core.model.log import Log
from flo_core.model.product import Offer
from flo_core.model.setup import Setup


def every_offer(setup: Setup) -> list[Offer]:
    """The order in which unpriced maps number a setup's offers."""
    return [offer for offers in setup.offers.values() for offer in offers]


class _Runs(NamedTuple):
    """One layer: see `cell_kernels.offer_runs`. Bit k stands for offer `offers[k]`."""

    offers: np.ndarray
    runs: np.ndarray


@dataclass(frozen=True, eq=False)
class UnpricedMaps:
    """Small enough to keep for hundreds of logs, and to price in a few milliseconds.

    Attributes
    ----------
    layers
        For each of `oriented_sections`.
    """

    lattice: Lattice
    layers: tuple[tuple[_Runs, ...], ...]

    @classmethod
    def of(
        cls, log: Log, setup: Setup, pitch: float, rng: np.random.Generator
    ) -> "UnpricedMaps":
        """Of a log as a fixed line lays it, with a draw of its errors."""
        maps = exact_maps(log, setup, pitch)
        numbers = {offer: number for number, offer in enumerate(every_offer(setup))}
        by_map: list[list[_Runs]] = [[] for _ in oriented_sections(setup)]
        swept = maps.offer_runs(*drawn_view(log, setup, rng))
        for layer, runs in zip(maps.layers, swept, strict=True):
            if len(runs):
                offers = np.array([numbers[offer] for offer in layer.offers])
                by_map[layer.map_index].append(_Runs(offers, runs))
        return cls(maps.lattice, tuple(map(tuple, by_map)))

    def priced(self, worths: np.ndarray) -> np.ndarray:
        """Stacked maps, where `worths` holds that of each offer as float32."""
        size = self.lattice.size
        maps = np.zeros((len(self.layers), size, size), np.float32)
        for values, layers in zip(maps, self.layers, strict=True):
            for offers, runs in layers:
                price_runs(values.ravel(), runs, worths[offers])
        return maps

    def offers_anywhere(self) -> set[int]:
        """Those that hold in some cell."""
        found: set[int] = set()
        for layers in self.layers:
            for offers, runs in layers:
                bits = int(np.bitwise_or.reduce(runs[:, 1]))
                found.update(int(o) for bit, o in enumerate(offers) if bits >> bit & 1)
        return found
