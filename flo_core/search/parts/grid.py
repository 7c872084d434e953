"""Positions in tenths of a millimetre, and the map cells that they read."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from flo_core.maps.interface import Lattice
from flo_core.model.line import Line
from flo_core.model.setup import Setup
from flo_core.support.checks import tenths


@dataclass(frozen=True)
class Grid:
    """The positions that a search can reach along one axis.

    All lengths are in tenths of a mm, counted from the lattice's first cell. With
    whole-millimetre sizes and kerfs, `step` equals `pitch`. Otherwise it is finer, and
    a board between two cells reads the nearer one.
    """

    pitch: int
    cells: int
    step: int

    @classmethod
    def reaching(cls, lattice: Lattice, offsets: Iterable[int] = ()) -> "Grid":
        """The coarsest grid that holds every sum of `offsets` from any cell."""
        pitch = tenths(lattice.pitch)
        return cls(pitch, lattice.size, math.gcd(pitch, *offsets))

    @property
    def centre(self) -> int:
        """Where the log's axis is."""
        return self.cells // 2 * self.pitch

    @property
    def extent(self) -> int:
        """Where the last cell is."""
        return (self.cells - 1) * self.pitch

    def positions(self, beyond: int = 0) -> range:
        """Every position up to the last cell and `beyond` it."""
        return range(0, self.extent + beyond + 1, self.step)

    def cell(self, position: np.ndarray | int) -> np.ndarray:
        """The nearest cell; off the map, the border cell, where no board can be."""
        nearest = (position + self.pitch // 2) // self.pitch
        return np.minimum(np.maximum(nearest, 0), self.cells - 1)

    def millimetres(self, position: int) -> float:
        """The coordinate in the pattern's frame."""
        return int(position - self.centre) / 10


def is_on_lattice(setup: Setup) -> bool:
    """Whether every board lies on a cell: sizes and kerfs are multiples of the pitch.

    Where a mirrored pattern centres boards, their halves must be.
    """
    line = setup.line
    lengths = [extent for section in setup.sections for extent in section[1:]]
    lengths.append(line.kerf_between_main_boards)
    if line.main_cuts[1] > 1:
        lengths.append(line.kerf_between_main_cuts)
    if line.boards_per_side_cut > 1:
        lengths.append(line.kerf_between_side_boards)
    for vertical, cuts in ((True, line.vertical_cuts), (False, line.horizontal_cuts)):
        lengths += [line.kerf_inside(vertical, depth) for depth in range(cuts[1])]
    pitch = tenths(setup.search.pitch)
    if _centres_boards(line):
        if not line.edger and line.vertical_cuts[1] and line.least_curve_radius:
            return (
                False  # Left and right boards then lie a share of the bow off theirs.
            )
        pitch *= 2
    return all(tenths(length) % pitch == 0 for length in lengths)


def _centres_boards(line: Line) -> bool:
    """Whether a mirrored pattern may centre a board on one of another size."""
    has_sides = line.vertical_cuts[1] or line.horizontal_cuts[1]
    is_uneven = line.narrow_main_boards or line.main_cuts[1] > 2
    return line.mirrored and (is_uneven or bool(has_sides and not line.edger))
