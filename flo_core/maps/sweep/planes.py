"""What a log shows in a set of parallel planes, and the surfaces that this allows.

A board's surfaces lie in two horizontal and two vertical planes. So the work on a
plane serves every position in it, and every section.
"""

import math
from dataclasses import dataclass

import numpy as np

from flo_core.maps.interface import Lattice
from flo_core.maps.sweep import chord_kernels, knot_kernels, outline_kernels
from flo_core.maps.sweep.chord_kernels import Projection
from flo_core.maps.sweep.knot_kernels import Spots, Wood
from flo_core.maps.sweep.trim_bits import TICKS, WORD, TrimBits, TrimWord, padded
from flo_core.model.geometry import TOLERANCE, KnotSegments, LogGeometry
from flo_core.model.grade import PITH_RADIUS, CountLimit, SurfaceRules
from flo_core.model.pattern import Placement
from flo_core.support.lazy import lazy

Two = tuple[np.ndarray, np.ndarray]
Three = tuple[np.ndarray, np.ndarray, np.ndarray]
Four = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]

_NO_SPOTS = (np.empty((0, 3), np.int32), np.empty((0, 2)), 0.0)


@dataclass(frozen=True, eq=False)
class SweptLog:
    """A log made ready for sweeps in any view.

    `pieces` are its knots cut at the ends of trims, and `piece_stretch` and
    `slice_stretch` say which stretch each piece and each slice lies in.
    """

    geometry: LogGeometry
    bits: TrimBits
    slice_stretch: np.ndarray
    pieces: KnotSegments
    piece_stretch: np.ndarray

    @classmethod
    def of(cls, geometry: LogGeometry, bits: TrimBits) -> "SweptLog":
        return cls(
            geometry, bits, bits.stretch(geometry.y), *bits.split(geometry.knots)
        )


def projections(placement: Placement) -> tuple[Projection, Projection]:
    """The pattern's x and z as linear functions of the file's x, z and y."""
    angle = math.radians(placement.rotation)
    cos, sin = math.cos(angle), math.sin(angle)
    (x0, z0), (hx, hz) = placement.origin, placement.slope
    return (
        (cos, sin, -cos * hx - sin * hz, -cos * x0 - sin * z0),
        (-sin, cos, sin * hx - cos * hz, sin * x0 - cos * z0),
    )


