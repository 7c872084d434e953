"""The sweep of one view: from the rules of each grade to the cells of its maps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flo_core.grading.rules import HEARTWOOD_TOLERANCE
from flo_core.maps import cell_kernels
from flo_core.maps.interface import Lattice
from flo_core.maps.planes import Planes, SweptLog
from flo_core.maps.trim_bits import TrimWord
from flo_core.model.checks import tenths
from flo_core.model.geometry import TOLERANCE
from flo_core.model.grade import Grade, SurfaceRules
from flo_core.model.monitor import Abandoned, Monitor
from flo_core.model.pattern import Placement

_ALL_TRIMS = np.uint32(0xFFFFFFFF)


class Layer(NamedTuple):
    """One grade's share of one map, for one word of trims.

    `surfaces` holds the rules of the horizontal and of the vertical surfaces, whose
    widths are the board's extent along x and z. Offer k is worth `offer_values[k]` in
    the trims of `offer_masks[k]`.
    """

    map_index: int
    grade: Grade
    surfaces: tuple[SurfaceRules, SurfaceRules]
    offer_masks: np.ndarray
    offer_values: np.ndarray

    @property
    def extent(self) -> tuple[float, float]:
        return float(self.surfaces[0].width), float(self.surfaces[1].width)


class GridStock:
    """Grids of bits for reuse: fresh memory costs more to touch than to fill."""

    def __init__(self, size: int) -> None:
        self._shape = (size, size)
        self._grids: list[np.ndarray] = []
        self._taken = 0
        self.scratch = np.empty(self._shape, np.uint32)
        self.all_trims = np.full(self._shape, _ALL_TRIMS)

    def take(self) -> np.ndarray:
        if self._taken == len(self._grids):
            self._grids.append(np.empty(self._shape, np.uint32))
        self._taken += 1
        return self._grids[self._taken - 1]

    def take_back_all(self) -> None:
        self._taken = 0

    @property
    def bytes_taken(self) -> int:
        return self._taken * self.scratch.nbytes


class Sweep:
    """Prices the maps of one view.

    A size that is off the lattice puts the far surface in planes of its own, shifted
    by the remainder, so cells are exact for any size.
    """

    _MAX_KEPT_BYTES = 256 * 2**20

    def __init__(
        self, log: SweptLog, placement: Placement, lattice: Lattice, stock: GridStock
    ) -> None:
        self._log, self._placement, self._lattice = log, placement, lattice
        self._stock = stock
        self._planes_by_shift: dict[tuple[int, float], Planes] = {}
        self._percents: list[float] = []
        self._grids: dict[tuple[object, ...], np.ndarray] = {}

    def price(
        self,
        maps: np.ndarray,
        layers: Sequence[Layer],
        word: TrimWord,
        monitor: Monitor,
    ) -> None:
        """Raise `maps`, shape (maps, size, size), to what a word's trims earn."""
        heartwood = self._heartwood(layers, word)
        percents = {layer.grade.wane_length for layer in layers}
        self._percents = [percent for percent in percents if percent is not None]
        for index, layer in enumerate(layers):
            if monitor.is_cancelled:
                raise Abandoned
            if index == 0 or self._stock.bytes_taken > self._MAX_KEPT_BYTES:
                self._grids.clear()
                self._stock.take_back_all()
            cells, shifts = self._in_cells(layer)
            surfaces = tuple(
                self._surface(axis, shift, layer.surfaces[axis], word)
                for axis in (0, 1)
                for shift in (0.0, shifts[1 - axis])
            )
            cell_kernels.price_cells(
                maps[layer.map_index],
                surfaces,  # type: ignore[arg-type]
                self._whole_board(layer, heartwood.get(index), word),
                cells,
                layer.offer_masks,
                layer.offer_values,
            )

    def _in_cells(self, layer: Layer) -> tuple[tuple[int, int], tuple[float, float]]:
        """A board's extent as whole cells, and the mm that remain."""
        pitch = tenths(self._lattice.pitch)
        (dx, x_rest), (dz, z_rest) = (divmod(tenths(e), pitch) for e in layer.extent)
        return (dx, dz), (x_rest / 10, z_rest / 10)

    def _planes(self, axis: int, shift: float) -> Planes:
        if (axis, shift) not in self._planes_by_shift:
            planes = Planes(self._log, self._placement, self._lattice, axis, shift)
            self._planes_by_shift[axis, shift] = planes
        return self._planes_by_shift[axis, shift]

    def _surface(
        self, axis: int, shift: float, rules: SurfaceRules, word: TrimWord
    ) -> np.ndarray:
        """The trims that a surface allows, indexed [x, z] by where it starts."""
        key = ("surface", axis, shift, rules)
        if key not in self._grids:
            bits = self._grids[key] = self._stock.take()
            if axis == 1:
                self._planes(axis, shift).fill(bits, rules, word)
            else:
                self._planes(axis, shift).fill(self._stock.scratch, rules, word)
                cell_kernels.transpose(self._stock.scratch, bits)
        return self._grids[key]

    def _corner(
        self, shifts: tuple[float, float], percent: float, word: TrimWord
    ) -> np.ndarray:
        """The trims in which a point is outside the log for at most `percent`."""
        key = ("corner", shifts)
        if key not in self._grids:
            shape = (len(self._percents), self._lattice.size, self._lattice.size)
            bits = self._grids[key] = np.full(shape, _ALL_TRIMS)
            self._planes(1, shifts[0]).spoil_corners(
                bits, shifts[1], self._percents, word
            )
        return self._grids[key][self._percents.index(percent)]

    def _whole_board(
        self, layer: Layer, heartwood: np.ndarray | None, word: TrimWord
    ) -> np.ndarray:
        """The trims that the rules which belong to no one surface allow."""
        grade, lattice, log = layer.grade, self._lattice, self._log
        allowed = self._stock.all_trims if heartwood is None else heartwood
        if grade.wane_length is None and not grade.pith_free:
            return allowed
        bits = self._stock.scratch
        if grade.wane_length is None:
            np.copyto(bits, allowed)
        else:
            cells, shifts = self._in_cells(layer)
            corners = tuple(
                self._corner((x_shift, z_shift), grade.wane_length, word)
                for x_shift in (0.0, shifts[0])
                for z_shift in (0.0, shifts[1])
            )
            cell_kernels.join_corners(bits, allowed, corners, cells)  # type: ignore[arg-type]
        if grade.pith_free:
            x, z = log.geometry.pith.T
            pith = np.column_stack(self._placement.to_pattern(x, log.geometry.y, z))
            masks = word.stretch_masks[log.slice_stretch]
            first = -lattice.half * lattice.pitch
            cell_kernels.spoil_around(
                bits, pith, masks, layer.extent, first, lattice.pitch, TOLERANCE
            )
        return bits

    def _heartwood(
        self, layers: Sequence[Layer], word: TrimWord
    ) -> dict[int, np.ndarray]:
        """By layer, the trims with enough heartwood. Layers share each trim's sums."""
        needy = {i: layer for i, layer in enumerate(layers) if layer.grade.heartwood}
        allowed = {index: self._stock.all_trims.copy() for index in needy}
        if not needy:
            return allowed
        bounds = self._log.geometry.bounds
        for trim, lengths in enumerate(word.overlaps(bounds[:-1], bounds[1:]).T.copy()):
            areas: dict[tuple[int, float, float], np.ndarray] = {}
            for index, layer in needy.items():
                if not np.any(layer.offer_masks & (1 << trim)):
                    continue
                cells, shifts = self._in_cells(layer)
                keys = [
                    (axis, plane_shift, shift)
                    for axis in (0, 1)
                    for plane_shift in (0.0, shifts[1 - axis])
                    for shift in (0.0, shifts[axis])
                ]
                for key in set(keys) - areas.keys():
                    areas[key] = self._planes(*key[:2]).heartwood_before(
                        key[2], lengths
                    )
                grids = tuple(areas[key] for key in keys)
                share = ((layer.grade.heartwood or 0) - HEARTWOOD_TOLERANCE) / 100
                least = share * 2 * sum(layer.extent) * word.trims.length[trim]
                cell_kernels.spoil_by_area(
                    allowed[index],
                    grids[:4],  # type: ignore[arg-type]
                    grids[4:],  # type: ignore[arg-type]
                    cells,
                    least,
                    1 << trim,
                )
        return allowed
