"""Exact V-Maps: every cell equals the virtual board at its place (thesis 4.2.1)."""

import math
import threading
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from flo_core.grading.surfaces import surface_kinds
from flo_core.grading.trims import Trims, list_trims
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.maps.planes import SweptLog
from flo_core.maps.store import MapStore
from flo_core.maps.sweep import GridStock, Layer, Sweep
from flo_core.maps.trim_bits import TrimBits, TrimWord
from flo_core.model.errors import InputError
from flo_core.model.geometry import LogGeometry
from flo_core.model.limits import MAX_MAP_BYTES
from flo_core.model.log import Log
from flo_core.model.monitor import Monitor
from flo_core.model.pattern import View
from flo_core.model.product import Section
from flo_core.model.setup import Setup


class Draw(NamedTuple):
    """A log with errors drawn, and a name that no other draw of it has."""

    name: Hashable
    geometry: LogGeometry


def setup_trims(log: Log, setup: Setup) -> Trims:
    """The trims of every length that some product sells at."""
    lengths = (length for product in setup.products for length in product.lengths)
    return list_trims(log, lengths, setup.search.trim_step)


def oriented_sections(setup: Setup) -> list[tuple[Section, bool]]:
    """(section, is upright) for each map of a view: the flat ones, then the upright."""
    sides = [section for section in setup.sections if section.role == "side"]
    return [(s, False) for s in setup.sections] + [(s, True) for s in sides]


def fit_lattice(log: Log, setup: Setup) -> Lattice:
    """The smallest lattice that holds every board, in every view of the setup."""
    geometry, search, trims = log.geometry, setup.search, setup_trims(log, setup)
    axis = log.shape.placement(View(0)).to_log(0, geometry.y[:, None], 0)
    x, z = geometry.bark[0] - axis[0], geometry.bark[1] - axis[1]
    reach = np.sqrt((x * x + z * z).max(axis=1))
    # Each surface of a board touches wood in every slice of its trim.
    starts, stops = geometry.y.searchsorted([trims.start, trims.end])
    radius = max(
        (reach[a:b].min() for a, b in zip(starts, stops, strict=True)), default=0
    )
    vertical_steps = search.vertical_slope_steps + setup.line.vertical_skew_steps
    steps = max(search.horizontal_slope_steps, vertical_steps)
    radius += steps * search.slope_step / 1000 * log.length / 2
    lattice = Lattice(float(search.pitch), math.ceil(radius / search.pitch) + 1)

    needed = 4 * lattice.size**2 * len(oriented_sections(setup))
    if needed > MAX_MAP_BYTES:
        cause = f"the maps of one rotation would take {needed / 2**30:.1f} GB, and the"
        cause += f" limit is {MAX_MAP_BYTES / 2**30:g} GB; use a larger pitch"
        raise InputError(f"{cause} or fewer sizes", "[search]", "pitch")
    return lattice


def _layers(
    setup: Setup, word: TrimWord, has_heartwood: bool, as_ranks: bool
) -> list[Layer]:
    """What each grade adds to each map, in the trims of one word.

    With `as_ranks` an offer is worth its rank in its section, from 1 for the cheapest.
    """
    masks = {length: word.mask(length) for length in set(word.trims.length)}
    layers = []
    for index, (section, upright) in enumerate(oriented_sections(setup)):
        extent = (section.width, section.thickness)[:: -1 if upright else 1]
        kinds = surface_kinds(extent[0], extent[1], upright)
        by_grade: dict[str, dict[int, float]] = {}
        for rank, (product, length, value) in enumerate(setup.offers[section][::-1], 1):
            if length in masks:
                worth = rank if as_ranks else value
                by_grade.setdefault(product.grade, {})[masks[length]] = worth
        for name, offers in by_grade.items():
            grade = setup.grades[name]
            if has_heartwood or not grade.heartwood:
                flat, steep = map(grade.on_surface, kinds, extent)
                offer_masks = np.array(list(offers), np.uint32)
                values = np.array(list(offers.values()), np.float32)
                layers.append(Layer(index, grade, (flat, steep), offer_masks, values))
    return layers


class ExactMaps:
    """Nominal V-Maps, by sweep. See `ValueMaps`.

    Parameters
    ----------
    lattice
        By default the setup's pitch, over as much of the log as can hold a board.
    store
        Where sweeps are kept for later runs.
    monitor
        Once it is cancelled, a sweep raises `Abandoned`.
    """

    is_expected = False
    is_estimate = False
    notes: tuple[str, ...] = ()

    def __init__(
        self,
        log: Log,
        setup: Setup,
        lattice: Lattice | None = None,
        store: MapStore | None = None,
        monitor: Monitor | None = None,
    ) -> None:
        self.lattice = lattice or fit_lattice(log, setup)
        self.sections = setup.sections
        self._shape, self._monitor = log.shape, monitor or Monitor()
        offers = [
            setup.offers[section][::-1] for section, _ in oriented_sections(setup)
        ]
        self._values_by_rank = [
            np.array([0, *(o.value for o in own)], np.float32) for own in offers
        ]
        self._log = SweptLog.of(log.geometry, TrimBits(setup_trims(log, setup)))
        options = (log.heartwood is not None, store is not None)
        self._layers = [_layers(setup, word, *options) for word in self._log.bits.words]
        self._per_thread = threading.local()
        self._shelf = None
        if store is not None:
            ranking = tuple(
                tuple((setup.grades[o.product.grade], o.length) for o in own)
                for own in offers
            )
            content = (self.sections, ranking, setup.search.trim_step, self.lattice)
            self._shelf = store.shelf(log, content)

    def at(self, view: View) -> ViewMaps:
        """The maps of a view."""
        flat, upright = np.split(self.stacked(view), [len(self.sections)])
        return ViewMaps(view, self.lattice, self.sections, flat, upright)

    def stacked(self, view: View, draw: Draw | None = None) -> np.ndarray:
        """Shape (`oriented_sections`, size, size): of the log, or of a draw of it."""
        if self._shelf is None:
            return self._sweep(view, draw)
        kind = np.min_scalar_type(max(map(len, self._values_by_rank)))
        key = (view, draw and draw.name)
        ranks = self._shelf.get(key, lambda: self._sweep(view, draw).astype(kind))
        maps = np.empty(ranks.shape, np.float32)
        for values, own, target in zip(self._values_by_rank, ranks, maps, strict=True):
            values.take(own, out=target, mode="clip")
        return maps

    def _sweep(self, view: View, draw: Draw | None) -> np.ndarray:
        log, size = self._log, self.lattice.size
        if draw is not None:
            log = SweptLog.of(draw.geometry, log.bits)
        if not hasattr(self._per_thread, "stock"):
            self._per_thread.stock = GridStock(size)
        placement = self._shape.placement(view)
        sweep = Sweep(log, placement, self.lattice, self._per_thread.stock)
        maps = np.zeros((len(self._values_by_rank), size, size), np.float32)
        for word, layers in zip(log.bits.words, self._layers, strict=True):
            sweep.price(maps, layers, word, self._monitor)
        return maps