def project(p: Projection, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    return p[0] * x + p[1] * z + p[2] * y + p[3]


class Planes:
    """The lattice's planes in one direction, moved by `shift` mm.

    Axis 0 gives horizontal planes, in which surfaces run along x. Every grid here is
    indexed [plane, position along it].
    """

    def __init__(
        self,
        log: SweptLog,
        placement: Placement,
        lattice: Lattice,
        axis: int,
        shift: float,
    ) -> None:
        self._log, self._size = log, lattice.size
        self._first, self._pitch = -lattice.half * lattice.pitch, lattice.pitch
        self._planes = (self._first + shift, self._pitch, self._size)
        both = projections(placement)
        self._along, self._off = both[axis], both[1 - axis]
        self._spots: dict[tuple[float, bool], Two] = {}
        self._counted: dict[tuple[float, bool, bool], Four] = {}

    def fill_wood(self, bits: np.ndarray, shift: float, word: TrimWord) -> None:
        """Set `bits` to the trims with wood `shift` mm on from each position."""
        first, masks = self._first + shift, word.stretch_masks
        outline_kernels.fill_wood(bits, *self._wood, masks, first, self._pitch)

    def fill(
        self,
        bits: np.ndarray,
        near: Wood,
        far: Wood,
        rules: SurfaceRules,
        word: TrimWord,
    ) -> None:
        """Set `bits` to the trims in which a surface meets all of its own rules.

        `near` and `far` are the points at which its limit on wane needs wood.
        """
        masks, width = word.stretch_masks, float(rules.width)
        lattice = (self._first, self._pitch)
        knots = self._oversize(rules.knot, width, dead=False)
        dead_knots = self._oversize(rules.dead_knot, width, dead=True)
        knot_kernels.fill_surface(
            bits, near, far, knots, dead_knots, masks, width, *lattice
        )
        if rules.pith_length is not None:
            marks, ticks = self._pith_marks, word.slice_ticks
            self._spoil_by_marks(bits, marks, ticks, rules.pith_length, width)
        if rules.split_length is not None and len(self._log.geometry.splits):
            marks, (y_from, y_to) = self._split_marks
            ticks = word.ticks(y_from, y_to)
            self._spoil_by_marks(bits, marks, ticks, rules.split_length, width)
        for count in rules.counts:
            if (size := count.above + TOLERANCE) < width:
                counted = self._counted_spots(count)
                rule = (count.most, size, count.window)
                knot_kernels.spoil_by_count(
                    bits, *counted, masks, rule, width, *lattice
                )

    def spoil_corners(
        self, bits: np.ndarray, shift: float, percents: list[float], word: TrimWord
    ) -> None:
        """Clear the trims in which a point `shift` on is outside for too long.

        `bits` has a grid for each of `percents`.
        """
        shares = 1 - (np.array(percents)[:, None] + TOLERANCE) / 100
        least = padded(np.ceil(word.trims.length * shares * TICKS))
        marks, ticks = self._bark_by_plane, word.slice_ticks
        outline_kernels.spoil_by_length(
            bits, *marks, -ticks, -least, self._first + shift, self._pitch, 0.0
        )

    def heartwood_before(self, shift: float, lengths: np.ndarray) -> np.ndarray:
        """The mm² of heartwood before each position, moved by `shift`."""
        return outline_kernels.area_before(
            *self._heartwood, lengths, self._first + shift, self._pitch, self._size
        )

    def _chords(self, polygons: np.ndarray) -> Two:
        y = self._log.geometry.y
        return chord_kernels.chords(polygons, y, self._along, self._off, *self._planes)

    @lazy
    def _bark(self) -> Two:
        return self._chords(self._log.geometry.bark)

    @lazy
    def _heartwood(self) -> Two:
        assert self._log.geometry.heartwood is not None
        return self._chords(self._log.geometry.heartwood)

    @lazy
    def _wood(self) -> Three:
        log = self._log
        return chord_kernels.wood_limits(
            *self._bark, log.slice_stretch, log.bits.num_stretches, self._size
        )

    @lazy
    def _bark_by_plane(self) -> Three:
        return chord_kernels.group_by_plane(*self._bark, self._size)

    def _seen(self, segments: KnotSegments) -> np.ndarray:
        return knot_kernels.project_ends(segments.ends, self._along, self._off)

    @lazy
    def _pieces(self) -> Three:
        """The ends, knot and stretch of each piece."""
        log = self._log
        return self._seen(log.pieces), log.pieces.knot, log.piece_stretch

    @lazy
    def _dead_pieces(self) -> Three:
        dead = np.flatnonzero(self._log.pieces.dead)
        ends, knot, stretch = self._pieces
        return ends.take(dead, axis=0), knot[dead], stretch[dead]

    @lazy
    def _knot_positions(self) -> dict[bool, np.ndarray]:
        """Of whole knots, and under True of their dead parts."""
        knots = self._log.geometry.knots
        ends, find = self._seen(knots), knot_kernels.knot_positions
        return {
            False: find(ends, knots.knot, *self._planes),
            True: find(ends[knots.dead], knots.knot[knots.dead], *self._planes),
        }

    def _oversize(self, limit: float | None, width: float, dead: bool) -> Spots:
        """The spots that can break a limit on size, on a surface of `width`."""
        if limit is None or limit + TOLERANCE >= width:
            return _NO_SPOTS
        return *self._knot_spots(limit + TOLERANCE, dead), limit + TOLERANCE

    def _knot_spots(self, size: float, dead: bool) -> Two:
        if (size, dead) not in self._spots:
            pieces = self._dead_pieces if dead else self._pieces
            spots = knot_kernels.knot_spots(*pieces, size, *self._planes)
            self._spots[size, dead] = spots
        return self._spots[size, dead]

    def _counted_spots(self, count: CountLimit) -> Four:
        """Spots in the order that `spoil_by_count` needs."""
        key = (count.above, count.dead, count.per_metre)
        if key not in self._counted:
            places, spans = self._knot_spots(count.above + TOLERANCE, count.dead)
            plane, knot = places[:, 0], places[:, 2]
            y = np.zeros(len(places))
            if count.per_metre:
                y = self._knot_positions[count.dead][knot, plane]
            order = np.lexsort((y, plane))  # Stable, so a knot's spots stay together.
            starts = plane[order].searchsorted(np.arange(self._size + 1))
            self._counted[key] = (starts, places[order], spans[order], y[order])
        return self._counted[key]

    @lazy
    def _pith_marks(self) -> Three:
        log = self._log.geometry
        point = (log.pith[:, 0], log.y, log.pith[:, 1])
        along, off = project(self._along, *point), project(self._off, *point)
        reach = PITH_RADIUS + TOLERANCE
        # To the planes, the pith is a line across them that is as long as it is wide.
        lines = np.column_stack([along, off - reach, along, off + reach])
        places, spans = chord_kernels.line_crossings(lines, TOLERANCE, *self._planes)
        return chord_kernels.group_by_plane(places, spans, self._size)

    @lazy
    def _split_marks(self) -> tuple[Three, np.ndarray]:
        """The marks, and the y from and to which their rows reach: shape (2, rows)."""
        splits = self._log.geometry.splits
        ends = (splits[:, [1, 3]], splits[:, :1], splits[:, [2, 4]])
        along, off = project(self._along, *ends), project(self._off, *ends) - TOLERANCE
        lines = np.stack([along, off], axis=2).reshape(-1, 4)
        places, spans = chord_kernels.line_crossings(lines, TOLERANCE, *self._planes)
        _, firsts, row = np.unique(splits[:, 0], return_index=True, return_inverse=True)
        places[:, 1] = row[places[:, 1]]
        order = np.lexsort((spans[:, 0], places[:, 1]))
        marks = chord_kernels.group_by_plane(places[order], spans[order], self._size)
        return marks, splits[firsts, 5:].T

    def _spoil_by_marks(
        self,
        bits: np.ndarray,
        marks: Three,
        ticks: np.ndarray,
        limit: float,
        width: float,
    ) -> None:
        most = padded(np.full((1, WORD), (limit + TOLERANCE) * TICKS))
        outline_kernels.spoil_by_length(
            bits[None], *marks, ticks, most, self._first, self._pitch, width
        )
