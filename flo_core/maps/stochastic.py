"""Stochastic V-Maps: each cell's mean value under the line's errors (thesis 4.2.2).

The thesis launches every cell 25 times. Here the errors of rotation and of knots are a
weighted mean of `Samples`, and the alignment error is a Gaussian blur.
"""

import math
from functools import partial

import numpy as np

from flo_core.maps.admissible import loosest_products
from flo_core.maps.blur_kernels import add_interlaced, blur_into
from flo_core.maps.cache import MapCache
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.maps.samples import Grain, Samples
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

    A cell is 0 where the nominal board is worthless, so that no pattern plans a board
    which only luck would give. The errors are the setup's, or table 4.1.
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
        return loosest_products(self.setup)

    def admissible(self, view: View, is_rounded: bool = False) -> np.ndarray:
        """Stacked maps that are positive where the nominal board makes a product.

        With sizes rounded up to the lattice they are several times as quick.
        """
        given = (self.log, self._loosest, self.lattice, self._store, self._monitor)
        maps = self._admissible.get(is_rounded, partial(ExactMaps, *given, is_rounded))
        draw = Draw(None, self.log.geometry, _ROUNDING_UP) if is_rounded else None
        return maps.stacked(view, draw)

    def view_maps(self, view: View, lattice: Lattice, stacked: np.ndarray) -> ViewMaps:
        flat, upright = np.split(stacked, [len(self.sections)])
        lift = self.log.shape.lift(view.bow)
        return ViewMaps(view, lattice, self.sections, flat, upright, lift)

    def at(self, view: View) -> ViewMaps:
        """The maps of a view."""
        source = self.samples(self.grain)
        weights = source.weights(view.rotation)
        bins = {view._replace(rotation=angle): w for angle, w in weights.items()}
        maps = self.admissible(view)
        _blur_onto(maps, self.lattice, source.mean(bins, self._count), source)
        return self.view_maps(view, self.lattice, maps)


class SampledMaps:
    """Quicker stochastic maps, for a stage of a search. See `ValueMaps`.

    A bowed view is valued as if each angle nearby had its own best bow, so that bowed
    views too share their samples.

    Parameters
    ----------
    count
        About how many samples make a view's maps.
    gap
        Only bins that are about so many degrees apart are used.
    least_weight
        Lighter bins are left out.
    """

    is_expected, is_estimate, follows_curves = True, True, True
    notes: tuple[str, ...] = ()
    lattice: Lattice

    def __init__(
        self,
        maps: StochasticMaps,
        grain: Grain,
        count: int,
        gap: float = 0.0,
        least_weight: float = 0.0,
    ) -> None:
        self._maps, self._source, self._count = maps, maps.samples(grain), count
        self.lattice, self.sections = maps.lattice, maps.sections
        self._stride = max(1, round(gap / self._source.spacing))
        self._least_weight = least_weight
        self._largest_bow = maps.setup.line.largest_bow(maps.log.length)

    def bins(self, view: View) -> dict[View, float]:
        """The bins about a view, with weights that add up to 1."""
        weights, spacing = self._source.weights(view.rotation), self._source.spacing
        kept = {
            angle: weight
            for angle, weight in weights.items()
            if round(angle / spacing) % self._stride == 0
            and weight >= self._least_weight
        } or {max(weights, key=weights.__getitem__): 1.0}
        bins, shape = {}, self._maps.log.shape
        for angle, weight in kept.items():
            bow = shape.fitted_bow(angle, self._largest_bow) if view.bow else 0.0
            bins[view._replace(rotation=angle, bow=bow)] = weight / sum(kept.values())
        return bins

    def at(self, view: View) -> ViewMaps:
        """On the setup's lattice, with only the cells where a nominal board may lie."""
        mean = self._source.mean(self.bins(view), self._count)
        maps = self._maps.admissible(view, is_rounded=True)
        _blur_onto(maps, self.lattice, mean, self._source)
        return self._maps.view_maps(view, self.lattice, maps)


class RoughMaps(SampledMaps):
    """`SampledMaps` on the samples' own lattice. They only rank rotations and slopes.

    Their patterns are never shown, as virtual boards would reject some of the boards.
    """

    def __init__(
        self,
        maps: StochasticMaps,
        grain: Grain,
        count: int,
        gap: float = 0.0,
        least_weight: float = 0.0,
    ) -> None:
        super().__init__(maps, grain, count, gap, least_weight)
        self.lattice = self._source.lattice
        self._taps = _gaussian_taps(self._source.blur / self.lattice.pitch, 1)

    def at(self, view: View) -> ViewMaps:
        bins, source = self.bins(view), self._source
        # The nearest sample stands in for where a nominal board may lie.
        maps = source.sample(max(bins, key=bins.__getitem__), 0).maps.copy()
        mean = np.zeros_like(maps)
        for sample, weight in source.weighted(bins, self._count):
            add_interlaced(mean, sample.maps, weight, (0, 0), 1)
        blur_into(maps, mean, self._taps, 0)
        return self._maps.view_maps(view, self.lattice, maps)
