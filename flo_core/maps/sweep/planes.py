"""What a log shows in a set of parallel planes."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from flo_core.maps.interface import Lattice
from flo_core.maps.sweep import chord_kernels, mark_kernels
from flo_core.maps.sweep.chord_kernels import Chords, PlaneChords, Projection
from flo_core.maps.sweep.length_kernels import RowLengths
from flo_core.maps.sweep.mark_kernels import Marked
from flo_core.maps.sweep.plane_kernels import Contents, Surfaces
from flo_core.maps.sweep.rows import Spacing
from flo_core.maps.sweep.trim_bits import TrimBits, TrimWord
from flo_core.maps.sweep.wane_kernels import Slices
from flo_core.model.geometry import TOLERANCE, KnotSegments, LogGeometry
from flo_core.model.grade import PITH_RADIUS
from flo_core.model.pattern import Placement
from flo_core.support.lazy import lazy


class TrimmedLog:
    """How a log's slices and splits lie among its trims, in any view and any draw."""

    def __init__(self, geometry: LogGeometry, bits: TrimBits) -> None:
        self.bits = bits
        self.slices: dict[TrimWord, Slices] = {}
        self.slice_lengths: dict[TrimWord, RowLengths] = {}
        self.split_lengths: dict[TrimWord, RowLengths] = {}
        stretch, bounds = bits.stretch(geometry.y), geometry.bounds
        _, firsts, self.split_rows = np.unique(
            geometry.splits[:, 0], return_index=True, return_inverse=True
        )
        for word in bits.words:
            masks = word.stretch_masks[stretch]
            changes = np.flatnonzero(masks[1:] != masks[:-1]) + 1
            self.slices[word] = Slices(masks, np.r_[0, changes, len(masks)])
            self.slice_lengths[word] = word.row_lengths(bounds[:-1], bounds[1:])
            self.split_lengths[word] = word.row_lengths(*geometry.splits[firsts, 5:].T)


@dataclass(frozen=True, eq=False)
class PreparedLog:
    """A log, or a draw of it, made ready for sweeps in any view.

    `pieces` are its knots cut at the ends of trims, and `piece_stretch` says which
    stretch each lies in.
    """

    geometry: LogGeometry
    trimmed: TrimmedLog
    pieces: KnotSegments
    piece_stretch: np.ndarray

    @classmethod
    def of(cls, geometry: LogGeometry, trimmed: TrimmedLog) -> "PreparedLog":
        return cls(geometry, trimmed, *trimmed.bits.cut_at_ends(geometry.knots))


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


def lattice_spacing(lattice: Lattice, shift: float = 0.0) -> Spacing:
    """A lattice's positions along one axis, moved by `shift` mm."""
    pitch = float(lattice.pitch)
    return Spacing(shift - lattice.half * pitch, pitch, lattice.size)


@cache
def _no_chords(planes: int) -> PlaneChords:
    return PlaneChords(
        np.zeros(planes + 1, np.int64), np.empty(0, np.uint32), np.empty((0, 2))
    )


class Planes:
    """The lattice's planes in one direction, moved by `shift` mm.

    Axis 0 gives horizontal planes, in which surfaces run along x.
    """

    def __init__(
        self,
        log: PreparedLog,
        placement: Placement,
        lattice: Lattice,
        axis: int,
        shift: float,
    ) -> None:
        self._log, self._lattice = log, lattice
        self._planes = lattice_spacing(lattice, shift)
        both = projections(placement)
        self._along, self._off = both[axis], both[1 - axis]

    def contents(self, table: Surfaces, word: TrimWord) -> Contents:
        """As much of what these planes hold as some surfaces have rules on."""
        log, nothing = self._log, _no_chords(self._planes.number)
        needs_pith = table.surfaces["pith_length"].min() < np.inf
        needs_splits = table.surfaces["split_length"].min() < np.inf
        masks = word.stretch_masks[log.piece_stretch]
        knots = dead_knots = self._knots._replace(masks=masks)
        if table.knot_rules["dead"].any():
            dead_knots = self._dead_knots._replace(masks=masks[log.pieces.dead])
        return Contents(
            slices=log.trimmed.slices[word],
            slice_lengths=log.trimmed.slice_lengths[word],
            bark=self._bark,
            pith=self._pith if needs_pith else nothing,
            splits=self._splits if needs_splits else nothing,
            split_lengths=log.trimmed.split_lengths[word],
            knots=knots,
            dead_knots=dead_knots,
        )

    def heartwood_before(self, shift: float, lengths: np.ndarray) -> np.ndarray:
        """By [plane, position]: the mm² of heartwood before it, moved by `shift`."""
        positions = lattice_spacing(self._lattice, shift)
        return chord_kernels.area_before(*self._heartwood, lengths, positions)

    def _chords(self, polygons: np.ndarray) -> Chords:
        y = self._log.geometry.y
        return chord_kernels.chords(polygons, y, self._along, self._off, *self._planes)

    def _by_plane(self, chords: Chords) -> PlaneChords:
        return chord_kernels.group_by_plane(*chords, self._planes.number)

    @lazy
    def _bark(self) -> PlaneChords:
        return self._by_plane(self._chords(self._log.geometry.bark))

    @lazy
    def _heartwood(self) -> Chords:
        assert self._log.geometry.heartwood is not None
        return self._chords(self._log.geometry.heartwood)

    @lazy
    def _knots(self) -> Marked:
        pieces = self._log.pieces
        ends = mark_kernels.project_ends(pieces.ends, self._along, self._off)
        return mark_kernels.marked_planes(ends, pieces.knot, self._planes)

    @lazy
    def _dead_knots(self) -> Marked:
        _, knot, dead = self._log.pieces
        return mark_kernels.marked_planes(
            self._knots.ends[dead], knot[dead], self._planes
        )

    @lazy
    def _pith(self) -> PlaneChords:
        log = self._log.geometry
        point = (log.pith[:, 0], log.y, log.pith[:, 1])
        along, off = project(self._along, *point), project(self._off, *point)
        reach = PITH_RADIUS + TOLERANCE
        # To the planes, the pith is a line across them that is as long as it is wide.
        lines = np.column_stack([along, off - reach, along, off + reach])
        return self._by_plane(
            chord_kernels.line_crossings(lines, TOLERANCE, *self._planes)
        )

    @lazy
    def _splits(self) -> PlaneChords:
        """Their rows count only the slices that have a split."""
        splits = self._log.geometry.splits
        ends = (splits[:, [1, 3]], splits[:, :1], splits[:, [2, 4]])
        along, off = project(self._along, *ends), project(self._off, *ends) - TOLERANCE
        lines = np.stack([along, off], axis=2).reshape(-1, 4)
        places, spans = chord_kernels.line_crossings(lines, TOLERANCE, *self._planes)
        places[:, 1] = self._log.trimmed.split_rows[places[:, 1]]
        order = np.lexsort((spans[:, 0], places[:, 1]))
        return self._by_plane(Chords(places[order], spans[order]))
