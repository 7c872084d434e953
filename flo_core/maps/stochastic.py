"""Stochastic V-Maps: each cell's mean value under the line's errors (thesis 4.2.2).

The thesis launches every cell 25 times. Here the errors of rotation and of knots are a
weighted mean of `Samples`, and the alignment error is a Gaussian blur.
"""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from flo_core.maps.admissible import loosest_products
from flo_core.maps.blur_kernels import blur_into
from flo_core.maps.cache import MapCache
from flo_core.maps.edging import add_edging
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.maps.samples import Grain, Portion, Samples
from flo_core.maps.store import MapStore
from flo_core.maps.sweep.exact import Draw, ExactMaps, fit_lattice
from flo_core.model.line import SawingErrors
from flo_core.model.log import Log
from flo_core.model.pattern import View
from flo_core.model.setup import Setup
from flo_core.support.lazy import lazy
from flo_core.support.monitor import Monitor

# About so many samples make a view's maps, for each of the setup's `knot_draws`.
_SAMPLES, _SAMPLES_WITHOUT_TURNING = 8, 12
_ROUNDING_UP = 0.999


def _gaussian_taps(deviation: float, factor: int) -> np.ndarray:
    """The weights for `blur_into`, with `deviation` in coarse cells."""
    reach = math.ceil(3 * deviation)
    distance = np.arange(-reach, reach + 1) - np.arange(factor)[:, None] / factor
    weights = np.exp(-0.5 * (distance / max(deviation, 1e-3)) ** 2)
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


def _blur_onto(
    maps: np.ndarray, lattice: Lattice, mean: np.ndarray, source: Samples
) -> None:
    """Give each positive cell of some stacked, fine maps the blur of a mean."""
    factor, interlacing, _ = source.grain
    taps = _gaussian_taps(source.blur / factor / lattice.pitch, factor)
    blur_into(
        maps, mean, taps, source.lattice.half * interlacing * factor - lattice.half
    )


class StochasticMaps:
    """V-Maps of expected value. See `ValueMaps`.

    A cell is 0 where the nominal board is worthless even if ripped, so that no pattern
    plans a board which only luck would give. The errors are the setup's, or table 4.1.
    """

    is_expected = True
    is_estimate = False
    follows_curves = True
    notes: tuple[str, ...] = ()

    def __init__(
        self,
        log: Log,
        setup: Setup,
        seed: int = 0,
        lattice: Lattice | None = None,
        store: MapStore | None = None,
        monitor: Monitor | None = None,
    ) -> None:
        self.lattice, self.sections = lattice or fit_lattice(log, setup), setup.sections
        self.log, self.setup, self._store, self._monitor = log, setup, store, monitor
        errors, self._seed = setup.errors or SawingErrors(), seed
        self.grain = Grain.under(errors.alignment, self.lattice.pitch)
        self._count = setup.search.knot_draws * (
            _SAMPLES if errors.rotation else _SAMPLES_WITHOUT_TURNING
        )
        # Each is made when first needed.
        self._samples: MapCache[Samples] = MapCache(3)
        self._admissible: MapCache[ExactMaps] = MapCache(2)

    def samples(self, grain: Grain) -> Samples:
        """The log's samples of some grain."""
        given = (self.log, self.setup, self._seed, self.lattice, grain)
        return self._samples.get(
            grain, partial(Samples, *given, self._store, self._monitor)
        )

    @lazy
    def _loosest(self) -> Setup:
        """A pattern may count on a rip, but its side boards lie where they are sold."""
        setup = loosest_products(self.setup)
        return replace(setup, line=replace(setup.line, edger=False))

    def admissible(self, view: View, is_rounded: bool = False) -> np.ndarray:
        """Stacked maps that are positive where the nominal board makes a product.

        With sizes rounded up to the lattice they are several times as quick.
        """
        loosest = self._loosest
        given = (self.log, loosest, self.lattice, self._store, self._monitor)
        sweeps = self._admissible.get(
            is_rounded, partial(ExactMaps, *given, is_rounded)
        )
        draw = Draw(None, self.log.geometry, _ROUNDING_UP) if is_rounded else None
        maps = sweeps.stacked(view, draw)
        add_edging(maps, loosest, self.lattice.pitch)
        return maps

    def view_maps(self, view: View, lattice: Lattice, stacked: np.ndarray) -> ViewMaps:
        flat, upright = np.split(stacked, [len(self.sections)])
        lift = self.log.shape.lift(view.bow)
        return ViewMaps(view, lattice, self.sections, flat, upright, lift)

    def at(self, view: View) -> ViewMaps:
        """The maps of a view."""
        source = self.samples(self.grain)
        weights = source.weights(view.rotation)
        bins = {view._replace(rotation=angle): w for angle, w in weights.items()}
        maps, portion = self.admissible(view), Portion(bins, self._count)
        _blur_onto(maps, self.lattice, source.mean(portion, portion), source)
        return self.view_maps(view, self.lattice, maps)


