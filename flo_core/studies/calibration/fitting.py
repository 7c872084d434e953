"""The settings under which the simulated test sawing is most like the tally.

Sawings at a few dozen settings give a smooth surface of what comes out. Every setting
on a fine grid is then weighed against the tally, so that the fit also knows which
others would do as well.
"""

from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from flo_core.studies.calibration.data import FittedSetting, SettingKey, Settings

_COARSE_STEPS = {"alignment": 4, "knot_size": 5}
_FINE_STEP = 0.12  # as a share of a setting's range
_SMOOTHING = 0.13  # likewise
_GRID_STEPS = 65
_MOST_LOSS, _LOSS_STEP = 30, 0.25  # percent
# A setting that the tally says little of stays near the setup's own: it is expected to
# be off by this share of its range.
_EXPECTED_MOVE = 0.4
_PLAUSIBLE = 4  # in chi-square, which is two standard errors
_UNSETTLED_SHARE = 0.6
_CONFUSED = 0.6  # a correlation


class Axis(NamedTuple):
    """The range that a setting is tried in. A place along it runs from 0 to 1."""

    key: SettingKey
    least: float
    most: float
    decimals: int
    is_factor: bool = False

    def at(self, place: float) -> float:
        if self.is_factor:
            setting = self.least * (self.most / self.least) ** place
        else:
            setting = self.least + (self.most - self.least) * place
        return round(float(setting), self.decimals)

    def place(self, setting: float) -> float:
        if self.is_factor:
            return float(np.log(setting / self.least) / np.log(self.most / self.least))
        return (setting - self.least) / (self.most - self.least)


class Target(NamedTuple):
    """The tally's figures, and how far ours may be from them at the right settings."""

    figures: np.ndarray
    covariance: np.ndarray


def _terms(offsets: np.ndarray) -> np.ndarray:
    """Of a quadratic, along a new last axis."""
    own = list(np.moveaxis(offsets, -1, 0))
    squares = (a * b for a, b in combinations_with_replacement(own, 2))
    return np.stack([np.ones(offsets.shape[:-1]), *own, *squares], axis=-1)


class SettingsFit:
    """Is given sawings, and says where to saw next and what fits.

    The loss only takes a share off every figure, so it needs no sawing.
    """

    def __init__(self, start: Settings, fits_knots: bool) -> None:
        self._start = start
        self._sawn_axes = [Axis("alignment", 0, max(16, 2 * start.alignment), 1)]
        if fits_knots:
            sizes = min(0.35, start.knot_size / 2), max(2.8, 2 * start.knot_size)
            self._sawn_axes.append(Axis("knot_size", *sizes, 2, is_factor=True))
        self._axes = [*self._sawn_axes, Axis("loss", 0, max(_MOST_LOSS, start.loss), 1)]
        self._places: list[list[float]] = []
        self._volumes: list[np.ndarray] = []
        self._draws: list[float] = []

    def _settings(self, places: Sequence[float]) -> Settings:
        pairs = zip(self._axes, places, strict=False)
        return self._start._replace(**{axis.key: axis.at(at) for axis, at in pairs})

    def _place(self, settings: Settings) -> list[float]:
        return [axis.place(getattr(settings, axis.key)) for axis in self._axes]

    def coarse(self) -> list[Settings]:
        """Settings that span all ranges."""
        steps = (np.linspace(0, 1, _COARSE_STEPS[a.key]) for a in self._sawn_axes)
        return [self._settings(places) for places in product(*steps)]

    def around(self, settings: Settings) -> list[Settings]:
        """Settings close about some, within the ranges."""
        middles = np.clip(self._place(settings)[:-1], _FINE_STEP, 1 - _FINE_STEP)
        steps = ([at - _FINE_STEP, at, at + _FINE_STEP] for at in middles)
        return [self._settings(places) for places in product(*steps)]

    def add(self, settings: Settings, volumes: np.ndarray, draws: float) -> None:
        """What came of each assortment at some settings, before any loss."""
        self._places.append(self._place(settings)[:-1])
        self._volumes.append(volumes)
        self._draws.append(draws)

    @property
    def mean_volumes(self) -> np.ndarray:
        """Of each assortment, over all settings so far."""
        mean: np.ndarray = np.mean(self._volumes, axis=0)
        return mean

    def _surface(self, grid: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Shape (points, figures), by a quadratic through the sawings near each."""
        offsets = np.array(self._places) - grid[:, None]
        nearness = np.exp(-np.square(offsets / _SMOOTHING).sum(axis=2) / 2)
        roots = np.sqrt(nearness * self._draws)
        shares = np.linalg.pinv(_terms(offsets) * roots[..., None])[:, 0] * roots
        figures: np.ndarray = shares @ (np.array(self._volumes) @ weights.T)
        return figures

    def _misfits(
        self, target: Target, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The places of a grid over all axes, and the chi-square at each."""
        steps = [np.linspace(0, 1, _GRID_STEPS)] * len(self._sawn_axes)
        grid = np.array(list(product(*steps)))
        most = self._axes[-1].most
        losses = np.arange(0, most + _LOSS_STEP / 2, _LOSS_STEP)
        whitening = np.linalg.inv(np.linalg.cholesky(target.covariance))
        ours, tally = (
            self._surface(grid, weights) @ whitening.T,
            whitening @ target.figures,
        )
        kept = 1 - losses / 100
        misfits = tally @ tally - 2 * np.outer(ours @ tally, kept)
        misfits += np.outer(np.square(ours).sum(axis=1), kept**2)
        places = np.column_stack(
            [grid.repeat(len(losses), axis=0), np.tile(losses / most, len(grid))]
        )
        return places, misfits.ravel()

    def fitted(
        self, target: Target, weights: np.ndarray, chosen: Settings | None = None
    ) -> tuple[Settings, tuple[FittedSetting, ...]]:
        """The best settings, or those `chosen`, and what the tally says of each.

        `weights` has shape (figures, assortments), and sums volumes to the target's.
        """
        places, misfits = self._misfits(target, weights)
        moves = np.square((places - self._place(self._start)) / _EXPECTED_MOVE)
        best = places[np.argmin(misfits + moves.sum(axis=1))]
        if chosen is not None:
            best = np.array(self._place(chosen))
        # A tally that fits badly everywhere settles less than its size would suggest.
        freedom = max(1, len(target.figures) - len(self._axes))
        excess = (misfits - misfits.min()) / max(1, misfits.min() / freedom)
        plausible = np.vstack([places[excess <= _PLAUSIBLE], best])
        least, most = plausible.min(axis=0), plausible.max(axis=0)
        covariance = np.cov(places.T, aweights=np.exp(-excess / 2), ddof=0)
        spread = np.sqrt(np.diag(covariance))
        confused = [
            {a, b}
            for a, b in combinations(range(len(self._axes)), 2)
            if abs(covariance[a, b]) > _CONFUSED * spread[a] * spread[b] + 1e-9
        ]
        return self._settings(best), tuple(
            FittedSetting(
                axis.key,
                getattr(self._start, axis.key),
                after=axis.at(best[n]),
                least=axis.at(least[n]),
                most=axis.at(most[n]),
                is_settled=bool(most[n] - least[n] < _UNSETTLED_SHARE),
                is_at_limit=bool(best[n] > 0.99 or (axis.is_factor and best[n] < 0.01)),
                confused_with=tuple(
                    other.key
                    for m, other in enumerate(self._axes)
                    if {n, m} in confused
                ),
            )
            for n, axis in enumerate(self._axes)
        )
