"""Exact V-Maps: every cell equals the virtual board at its place (thesis 4.2.1).

A board's surfaces lie in four planes, and many boards share each plane.

1. For each plane, find where it runs inside the bark and the heartwood, and the marks
   that knots leave in it. Outlines need not be convex.
2. A knot over a limit spoils a range of positions along the plane, for the trims that
   hold it. Counts, lengths and areas are running sums.
3. Each position keeps a bit for each trim, which says whether that is still allowed.
4. A cell gets the best price among the trims that all four surfaces allow.

If a size is no multiple of the pitch, the board's far surface gets planes of its own.
"""

import math
import threading
from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from flo_core.grading.trims import setup_trims
from flo_core.maps.cache import MapCache
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.maps.layers import list_layers, oriented_sections
from flo_core.maps.store import MapStore
from flo_core.maps.sweep import cell_kernels
from flo_core.maps.sweep.cell_kernels import Grids
from flo_core.maps.sweep.plan import SWEPT_RULES, Ruler, SweepPlan, plan_sweeps
from flo_core.maps.sweep.planes import PreparedLog, TrimmedLog
from flo_core.maps.sweep.trim_bits import TrimBits
from flo_core.maps.sweep.view_sweep import NO_ROUNDING, SweepRoom, ViewSweep
from flo_core.model.geometry import LogGeometry, straightened, thinned
from flo_core.model.log import Log
from flo_core.model.pattern import View
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_MAP_BYTES
from flo_core.support.monitor import Monitor

_RADIUS_STEP = 4  # mm; views whose boards reach about as far share their plans
_NO_RUNS = np.empty((0, 2), np.uint32)


class Draw(NamedTuple):
    """A log with errors drawn, and a name that no other draw of it has.

    `rounding` is for rounded maps: see `ViewSweep`. Each cell holds the board that lies
    `shift` mm from it along x and z, which is less than a cell.
    """

    name: Hashable
    geometry: LogGeometry
    rounding: float = 0.5
    shift: tuple[float, float] = (0.0, 0.0)


class _Reach:
    """How far from its frame's origin a board's surfaces can have wood, in mm."""

    def __init__(self, log: Log, setup: Setup) -> None:
        self._log, trims = log, setup_trims(log, setup)
        ends = log.geometry.y.searchsorted([trims.start, trims.end])
        self._trim_slices = ends.T.ravel()

    def of(self, slope: float, bow: float) -> float:
        log, y = self._log, self._log.geometry.y
        reach = log.axis_distances + slope * abs(y - log.shape.middle)
        reach += abs(log.bow_rise(bow, y) - log.shape.lift(bow))
        # Each surface of a board touches wood in every slice of its trim.
        by_trim = np.minimum.reduceat(np.append(reach, 0), self._trim_slices)[::2]
        return float(by_trim.max(initial=0))


