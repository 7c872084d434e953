"""What a sweep does for some layers, as the tables that its kernels read.

A board's surfaces lie in two horizontal and two vertical planes. A size that is off the
lattice puts the far one in planes of its own, shifted by the remainder, so that cells
are exact for any size. Layers with the same rules on a surface share its work.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from flo_core.grading.flitches.knot_kernels import KNOT_RULE, MEASURE_CODES
from flo_core.grading.flitches.tables import knot_rule_rows
from flo_core.maps.interface import Lattice
from flo_core.maps.layers import Layer
from flo_core.maps.sweep.cell_kernels import BOX
from flo_core.maps.sweep.length_kernels import TICKS
from flo_core.maps.sweep.plane_kernels import SURFACE, USE, Surfaces
from flo_core.maps.sweep.trim_bits import TrimWord
from flo_core.model.geometry import TOLERANCE
from flo_core.model.grade import SurfaceRules

# The rules that a sweep applies. It refuses a grade with any other.
SWEPT_RULES = {
    "wane_width",
    "wane_depth",
    "wane_length",
    "face_wane",
    "edge_wane",
    "face_knot",
    "edge_knot",
    "face_dead_knot",
    "edge_dead_knot",
    "knot_counts",
    "knot_clusters",
    "heartwood",
    "pith_length",
    "pith_free",
    "split_length",
}

# Small grids are quicker, but each plan goes through every set of planes again. So a
# plan has this many cells for each set, up to a limit that spares the memory.
_CELLS_FOR_A_SET, _MOST_CELLS = 2_000_000, 24_000_000


class SweepPlan(NamedTuple):
    """Some layers of one word. `tables` go by the axis and shift of their planes."""

    word: TrimWord
    layers: list[Layer]
    boxes: np.ndarray
    offer_masks: np.ndarray
    offer_values: np.ndarray
    tables: dict[tuple[int, float], Surfaces]

    @property
    def cells(self) -> int:
        return int(self.boxes["size"].prod(axis=1).sum())


class Ruler(NamedTuple):
    """How sizes are laid on a lattice, within `radius` mm of the log's axis.

    If `is_rounded`, far surfaces lie in the lattice's own planes, up to a cell off.
    Knots that a surface shows in part are then sized only about as well.
    """

    lattice: Lattice
    radius: float
    is_rounded: bool = False

    def shift(self, length: float) -> float:
        """The mm by which a length's far end lies beyond a plane of the lattice."""
        if self.is_rounded:
            return 0.0
        cells = int(length / self.lattice.pitch + 1e-9)
        return abs(round(length - cells * self.lattice.pitch, 10))

    def box(self, layer: Layer) -> tuple[list[int], list[int]]:
        """Along x and z, the first and the number of cells that can hold a board."""
        pitch, half = self.lattice.pitch, self.lattice.half
        first, size = [], []
        for own, other in (layer.surfaces, layer.surfaces[::-1]):
            # The two surfaces across this axis have wood this near to their ends.
            aside = max(other.width / 2 - other.wane - pitch, 0.0)
            reach = math.sqrt(max(self.radius**2 - aside**2, 0.0)) + pitch
            spanned = own.width / pitch
            cells = math.ceil(spanned) if self.is_rounded else int(spanned + 1e-9)
            lo = max(math.floor(-reach / pitch) + half, 0)
            hi = min(math.ceil(reach / pitch) + half + 1, self.lattice.size) - cells
            first.append(lo)
            size.append(max(hi - lo, 0))
        return first, size


class _Surface(NamedTuple):
    """All that decides a surface's row. Only horizontal ones judge their corners."""

    rules: SurfaceRules
    wane_length: float | None


def _with_tolerance(limit: float | None) -> float:
    return math.inf if limit is None else limit + TOLERANCE


def _least_wood(word: TrimWord, percents: Sequence[float]) -> np.ndarray:
    shares = 1 - (np.array(percents, float)[:, None] + TOLERANCE) / 100
    return (np.ceil(word.trims.length * shares * TICKS) - 1).astype(np.int32)


