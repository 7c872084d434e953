"""The sweep of one view: from each grade's rules to the trims left in each cell."""

import numpy as np

from flo_core.maps.layers import Layer
from flo_core.maps.sweep import cell_kernels
from flo_core.maps.sweep.cell_kernels import Areas, Grids
from flo_core.maps.sweep.plan import Ruler, SweepPlan
from flo_core.maps.sweep.plane_kernels import sweep_planes
from flo_core.maps.sweep.planes import Planes, PreparedLog, lattice_spacing
from flo_core.model.geometry import TOLERANCE
from flo_core.model.grade import HEARTWOOD_TOLERANCE
from flo_core.model.pattern import Placement
from flo_core.support.monitor import Abandoned, Monitor

# Added before a length in cells is rounded down, so that a whole number stays whole.
NO_ROUNDING = 1e-9


class SweepRoom:
    """The memory that one thread sweeps in. It is reused, as fresh memory is slow."""

    def __init__(self) -> None:
        # glibc hands freed blocks back to the system unless it has seen a larger one
        # freed. Touching them anew would cost a tenth of each sweep.
        np.empty(31 * 2**20, np.uint8)
        self._bytes = np.empty(0, np.uint8)

    def grids(self, plan: SweepPlan) -> tuple[Grids, np.ndarray]:
        """Grids for a plan, and room to turn the largest of them in."""
        sizes, cells = plan.boxes["size"], plan.cells
        # Grids are limited by the speed of memory, so fewer bits are quicker.
        bits = np.dtype(np.uint32 if len(plan.word.trims.length) <= 32 else np.uint64)
        needed = (cells + sizes.prod(axis=1).max()) * bits.itemsize
        if len(self._bytes) < needed:
            self._bytes = np.empty(needed, np.uint8)
        room = self._bytes[:needed].view(bits)
        live = np.empty((sizes.max(axis=1).sum(), 2), np.int64)
        return Grids(plan.boxes, room[:cells], live), room[cells:]


class ViewSweep:
    """Finds the trims that each layer's rules allow in one view.

    With a rounded ruler, `rounding` from 0 to 1 says how far surfaces are rounded: over
    many sweeps with evenly spread figures, they lie right on average.
    """

    def __init__(
        self,
        log: PreparedLog,
        placement: Placement,
        ruler: Ruler,
        rounding: float,
        monitor: Monitor,
    ) -> None:
        self._log, self._placement, self._ruler = log, placement, ruler
        self._rounding, self._monitor = rounding, monitor
        self._positions = lattice_spacing(ruler.lattice)
        self._planes_by_shift: dict[tuple[int, float], Planes] = {}

    def grids(self, plan: SweepPlan, room: SweepRoom, is_last: bool = False) -> Grids:
        """The trims that are left in each cell. They last until the room's next use.

        After the last plan, no planes need be kept for another.
        """
        grids, turning_room = room.grids(plan)
        cell_kernels.open_grids(grids)
        for axis in (0, 1):
            for (own_axis, shift), table in plan.tables.items():
                if self._monitor.is_cancelled:
                    raise Abandoned
                if own_axis == axis:
                    contents = self._planes(axis, shift).contents(table, plan.word)
                    sweep_planes(
                        grids, table, contents, self._positions, self._rounding
                    )
                    if is_last:
                        del self._planes_by_shift[axis, shift]
            if axis == 0:
                cell_kernels.turn_grids(grids, turning_room)
        self._spoil_around_pith(grids, plan)
        self._spoil_sappy(grids, plan)
        return grids

    def _planes(self, axis: int, shift: float) -> Planes:
        if (axis, shift) not in self._planes_by_shift:
            planes = Planes(
                self._log, self._placement, self._ruler.lattice, axis, shift
            )
            self._planes_by_shift[axis, shift] = planes
        return self._planes_by_shift[axis, shift]

    def _spoil_around_pith(self, grids: Grids, plan: SweepPlan) -> None:
        free = [n for n, layer in enumerate(plan.layers) if layer.grade.pith_free]
        if not free:
            return
        log = self._log.geometry
        pith = self._placement.to_pattern(log.pith[:, 0], log.y, log.pith[:, 1])
        cell_kernels.spoil_around(
            grids,
            np.array(free),
            np.array([plan.layers[n].extent for n in free]),
            np.column_stack(pith),
            self._log.trimmed.slices[plan.word].masks,
            self._positions,
            TOLERANCE,
        )

    def _spoil_sappy(self, grids: Grids, plan: SweepPlan) -> None:
        """Clear the trims with too little heartwood. Layers share each trim's sums."""
        offered = {
            index: np.bitwise_or.reduce(layer.offer_masks)
            for index, layer in enumerate(plan.layers)
            if layer.grade.heartwood
        }
        for trim, length in enumerate(plan.word.trims.length if offered else ()):
            bit, lengths = np.uint64(1 << trim), plan.word.slice_lengths[trim]
            known: dict[tuple[int, float, float], np.ndarray] = {}
            for index in (index for index, trims in offered.items() if trims & bit):
                layer = plan.layers[index]
                horizontal, vertical = (
                    self._areas(layer, axis, lengths, known) for axis in (0, 1)
                )
                dx, dz = (
                    int(e / self._positions.pitch + self._rounding)
                    for e in layer.extent
                )
                girth = 2 * sum(layer.extent)
                if self._ruler.is_rounded:
                    girth = 2 * (dx + dz) * self._positions.pitch
                share = ((layer.grade.heartwood or 0) - HEARTWOOD_TOLERANCE) / 100
                cell_kernels.spoil_by_area(
                    grids,
                    index,
                    horizontal,
                    vertical,
                    (dx, dz),
                    share * girth * length,
                    bit,
                )

    def _areas(
        self,
        layer: Layer,
        axis: int,
        lengths: np.ndarray,
        known: dict[tuple[int, float, float], np.ndarray],
    ) -> Areas:
        """The heartwood in a layer's horizontal or vertical surfaces, in one trim."""
        along, across = (self._ruler.shift(layer.extent[n]) for n in (axis, 1 - axis))
        areas = []
        for plane_shift in (0.0, across):
            for shift in (0.0, along):
                key = (axis, plane_shift, shift)
                if key not in known:
                    known[key] = self._planes(axis, plane_shift).heartwood_before(
                        shift, lengths
                    )
                areas.append(known[key])
        return Areas(*areas)
