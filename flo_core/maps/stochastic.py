"""Stochastic V-Maps: each cell's mean value under the line's errors (thesis 4.2.2).

The thesis launches every cell 25 times. Here the rotation error is a weighted mean of
*samples*: the maps at angles nearby, each with its own draw of knot errors. The
alignment error is a Gaussian blur. Neighbouring rotations share their samples.
"""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from flo_core.grading.knot_errors import KnotErrors
from flo_core.maps.admissible import loosest_products
from flo_core.maps.blur_kernels import add_interlaced, blur_into
from flo_core.maps.cache import MapCache
from flo_core.maps.edging import add_edging
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.maps.layers import oriented_sections
from flo_core.maps.store import MapStore
from flo_core.maps.sweep.exact import Draw, ExactMaps, fit_lattice
from flo_core.model.line import SawingErrors
from flo_core.model.log import Log
from flo_core.model.pattern import View
from flo_core.model.setup import Setup
from flo_core.support.monitor import Monitor

_WIDEST_SPACING = 2.5  # degrees: 4 mm at 100 mm from the axis
# About so many samples make a view's maps, for each of the setup's `knot_draws`.
_SAMPLES, _SAMPLES_WITHOUT_TURNING = 8, 12
_LEAST_ROUGH_WEIGHT = 0.05  # of a bin that a quick look takes a sample of
_SECOND_LOOK_SAMPLES = 16
_CACHE_BYTES = 256 * 2**20
_GOLDEN, _SILVER = (math.sqrt(5) - 1) / 2, math.sqrt(2) - 1


def _gaussian_taps(deviation: float, factor: int) -> np.ndarray:
    """The weights for `blur_into`, with `deviation` in coarse cells."""
    reach = math.ceil(3 * deviation)
    distance = np.arange(-reach, reach + 1) - np.arange(factor)[:, None] / factor
    weights = np.exp(-0.5 * (distance / max(deviation, 1e-3)) ** 2)
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


