"""Synthetic pine and spruce logs, for samples, training and tests.

Taper is 5 to 19 mm/m, as in Norwegian harvester data. The other ranges are typical
figures that have not been checked against scans: sweep is mostly 1 to 3 mm/m, and
heartwood covers 50 to 70% of the diameter.
"""

import math

import numpy as np

from flo_core.model.log import Knot, Log
from flo_core.support.checks import check_choice, check_count, check_number
from flo_core.support.limits import MAX_LOG_LENGTH
from flo_core.synthetic.knots import SPECIES, grow_knots

_MARK = "Synthetic"
_SLICE_GAP = 10.0  # mm


def _waves(rng: np.random.Generator, y: np.ndarray, shortest: float) -> np.ndarray:
    """Smooth noise along y, of about unit size, in waves of `shortest` mm and more."""
    lengths = shortest * rng.uniform(1, 5, 6)
    phases = rng.uniform(0, 2 * math.pi, 6)
    waves = np.sin(2 * math.pi * y[:, None] / lengths + phases)
    return waves.sum(axis=1) / math.sqrt(3)  # Six sines have a variance of 3.


def _direction(rng: np.random.Generator) -> np.ndarray:
    angle = rng.uniform(0, 2 * math.pi)
    return np.array([math.cos(angle), math.sin(angle)])


