"""What a log's knots show in a set of parallel planes, and the rules on that."""

import math

import numpy as np

from flo_core.grading.flitches.knot_kernels import KNOT_RULE, MEASURE_CODES
from flo_core.maps.sweep import cluster_kernels, knot_kernels, mark_kernels
from flo_core.maps.sweep.chord_kernels import Projection
from flo_core.maps.sweep.knot_kernels import Oversize
from flo_core.maps.sweep.mark_kernels import SPOT, Marked, Spacing
from flo_core.maps.sweep.trim_bits import TrimWord
from flo_core.model.geometry import TOLERANCE, KnotSegments
from flo_core.model.grade import SurfaceRules

_NOTHING = Oversize(np.empty(0, SPOT), 0.0)


def knot_spots(marked: Marked, measure: str, size: float, width: float) -> np.ndarray:
    """The spots from which a surface of `width` shows more than `size` of a knot."""
    if measure == "mean":
        return mark_kernels.mean_spots(marked, size, width)
    find = {"section": mark_kernels.section_spots, "across": mark_kernels.across_spots}
    return find[measure](marked, size)


class PlaneKnots:
    """The knots in some planes. `stretch` has the stretch of each of `pieces`."""

    def __init__(
        self,
        pieces: KnotSegments,
        stretch: np.ndarray,
        along: Projection,
        off: Projection,
        planes: Spacing,
        positions: Spacing,
    ) -> None:
        self._pieces, self._stretch, self._projections = pieces, stretch, (along, off)
        self._planes, self._positions = planes, positions
        self._marks: dict[bool, tuple[np.ndarray, np.ndarray, np.ndarray]] = {}
        self._spots: dict[tuple[TrimWord, str, float, float, bool], np.ndarray] = {}

    def oversize(self, rules: SurfaceRules, word: TrimWord, dead: bool) -> Oversize:
        """The spots that can break a surface's limit on size."""
        limit = rules.dead_knot if dead else rules.knot
        if limit is None or limit + TOLERANCE >= rules.width:
            return _NOTHING
        size = limit + TOLERANCE
        return Oversize(self._spots_over(size, rules, word, dead), size)

    def spoil_crowded(
        self, bits: np.ndarray, rules: SurfaceRules, word: TrimWord
    ) -> None:
        """Clear the trims in which a surface breaks a rule on counts or clusters."""
        width = float(rules.width)
        for count in rules.counts:
            size = count.above + TOLERANCE
            if size < width:
                spots = Oversize(self._spots_over(size, rules, word, count.dead), size)
                knot_kernels.spoil_by_count(
                    bits, spots, count.most, count.window, width, self._positions
                )
        for cluster in rules.clusters:
            row = (cluster.dead, True, 0.0, cluster.window, cluster.total + TOLERANCE)
            cluster_kernels.spoil_by_cluster(
                bits,
                self._marked(word, cluster.dead),
                np.array([row], KNOT_RULE)[0],
                MEASURE_CODES[rules.knot_measure],
                width,
                self._positions,
            )

    def _marked(self, word: TrimWord, dead: bool) -> Marked:
        if dead not in self._marks:
            kept = np.flatnonzero(self._pieces.dead) if dead else slice(None)
            ends = mark_kernels.project_ends(
                self._pieces.ends[kept], *self._projections
            )
            marks = mark_kernels.find_marks(ends, self._pieces.knot[kept], self._planes)
            self._marks[dead] = ends, self._stretch[kept], marks
        ends, stretch, marks = self._marks[dead]
        return Marked(ends, word.stretch_masks[stretch], marks, self._planes)

    def _spots_over(
        self, size: float, rules: SurfaceRules, word: TrimWord, dead: bool
    ) -> np.ndarray:
        measure = rules.knot_measure
        depends_on_width = measure == "mean" and rules.width <= 2 * size
        width = float(rules.width) if depends_on_width else math.inf
        key = (word, measure, size, width, dead)
        if key not in self._spots:
            self._spots[key] = knot_spots(
                self._marked(word, dead), measure, size, width
            )
        return self._spots[key]
