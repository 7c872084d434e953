"""The one interface behind which every valuation gives its V-Maps."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from flo_core.model.pattern import Board, View
from flo_core.model.product import Section


@dataclass(frozen=True)
class Lattice:
    """A square of points `pitch` mm apart, `half` of them each side of the axis."""

    pitch: float
    half: int

    @property
    def size(self) -> int:
        return 2 * self.half + 1

    @property
    def positions(self) -> np.ndarray:
        """The coordinate of each row or column, in mm."""
        return (np.arange(self.size) - self.half) * self.pitch

    def cell(self, position: float) -> int:
        """The index nearest to a coordinate, perhaps off the map. Halves go up."""
        return int(np.floor(position / self.pitch + 0.5 + 1e-9)) + self.half


@dataclass(frozen=True, eq=False)
class ViewMaps:
    """The V-Maps of every section for one rotation and slope.

    Cell [s, i, j] is the `Offer.gain` of a board of section s whose lower-left corner
    is at (positions[i], positions[j]) in the pattern's frame; 0 means that it may not
    be placed there. The thesis indexes by the board's centre instead.

    Attributes
    ----------
    sections
        Main sections first.
    flat
        Shape (sections, size, size), float32: boards with their width along x.
    upright
        Shape (side sections, size, size), float32: with their width along z.
    upright_lift
        In a bowed view, upright boards lie this many mm higher than their cells.
    """

    view: View
    lattice: Lattice
    sections: tuple[Section, ...]
    flat: np.ndarray
    upright: np.ndarray
    upright_lift: float = 0.0

    @property
    def num_main(self) -> int:
        return len(self.sections) - len(self.upright)

    def of(self, section: Section, upright: bool = False) -> np.ndarray:
        """One section's map, shape (size, size)."""
        index = self.sections.index(section)
        return self.upright[index - self.num_main] if upright else self.flat[index]

    def cell(self, board: Board) -> tuple[int, int] | None:
        """The cell nearest to a board's corner, or None off the map."""
        z = board.z - self.upright_lift if board.is_upright else board.z
        i, j = self.lattice.cell(board.x), self.lattice.cell(z)
        is_on_map = 0 <= i < self.lattice.size and 0 <= j < self.lattice.size
        return (i, j) if is_on_map else None

    def value(self, board: Board) -> float:
        """The value in that cell."""
        cell = self.cell(board)
        if cell is None:
            return 0.0
        return float(self.of(board.section, board.is_upright)[cell])


class ValueMaps(Protocol):
    """A valuation of boards in one log, under one setup.

    Attributes
    ----------
    lattice, sections
        The same in every view.
    is_expected
        Whether cells are means under the line's errors. If not, they are or
        estimate nominal values, and virtual boards have the last word on a score.
    is_estimate
        Whether cells may promise what virtual boards do not bear out.
    follows_curves
        Whether a view may have a bow.
    notes
        What a result on these maps should say, such as rules that they cannot see.
    """

    lattice: Lattice
    sections: tuple[Section, ...]
    is_expected: bool
    is_estimate: bool
    follows_curves: bool
    notes: tuple[str, ...]

    def at(self, view: View) -> ViewMaps:
        """Compute the maps of a view. Safe to call from several threads at once."""
        ...
