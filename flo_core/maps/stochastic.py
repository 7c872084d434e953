"""Stochastic V-Maps: each cell's mean value under the line's errors (thesis 4.2.2).

The thesis launches every cell 25 times. Here the rotation error is a weighted mean of
exact maps at finer angles, each with its own draw of knot errors, and the alignment
error is a Gaussian blur. Neighbouring rotations share those maps.
"""

import math
from functools import partial

import numpy as np
from scipy.special import ndtri

from flo_core.grading.knot_errors import KnotErrors
from flo_core.maps.admissible import loosest_products
from flo_core.maps.blur_kernels import add_weighted, blur_into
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
_FEWEST_DRAWS = 7
_CACHE_BYTES = 640 * 2**20

# Steps of sequences that cover [0, 1) evenly over any few draws in a row: one each for
# a knot's diameter, length, dead border and detection.
_STEPS = np.array([(math.sqrt(5) - 1) / 2, *np.sqrt([3, 2, 7]) % 1])


def _gaussian_taps(deviation: float, factor: int) -> np.ndarray:
    """The weights for `blur_into`, with `deviation` in coarse cells."""
    reach = math.ceil(3 * deviation)
    distance = np.arange(-reach, reach + 1) - np.arange(factor)[:, None] / factor
    weights = np.exp(-0.5 * (distance / max(deviation, 1e-3)) ** 2)
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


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
        errors = setup.errors or SawingErrors()
        self.lattice, self.sections = lattice or fit_lattice(log, setup), setup.sections
        self._admissible = ExactMaps(
            log, loosest_products(setup), self.lattice, store, monitor
        )

        # The blur wipes out detail finer than half its width, so none is computed.
        pitch, half = self.lattice.pitch, self.lattice.half
        factor = max(1, int(errors.alignment / 2 / pitch))
        coarse = Lattice(round(pitch * factor, 1), math.ceil(half / factor))
        self._coarse = ExactMaps(log, setup, coarse, store, monitor)
        self._offset = coarse.half * factor - half
        self._taps = _gaussian_taps(errors.alignment / coarse.pitch, factor)

        step, self._deviation = setup.search.rotation_step, errors.rotation
        widest = min(_WIDEST_SPACING, 0.85 * errors.rotation) or step
        self._spacing = step / math.ceil(step / widest - 1e-9)
        self._repeats = setup.search.knot_draws
        if not errors.rotation:
            self._repeats *= _FEWEST_DRAWS
        self._knots, self._draws_name = KnotErrors(log, errors), (errors, seed)
        self._setup, self._seed = setup, seed
        self._phases = np.random.default_rng(seed).uniform(
            size=(self._knots.num_knots, 4)
        )
        size = 4 * coarse.size**2 * len(oriented_sections(setup))
        self._samples: MapCache[np.ndarray] = MapCache(_CACHE_BYTES // size)

    def at(self, view: View) -> ViewMaps:
        """The maps of a view."""
        weights = self._angle_weights(view.rotation)
        samples = {}
        # Start on what no other thread has begun, and wait for the rest afterwards.
        for angle in sorted(
            weights, key=lambda a: view._replace(rotation=a) in self._samples
        ):
            turned = view._replace(rotation=angle)
            samples[angle] = self._samples.get(turned, partial(self._sample, turned))
        mean = np.zeros_like(samples[min(samples)])
        for angle, weight in weights.items():
            add_weighted(mean.ravel(), samples[angle].ravel(), weight)
        maps = self._admissible.at(view)
        flat, upright = np.split(mean, [len(self.sections)])
        blur_into(maps.flat, flat, self._taps, self._offset)
        blur_into(maps.upright, upright, self._taps, self._offset)
        return maps

    def _angle_weights(self, rotation: float) -> dict[float, float]:
        """The angles that stand in for the rotation error, and their weights."""
        if not self._deviation:
            return {rotation: 1.0}
        reach = 2.6 * self._deviation
        first = math.ceil((rotation - reach) / self._spacing)
        angles = np.arange(first, (rotation + reach) / self._spacing) * self._spacing
        weights = np.exp(-0.5 * ((angles - rotation) / self._deviation) ** 2)
        return dict(zip(angles.round(9).tolist(), weights / weights.sum(), strict=True))

    def _sample(self, view: View) -> np.ndarray:
        """All coarse maps at one angle, as the mean over its draws of knot errors."""
        first = round(view.rotation / self._spacing) * self._repeats
        total = None
        for draw in range(first, first + self._repeats):
            uniform = (self._phases + draw * _STEPS) % 1
            normal = ndtri(uniform[:, :3].clip(1e-9))
            rng = np.random.default_rng([self._seed, draw % 2**32])
            geometry = self._knots.geometry(normal, uniform[:, 3], rng)
            maps = self._coarse.stacked(view, Draw((self._draws_name, draw), geometry))
            add_edging(maps, self._setup, self._coarse.lattice.pitch)
            total = maps if total is None else np.add(total, maps, out=total)
        assert total is not None
        return total if self._repeats == 1 else total / np.float32(self._repeats)
