"""Exact V-Maps: every cell equals the virtual board at its place (thesis 4.2.1)."""

import math
import threading
from collections.abc import Hashable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from flo_core.grading.trims import setup_trims
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.maps.layers import Layer, list_layers, oriented_sections
from flo_core.maps.store import MapStore
from flo_core.maps.sweep import cell_kernels
from flo_core.maps.sweep.cell_kernels import Allowed
from flo_core.maps.sweep.planes import PreparedLog
from flo_core.maps.sweep.trim_bits import TrimBits
from flo_core.maps.sweep.view_sweep import SWEPT_RULES, SweepRoom, ViewSweep
from flo_core.model.geometry import LogGeometry, straightened
from flo_core.model.log import Log
from flo_core.model.pattern import View
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_MAP_BYTES
from flo_core.support.monitor import Abandoned, Monitor


class Draw(NamedTuple):
    """A log with errors drawn, and a name that no other draw of it has."""

    name: Hashable
    geometry: LogGeometry


def fit_lattice(log: Log, setup: Setup) -> Lattice:
    """The smallest lattice that holds every board, in every view of the setup."""
    geometry, search, trims = log.geometry, setup.search, setup_trims(log, setup)
    axis = log.shape.placement(View(0)).to_log(0, geometry.y[:, None], 0)
    x, z = geometry.bark[0] - axis[0], geometry.bark[1] - axis[1]
    reach = np.sqrt((x * x + z * z).max(axis=1))
    bow = min(log.shape.bow, setup.line.largest_bow(log.length))
    reach += abs(log.bow_rise(bow, geometry.y) - log.shape.lift(bow))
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
    follows_curves = True
    notes: tuple[str, ...] = ()

    def __init__(
        self,
        log: Log,
        setup: Setup,
        lattice: Lattice | None = None,
        store: MapStore | None = None,
        monitor: Monitor | None = None,
    ) -> None:
        for grade in setup.used_grades.values():
            grade.require_known(SWEPT_RULES, "The V-Maps")
        self.lattice = lattice or fit_lattice(log, setup)
        self.sections = setup.sections
        self._shape, self._monitor = log.shape, monitor or Monitor()
        self._count = len(oriented_sections(setup))
        bits = TrimBits(setup_trims(log, setup), log.geometry.bounds)
        self._log = PreparedLog.of(log.geometry, bits)
        has_heartwood = log.heartwood is not None
        self._layers = [list_layers(setup, word, has_heartwood) for word in bits.words]
        self.layers = list(chain(*self._layers))
        self._per_thread = threading.local()
        self._kept = None if store is None else store.sweeps(log, self._unpriced())

    def _unpriced(self) -> Hashable:
        """All that a sweep depends on, apart from the log."""
        trims = tuple(
            (word.trims.start.tobytes(), word.trims.length.tobytes())
            for word in self._log.bits.words
        )
        layers = tuple(
            tuple((x.grade, x.surfaces, x.offer_masks.tobytes()) for x in own)
            for own in self._layers
        )
        return self.lattice, trims, layers

    def at(self, view: View) -> ViewMaps:
        """The maps of a view."""
        flat, upright = np.split(self.stacked(view), [len(self.sections)])
        lift = self._shape.lift(view.bow)
        return ViewMaps(view, self.lattice, self.sections, flat, upright, lift)

    def stacked(self, view: View, draw: Draw | None = None) -> np.ndarray:
        """Shape (`oriented_sections`, size, size): of the log, or of a draw of it."""
        size = self.lattice.size
        maps = np.zeros((self._count, size, size), np.float32)
        if self._kept is None:
            for layer, allowed in self._sweep(view, draw):
                offers = (layer.offer_masks, layer.offer_values)
                cell_kernels.price_cells(maps[layer.map_index], allowed, *offers)
            return maps
        key = (view, None if draw is None else draw.name)
        kept = self._kept.get(key, lambda: self.offer_runs(view, draw))
        for layer, runs in zip(self.layers, kept, strict=True):
            cells = maps[layer.map_index].ravel()
            cell_kernels.price_runs(cells, runs, layer.offer_values)
        return maps

    def offer_runs(self, view: View, draw: Draw | None = None) -> list[np.ndarray]:
        """For each of `layers`, its cells without prices: see `cell_kernels`."""
        runs = {
            id(layer): cell_kernels.offer_runs(allowed, layer.offer_masks)
            for layer, allowed in self._sweep(view, draw)
        }
        return [runs[id(layer)] for layer in self.layers]

    def _sweep(self, view: View, draw: Draw | None) -> Iterator[tuple[Layer, Allowed]]:
        geometry = self._log.geometry if draw is None else draw.geometry
        if not view.bow:
            yield from self._sweep_maps(view, geometry, range(self._count))
            return
        # A bow bends the flat boards, and leaves the vertical cuts as they were.
        flat, straight = len(self.sections), view._replace(bow=0.0)
        bent = straightened(geometry, view.rotation, view.bow)
        yield from self._sweep_maps(view, bent, range(flat))
        yield from self._sweep_maps(straight, geometry, range(flat, self._count))

    def _sweep_maps(
        self, view: View, geometry: LogGeometry, maps: range
    ) -> Iterator[tuple[Layer, Allowed]]:
        log = self._log
        if geometry is not log.geometry:
            log = PreparedLog.of(geometry, log.bits)
        if not hasattr(self._per_thread, "room"):
            self._per_thread.room = SweepRoom(self.lattice.size, self.layers)
        placement = self._shape.placement(view)
        sweep = ViewSweep(log, placement, self.lattice, self._per_thread.room)
        for word, layers in zip(log.bits.words, self._layers, strict=True):
            wanted = [layer for layer in layers if layer.map_index in maps]
            for swept in sweep.allowed(wanted, word):
                if self._monitor.is_cancelled:
                    raise Abandoned
                yield swept
