"""Training examples: the network's inputs for a log, and its stochastic V-Maps."""

from dataclasses import replace
from itertools import product

import numpy as np

from flo_core.maps.estimates.network.inputs import LogInputs, coarse_lattice
from flo_core.maps.estimates.network.weights import valued_part
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.maps.stochastic import StochasticMaps
from flo_core.maps.sweep.exact import fit_lattice
from flo_core.model.log import Log
from flo_core.model.pattern import View
from flo_core.model.setup import SearchSettings, Setup
from flo_core.support.limits import MAX_LOG_LENGTH
from flo_core.synthetic import generate_log

# Neighbouring rotations share most of the work on their stochastic maps.
VIEWS_PER_LOG = 3
_ROTATION_STEP = 5

# Whether x and whether z is mirrored. A mirrored log is as good an example.
MIRRORS = tuple(product((False, True), repeat=2))

# Targets are stored as this many parts of a section's top value; 0 is "no board here".
PARTS = 255

# Synthetic logs for training have seeds from here on, and so are in no sample or test.
FIRST_SEED = 10**9


def top_values(setup: Setup) -> np.ndarray:
    """Shape (sections,): the most that a board of each section can gain."""
    return np.array([own[0].gain if own else 0.0 for own in setup.offers.values()])


def synthetic_log(setup: Setup, seed: int) -> Log:
    """A log to train on. Half are as long as the longest product, and half are not."""
    rng = np.random.default_rng([seed, 1])
    longest = max(max(p.lengths) for p in setup.products)
    mains = [min(p.lengths) for p in setup.products if p.role == "main"]
    drawn = rng.uniform(min(mains, default=longest), longest + 1800)
    length = longest if rng.uniform() < 0.5 else round(drawn, -1)
    log = generate_log(seed, length=min(max(length, 500), MAX_LOG_LENGTH))
    # Not every scanner finds the heartwood.
    return replace(log, heartwood=None) if rng.uniform() < 0.1 else log


def _targets(
    maps: ViewMaps, tops: np.ndarray, coarse: Lattice, mirror: tuple[bool, ...]
) -> np.ndarray:
    """Shape (sections, size, size), in `PARTS`: the flat maps of the mirrored log."""
    targets = np.zeros((len(tops), coarse.size, coarse.size), np.uint8)
    for index, section in enumerate(maps.sections):
        cells = []
        sizes = (section.width, section.thickness)  # along x and z
        for is_mirrored, size in zip(mirror, sizes, strict=True):
            corners = -coarse.positions - size if is_mirrored else coarse.positions
            # No board lies in the border cells, so they can stand for all beyond.
            cell = np.rint(corners / maps.lattice.pitch).astype(int) + maps.lattice.half
            cells.append(cell.clip(0, maps.lattice.size - 1))
        values = maps.flat[index][np.ix_(*cells)]
        parts = np.rint(values * (PARTS / (tops[index] or 1))).clip(1, PARTS)
        targets[index] = np.where(values > 0, parts, 0)
    return targets


def make_examples(setup: Setup, log: Log | None, seed: int) -> dict[str, np.ndarray]:
    """The examples of one log, or for None of a synthetic one.

    Returns ``lengths`` and, for each view V, ``maps V`` as in `Inputs`, and for each
    mirror M, ``targets V M``.
    """
    # A copy, so that the caller's log does not keep the geometry in memory.
    log = synthetic_log(setup, seed) if log is None else replace(log)
    search = SearchSettings(
        rotation_step=_ROTATION_STEP,
        pitch=1,
        trim_step=setup.search.trim_step,
        knot_draws=setup.search.knot_draws,
    )
    # Without any edger: a head sees only its own board, not the wood beside it.
    setup = replace(valued_part(setup), search=search)
    fine = fit_lattice(log, setup)
    coarse = coarse_lattice(fine)
    tops = top_values(setup)
    truth = StochasticMaps(log, setup, seed)
    inputs = LogInputs(log, setup, coarse)
    first = int(np.random.default_rng([seed, 2]).integers(360 // _ROTATION_STEP))
    arrays = {}
    for number in range(VIEWS_PER_LOG):
        view = View((first + number) * _ROTATION_STEP)
        shown = inputs.at(view)
        maps = truth.at(view)
        arrays["lengths"] = shown.lengths
        arrays[f"maps {number}"] = shown.maps.astype(np.float16)
        for index, mirror in enumerate(MIRRORS):
            arrays[f"targets {number} {index}"] = _targets(maps, tops, coarse, mirror)
    return arrays
