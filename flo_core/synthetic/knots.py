"""Generated knots: whorls that are typical of pine and spruce, grown to fit any log.

The ranges have not been checked against scans.

Whorls are 0.2 to 0.5 m apart and have 3 to 6 knots, of about 15 to 35 mm in pine and
10 to 25 mm in spruce.
"""

import math
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flo_core.model.log import Knot, Log

_KNOT_POINTS = 9


@dataclass(frozen=True)
class _Species:
    """Ranges from which a log of a species is drawn, in mm and degrees."""

    whorl_gap: tuple[float, float]
    knots_per_whorl: tuple[int, int]
    knot_diameter: tuple[float, float]
    knot_rise: tuple[float, float]
    twigs_per_metre: float  # small knots between the whorls


SPECIES = {
    "pine": _Species((300, 500), (3, 5), (15, 35), (12, 35), 0.0),
    "spruce": _Species((220, 450), (3, 6), (10, 25), (5, 22), 5.0),
}

# Parts of the species' names in English, Latin, German and the Nordic languages.
_SPECIES_WORDS = {
    "pine": "pine,pinus,redwood,kiefer,föhre,pin ,pino,tall,furu,fyr,mänty",
    "spruce": "spruce,picea,whitewood,fichte,épicéa,abete,gran,kuusi",
}


def knot_species(name: str, otherwise: str = "spruce") -> str:
    """Which of `SPECIES` a log's species is, in whatever language it is named."""
    name = f"{unicodedata.normalize('NFKC', name).casefold()} "
    for species, words in _SPECIES_WORDS.items():
        if any(word in name for word in words.split(",")):
            return species
    return otherwise


class _Branch(NamedTuple):
    """A knot from the pith at y = `root`, alive over the share `life` of the radius."""

    root: float
    azimuth: float
    diameter: float
    rise: float  # degrees
    life: float
    stub: float  # the share of the radius that it stays on for, once it is dead
    bend: float  # radians, from the pith to the bark


class GrownKnots(NamedTuple):
    """Knots as arrays, in mm.

    `paths` has shape (knots, points, 4), as in `Knot`. `along` has how far along its
    path each point is. `dead_from` is infinite for a sound knot.
    """

    paths: np.ndarray
    along: np.ndarray
    dead_from: np.ndarray


def _branch(rng: np.random.Generator, *first_five: float) -> _Branch:
    return _Branch._make((*first_five, rng.uniform(0.12, 0.35), rng.normal(0, 0.05)))


def _branches(
    log: Log, kind: _Species, rng: np.random.Generator, height: float
) -> list[_Branch]:
    low, high = kind.knot_diameter
    coarseness = np.clip(0.6 * height + rng.uniform(-0.15, 0.25), 0, 1)
    typical = low + (high - low) * coarseness
    life = 0.3 + 0.85 * height
    branches = []
    root = log.y[0] + rng.uniform(0, kind.whorl_gap[0])
    while root < log.y[-1]:
        count = int(rng.integers(*kind.knots_per_whorl, endpoint=True))
        azimuths = rng.uniform(0, 2 * math.pi) + np.arange(count) * 2 * math.pi / count
        for azimuth in azimuths + rng.normal(0, 0.2, count):
            diameter = typical * rng.lognormal(0, 0.22)
            rise = rng.uniform(*kind.knot_rise)
            own_life = life * rng.lognormal(0, 0.15)
            y = root + rng.normal(0, 8)
            branches.append(_branch(rng, y, azimuth, diameter, rise, own_life))
        root += rng.uniform(*kind.whorl_gap)
    for _ in range(rng.poisson(kind.twigs_per_metre * log.length / 1000)):
        y, azimuth = rng.uniform(log.y[0], log.y[-1]), rng.uniform(0, 2 * math.pi)
        diameter, rise = rng.uniform(3, 7), rng.uniform(0, 15)
        branches.append(
            _branch(rng, y, azimuth, diameter, rise, rng.uniform(0.15, 0.4))
        )
    return branches


def grown_knots(
    log: Log,
    species: str,
    rng: np.random.Generator,
    height: float | None = None,
    is_butt_first: bool = True,
) -> GrownKnots:
    """Whorls of knots to fit a log, rising towards its small end.

    `height` is where in the tree it grew: at 0, the butt, knots are small, dead and
    grown over; at 1, the crown, they are large and sound.
    """
    height = rng.uniform() if height is None else height
    branches = np.reshape(_branches(log, SPECIES[species], rng, height), (-1, 7))
    # Each has shape (knots, 1), to go with the points of a path.
    root, azimuth, diameter, rise, life, stub, bend = branches.T[:, :, None]
    row = np.minimum(np.searchsorted(log.y, root), len(log.y) - 1)
    radii = log.outline.shape[1]
    bark = log.outline[
        row, np.rint(azimuth / (2 * math.pi) * radii).astype(int) % radii
    ]
    # A dead branch stays on as a stub for a while; then the stem grows over it.
    reach = bark * np.minimum(1.0, life + stub)
    out = np.linspace(0, 1, _KNOT_POINTS) * reach
    # It thickens while it lives, and flattens as its weight grows.
    alive = life * bark
    grown = 1 - np.exp(-np.minimum(out, alive) / (0.3 * np.minimum(life, 1) * bark))
    slope = np.tan(np.radians(rise)) * (1 if is_butt_first else -1)
    y = root + slope * out * (1 - 0.25 * out / bark)
    turn = azimuth + bend * out / bark
    x = log.pith[row, 0] + out * np.cos(turn)
    z = log.pith[row, 1] + out * np.sin(turn)
    paths = np.stack([x, y, z, diameter * grown], axis=-1).round(2)

    steps = np.linalg.norm(np.diff(paths[:, :, :3], axis=1), axis=2)
    along = np.cumsum(np.column_stack([np.zeros(len(steps)), steps]), axis=1)
    living_shares = np.clip((alive - out[:, :-1]) / np.diff(out, axis=1), 0, 1)
    dead_from = (steps * living_shares).sum(axis=1).round(1)
    return GrownKnots(paths, along, np.where((alive >= reach)[:, 0], np.inf, dead_from))


def grow_knots(
    log: Log,
    species: str,
    rng: np.random.Generator,
    height: float | None = None,
    is_butt_first: bool = True,
) -> tuple[Knot, ...]:
    """`grown_knots`, as a log holds them."""
    paths, _, borders = grown_knots(log, species, rng, height, is_butt_first)
    return tuple(
        Knot(path, None if border == math.inf else border)
        for path, border in zip(paths, borders.tolist(), strict=True)
    )