def _lobes(rng: np.random.Generator, y: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Shape (slices, radii), about 1: an oval with faint lobes that twist along it."""
    ovality = rng.uniform(0.005, 0.04) * (1 + 0.2 * _waves(rng, y, 1500))
    twist = rng.uniform(0, math.pi) + 0.15 * _waves(rng, y, 2000)
    shape = 1 + ovality[:, None] * np.cos(2 * (angles - twist[:, None]))
    for order in (3, 4, 5, 7):
        depth = rng.uniform(0, 0.025) / order * (1 + 0.5 * _waves(rng, y, 600))
        phase = rng.uniform(0, 2 * math.pi) + 0.4 * _waves(rng, y, 900)
        shape += depth[:, None] * np.cos(order * angles + phase[:, None])
    return shape


def _whorl_swellings(
    log: Log, knots: tuple[Knot, ...], angles: np.ndarray
) -> np.ndarray:
    """Shape (slices, radii), in mm: the stem swells where a knot reaches the bark."""
    swelling = np.zeros_like(log.outline)
    for knot in knots:
        x0, _, z0, _ = knot.path[0]
        x, y, z, diameter = knot.path[-1]
        radius = math.hypot(x - x0, z - z0)
        row = min(int(np.searchsorted(log.y, y)), len(log.y) - 1)
        if radius > 0.85 * log.outline[row].mean():
            turn = (angles - math.atan2(z - z0, x - x0) + math.pi) % (2 * math.pi)
            around = np.exp(-(((turn - math.pi) * radius / (1.3 * diameter)) ** 2))
            along = np.exp(-(((log.y - y) / (2 * diameter)) ** 2))
            swelling += 0.15 * diameter * np.outer(along, around)
    return swelling


def _end_splits(rng: np.random.Generator, log: Log) -> np.ndarray:
    """Shape (segments, 5): heart shakes that run in from the ends and die out."""
    rows = []
    for end in (log.y[0], log.y[-1]):
        if rng.uniform() > 0.35:
            continue
        depth = rng.uniform(200, 900)
        width = rng.uniform(0.3, 0.7)
        angle = rng.uniform(0, math.pi)
        spiral = rng.normal(0, 0.15)
        for row in np.flatnonzero(abs(log.y - end) < depth):
            share = abs(log.y[row] - end) / depth
            half = width * log.outline[row].min() * math.sqrt(1 - share)
            turn = angle + spiral * share
            arm = half * np.array([math.cos(turn), math.sin(turn)])
            rows.append(
                [log.y[row], *(log.pith[row] - 0.7 * arm), *(log.pith[row] + arm)]
            )
    return np.array(rows).reshape(-1, 5).round(1)


def is_synthetic(log: Log) -> bool:
    """Whether a log was made by `generate_log`, which its file keeps in `source`."""
    return log.source.partition(":")[0] == _MARK


def generate_log(
    seed: int,
    diameter: float | None = None,
    length: float = 4000,
    species: str | None = None,
    radii: int = 120,
    sweep: float | None = None,
) -> Log:
    """A synthetic log, butt first. The same arguments give the same log.

    Parameters
    ----------
    diameter
        At the small end, in mm. Drawn from 160 to 500 if not given.
    species
        ``pine`` or ``spruce``. Drawn if not given.
    radii
        How many radii each slice has.
    sweep
        The height of its bow, in mm for each m of length. Drawn if not given, and then
        mostly 1 to 3. The same seed with another sweep is the same tree, bent.
    """
    check_count(seed, "seed", 0, 2**128)
    rng = np.random.default_rng(seed)
    # Both are drawn even if given, so that the figures in a log's name make it again.
    drawn_diameter = round(rng.triangular(160, 240, 500))
    drawn_species = str(rng.choice(list(SPECIES)))
    diameter = drawn_diameter if diameter is None else diameter
    species = drawn_species if species is None else species
    if sweep is not None:
        check_number(sweep, "sweep", 0, 50)
    check_number(diameter, "diameter", 50, 1000)
    check_number(length, "length", 500, MAX_LOG_LENGTH)
    check_choice(species, "species", SPECIES)

    y = np.append(np.arange(0, length - 1, _SLICE_GAP), length)
    angles = np.arange(radii) * 2 * math.pi / radii
    # Thick logs come from low in the tree, and butt logs flare.
    height = float(np.clip((430 - diameter) / 280 + rng.normal(0, 0.25), 0, 1))
    taper = np.clip(rng.lognormal(math.log(9), 0.3), 5, 19) / 1000
    flare = max(0, 0.35 - height) * 0.15 * diameter * np.exp(-y / 450)
    radius = (diameter + taper * (length - y) + flare) / 2 + 0.4 * _waves(rng, y, 400)
    radius += diameter / 2 - radius[-1]

    along = 2 * y / length - 1
    drawn_sweep = rng.gamma(3, 0.7)
    bow = (drawn_sweep if sweep is None else sweep) * length / 1000 * (1 - along**2)
    crook = rng.normal(0, 1.2) * np.sin(math.pi * along)
    centre = np.outer(bow, _direction(rng)) + np.outer(crook, _direction(rng))
    wander = np.column_stack([_waves(rng, y, 350), _waves(rng, y, 350)])
    off_centre = rng.uniform(0.01, 0.07) * np.outer(radius, _direction(rng)) + wander
    # Seen from a pith that is off centre, a round stem is nearer on that side.
    towards = off_centre @ np.array([np.cos(angles), np.sin(angles)])
    aside = (off_centre**2).sum(axis=1, keepdims=True) - towards**2
    outline = np.sqrt((radius[:, None] * _lobes(rng, y, angles)) ** 2 - aside) - towards

    stem = Log("stem", y, centre + off_centre, outline)
    knots = grow_knots(stem, species, rng, height)
    heart_share = (
        0.7 - 0.17 * height + rng.uniform(-0.03, 0) + 0.01 * _waves(rng, y, 800)
    )
    bent = "" if sweep is None else f"-sweep{sweep:g}"
    return Log(
        id=f"synthetic-{species}-{diameter:g}-{seed}{bent}",
        y=y,
        pith=stem.pith.round(1),
        outline=(outline + _whorl_swellings(stem, knots, angles)).round(1),
        knots=knots,
        heartwood=(outline * heart_share[:, None] * _lobes(rng, y, angles)).round(1),
        splits=_end_splits(rng, stem),
        species=species,
        source=f"{_MARK}: made by flo generate with seed {seed}",
    )
