"""The defects that one sawn board shows, measured for each way to trim it."""

import math
from functools import lru_cache

import numpy as np

from flo_core.grading import measure
from flo_core.grading.knot_marks import SurfaceMarks, surface_marks
from flo_core.grading.surfaces import board_frame, board_surfaces
from flo_core.grading.trims import Trims
from flo_core.model.geometry import TOLERANCE, KnotSegments, LogGeometry
from flo_core.model.grade import PITH_RADIUS, Grade, SurfaceRules
from flo_core.model.pattern import Board, Placement
from flo_core.support.lazy import lazy


@lru_cache(maxsize=4096)
def _on_surface(grade: Grade, kind: str, width: float) -> SurfaceRules:
    return grade.on_surface(kind, width)


@lru_cache(maxsize=2)
def _framed_knots(
    geometry: LogGeometry, placement: Placement
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The knots' ends in a frame, and each knot's least and greatest x and z there."""
    ends, knot = geometry.knots.ends.copy(), geometry.knots.knot
    x, y, z, _ = np.moveaxis(geometry.knots.ends, 2, 0)
    ends[:, :, 0], ends[:, :, 2] = placement.to_pattern(x, y, z)
    lows = np.full((knot.max(initial=0) + 1, 2), np.inf)
    highs = -lows
    np.minimum.at(lows, knot, (ends[:, :, 0:3:2] - ends[:, :, 3:]).min(axis=1))
    np.maximum.at(highs, knot, (ends[:, :, 0:3:2] + ends[:, :, 3:]).max(axis=1))
    return ends, lows, highs


class BoardDefects:
    """Measures of one board, in mm. Each is computed when it is first asked for.

    Arrays of shape (4, ...) follow `surfaces`: bottom, top, left, right.
    """

    def __init__(
        self, geometry: LogGeometry, placement: Placement, board: Board, trims: Trims
    ) -> None:
        self.geometry, self.board, self.trims = geometry, board, trims
        self.placement = board_frame(placement, board)
        self.surfaces = board_surfaces(board)
        angle = math.radians(placement.rotation)
        x, z = map(float, placement.origin)
        slope_x, slope_z = map(float, self.placement.slope)
        self._frame = (x, z, slope_x, slope_z, math.cos(angle), math.sin(angle))
        self._surface_table = np.array([s[2:] for s in self.surfaces], float)
        self._trim_from, self._trim_to = trims.start - TOLERANCE, trims.end + TOLERANCE
        self._first_slice = geometry.y.searchsorted(self._trim_from)
        self._stop_slice = geometry.y.searchsorted(self._trim_to)
        self._marks: dict[tuple[str, bool], list[SurfaceMarks]] = {}

    def surface_rules(self, grade: Grade) -> list[SurfaceRules]:
        """A grade's limits on each surface."""
        return [_on_surface(grade, s.kind, s.width) for s in self.surfaces]

    def slices(self, trim: int) -> slice:
        """The slices that lie within a trim."""
        return slice(self._first_slice[trim], self._stop_slice[trim])

    def slices_within(self, flags: np.ndarray) -> np.ndarray:
        """(rows, slices) of bool to (rows, trims): how many are set in each trim."""
        return measure.count_within(flags, self._first_slice, self._stop_slice)

    def largest_within(self, per_slice: np.ndarray) -> np.ndarray:
        """(rows, slices) to (rows, trims): the largest in each trim."""
        largest = np.zeros((len(per_slice), len(self.trims.start)))
        for trim in range(largest.shape[1]):
            largest[:, trim] = per_slice[:, self.slices(trim)].max(axis=1, initial=0)
        return largest

    def total_within(
        self, per_slice: np.ndarray, bounds: np.ndarray | None = None
    ) -> np.ndarray:
        """(rows, slices) to (rows, trims): the integral along each trim."""
        bounds = self.geometry.bounds if bounds is None else bounds
        totals = np.zeros((len(per_slice), len(bounds)))
        np.cumsum(per_slice * np.diff(bounds), axis=1, out=totals[:, 1:])
        start, end = self.trims.start, self.trims.end
        return np.array(
            [np.interp(end, bounds, t) - np.interp(start, bounds, t) for t in totals]
        )

    def outside(self, points: np.ndarray | list[tuple[float, float]]) -> np.ndarray:
        """Shape (points, slices): whether each (x, z) is outside the log."""
        log = self.geometry
        return measure.points_outside(
            np.asarray(points, float),
            self._frame,
            log.y,
            log.pith,
            log.bark,
            log.inner_radius,
        )

    def too_waney(self, allowed: list[float]) -> np.ndarray:
        """Shape (4, slices): whether a surface has more wane than it is allowed."""
        points = [
            surface.point(across)
            for surface, wane in zip(self.surfaces, allowed, strict=True)
            for across in (wane, surface.width - wane)
        ]
        outside = self.outside(points)
        return outside[0::2] | outside[1::2]

    @lazy
    def corners_outside(self) -> np.ndarray:
        """Shape (4, slices): lower left, lower right, upper left and upper right."""
        return self.outside(
            [s.point(across) for s in self.surfaces[:2] for across in (0, s.width)]
        )

    @lazy
    def bare_widths(self) -> np.ndarray:
        """Shape (4, slices): how much of each surface's width is outside the log."""
        log, table = self.geometry, self._surface_table
        return table[:, 3:] - measure.widths_inside(table, self._frame, log.y, log.bark)

    @lazy
    def _near_knots(self) -> KnotSegments:
        """In the board's frame, the knots whose bounding box meets the board's."""
        knots, board = self.geometry.knots, self.board
        ends, lows, highs = _framed_knots(self.geometry, self.placement)
        is_near = (highs >= (board.x, board.z)) & (
            lows <= (board.x + board.dx, board.z + board.dz)
        )
        kept = is_near[knots.knot].all(axis=1)
        return KnotSegments(ends[kept], knots.knot[kept], knots.dead[kept])

    def knots(self, knot_measure: str, dead: bool = False) -> list[SurfaceMarks]:
        """Each surface's marks: of whole knots, or of their dead parts."""
        if (knot_measure, dead) not in self._marks:
            segments = self._near_knots
            kept = segments.dead if dead else slice(None)
            ends = segments.ends[kept]
            marks = []
            for surface in self.surfaces:
                # Across the surface, y, off its plane, and radius.
                seen = ends[:, :, [2 * surface.axis, 1, 2 - 2 * surface.axis, 3]]
                marks.append(
                    surface_marks(
                        np.ascontiguousarray(seen)
                        - (surface.start, 0, surface.plane, 0),
                        segments.knot[kept],
                        surface.width,
                        knot_measure,
                        self._trim_from,
                        self._trim_to,
                    )
                )
            self._marks[knot_measure, dead] = marks
        return self._marks[knot_measure, dead]

    @lazy
    def heartwood_widths(self) -> np.ndarray:
        """Shape (4, slices): the width of heartwood. Zero where it was not measured."""
        log = self.geometry
        if log.heartwood is None:
            return np.zeros((4, len(log.y)))
        return measure.widths_inside(
            self._surface_table,
            self._frame,
            log.y,
            log.heartwood,
        )

    @lazy
    def pith(self) -> np.ndarray:
        """Shape (2, slices): the pith's x and z in the board's frame."""
        log = self.geometry
        return np.array(
            self.placement.to_pattern(log.pith[:, 0], log.y, log.pith[:, 1])
        )

    @lazy
    def pith_shows(self) -> np.ndarray:
        """Shape (4, slices): whether the pith shows on a surface."""
        return np.array(
            [
                (abs(self.pith[1 - s.axis] - s.plane) <= PITH_RADIUS + TOLERANCE)
                & (abs(self.pith[s.axis] - s.start - s.width / 2) <= _reach(s.width))
                for s in self.surfaces
            ]
        )

    @lazy
    def pith_inside(self) -> np.ndarray:
        """Shape (slices,): whether the pith is within the board, not just on it."""
        board, (x, z) = self.board, self.pith
        return (abs(x - board.x - board.dx / 2) < board.dx / 2 - TOLERANCE) & (
            abs(z - board.z - board.dz / 2) < board.dz / 2 - TOLERANCE
        )

    @lazy
    def split_crossings(self) -> np.ndarray:
        """Shape (4, split segments): how far across a surface each shows, or NaN."""
        y, x0, z0, x1, z1 = self.geometry.splits[:, :5].T
        a = self.placement.to_pattern(x0, y, z0)
        b = self.placement.to_pattern(x1, y, z1)
        crossings = np.full((4, len(y)), np.nan)
        for row, s in zip(crossings, self.surfaces, strict=True):
            off_a, off_b = (end[1 - s.axis] - s.plane - TOLERANCE for end in (a, b))
            cross = (off_a <= 0) != (off_b <= 0)
            share = off_a[cross] / (off_a - off_b)[cross]
            at = a[s.axis][cross] + share * (b[s.axis] - a[s.axis])[cross] - s.start
            row[cross] = np.where(abs(at - s.width / 2) <= _reach(s.width), at, np.nan)
        return crossings

    @lazy
    def split_lengths(self) -> np.ndarray:
        """Shape (4, trims): the length over which any split shows."""
        stretches = self.geometry.splits[:, 5:]
        if len(stretches) == 0:
            return np.zeros((4, len(self.trims.start)))
        bounds = np.unique(stretches)
        shows = np.zeros((4, len(bounds) - 1))
        surface, segment = np.nonzero(~np.isnan(self.split_crossings))
        shows[surface, bounds.searchsorted(stretches[segment, 0])] = 1
        return self.total_within(shows, bounds)


def _reach(width: float) -> float:
    """How far from a surface's middle a point still lies on it."""
    return width / 2 + TOLERANCE
