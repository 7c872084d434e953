"""The maps of a log at one rotation, for Inspect to show."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from app.tasks.common import load_kernels
from app.tasks.logs import LoadedLog
from flo_core.maps.valuations import VALUATIONS
from flo_core.model.pattern import View
from flo_core.model.product import Section, section_extent
from flo_core.model.setup import Setup
from flo_core.support.monitor import Monitor

R_MAPS = "R-Maps"
D_MAPS = "D-Maps"
_POOR_SHARE = 0.3  # Of a V-Map's cells: so many get the lowest colour.
_HIGHEST_LOW = 0.6  # Of the best cell: the most at which the colour scale begins.

_latest: dict[str, tuple[Any, Any]] = {}


class MapSize(NamedTuple):
    """The board that a V-Map is of."""

    section: Section
    is_upright: bool = False

    @property
    def extent(self) -> tuple[float, float]:
        """Along x and along z."""
        return section_extent(*self)


@dataclass(frozen=True)
class MapRequest:
    """`kind` is a valuation, which has a map for each size, or `R_MAPS` or `D_MAPS`."""

    kind: str
    view: View
    sizes: tuple[MapSize, ...] = ()
    weights: str = ""


@dataclass(frozen=True, eq=False)
class MapImage:
    """A map's cells, indexed [x, z], NaN where there is nothing to show.

    `subject` is a V-Map's size, or another map's name. `corner` is the middle of cell
    [0, 0] in the view's frame, in mm. A V-Map's cell stands at the middle of its board,
    as in the thesis. The colour scale runs from `low` to `top`.
    """

    request: MapRequest
    subject: MapSize | str
    cells: np.ndarray
    corner: tuple[float, float]
    pitch: float
    low: float
    top: float
    is_expected: bool = False

    @property
    def has_cells(self) -> bool:
        return not (self.cells.size == 1 and np.isnan(self.cells[0, 0]))

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The x, z, dx and dz that its cells cover."""
        x, z = (at - self.pitch / 2 for at in self.corner)
        rows, columns = self.cells.shape
        return x, z, rows * self.pitch, columns * self.pitch

    def cell_at(self, x: float, z: float) -> tuple[float, float, float]:
        """The x, z and value of the cell nearest to a point. NaN beyond the map."""
        i = round((x - self.corner[0]) / self.pitch)
        j = round((z - self.corner[1]) / self.pitch)
        is_on = 0 <= i < self.cells.shape[0] and 0 <= j < self.cells.shape[1]
        value = float(self.cells[i, j]) if is_on else np.nan
        return self.corner[0] + i * self.pitch, self.corner[1] + j * self.pitch, value


def _kept(slot: str, key: Any, make: Callable[[], Any]) -> Any:
    """The latest value of a slot, made anew only when its key changes."""
    if slot not in _latest or _latest[slot][0] != key:
        _latest.pop(slot, None)
        _latest[slot] = (key, make())
    return _latest[slot][1]


def _image(
    request: MapRequest,
    subject: MapSize | str,
    cells: np.ndarray,
    corner: tuple[float, float],
    pitch: float,
    is_expected: bool = False,
) -> MapImage:
    """Cropped to the cells above 0."""
    rows, columns = np.nonzero(cells > 0)
    if len(rows) == 0:
        empty = np.full((1, 1), np.nan, np.float32)
        return MapImage(request, subject, empty, (0, 0), pitch, 0, 1, is_expected)
    filled = cells[rows, columns]
    top = float(filled.max())
    low = 0.0
    if isinstance(subject, MapSize):
        # Poor places at the rim would use up the colours that tell good from best.
        low = min(float(np.quantile(filled, _POOR_SHARE)), _HIGHEST_LOW * top)
    kept = cells[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    kept = np.where(kept > 0, kept, np.nan).astype(np.float32)
    corner = (corner[0] + rows.min() * pitch, corner[1] + columns.min() * pitch)
    return MapImage(request, subject, kept, corner, pitch, low, top, is_expected)


def _value_maps(loaded: LoadedLog, setup: Setup, request: MapRequest) -> list[MapImage]:
    from flo_core.maps.factory import make_maps

    weights = request.weights if request.kind == "cnn" and request.weights else None
    key = (loaded.stamp, setup, request.kind, weights)
    log = loaded.prepared()
    maps = _kept("maps", key, lambda: make_maps(log, setup, request.kind, 0, weights))
    view_maps = _kept("view", (key, request.view), lambda: maps.at(request.view))
    first, pitch = float(maps.lattice.positions[0]), maps.lattice.pitch
    images = []
    for size in request.sizes:
        dx, dz = size.extent
        lift = view_maps.upright_lift if size.is_upright else 0
        corner = (first + dx / 2, first + dz / 2 + lift)
        # A board that is ripped may stick out of the log. The lattice cuts those places
        # off at the left, so they are left out at the right too.
        cells = view_maps.of(*size)[: max(1, maps.lattice.size - int(dx / pitch))]
        images.append(_image(request, size, cells, corner, pitch, maps.is_expected))
    return images


def _named_maps(loaded: LoadedLog, setup: Setup, request: MapRequest) -> Any:
    from flo_core.maps.estimates.dmaps import DefectMaps
    from flo_core.maps.estimates.rmap_values import RuleValueMaps
    from flo_core.maps.interface import Lattice

    log = loaded.prepared()
    if request.kind == R_MAPS:
        maps = RuleValueMaps(log, setup)
        return maps.lattice, maps.named(request.view)
    # Cells of 2 mm, out to 10 mm beyond the bark.
    lattice = Lattice(2.0, round(float(log.outline.max()) / 2) + 5)
    return lattice, DefectMaps(log, lattice).named(request.view)


def _layer_maps(loaded: LoadedLog, setup: Setup, request: MapRequest) -> list[MapImage]:
    lattice, named = _named_maps(loaded, setup, request)
    corner = (float(lattice.positions[0]),) * 2
    return [
        _image(request, name, cells, corner, lattice.pitch)
        for name, cells in named.items()
    ]


def make_map_images(
    loaded: LoadedLog, setup: Setup, request: MapRequest, _monitor: Monitor
) -> tuple[MapImage, ...]:
    load_kernels(Monitor())
    make = _value_maps if request.kind in VALUATIONS else _layer_maps
    return tuple(make(loaded, setup, request))