class Sampling(NamedTuple):
    """About how many samples make a view's flat and its upright maps: see `Portion`.

    Vertical cuts earn little, so they can do with fewer. Plain samples are taken about
    `gap` degrees apart. Bins that are lighter than `least_weight` are left out.
    """

    flat: int
    upright: int
    gap: float
    least_weight: float


class SampledMaps:
    """Quicker stochastic maps, for a stage of a search. See `ValueMaps`.

    A bowed view is valued as if each angle nearby had its own best bow, so that bowed
    views too share their samples.
    """

    is_expected, is_estimate, follows_curves = True, True, True
    notes: tuple[str, ...] = ()

    def __init__(self, maps: StochasticMaps, grain: Grain, sampling: Sampling) -> None:
        self._maps, self._source, self._sampling = maps, maps.samples(grain), sampling
        self.lattice, self.sections = maps.lattice, maps.sections
        self._largest_bow = maps.setup.line.largest_bow(maps.log.length)

    def _portion(self, view: View, samples: int) -> Portion:
        weights, spacing = self._source.weights(view.rotation), self._source.spacing
        stride = 1 if samples else max(1, round(self._sampling.gap / spacing))
        kept = {
            angle: weight
            for angle, weight in weights.items()
            if round(angle / spacing) % stride == 0
            and weight >= self._sampling.least_weight
        } or {max(weights, key=weights.__getitem__): 1.0}
        bins, shape = {}, self._maps.log.shape
        for angle, weight in kept.items():
            bow = shape.fitted_bow(angle, self._largest_bow) if view.bow else 0.0
            bins[view._replace(rotation=angle, bow=bow)] = weight / sum(kept.values())
        return Portion(bins, samples)

    def _portions(self, view: View) -> tuple[Portion, Portion]:
        flat, upright, *_ = self._sampling
        return self._portion(view, flat), self._portion(view, upright)

    def at(self, view: View) -> ViewMaps:
        """On the setup's lattice, with only the cells where a nominal board may lie."""
        maps = self._maps.admissible(view, is_rounded=True)
        mean = self._source.mean(*self._portions(view))
        _blur_onto(maps, self.lattice, mean, self._source)
        return self._maps.view_maps(view, self.lattice, maps)


class RoughMaps(SampledMaps):
    """`SampledMaps` on the samples' own lattice. They only rank rotations and slopes.

    Their patterns are never shown, as virtual boards would reject some of the boards.
    """

    def __init__(self, maps: StochasticMaps, grain: Grain, sampling: Sampling) -> None:
        super().__init__(maps, grain, sampling)
        self.lattice = self._source.lattice
        self._taps = _gaussian_taps(self._source.blur / self.lattice.pitch, 1)

    def at(self, view: View) -> ViewMaps:
        portions = self._portions(view)
        mean = self._source.mean(*portions, step=1)
        # One sample stands in for where a nominal board may lie.
        maps = self._source.heaviest(*portions)
        blur_into(maps, mean, self._taps, 0)
        return self._maps.view_maps(view, self.lattice, maps)
