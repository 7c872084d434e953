"""The samples that maps of expected value are the mean of (thesis 4.2.2).

A *sample* is the flat or the upright maps at one angle, with its own draw of the knots.
Angles lie in bins, so that neighbouring rotations share their samples.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from flo_core.grading.knot_errors import knot_source
from flo_core.maps.blur_kernels import add_interlaced
from flo_core.maps.cache import MapCache
from flo_core.maps.edging import add_edging
from flo_core.maps.interface import Lattice
from flo_core.maps.layers import oriented_sections
from flo_core.maps.store import MapStore
from flo_core.maps.sweep.exact import Draw, ExactMaps
from flo_core.model.geometry import LogGeometry
from flo_core.model.line import SawingErrors
from flo_core.model.log import Log
from flo_core.model.pattern import View
from flo_core.model.setup import Setup
from flo_core.support.monitor import Monitor

_WIDEST_SPACING = 2.5  # degrees: 4 mm at 100 mm from the axis
_CACHE_BYTES = 256 * 2**20
_GOLDEN, _SILVER = (math.sqrt(5) - 1) / 2, math.sqrt(2) - 1

_PLAIN = -1  # the number of a bin's plain sample


class Grain(NamedTuple):
    """How coarse samples are: their cells are `factor` × `interlacing` fine ones wide.

    A blur wipes out detail finer than half its width, so a mean needs no more. Samples
    can be twice as coarse again if they are *interlaced*: each holds one of every four
    cells of the mean, and the blur spreads that over the other three. Samples that are
    `is_rounded` are right only on average: see `ExactMaps`.
    """

    factor: int
    interlacing: int
    is_rounded: bool

    @classmethod
    def under(cls, blur: float, pitch: float) -> "Grain":
        """The coarsest that a blur of so many mm hides, on a lattice of some pitch."""
        interlacing = 2 if blur >= 2 * pitch else 1
        return cls(max(1, int(blur / 2 / pitch)), interlacing, blur >= pitch)


class Portion(NamedTuple):
    """About so many samples from some weighted bins. With 0, each bin's *plain* one.

    That has the knots as scanned and the sizes at their nearest cells. It is biased,
    but alike in every bin, and so ranks rotations better than one random sample does.
    """

    bins: dict[View, float]
    samples: int


class Sample(NamedTuple):
    """Stacked maps, which no one may change, and the mean's cell at their first."""

    maps: np.ndarray
    phase: tuple[int, int]