def _table(
    axis: int,
    uses: dict[_Surface, list[tuple[int, float, bool]]],
    layers: Sequence[Layer],
    word: TrimWord,
    ruler: Ruler,
) -> Surfaces:
    percents = sorted({own.wane_length for own in uses if own.wane_length is not None})
    corner_shifts = {0.0: 0}
    spot_kinds: dict[tuple[object, ...], int] = {}
    surfaces, use_rows, knot_rules, kinds = [], [], [], []  # type: ignore[var-annotated]
    for (rules, wane_length), own_uses in uses.items():
        # No knot shows wider than its surface.
        own_rules = [row for row in knot_rule_rows(rules) if row.above < rules.width]
        for row in own_rules:
            is_narrow = rules.knot_measure == "mean" and rules.width <= 2 * row.above
            key = (rules.knot_measure, row.above, row.dead, is_narrow and rules.width)
            kinds.append(spot_kinds.setdefault(key, len(spot_kinds)))
        trims = 0
        for layer, _, _ in own_uses:
            trims |= int(np.bitwise_or.reduce(layers[layer].offer_masks))
        far_shift = 0.0 if wane_length is None else ruler.shift(rules.width)
        surfaces.append(
            (
                rules.width,
                rules.wane,
                _with_tolerance(rules.wane_sum),
                -1 if wane_length is None else percents.index(wane_length),
                corner_shifts.setdefault(far_shift, len(corner_shifts)),
                MEASURE_CODES[rules.knot_measure],
                (len(knot_rules), len(knot_rules) + len(own_rules)),
                _with_tolerance(rules.pith_length),
                _with_tolerance(rules.split_length),
                trims,
                (len(use_rows), len(use_rows) + len(own_uses)),
            )
        )
        knot_rules += own_rules
        use_rows += own_uses
    return Surfaces(
        axis,
        np.array(surfaces, SURFACE),
        np.array(use_rows, USE),
        np.array(knot_rules, KNOT_RULE),
        np.array(kinds, np.int64),
        np.array(list(corner_shifts)),
        _least_wood(word, percents),
        ruler.is_rounded,
    )


def _plan(word: TrimWord, layers: list[Layer], ruler: Ruler) -> SweepPlan:
    boxes, cells, rows, offers = [], 0, 0, 0
    by_planes: dict[
        tuple[int, float], dict[_Surface, list[tuple[int, float, bool]]]
    ] = {}
    for index, layer in enumerate(layers):
        first, size = ruler.box(layer)
        own_offers = (offers, offers + len(layer.offers))
        boxes.append((first, size, cells, rows, layer.map_index, own_offers))
        cells, rows, offers = cells + math.prod(size), rows + max(size), own_offers[1]
        for axis in (0, 1):
            wane_length = layer.grade.wane_length if axis == 0 else None
            surface = _Surface(layer.surfaces[axis], wane_length)
            for offset in (0.0, layer.extent[1 - axis]):
                uses = by_planes.setdefault((axis, ruler.shift(offset)), {})
                is_first = axis == 0 and offset == 0
                uses.setdefault(surface, []).append((index, offset, is_first))
    return SweepPlan(
        word,
        layers,
        np.array(boxes, BOX),
        np.concatenate([layer.offer_masks for layer in layers]),
        np.concatenate([layer.offer_values for layer in layers]),
        {
            key: _table(key[0], by_planes[key], layers, word, ruler)
            for key in sorted(by_planes)
        },
    )


def plan_sweeps(
    word: TrimWord, layers: Sequence[Layer], ruler: Ruler
) -> Iterator[SweepPlan]:
    """Plans for the layers of a word, in order, each within a budget of memory."""
    shifts = {(n, ruler.shift(own.extent[n])) for own in layers for n in (0, 1)}
    most = min(_CELLS_FOR_A_SET * len(shifts), _MOST_CELLS)
    batch: list[Layer] = []
    cells = 0
    for layer in layers:
        own = math.prod(ruler.box(layer)[1])
        if batch and cells + own > most:
            yield _plan(word, batch, ruler)
            batch, cells = [], 0
        batch.append(layer)
        cells += own
    if batch:
        yield _plan(word, batch, ruler)
