"""The boards within one side cut (thesis definitions 3.1.11 and 3.1.12)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flo_core.maps.interface import Lattice
from flo_core.model.product import Section
from flo_core.search.parts.grid import Grid
from flo_core.search.parts.row_kernels import (
    best_from_middle,
    best_single_boards,
    row_values,
)
from flo_core.support.checks import tenths

Span = tuple[int, int]


class SideBoard(NamedTuple):
    """A side board's place along its cut, in tenths of a mm, and its map value."""

    start: int
    width: int
    value: float


class SideRows:
    """The best boards for a side cut of any thickness, at any place.

    Parameters
    ----------
    maps
        Shape (sections, along, across), for `sections` sorted by thickness.
    most, kerf
        Boards in a cut, and the tenths of a mm between them.
    """

    def __init__(
        self,
        maps: np.ndarray,
        sections: Sequence[Section],
        lattice: Lattice,
        most: int,
        kerf: int,
    ) -> None:
        self.maps, self._most, self._kerf = maps, most, kerf
        self._outwards: dict[tuple[int, int], np.ndarray] = {}
        widths = np.array([tenths(section.width) for section in sections], np.int64)
        self.grid = Grid.reaching(lattice, (widths + kerf).tolist() if most > 1 else ())
        thicknesses = [tenths(section.thickness) for section in sections]
        # By thickness, the maps and the widths of its sections.
        self.by_thickness: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        for thickness in dict.fromkeys(thicknesses):
            first = thicknesses.index(thickness)
            part = slice(first, first + thicknesses.count(thickness))
            self.by_thickness[thickness] = (maps[part], widths[part])

    def raise_to_best(
        self, best: np.ndarray, thickness: int, spans: np.ndarray
    ) -> None:
        """Raise `best`, shape (spans, across), to what a cut earns within each span."""
        maps, widths = self.by_thickness[thickness]
        pitch = self.grid.pitch
        if self._most == 1:
            is_whole = spans[0, 1] - spans[0, 0] == self.grid.extent  # Asked only once.
            for values, width in zip(maps, widths.tolist(), strict=True):
                key = (thickness, width)
                if key not in self._outwards and not is_whole:
                    self._outwards[key] = best_from_middle(values, width, pitch)
                outwards = self._outwards.get(key, values[:0])
                best_single_boards(values, outwards, width, spans, pitch, best)
            return
        for row, (lo, hi) in zip(best, spans.tolist(), strict=True):
            by_start = self._table(maps, widths, (lo, hi), self._most)
            np.maximum(row, by_start.max(axis=0), out=row)

    def boards(self, thickness: int, across: int, span: Span) -> list[SideBoard]:
        """The boards that earn most at one cell across."""
        maps, widths = self.by_thickness[thickness]
        lane = np.ascontiguousarray(maps[:, :, across : across + 1])
        step = self.grid.step
        tables = [
            self._table(lane, widths, span, n)[:, 0] for n in range(self._most + 1)
        ]
        start = span[0] + middle_best(tables[-1]) * step
        boards = []
        for rest in reversed(tables[:-1]):
            options = []
            for values, width in zip(lane[:, :, 0], widths.tolist(), strict=True):
                value = values[self.grid.cell(start)]
                if value > 0 and start + width <= span[1]:
                    following = (start + width + self._kerf - span[0]) // step
                    total = value + rest[min(following, len(rest) - 1)]
                    options.append((total, width, float(value)))
            if not options:
                break
            boards.append(SideBoard(start, *max(options)[1:]))
            start += boards[-1].width + self._kerf
        return boards

    def _table(
        self, maps: np.ndarray, widths: np.ndarray, span: Span, most: int
    ) -> np.ndarray:
        grid = (self.grid.pitch, self.grid.step)
        return row_values(maps, widths, span, grid, self._kerf, most)


def middle_best(values: np.ndarray) -> int:
    """The index of the best value. Of equals the middle one, which has most margin."""
    best = np.flatnonzero(values == values.max())
    return int(best[len(best) // 2])
