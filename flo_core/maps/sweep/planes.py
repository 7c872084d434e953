"""What a log shows in a set of parallel planes, and the surfaces that this allows.

A board's surfaces lie in two horizontal and two vertical planes. So the work on a
plane serves every position in it, and every section.
"""

import math
from dataclasses import dataclass

import numpy as np

from flo_core.maps.interface import Lattice
from flo_core.maps.sweep import (
    chord_kernels,
    knot_kernels,
    outline_kernels,
    wane_kernels,
)
from flo_core.maps.sweep.chord_kernels import (
    Chords,
    PlaneChords,
    Projection,
    WoodLimits,
)
from flo_core.maps.sweep.knot_kernels import Wood
from flo_core.maps.sweep.mark_kernels import Spacing
from flo_core.maps.sweep.plane_knots import PlaneKnots
from flo_core.maps.sweep.trim_bits import TICKS, WORD, TrimBits, TrimWord, padded
from flo_core.model.geometry import TOLERANCE, KnotSegments, LogGeometry
from flo_core.model.grade import PITH_RADIUS, SurfaceRules
from flo_core.model.pattern import Placement
from flo_core.support.lazy import lazy


@dataclass(frozen=True, eq=False)
class PreparedLog:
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
    def of(cls, geometry: LogGeometry, bits: TrimBits) -> "PreparedLog":
        return cls(
            geometry, bits, bits.stretch(geometry.y), *bits.cut_at_ends(geometry.knots)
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
        log: PreparedLog,
        placement: Placement,
        lattice: Lattice,
        axis: int,
        shift: float,
    ) -> None:
        self._log, self._size = log, lattice.size
        self._first, self._pitch = -lattice.half * lattice.pitch, lattice.pitch
        self._planes = Spacing(self._first + shift, self._pitch, self._size)
        self._positions = Spacing(self._first, self._pitch, self._size)
        both = projections(placement)
        self._along, self._off = both[axis], both[1 - axis]
        self._knots = PlaneKnots(
            log.pieces,
            log.piece_stretch,
            self._along,
            self._off,
            self._planes,
            self._positions,
        )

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
        width, positions = float(rules.width), self._positions
        knots = self._knots.oversize(rules, word, dead=False)
        dead_knots = self._knots.oversize(rules, word, dead=True)
        knot_kernels.fill_surface(bits, near, far, knots, dead_knots, width, positions)
        if rules.wane_sum is not None and rules.wane_sum + TOLERANCE < width:
            least, masks = width - rules.wane_sum - TOLERANCE, word.stretch_masks
            wane_kernels.spoil_by_wood_width(
                bits, self._wood_widths, masks, least, width, positions
            )
        if rules.pith_length is not None:
            chords, ticks = self._pith_chords, word.slice_ticks
            self._spoil_by_length(bits, chords, ticks, rules.pith_length, width)
        if rules.split_length is not None and len(self._log.geometry.splits):
            chords, (y_from, y_to) = self._split_chords
            ticks = word.ticks(y_from, y_to)
            self._spoil_by_length(bits, chords, ticks, rules.split_length, width)
        self._knots.spoil_crowded(bits, rules, word)

    def spoil_corners(
        self, bits: np.ndarray, shift: float, percents: list[float], word: TrimWord
    ) -> None:
        """Clear the trims in which a point `shift` on is outside for too long.

        `bits` has a grid for each of `percents`.
        """
        shares = 1 - (np.array(percents)[:, None] + TOLERANCE) / 100
        least = padded(np.ceil(word.trims.length * shares * TICKS))
        chords, ticks = self._bark_by_plane, word.slice_ticks
        outline_kernels.spoil_by_length(
            bits, *chords, -ticks, -least, self._first + shift, self._pitch, 0.0
        )

    def heartwood_before(self, shift: float, lengths: np.ndarray) -> np.ndarray:
        """The mm² of heartwood before each position, moved by `shift`."""
        return outline_kernels.area_before(
            *self._heartwood, lengths, self._first + shift, self._pitch, self._size
        )

    def _chords(self, polygons: np.ndarray) -> Chords:
        y = self._log.geometry.y
        return chord_kernels.chords(polygons, y, self._along, self._off, *self._planes)

    @lazy
    def _bark(self) -> Chords:
        return self._chords(self._log.geometry.bark)

    @lazy
    def _heartwood(self) -> Chords:
        assert self._log.geometry.heartwood is not None
        return self._chords(self._log.geometry.heartwood)

    @lazy
    def _wood(self) -> WoodLimits:
        log = self._log
        return chord_kernels.wood_limits(
            *self._bark, log.slice_stretch, log.bits.num_stretches, self._size
        )

    @lazy
    def _bark_by_plane(self) -> PlaneChords:
        return chord_kernels.group_by_plane(*self._bark, self._size)

    @lazy
    def _wood_widths(self) -> wane_kernels.WoodWidths:
        log = self._log
        return wane_kernels.wood_widths(
            *self._bark, log.slice_stretch, log.bits.num_stretches, self._size
        )

    @lazy
    def _pith_chords(self) -> PlaneChords:
        log = self._log.geometry
        point = (log.pith[:, 0], log.y, log.pith[:, 1])
        along, off = project(self._along, *point), project(self._off, *point)
        reach = PITH_RADIUS + TOLERANCE
        # To the planes, the pith is a line across them that is as long as it is wide.
        lines = np.column_stack([along, off - reach, along, off + reach])
        places, spans = chord_kernels.line_crossings(lines, TOLERANCE, *self._planes)
        return chord_kernels.group_by_plane(places, spans, self._size)

    @lazy
    def _split_chords(self) -> tuple[PlaneChords, np.ndarray]:
        """The chords, and the y from and to which their rows reach: shape (2, rows)."""
        splits = self._log.geometry.splits
        ends = (splits[:, [1, 3]], splits[:, :1], splits[:, [2, 4]])
        along, off = project(self._along, *ends), project(self._off, *ends) - TOLERANCE
        lines = np.stack([along, off], axis=2).reshape(-1, 4)
        places, spans = chord_kernels.line_crossings(lines, TOLERANCE, *self._planes)
        _, firsts, row = np.unique(splits[:, 0], return_index=True, return_inverse=True)
        places[:, 1] = row[places[:, 1]]
        order = np.lexsort((spans[:, 0], places[:, 1]))
        chords = chord_kernels.group_by_plane(places[order], spans[order], self._size)
        return chords, splits[firsts, 5:].T

    def _spoil_by_length(
        self,
        bits: np.ndarray,
        chords: PlaneChords,
        ticks: np.ndarray,
        limit: float,
        width: float,
    ) -> None:
        most = padded(np.full((1, WORD), (limit + TOLERANCE) * TICKS))
        outline_kernels.spoil_by_length(
            bits[None], *chords, ticks, most, self._first, self._pitch, width
        )
