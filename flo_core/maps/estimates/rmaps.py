"""R-Maps: what the whole length of a log holds at each point of its end (thesis 4.1).

They do not depend on a board's section, and do not say where along the log a defect is.
"""

from typing import NamedTuple

import numpy as np

from flo_core.grading.flitches.knot_kernels import MEASURE_CODES
from flo_core.maps.interface import Lattice
from flo_core.maps.sweep import chord_kernels, mark_kernels
from flo_core.maps.sweep.mark_kernels import Marked
from flo_core.maps.sweep.planes import project, projections
from flo_core.maps.sweep.rows import Spacing
from flo_core.model.geometry import TOLERANCE
from flo_core.model.log import Log
from flo_core.model.pattern import View
from flo_core.support.lazy import lazy


class KnotCounts(NamedTuple):
    """Running counts of knots along each plane.

    A surface shows those `reached` at its end, less those `passed` before it.
    """

    reached: np.ndarray
    passed: np.ndarray


def _joined_by_mark(
    spots: np.ndarray, planes: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The plane, first point and last point of each mark, which may have many spots."""
    plane = spots["plane"].astype(np.int64)
    mark = spots["knot"].astype(np.int64) * planes + plane
    _, one_spot, mark_of = np.unique(mark, return_index=True, return_inverse=True)
    first, last = spots["first"][one_spot], spots["last"][one_spot]
    np.minimum.at(first, mark_of, spots["first"])
    np.maximum.at(last, mark_of, spots["last"])
    return plane[one_spot], first, last


class RuleMaps:
    """The R-Maps of one view, each of shape (size, size) and indexed [x, z]."""

    def __init__(self, log: Log, view: View, lattice: Lattice) -> None:
        self.lattice, self._geometry = lattice, log.geometry
        self._x_and_z = projections(log.shape.placement(view))
        pitch = float(lattice.pitch)
        self._planes = Spacing(-lattice.half * pitch, pitch, lattice.size)
        self._counts: dict[tuple[int, float, bool, str], KnotCounts] = {}

    @lazy
    def wood(self) -> np.ndarray:
        """The mm of the log's length for which a point is within the bark."""
        return self._length_inside(self._geometry.bark)

    @lazy
    def heartwood(self) -> np.ndarray:
        """The mm for which a point is in the heartwood; 0 if that was not measured."""
        if self._geometry.heartwood is None:
            return np.zeros_like(self.wood)
        return self._length_inside(self._geometry.heartwood)

    @lazy
    def pith(self) -> np.ndarray:
        """The mm for which a point is the one nearest to the pith."""
        log = self._geometry
        first, pitch, size = self._planes
        x, z = (
            project(p, log.pith[:, 0], log.y, log.pith[:, 1]) for p in self._x_and_z
        )
        edges = first + pitch * (np.arange(size + 1) - 0.5)
        return np.histogram2d(x, z, edges, weights=np.diff(log.bounds))[0]

    def knots(
        self, axis: int, above: float, dead: bool = False, measure: str = "section"
    ) -> KnotCounts:
        """The knots that are larger than `above` mm in each point's plane.

        With axis 0 the planes are horizontal, and the counts run along x.
        """
        key = (axis, above, dead, measure)
        if key not in self._counts:
            size = above + TOLERANCE
            code = MEASURE_CODES[measure]
            spots = mark_kernels.every_spot(self._marked[axis, dead], code, size)
            planes, first, last = _joined_by_mark(spots, self.lattice.size)
            if measure == "section":
                # The thesis counts a knot as a point. A whole mark is too long.
                middles = self._count(axis, planes, (first + last) / 2)
                self._counts[key] = KnotCounts(middles, middles)
            else:
                self._counts[key] = KnotCounts(
                    reached=self._count(axis, planes, first + size),
                    passed=self._count(axis, planes, last - size),
                )
        return self._counts[key]

    def _count(self, axis: int, planes: np.ndarray, at: np.ndarray) -> np.ndarray:
        counts = self._running_sum(planes, at, np.ones(len(at)))
        return counts if axis else counts.T.copy()

    @lazy
    def _marked(self) -> dict[tuple[int, bool], Marked]:
        """By axis, and by whether only dead parts count."""
        knots, slices = self._geometry.knots, self._geometry.y
        y = knots.ends[:, :, 1]
        in_log = (y.max(axis=1) >= slices[0]) & (y.min(axis=1) <= slices[-1])
        marked = {}
        for axis in (0, 1):
            along, off = self._x_and_z[axis], self._x_and_z[1 - axis]
            every = mark_kernels.project_ends(knots.ends, along, off)
            for dead, kept in ((False, in_log), (True, in_log & knots.dead)):
                marked[axis, dead] = mark_kernels.marked_planes(
                    every[kept], knots.knot[kept], self._planes
                )
        return marked

    def _running_sum(
        self, plane: np.ndarray, at: np.ndarray, amounts: np.ndarray
    ) -> np.ndarray:
        """Indexed [plane, position]: the sum of the amounts up to each position."""
        first, pitch, size = self._planes
        index = np.ceil((at - first) / pitch).clip(0, size).astype(np.int64)
        steps = np.bincount(plane * (size + 1) + index, amounts, size * (size + 1))
        return steps.reshape(size, -1)[:, :size].cumsum(axis=1).astype(np.float32)

    def _length_inside(self, polygons: np.ndarray) -> np.ndarray:
        log = self._geometry
        x, z = self._x_and_z
        places, spans = chord_kernels.chords(polygons, log.y, z, x, *self._planes)
        planes, slices = places[:, 0].astype(np.int64), places[:, 1]
        # A slice's length is added where its chord starts, and taken off where it ends.
        lengths = np.diff(log.bounds)[slices]
        steps = np.column_stack([lengths, -lengths])
        return self._running_sum(planes.repeat(2), spans.ravel(), steps.ravel())
