"""D-Maps: a log's defects seen from its end, 200 mm at a time (thesis 4.3.1).

The thesis uses masks, and one for each of several knot sizes. These maps hold the
depth or the size itself, which tells a coarse map where within a cell a border lies.
"""

import math
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from flo_core.maps.estimates.dmap_kernels import knot_sizes
from flo_core.maps.interface import Lattice
from flo_core.model.log import Log
from flo_core.model.pattern import Placement, View

SEGMENT = 200.0  # mm

# What a cell of each kind holds, in mm.
KINDS = {
    "shape": "least depth under the bark",
    "knots": "largest knot size",
    "dead knots": "largest dead knot size",
    "heartwood": "mean depth in the heartwood",
    "pith": "length of pith",
}

_ANGLES = 360


class DefectMaps:
    """The D-Maps of one log, in any view. Safe to use from several threads.

    Attributes
    ----------
    bounds
        Shape (segments + 1,): the file's y at which segments start and end. The last
        segment is shorter if the log's length is not a multiple of `SEGMENT`.
    """

    def __init__(self, log: Log, lattice: Lattice) -> None:
        self.lattice, self._shape, self._geometry = lattice, log.shape, log.geometry
        count = max(1, math.ceil(log.length / SEGMENT - 1e-6))
        self.bounds = np.append(log.y[0] + SEGMENT * np.arange(count), log.y[-1])
        self._middles = (self.bounds[:-1] + self.bounds[1:]) / 2
        y = self._geometry.y
        firsts = y.searchsorted(self.bounds[:-1] - 1e-6)
        stops = y.searchsorted(self.bounds[1:] + 1e-6)
        self._slices = [slice(*ends) for ends in zip(firsts, stops, strict=True)]
        self._axis = log.shape.placement(View(0))
        pith = self._geometry.pith
        pith = np.array(self._axis.to_pattern(pith[:, 0], y, pith[:, 1]))
        self._centres = np.array([pith[:, rows].mean(axis=1) for rows in self._slices])

    def at(self, view: View, kinds: Iterable[str] = KINDS) -> dict[str, np.ndarray]:
        """By kind, shape (segments, size, size), float32, indexed [segment, x, z]."""
        placement = self._shape.placement(view)
        makers = {
            "shape": lambda: self._depths(self._bark, placement),
            "knots": lambda: self._knots(placement, only_dead=False),
            "dead knots": lambda: self._knots(placement, only_dead=True),
            "heartwood": lambda: self._depths(self._heartwood, placement),
            "pith": lambda: self._pith(placement),
        }
        return {kind: makers[kind]() for kind in kinds}

    def named(self, view: View) -> dict[str, np.ndarray]:
        """Maps to show, in mm: of each kind, the whole log and then each segment."""
        whole: dict[str, Callable[..., np.ndarray]]
        whole = {"shape": np.min, "heartwood": np.mean, "pith": np.sum}
        named = {}
        for kind, maps in self.at(view).items():
            if kind == "heartwood" and self._geometry.heartwood is None:
                continue
            title = KINDS[kind].capitalize()
            named[f"{title}, whole log"] = whole.get(kind, np.max)(maps, axis=0)
            along = self.bounds - self.bounds[0]
            for segment, start, end in zip(maps, along, along[1:], strict=False):
                named[f"{title}, {start:g} to {end:g} mm"] = segment
        return named

    def _radii(self, polygons: np.ndarray) -> list[np.ndarray]:
        """By segment, shape (slices, angles): radii from the segment's mean pith."""
        y = self._geometry.y[:, None]
        x, z = self._axis.to_pattern(polygons[0], y, polygons[1])
        even = np.arange(_ANGLES) * (2 * math.pi / _ANGLES)
        radii = []
        for rows, centre in zip(self._slices, self._centres, strict=True):
            dx, dz = x[rows] - centre[0], z[rows] - centre[1]
            slices = zip(np.arctan2(dz, dx), np.hypot(dx, dz), strict=True)
            resampled = [
                np.interp(even, angles, distances, period=2 * math.pi)
                for angles, distances in slices
            ]
            radii.append(np.array(resampled))
        return radii

    @cached_property
    def _bark(self) -> np.ndarray:
        radii = self._radii(self._geometry.bark)
        return np.array([segment.min(axis=0) for segment in radii], np.float32)

    @cached_property
    def _heartwood(self) -> np.ndarray:
        if self._geometry.heartwood is None:
            return np.full((len(self._slices), _ANGLES), -np.inf, np.float32)
        radii = self._radii(self._geometry.heartwood)
        return np.array([segment.mean(axis=0) for segment in radii], np.float32)

    def _depths(self, radii: np.ndarray, placement: Placement) -> np.ndarray:
        """How far within `radii` each cell lies, towards the pith; negative outside."""
        y = self._middles
        x, z = self._axis.to_log(self._centres[:, 0], y, self._centres[:, 1])
        centres = np.array(placement.to_pattern(x, y, z))
        offsets = (self.lattice.positions - centres[:, :, None]).astype(np.float32)
        dx, dz = offsets[0, :, :, None], offsets[1, :, None, :]  # [segment, x, z]
        turns = np.arctan2(dz, dx) / (2 * math.pi) + placement.rotation / 360
        nearest = np.rint(turns * _ANGLES).astype(np.int32) % _ANGLES
        segments = np.arange(len(radii))[:, None, None]
        return radii[segments, nearest] - np.sqrt(dx * dx + dz * dz)

    def _knots(self, placement: Placement, only_dead: bool) -> np.ndarray:
        knots, lattice = self._geometry.knots, self.lattice
        ends = knots.ends[knots.dead] if only_dead else knots.ends
        x, y, z, radius = np.moveaxis(ends, 2, 0)
        x, z = placement.to_pattern(x, y, z)
        ends = np.stack([x, y, z, radius], axis=2)
        pitch = float(lattice.pitch)
        return knot_sizes(ends, self.bounds, -lattice.half * pitch, pitch, lattice.size)

    def _pith(self, placement: Placement) -> np.ndarray:
        """Each slice's length of pith is shared among the four cells around it."""
        log, lattice = self._geometry, self.lattice
        points = np.array(placement.to_pattern(log.pith[:, 0], log.y, log.pith[:, 1]))
        distances = abs(points[:, :, None] - lattice.positions) / lattice.pitch
        along_x, along_z = np.maximum(1 - distances, 0).astype(np.float32)
        starts = np.maximum(log.bounds[:-1], self.bounds[:-1, None])
        lengths = np.minimum(log.bounds[1:], self.bounds[1:, None]) - starts
        maps = np.empty((len(lengths), lattice.size, lattice.size), np.float32)
        for segment, length in enumerate(lengths):
            rows = length > 0
            maps[segment] = (along_x[rows].T * length[rows]) @ along_z[rows]
        return maps
