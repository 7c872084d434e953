"""The sweep of one view: from the rules of each grade to the cells of its maps."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import lru_cache

import numpy as np

from flo_core.maps.interface import Lattice
from flo_core.maps.layers import Layer
from flo_core.maps.sweep import cell_kernels
from flo_core.maps.sweep.cell_kernels import Allowed
from flo_core.maps.sweep.knot_kernels import Wood
from flo_core.maps.sweep.planes import Planes, PreparedLog
from flo_core.maps.sweep.trim_bits import TrimWord
from flo_core.model.geometry import TOLERANCE
from flo_core.model.grade import HEARTWOOD_TOLERANCE, SurfaceRules
from flo_core.model.pattern import Placement
from flo_core.support.lazy import lazy

# The rules that a sweep applies. It refuses a grade with any other.
SWEPT_RULES = {
    "wane_width",
    "wane_depth",
    "wane_length",
    "face_wane",
    "edge_wane",
    "face_knot",
    "edge_knot",
    "face_dead_knot",
    "edge_dead_knot",
    "knot_counts",
    "knot_clusters",
    "heartwood",
    "pith_length",
    "pith_free",
    "split_length",
}

_ALL_TRIMS = np.uint32(0xFFFFFFFF)


class _GridStock:
    """Grids of bits by key. They are reused, as fresh memory is slow to touch."""

    _MOST_BYTES = 96 * 2**20

    def __init__(self, *shape: int) -> None:
        self._shape = shape
        self._grids: list[np.ndarray] = []
        self._by_key: dict[Hashable, np.ndarray] = {}

    def get(self, key: Hashable, fill: Callable[[np.ndarray], None]) -> np.ndarray:
        grid = self._by_key.get(key)
        if grid is None:
            if len(self._by_key) == len(self._grids):
                self._grids.append(np.empty(self._shape, np.uint32))
            grid = self._by_key[key] = self._grids[len(self._by_key)]
            fill(grid)
        return grid

    def forget(self, is_stale: bool) -> None:
        """Free all grids for other keys, if they are stale or too many."""
        if self._by_key and (
            is_stale or len(self._by_key) * self._grids[0].nbytes > self._MOST_BYTES
        ):
            self._by_key.clear()


class SweepRoom:
    """The memory that one thread sweeps in, for one view after another."""

    def __init__(self, size: int, layers: Iterable[Layer]) -> None:
        # glibc hands freed blocks back to the system unless it has seen a larger one
        # freed. Touching them anew would cost a tenth of each sweep.
        np.empty(31 * 2**20, np.uint8)
        limits = {layer.grade.wane_length for layer in layers}
        self.wane_lengths = [percent for percent in limits if percent is not None]
        self.surfaces, self.wood = _GridStock(size, size), _GridStock(size, size)
        self.corners = _GridStock(len(self.wane_lengths), size, size)
        self.scratch = np.empty((size, size), np.uint32)
        self.all_trims = np.full((size, size), _ALL_TRIMS)


@lru_cache(maxsize=4096)
def _in_cells(length: float, pitch: float) -> tuple[int, float]:
    """A length as whole cells, and the mm that remain."""
    cells = int(length / pitch + 1e-9)
    return cells, abs(round(length - cells * pitch, 10))


class ViewSweep:
    """Finds the trims that each layer's rules allow in one view.

    A size that is off the lattice puts the far surface in planes of its own, shifted
    by the remainder, so cells are exact for any size.
    """

    def __init__(
        self, log: PreparedLog, placement: Placement, lattice: Lattice, room: SweepRoom
    ) -> None:
        self._log, self._placement, self._lattice = log, placement, lattice
        self._room = room
        self._planes_by_shift: dict[tuple[int, float], Planes] = {}

    def allowed(
        self, layers: Sequence[Layer], word: TrimWord
    ) -> Iterator[tuple[Layer, Allowed]]:
        """Each layer with what its rules allow. The grids last until the next one."""
        heartwood, room = self._heartwood(layers, word), self._room
        for index, layer in enumerate(layers):
            # Only layers of one grade share surfaces, and few grids stay in the cache.
            is_new_grade = index == 0 or layer.grade is not layers[index - 1].grade
            room.surfaces.forget(is_new_grade)
            room.wood.forget(index == 0)
            room.corners.forget(index == 0)
            cells, (x_shift, z_shift) = self._extent(layer)
            flat, steep = layer.surfaces
            allowed = Allowed(
                bottom=self._surface(0, 0.0, flat, word),
                top=self._surface(0, z_shift, flat, word),
                left=self._surface(1, 0.0, steep, word),
                right=self._surface(1, x_shift, steep, word),
                whole_board=self._whole_board(layer, heartwood.get(index), word),
                cells=cells,
            )
            yield layer, allowed

    def _extent(self, layer: Layer) -> tuple[tuple[int, int], tuple[float, float]]:
        """A board's extent as whole cells, and the mm that remain."""
        dx, x_shift = _in_cells(layer.surfaces[0].width, self._lattice.pitch)
        dz, z_shift = _in_cells(layer.surfaces[1].width, self._lattice.pitch)
        return (dx, dz), (x_shift, z_shift)

    def _planes(self, axis: int, shift: float) -> Planes:
        if (axis, shift) not in self._planes_by_shift:
            planes = Planes(self._log, self._placement, self._lattice, axis, shift)
            self._planes_by_shift[axis, shift] = planes
        return self._planes_by_shift[axis, shift]

    def _wood(self, planes: Planes, along: float, word: TrimWord) -> Wood:
        """The trims with wood at each point, and the cells to the one `along` mm on."""
        cells, shift = _in_cells(along, self._lattice.pitch)
        # The room outlasts this view, and must not keep its planes alive.
        wood = self._room.wood.get(
            (id(planes), shift), lambda bits: planes.fill_wood(bits, shift, word)
        )
        return Wood(wood, cells)

    def _surface(
        self, axis: int, shift: float, rules: SurfaceRules, word: TrimWord
    ) -> np.ndarray:
        """The trims that a surface allows, indexed [x, z] by where it starts."""

        def fill(target: np.ndarray) -> None:
            planes = self._planes(axis, shift)
            bits = target if axis == 1 else self._room.scratch
            near = self._wood(planes, rules.wane, word)
            far = self._wood(planes, rules.width - rules.wane, word)
            planes.fill(bits, near, far, rules, word)
            if axis == 0:
                cell_kernels.transpose(bits, target)

        return self._room.surfaces.get((axis, shift, rules), fill)

    def _corner(
        self, shifts: tuple[float, float], percent: float, word: TrimWord
    ) -> np.ndarray:
        """The trims in which a point is outside the log for at most `percent`."""
        percents = self._room.wane_lengths

        def fill(bits: np.ndarray) -> None:
            bits.fill(_ALL_TRIMS)
            self._planes(1, shifts[0]).spoil_corners(bits, shifts[1], percents, word)

        return self._room.corners.get(shifts, fill)[percents.index(percent)]

    @lazy
    def _pith(self) -> np.ndarray:
        """Shape (slices, 2), in the pattern's frame."""
        log = self._log.geometry
        x, z = log.pith.T
        return np.column_stack(self._placement.to_pattern(x, log.y, z))

    def _whole_board(
        self, layer: Layer, heartwood: np.ndarray | None, word: TrimWord
    ) -> np.ndarray:
        """The trims that the rules which belong to no one surface allow."""
        grade, lattice, log = layer.grade, self._lattice, self._log
        allowed = self._room.all_trims if heartwood is None else heartwood
        if grade.wane_length is None and not grade.pith_free:
            return allowed
        bits = self._room.scratch
        if grade.wane_length is None:
            np.copyto(bits, allowed)
        else:
            cells, (x_shift, z_shift) = self._extent(layer)
            corners = (
                self._corner((0.0, 0.0), grade.wane_length, word),
                self._corner((0.0, z_shift), grade.wane_length, word),
                self._corner((x_shift, 0.0), grade.wane_length, word),
                self._corner((x_shift, z_shift), grade.wane_length, word),
            )
            cell_kernels.join_corners(bits, allowed, corners, cells)
        if grade.pith_free:
            masks = word.stretch_masks[log.slice_stretch]
            first = -lattice.half * lattice.pitch
            cell_kernels.spoil_around(
                bits, self._pith, masks, layer.extent, first, lattice.pitch, TOLERANCE
            )
        return bits

    def _heartwood(
        self, layers: Sequence[Layer], word: TrimWord
    ) -> dict[int, np.ndarray]:
        """By layer, the trims with enough heartwood. Layers share each trim's sums."""
        offered = {
            index: int(np.bitwise_or.reduce(layer.offer_masks))
            for index, layer in enumerate(layers)
            if layer.grade.heartwood
        }
        allowed = {index: self._room.all_trims.copy() for index in offered}
        for trim in range(len(word.trims.length) if offered else 0):
            areas: dict[Hashable, np.ndarray] = {}
            for index, trims in offered.items():
                if trims >> trim & 1:
                    self._spoil_sappy(allowed[index], layers[index], word, trim, areas)
        return allowed

    def _spoil_sappy(
        self,
        bits: np.ndarray,
        layer: Layer,
        word: TrimWord,
        trim: int,
        areas: dict[Hashable, np.ndarray],
    ) -> None:
        """Clear one trim where a layer's board has too little heartwood."""
        cells, shifts = self._extent(layer)

        def at_ends(axis: int, plane_shift: float) -> tuple[np.ndarray, np.ndarray]:
            for shift in (0.0, shifts[axis]):
                if (axis, plane_shift, shift) not in areas:
                    planes = self._planes(axis, plane_shift)
                    lengths = word.slice_lengths[trim]
                    area = planes.heartwood_before(shift, lengths)
                    areas[axis, plane_shift, shift] = area
            return areas[axis, plane_shift, 0.0], areas[axis, plane_shift, shifts[axis]]

        horizontal = at_ends(0, 0.0) + at_ends(0, shifts[1])
        vertical = at_ends(1, 0.0) + at_ends(1, shifts[0])
        share = ((layer.grade.heartwood or 0) - HEARTWOOD_TOLERANCE) / 100
        least = share * 2 * sum(layer.extent) * word.trims.length[trim]
        cell_kernels.spoil_by_area(bits, horizontal, vertical, cells, least, 1 << trim)