def fit_lattice(log: Log, setup: Setup) -> Lattice:
    """The smallest lattice that holds every board, in every view of the setup."""
    search, bow = setup.search, min(log.shape.bow, setup.line.largest_bow(log.length))
    radius = _Reach(log, setup).of(0, bow)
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
    is_rounded
        Round each size to the lattice, and thin out the slices. That is much quicker,
        but leaves cells right only on average, over draws of evenly spread `rounding`.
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
        is_rounded: bool = False,
    ) -> None:
        for grade in setup.used_grades.values():
            grade.require_known(SWEPT_RULES, "The V-Maps")
        self.lattice = lattice or fit_lattice(log, setup)
        self.sections = setup.sections
        self._shape, self._monitor = log.shape, monitor or Monitor()
        self._count = len(oriented_sections(setup))
        geometry = thinned(log.geometry) if is_rounded else log.geometry
        self._bits = bits = TrimBits(setup_trims(log, setup), geometry.bounds)
        self._log = PreparedLog.of(geometry, TrimmedLog(geometry, bits))
        has_heartwood = log.heartwood is not None
        self._layers = [list_layers(setup, word, has_heartwood) for word in bits.words]
        self.layers = list(chain(*self._layers))
        self._reach, self._is_rounded = _Reach(log, setup), is_rounded
        self._plans: MapCache[list[SweepPlan]] = MapCache(16)
        self._per_thread = threading.local()
        self._kept = None if store is None else store.sweeps(log, self._unpriced())

    def _unpriced(self) -> Hashable:
        """All that a sweep depends on, apart from the log."""
        trims = tuple(
            (word.trims.start.tobytes(), word.trims.length.tobytes())
            for word in self._bits.words
        )
        layers = tuple(
            tuple((x.grade, x.surfaces, x.offer_masks.tobytes()) for x in own)
            for own in self._layers
        )
        return self.lattice, self._is_rounded, trims, layers

    def at(self, view: View) -> ViewMaps:
        """The maps of a view."""
        flat, upright = np.split(self.stacked(view), [len(self.sections)])
        lift = self._shape.lift(view.bow)
        return ViewMaps(view, self.lattice, self.sections, flat, upright, lift)

    def stacked(
        self, view: View, draw: Draw | None = None, wanted: range | None = None
    ) -> np.ndarray:
        """Shape (`oriented_sections`, size, size): of the log, or of a draw of it.

        Those that are not `wanted` are left at 0.
        """
        size = self.lattice.size
        maps = np.zeros((self._count, size, size), np.float32)
        if self._kept is None:
            for plan, grids in self._sweep(view, draw, wanted):
                cell_kernels.price_cells(
                    maps, grids, plan.offer_masks, plan.offer_values
                )
            return maps
        key = (view, None if draw is None else draw.name, wanted)
        kept = self._kept.get(key, lambda: self.offer_runs(view, draw, wanted))
        for layer, runs in zip(self.layers, kept, strict=True):
            if len(runs):
                cells = maps[layer.map_index].ravel()
                cell_kernels.price_runs(cells, runs, layer.offer_values)
        return maps

    def offer_runs(
        self, view: View, draw: Draw | None = None, wanted: range | None = None
    ) -> list[np.ndarray]:
        """For each of `layers`, its cells without prices: see `cell_kernels`."""
        size, runs = self.lattice.size, {}
        for plan, grids in self._sweep(view, draw, wanted):
            for n, layer in enumerate(plan.layers):
                runs[id(layer)] = cell_kernels.offer_runs(
                    grids, n, layer.offer_masks, size
                )
        return [runs.get(id(layer), _NO_RUNS) for layer in self.layers]

    def _sweep(
        self, view: View, draw: Draw | None, wanted: range | None
    ) -> Iterator[tuple[SweepPlan, Grids]]:
        wanted = range(self._count) if wanted is None else wanted
        geometry = self._log.geometry
        if draw is None:
            draw = Draw(None, geometry)
        elif draw.geometry.knots is geometry.knots:
            draw = draw._replace(geometry=geometry)
        else:  # A draw changes only the knots.
            draw = draw._replace(geometry=replace(geometry, knots=draw.geometry.knots))
        if not view.bow:
            yield from self._sweep_maps(view, draw, wanted)
            return
        # A bow bends the flat boards, and leaves the vertical cuts as they were.
        flat = len(self.sections)
        if bending := range(wanted.start, min(wanted.stop, flat)):
            bent = straightened(draw.geometry, view.rotation, view.bow)
            yield from self._sweep_maps(view, draw._replace(geometry=bent), bending)
        if upright := range(max(wanted.start, flat), wanted.stop):
            yield from self._sweep_maps(view._replace(bow=0.0), draw, upright)

    def _sweep_maps(
        self, view: View, draw: Draw, maps: range
    ) -> Iterator[tuple[SweepPlan, Grids]]:
        log = self._log
        if draw.geometry is not log.geometry:
            log = PreparedLog.of(draw.geometry, log.trimmed)
        if not hasattr(self._per_thread, "room"):
            self._per_thread.room = SweepRoom()
        reach = self._reach.of(math.hypot(*view.slope), view.bow)
        radius = math.ceil(reach / _RADIUS_STEP) * _RADIUS_STEP
        ruler = Ruler(self.lattice, radius, self._is_rounded)
        plans = self._plans.get((radius, maps), lambda: self._plan(ruler, maps))
        placement = self._shape.placement(view)
        placement = replace(
            placement, origin=placement.to_log(draw.shift[0], 0, draw.shift[1])
        )
        rounding = draw.rounding if self._is_rounded else NO_ROUNDING
        sweep = ViewSweep(log, placement, ruler, rounding, self._monitor)
        for plan in plans:
            yield plan, sweep.grids(plan, self._per_thread.room, plan is plans[-1])

    def _plan(self, ruler: Ruler, maps: range) -> list[SweepPlan]:
        plans: list[SweepPlan] = []
        for word, layers in zip(self._bits.words, self._layers, strict=True):
            wanted = [layer for layer in layers if layer.map_index in maps]
            plans += plan_sweeps(word, wanted, ruler)
        return plans
