"""What a log shows in a set of parallel planes, and the surfaces that this allows.

A board's surfaces lie in two horizontal and two vertical planes. So the work on a
plane serves every position in it, and every section.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flo_core.maps import knot_kernels, outline_kernels
from flo_core.maps.interface import Lattice
from flo_core.maps.outline_kernels import Projection
from flo_core.maps.trim_bits import TICKS, WORD, TrimBits, TrimWord, padded
from flo_core.model.geometry import TOLERANCE, KnotSegments, LogGeometry
from flo_core.model.grade import PITH_RADIUS, CountLimit, SurfaceRules
from flo_core.model.pattern import Placement

Two = tuple[np.ndarray, np.ndarray]
Three = tuple[np.ndarray, np.ndarray, np.ndarray]
Four = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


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

    def fill(self, bits: np.ndarray, rules: SurfaceRules, word: TrimWord) -> None:
        """Set `bits` to the trims in which a surface meets all of its own rules."""
        masks, width = word.stretch_masks, float(rules.width)
        lattice = (self._first, self._pitch)
        outline_kernels.fill_wane(
            bits, *self._wood, masks, *lattice, rules.wane, width - rules.wane
        )
        for limit, dead in ((rules.knot, False), (rules.dead_knot, True)):
            if limit is not None and (size := limit + TOLERANCE) < width:
                spots = self._knot_spots(size, dead)
                knot_kernels.spoil_by_size(bits, *spots, masks, size, width, *lattice)
        if rules.pith_length is not None:
            self._spoil_by_marks(bits, self._pith_marks, rules.pith_length, width, word)
        if rules.split_length is not None:
            self._spoil_by_marks(
                bits, self._split_marks, rules.split_length, width, word
            )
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
        bounds = self._log.geometry.bounds
        inside = word.ticks(bounds[:-1], bounds[1:])
        shares = 1 - (np.array(percents)[:, None] + TOLERANCE) / 100
        least = padded(np.ceil(word.trims.length * shares * TICKS))
        first = self._first + shift
        outline_kernels.spoil_by_length(
            bits, *self._bark_by_plane, -inside, -least, first, self._pitch, 0.0
        )

    def heartwood_before(self, shift: float, lengths: np.ndarray) -> np.ndarray:
        """The mm² of heartwood before each position, moved by `shift`."""
        return outline_kernels.area_before(
            *self._heartwood, lengths, self._first + shift, self._pitch, self._size
        )

    def _chords(self, polygons: np.ndarray) -> Two:
        y = self._log.geometry.y
        return outline_kernels.chords(
            polygons, y, self._along, self._off, *self._planes
        )

    @cached_property
    def _bark(self) -> Two:
        return self._chords(self._log.geometry.bark)

    @cached_property
    def _heartwood(self) -> Two:
        assert self._log.geometry.heartwood is not None
        return self._chords(self._log.geometry.heartwood)

    @cached_property
    def _wood(self) -> Three:
        log = self._log
        return outline_kernels.wood_limits(
            *self._bark, log.slice_stretch, log.bits.num_stretches, self._size
        )

    def _plane_starts(self, planes: np.ndarray) -> np.ndarray:
        counts = np.bincount(planes, minlength=self._size)
        return np.concatenate([[0], np.cumsum(counts)])

    @cached_property
    def _bark_by_plane(self) -> Three:
        places, spans = self._bark
        # A stable sort of 16-bit keys is a radix sort.
        order = np.argsort(places[:, 0].astype(np.uint16), kind="stable")
        rows = places[:, 1].take(order).astype(np.uint32)
        return self._plane_starts(places[:, 0]), rows, spans.take(order, axis=0)

    def _seen(self, segments: KnotSegments) -> np.ndarray:
        """Knots' ends as along, y, off and radius."""
        x, y, z, radius = np.moveaxis(segments.ends, 2, 0)
        along, off = project(self._along, x, y, z), project(self._off, x, y, z)
        return np.stack([along, y, off, radius], axis=2)

    @cached_property
    def _pieces(self) -> dict[bool, Three]:
        """Ends, knot and stretch of all pieces, and under True of the dead ones."""
        pieces = self._log.pieces
        every = (self._seen(pieces), pieces.knot, self._log.piece_stretch)
        ends, knot, stretch = (array[pieces.dead] for array in every)
        return {False: every, True: (ends, knot, stretch)}

    @cached_property
    def _knot_positions(self) -> dict[bool, np.ndarray]:
        knots = self._log.geometry.knots
        ends, find = self._seen(knots), knot_kernels.knot_positions
        return {
            False: find(ends, knots.knot, *self._planes),
            True: find(ends[knots.dead], knots.knot[knots.dead], *self._planes),
        }

    def _knot_spots(self, size: float, dead: bool) -> Two:
        if (size, dead) not in self._spots:
            spots = knot_kernels.knot_spots(*self._pieces[dead], size, *self._planes)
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
            starts = self._plane_starts(plane)
            self._counted[key] = (starts, places[order], spans[order], y[order])
        return self._counted[key]

    def _between(self, lo: np.ndarray, hi: np.ndarray) -> Two:
        """Each (item, plane) for which the plane lies from the item's `lo` to `hi`."""
        first, pitch, size = self._planes
        start, stop = (np.ceil((v - first) / pitch).clip(0, size) for v in (lo, hi))
        counts = (stop - start).astype(np.int64)
        item = np.repeat(np.arange(len(lo)), counts)
        rank = np.arange(len(item)) - np.repeat(np.cumsum(counts) - counts, counts)
        return item, start.astype(np.int64)[item] + rank

    def _marks(
        self, plane: np.ndarray, row: np.ndarray, at: np.ndarray, stretches: np.ndarray
    ) -> Four:
        """Points in the order that `spoil_by_length` needs, with their rows' y."""
        order = np.lexsort((at, row, plane))
        spans = at[order, None] + (-TOLERANCE, TOLERANCE)
        return self._plane_starts(plane), row[order].astype(np.uint32), spans, stretches

    @cached_property
    def _pith_marks(self) -> Four:
        log = self._log.geometry
        point = (log.pith[:, 0], log.y, log.pith[:, 1])
        off, reach = project(self._off, *point), PITH_RADIUS + TOLERANCE
        row, plane = self._between(off - reach, off + reach)
        stretches = np.column_stack([log.bounds[:-1], log.bounds[1:]])
        return self._marks(plane, row, project(self._along, *point)[row], stretches)

    @cached_property
    def _split_marks(self) -> Four:
        splits = self._log.geometry.splits
        ends = (splits[:, [1, 3]], splits[:, :1], splits[:, [2, 4]])
        along, off = project(self._along, *ends), project(self._off, *ends) - TOLERANCE
        segment, plane = self._between(off.min(axis=1), off.max(axis=1))
        along, off = along[segment], off[segment]
        share = (self._planes[0] + plane * self._pitch - off[:, 0]) / np.diff(off)[:, 0]
        at = along[:, 0] + share * np.diff(along)[:, 0]
        _, firsts, row = np.unique(splits[:, 0], return_index=True, return_inverse=True)
        return self._marks(plane, row[segment], at, splits[firsts, 5:])

    def _spoil_by_marks(
        self,
        bits: np.ndarray,
        marks: Four,
        limit: float,
        width: float,
        word: TrimWord,
    ) -> None:
        starts, rows, spans, stretches = marks
        if len(rows):
            lengths = word.ticks(stretches[:, 0], stretches[:, 1])
            most = padded(np.full((1, WORD), (limit + TOLERANCE) * TICKS))
            lattice = (self._first, self._pitch, width)
            outline_kernels.spoil_by_length(
                bits[None], starts, rows, spans, lengths, most, *lattice
            )