def _even_steps(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    """Random steps, any few of which in a row cover [0, 1) evenly.

    They are continued fractions of ones and twos, which no simple ratio comes near.
    """
    steps = np.full(shape, _GOLDEN)
    for digits in rng.integers(1, 3, (8, *shape)):
        steps = 1 / (digits + steps)
    return steps


def _weighted(
    portion: Portion, is_upright: bool
) -> dict[tuple[View, int, bool], float]:
    """The weight of each sample of a portion. Upright boards never follow a bow."""
    weights: dict[tuple[View, int, bool], float] = {}
    for view, weight in portion.bins.items():
        count = max(1, round(portion.samples * weight))
        own = view._replace(bow=0.0) if is_upright else view
        for number in range(count) if portion.samples else [_PLAIN]:
            weights[own, number, is_upright] = weight / count
    return weights


class Samples:
    """The samples of one log. A sample is named by its bin of angles and its number.

    Attributes
    ----------
    spacing
        Degrees from one bin to the next. It divides the setup's step of rotation.
    blur
        In mm: the Gaussian that is left to apply to a mean, for the alignment error.
    """

    def __init__(
        self,
        log: Log,
        setup: Setup,
        seed: int,
        fine: Lattice,
        grain: Grain,
        store: MapStore | None,
        monitor: Monitor | None,
    ) -> None:
        self._setup, self._seed, self.grain = setup, seed, grain
        self._errors = errors = setup.errors or SawingErrors()
        coarseness = grain.factor * grain.interlacing
        pitch = round(fine.pitch * coarseness, 1)
        self.lattice = Lattice(pitch, math.ceil(fine.half / coarseness))
        self._maps = ExactMaps(
            log, setup, self.lattice, store, monitor, grain.is_rounded
        )
        # Coarse samples need some blur, whatever the error. Rounded sizes blur a
        # board's far surfaces, and so do a part of the work.
        width = max(errors.alignment, 0.75 * pitch if coarseness > 1 else 0.0)
        self.blur = math.sqrt(max(width**2 - grain.is_rounded * pitch**2 / 12, 0.0))

        step = setup.search.rotation_step
        widest = min(_WIDEST_SPACING, 0.85 * errors.rotation) or step
        self.spacing = step / math.ceil(step / widest - 1e-9)

        # For each knot's diameter, length, dead border and detection: where its
        # sequence starts, and its step from bin to bin and within a bin.
        self._knots, rng = knot_source(log, setup, errors), np.random.default_rng(seed)
        shape = (self._knots.num_knots, 4)
        self._phases = rng.uniform(size=shape)
        self._steps = _even_steps(rng, (2, *shape))
        flat, self._count = len(setup.sections), len(oriented_sections(setup))
        self._parts = {False: range(flat), True: range(flat, self._count)}
        size = 4 * self.lattice.size**2 * flat
        self._cache: MapCache[Sample] = MapCache(_CACHE_BYTES // size)

    def weights(self, rotation: float) -> dict[float, float]:
        """The middles of the bins that stand for the rotation error, with weights."""
        deviation, spacing = self._errors.rotation, self.spacing
        if not deviation:
            return {rotation: 1.0}
        first = math.ceil((rotation - 2.6 * deviation) / spacing)
        angles = np.arange(first, (rotation + 2.6 * deviation) / spacing) * spacing
        weights = np.exp(-0.5 * ((angles - rotation) / deviation) ** 2)
        return dict(zip(angles.round(9).tolist(), weights / weights.sum(), strict=True))

    def mean(self, flat: Portion, upright: Portion, step: int = 0) -> np.ndarray:
        """The stacked mean maps: interlaced, or with a `step` of 1 on `lattice`."""
        wanted = _weighted(flat, False) | _weighted(upright, True)
        # Start on what no other thread has begun, and wait for the rest afterwards.
        if len(wanted) <= self._cache.capacity // 2:
            for key in wanted:
                if key not in self._cache:
                    self.sample(*key)
        step = step or self.grain.interlacing
        size = step * self.lattice.size
        mean = np.zeros((self._count, size, size), np.float32)
        for (view, number, is_upright), weight in wanted.items():
            maps, phase = self.sample(view, number, is_upright)
            part, first = self._parts[is_upright], phase if step > 1 else (0, 0)
            add_interlaced(
                mean[part.start : part.stop], maps, weight * step**2, first, step
            )
        return mean

    def heaviest(self, flat: Portion, upright: Portion) -> np.ndarray:
        """Stacked maps of the samples that weigh most."""
        parts = _weighted(flat, False), _weighted(upright, True)
        keys = (max(own, key=own.__getitem__) for own in parts)
        return np.concatenate([self.sample(*key).maps for key in keys])

    def sample(self, middle: View, number: int, is_upright: bool) -> Sample:
        key = (middle, number, is_upright)
        return self._cache.get(key, partial(self._compute, *key))

    def _drawn_log(self, index: int, number: int) -> LogGeometry:
        """The log with a sample's own knots. `index` counts the bins."""
        uniform = (self._phases + index * self._steps[0] + number * self._steps[1]) % 1
        if number == _PLAIN:
            uniform[:] = 0.5
        rng = np.random.default_rng([self._seed, index % 2**32, number % 2**32])
        normal = ndtri(uniform[:, :3].clip(1e-9))
        return self._knots.geometry(normal, uniform[:, 3], rng)

    def _compute(self, middle: View, number: int, is_upright: bool) -> Sample:
        index, step = round(middle.rotation / self.spacing), self.grain.interlacing
        rounding, turn, aside = 0.5, 0, 0.0
        if number != _PLAIN:
            rounding = (0.5 + index * _GOLDEN + number * _SILVER) % 1
            turn = index + number
            aside = (0.5 + number * _GOLDEN) % 1 - 0.5 if self._errors.rotation else 0.0
        phase = (turn % step, (turn + turn // 2) % step)
        cell = self.lattice.pitch / step
        name = (self._errors, self._seed, index, number)
        shift = (phase[0] * cell, phase[1] * cell)
        draw = Draw(name, self._drawn_log(index, number), rounding, shift)

        view = middle._replace(rotation=middle.rotation + aside * self.spacing)
        part = self._parts[is_upright]
        maps = self._maps.stacked(view, draw, part)
        add_edging(maps, self._setup, self.lattice.pitch, part)
        return Sample(maps[part.start : part.stop].copy(), phase)