def _even_steps(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    """Random steps, any few of which in a row cover [0, 1) evenly.

    They are continued fractions of ones and twos, which no simple ratio comes near.
    """
    steps = np.full(shape, _GOLDEN)
    for digits in rng.integers(1, 3, (8, *shape)):
        steps = 1 / (digits + steps)
    return steps


class _Sample(NamedTuple):
    """Stacked maps, which no one may change, and the mean's cell at their first."""

    maps: np.ndarray
    phase: tuple[int, int]


class _Samples:
    """The samples of one log. A sample is named by its bin of angles and its number.

    The blur wipes out detail finer than half its width, so `mean` has no more. Samples
    are twice as coarse again, and *interlaced*: each holds one of every four cells of
    the mean, and the blur spreads that over the other three.
    """

    def __init__(
        self,
        log: Log,
        setup: Setup,
        seed: int,
        fine: Lattice,
        store: MapStore | None,
        monitor: Monitor | None,
    ) -> None:
        self._setup, self._seed = setup, seed
        self._errors = errors = setup.errors or SawingErrors()
        is_blurred = errors.alignment >= 2 * fine.pitch
        self.factor = max(1, int(errors.alignment / 2 / fine.pitch))
        self.interlacing = 2 if is_blurred else 1
        coarseness = self.factor * self.interlacing
        pitch = round(fine.pitch * coarseness, 1)
        self.lattice = Lattice(pitch, math.ceil(fine.half / coarseness))
        self._maps = ExactMaps(log, setup, self.lattice, store, monitor, is_blurred)
        # Rounded sizes blur a board's far surfaces, and so do some of the work.
        self.blur = math.sqrt(errors.alignment**2 - is_blurred * pitch**2 / 12)

        step = setup.search.rotation_step
        widest = min(_WIDEST_SPACING, 0.85 * errors.rotation) or step
        self._spacing = step / math.ceil(step / widest - 1e-9)

        # For each knot's diameter, length, dead border and detection: where its
        # sequence starts, and its step from bin to bin and within a bin.
        self._knots, rng = KnotErrors(log, errors), np.random.default_rng(seed)
        shape = (self._knots.num_knots, 4)
        self._phases, self._steps = (
            rng.uniform(size=shape),
            _even_steps(rng, (2, *shape)),
        )
        size = 4 * self.lattice.size**2 * len(oriented_sections(setup))
        self._cache: MapCache[_Sample] = MapCache(_CACHE_BYTES // size)

    def weights(self, rotation: float) -> dict[float, float]:
        """The middles of the bins that stand for the rotation error, with weights."""
        deviation, spacing = self._errors.rotation, self._spacing
        if not deviation:
            return {rotation: 1.0}
        first = math.ceil((rotation - 2.6 * deviation) / spacing)
        angles = np.arange(first, (rotation + 2.6 * deviation) / spacing) * spacing
        weights = np.exp(-0.5 * ((angles - rotation) / deviation) ** 2)
        return dict(zip(angles.round(9).tolist(), weights / weights.sum(), strict=True))

    def mean(self, bins: dict[View, float], samples: int) -> np.ndarray:
        """The weighted mean over some bins, from about so many samples in all."""
        wanted: dict[tuple[View, int], float] = {}
        for view, weight in bins.items():
            count = max(1, round(samples * weight))
            wanted |= {(view, number): weight / count for number in range(count)}
        # Start on what no other thread has begun, and wait for the rest afterwards.
        if len(wanted) <= self._cache.capacity // 2:
            for key in wanted:
                if key not in self._cache:
                    self.sample(*key)
        step = self.interlacing
        size = step * self.lattice.size
        mean = np.zeros((len(oriented_sections(self._setup)), size, size), np.float32)
        for key, weight in wanted.items():
            maps, phase = self.sample(*key)
            add_interlaced(mean, maps, weight * step**2, phase, step)
        return mean

    def sample(self, middle: View, number: int) -> _Sample:
        return self._cache.get((middle, number), partial(self._compute, middle, number))

    def _compute(self, middle: View, number: int) -> _Sample:
        index = round(middle.rotation / self._spacing)
        uniform = (self._phases + index * self._steps[0] + number * self._steps[1]) % 1
        rng = np.random.default_rng([self._seed, index % 2**32, number])
        geometry = self._knots.geometry(
            ndtri(uniform[:, :3].clip(1e-9)), uniform[:, 3], rng
        )
        rounding = (0.5 + index * _GOLDEN + number * _SILVER) % 1
        turn, step = index + number, self.interlacing
        phase = (turn % step, (turn + turn // 2) % step)
        cell = self.lattice.pitch / step
        name = (self._errors, self._seed, index, number)
        draw = Draw(name, geometry, rounding, (phase[0] * cell, phase[1] * cell))

        aside = (0.5 + number * _GOLDEN) % 1 - 0.5 if self._errors.rotation else 0.0
        view = middle._replace(rotation=middle.rotation + aside * self._spacing)
        maps = self._maps.stacked(view, draw)
        add_edging(maps, self._setup, self.lattice.pitch)
        return _Sample(maps, phase)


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
        self._log, self._setup, self._store, self._monitor = log, setup, store, monitor
        turns = (setup.errors or SawingErrors()).rotation > 0
        self.samples = setup.search.knot_draws * (
            _SAMPLES if turns else _SAMPLES_WITHOUT_TURNING
        )
        self._samples = _Samples(log, setup, seed, self.lattice, store, monitor)
        self.rough = RoughMaps(log, setup, self._samples)
        self.less_rough = RoughMaps(log, setup, self._samples, _SECOND_LOOK_SAMPLES)

    @cached_property
    def _admissible(self) -> ExactMaps:
        """Made when first needed, as a short time limit leaves only `rough`."""
        loosest = loosest_products(self._setup)
        return ExactMaps(self._log, loosest, self.lattice, self._store, self._monitor)

    def at(self, view: View, samples: int | None = None) -> ViewMaps:
        """The maps of a view, from about so many samples."""
        source = self._samples
        weights = source.weights(view.rotation)
        bins = {view._replace(rotation=angle): w for angle, w in weights.items()}
        mean = source.mean(bins, samples or self.samples)
        maps = self._admissible.at(view)
        taps = _gaussian_taps(
            source.blur / source.factor / self.lattice.pitch, source.factor
        )
        offset = (
            source.lattice.half * source.interlacing * source.factor - self.lattice.half
        )
        flat, upright = np.split(mean, [len(self.sections)])
        blur_into(maps.flat, flat, taps, offset)
        blur_into(maps.upright, upright, taps, offset)
        return maps


class RoughMaps:
    """Expected values on a coarse lattice, to rank rotations and slopes.

    See `ValueMaps`. They take about `count` samples, or else one a bin on a lattice as
    coarse as theirs. A bowed view is valued as if each angle nearby had its own best
    bow, so that these too share their samples.
    """

    is_expected = True
    is_estimate = True
    follows_curves = True
    notes: tuple[str, ...] = ()

    def __init__(
        self, log: Log, setup: Setup, samples: _Samples, count: int | None = None
    ) -> None:
        self._samples, self._count = samples, count
        self._step = samples.interlacing if count else 1
        pitch, half = samples.lattice.pitch, samples.lattice.half
        self.lattice = Lattice(pitch / self._step, half * self._step)
        self.sections = setup.sections
        self._shape, self._largest_bow = log.shape, setup.line.largest_bow(log.length)
        self._taps = _gaussian_taps(samples.blur / self.lattice.pitch, 1)

    def _bins(self, view: View) -> dict[View, float]:
        """The heavier bins about a view, with weights that add up to 1."""
        weights = self._samples.weights(view.rotation)
        least = min(_LEAST_ROUGH_WEIGHT, max(weights.values()))
        kept = {angle: weight for angle, weight in weights.items() if weight >= least}
        bins = {}
        for angle, weight in kept.items():
            bow = self._shape.fitted_bow(angle, self._largest_bow) if view.bow else 0.0
            bins[view._replace(rotation=angle, bow=bow)] = weight / sum(kept.values())
        return bins

    def at(self, view: View) -> ViewMaps:
        """The maps of a view."""
        bins, step, size = self._bins(view), self._step, self.lattice.size
        # The nearest sample stands in for where a nominal board may lie.
        nearest = self._samples.sample(max(bins, key=bins.__getitem__), 0).maps
        maps = nearest.repeat(step, axis=1).repeat(step, axis=2)[:, :size, :size].copy()
        if self._count:
            mean = self._samples.mean(bins, self._count)
        else:
            mean = np.zeros_like(maps)
            for middle, weight in bins.items():
                sample = self._samples.sample(middle, 0)
                add_interlaced(mean, sample.maps, weight, (0, 0), 1)
        blur_into(maps, mean, self._taps, 0)
        flat, upright = np.split(maps, [len(self.sections)])
        lift = self._shape.lift(view.bow)
        return ViewMaps(view, self.lattice, self.sections, flat, upright, lift)
