"""The mean V-Maps of a class of logs.

Expectation is linear over logs, so the best fixed pattern for a class is the best
pattern on the mean of its logs' maps. Each log lies as a fixed line lays it: centred
on its axis and horns down, with one draw of its errors. Maps are stacked as
`oriented_sections` lists them, on lattices of one pitch about the same axis.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter

from flo_core.grading.knot_errors import knot_source
from flo_core.maps.cache import MapCache
from flo_core.maps.edging import add_edging
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.maps.layers import oriented_sections
from flo_core.maps.sweep.exact import Draw, ExactMaps
from flo_core.model.log import Log
from flo_core.model.pattern import View
from flo_core.model.setup import Setup
from flo_core.synthetic.scanner import sawn_log

# A board that fewer of a class's logs give is luck, and no pattern should plan it.
_LEAST_CHANCE = 0.05
_ROUGH_PITCH = 2  # mm
# A new setup for each log would list its offers again, a sixth of the maps' time.
_SETUPS: MapCache[tuple[Setup, Setup]] = MapCache(2)


def class_pitch(setup: Setup, is_rough: bool = False) -> float:
    """The pitch of the logs' maps: a multiple of the setup's, in mm.

    The alignment error wipes out detail finer than half its width. Maps that are kept
    for a whole yard are rough, which leaves room for them in memory.
    """
    pitch = setup.search.pitch
    alignment = setup.errors.alignment if setup.errors else 0
    finest = max(alignment / 2, _ROUGH_PITCH if is_rough else 0)
    return round(pitch * max(1, int(finest / pitch + 1e-9)), 1)


def fixed_view(log: Log, setup: Setup) -> View:
    """How a fixed line lays a log: horns down, and along its curve if it can."""
    rotation = log.shape.horns_down
    bow = log.shape.fitted_bow(rotation, setup.line.largest_bow(log.length))
    return View(rotation, bow=bow)


def drawn_view(
    log: Log, setup: Setup, rng: np.random.Generator | None
) -> tuple[View, Draw | None]:
    """`fixed_view` with a draw of rotation and knot errors, or without `rng` none."""
    view = fixed_view(log, setup)
    if rng is None or setup.errors is None:
        return view, None
    rotation = view.rotation + rng.normal(0, setup.errors.rotation)
    draw = Draw("class", knot_source(log, setup, setup.errors).draw(rng))
    return view._replace(rotation=rotation), draw


def _without_slopes(setup: Setup, pitch: float) -> Setup:
    search = replace(
        setup.search, pitch=pitch, horizontal_slope_steps=0, vertical_slope_steps=0
    )
    line = replace(setup.line, vertical_skew_steps=0)
    return replace(setup, search=search, line=line)


def exact_maps(log: Log, setup: Setup, pitch: float) -> ExactMaps:
    """A log's maps at `pitch`, on a lattice that leaves no room for slopes."""
    # Holding the setup keeps its id from being reused.
    _, own = _SETUPS.get(
        (id(setup), pitch), lambda: (setup, _without_slopes(setup, pitch))
    )
    return ExactMaps(sawn_log(log, setup), own)


def blurred(maps: np.ndarray, setup: Setup, pitch: float) -> np.ndarray:
    """Stacked maps as means over the alignment error."""
    if setup.errors is None or not setup.errors.alignment:
        return maps
    cells = setup.errors.alignment / pitch
    smooth: np.ndarray = gaussian_filter(
        maps, (0, cells, cells), mode="constant", truncate=3
    )
    return smooth


def laid_maps(
    log: Log, setup: Setup, pitch: float, rng: np.random.Generator | None
) -> np.ndarray:
    """One log's stacked maps in `drawn_view`, edged and blurred."""
    maps = exact_maps(log, setup, pitch).stacked(*drawn_view(log, setup, rng))
    add_edging(maps, setup, pitch)
    return blurred(maps, setup, pitch)


def with_free_side_boards(maps: np.ndarray, setup: Setup) -> np.ndarray:
    """One log's maps if each side board may be moved along its cut, or be narrower."""
    free = maps.copy()
    oriented = oriented_sections(setup)
    for index, (section, is_upright) in enumerate(oriented):
        if section.role == "main":
            continue
        narrower = [
            number
            for number, (other, other_is_upright) in enumerate(oriented)
            if (other.role, other.thickness) == ("side", section.thickness)
            and other.width <= section.width
            and other_is_upright == is_upright
        ]
        along = 1 if is_upright else 0
        free[index] = maps[narrower].max(axis=0).max(axis=along, keepdims=True)
    return free


class MapSum:
    """A weighted sum of stacked maps. It grows to the widest lattice that it meets."""

    def __init__(self) -> None:
        self.total = np.zeros((1, 1, 1), np.float32)
        self.weight = 0.0

    def add(self, maps: np.ndarray, weight: float = 1) -> None:
        """Add one log's maps, or the mean of `weight` logs."""
        if not self.weight:
            self.total = np.zeros_like(maps)
        growth = (maps.shape[1] - self.total.shape[1]) // 2
        if growth > 0:
            self.total = np.pad(self.total, ((0, 0), (growth,) * 2, (growth,) * 2))
        first = max(0, -growth)
        middle = slice(first, first + maps.shape[1])
        self.total[:, middle, middle] += maps * np.float32(weight)
        self.weight += weight

    def mean(self) -> np.ndarray:
        return self.total / np.float32(self.weight)


def _refined(maps: np.ndarray, factor: int) -> np.ndarray:
    """Interpolated onto a lattice that is `factor` times as fine."""
    size = maps.shape[1]
    before, rest = np.divmod(np.arange((size - 1) * factor + 1), factor)
    after = np.minimum(before + 1, size - 1)
    share = (rest / factor).astype(np.float32)
    maps = maps[:, :, before] * (1 - share) + maps[:, :, after] * share
    share = share[:, None]
    return np.ascontiguousarray(maps[:, before] * (1 - share) + maps[:, after] * share)


def likely_cells(maps: np.ndarray, setup: Setup) -> np.ndarray:
    """Where mean maps at the setup's own prices hold a board that is more than luck."""
    gains = [
        min((offer.gain for offer in setup.offers[section]), default=0)
        for section, _ in oriented_sections(setup)
    ]
    is_likely: np.ndarray = maps >= _LEAST_CHANCE * np.reshape(gains, (-1, 1, 1))
    return is_likely


def searchable(
    maps: np.ndarray,
    setup: Setup,
    pitch: float,
    refine: bool = True,
    likely: np.ndarray | None = None,
) -> ViewMaps:
    """Stacked mean maps for a search, at the setup's own pitch if `refine`.

    Maps at other prices than the setup's bring the `likely_cells` of those.
    """
    maps = maps * (likely_cells(maps, setup) if likely is None else likely)
    factor = round(pitch / setup.search.pitch) if refine else 1
    if factor > 1:
        maps = _refined(maps, factor)
    # A search reads the border for any place that is off the map.
    maps[:, [0, -1], :] = 0
    maps[:, :, [0, -1]] = 0
    lattice = Lattice(round(pitch / factor, 1), maps.shape[1] // 2)
    flat, upright = np.split(maps, [len(setup.sections)])
    return ViewMaps(View(0), lattice, setup.sections, flat, upright)
