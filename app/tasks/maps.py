"""One map of a log, for the cross-section to show."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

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

_latest: dict[str, tuple[Any, Any]] = {}


@dataclass(frozen=True)
class MapRequest:
    """`kind` is a valuation, `R_MAPS` or `D_MAPS`. The last two have named `layer`s."""

    kind: str
    view: View
    section: Section
    is_upright: bool = False
    layer: str = ""
    weights: str = ""

    @property
    def board_extent(self) -> tuple[float, float]:
        """Along x and along z."""
        return section_extent(self.section, self.is_upright)


@dataclass(frozen=True, eq=False)
class MapImage:
    """A map's cells, indexed [x, z], NaN where there is nothing to show.

    `corner` is the middle of cell [0, 0] in the view's frame, in mm. A V-Map's cell
    stands at the middle of its board, as in the thesis. `top` ends the colour scale.
    """

    request: MapRequest
    cells: np.ndarray
    corner: tuple[float, float]
    pitch: float
    top: float
    title: str
    layers: tuple[str, ...] = ()

    @property
    def is_value(self) -> bool:
        return self.request.kind in VALUATIONS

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


def _value_map(loaded: LoadedLog, setup: Setup, request: MapRequest) -> MapImage:
    from flo_core.maps.factory import make_maps

    weights = request.weights if request.kind == "cnn" and request.weights else None
    key = (loaded.stamp, setup, request.kind, weights)
    log = loaded.prepared()
    maps = _kept("maps", key, lambda: make_maps(log, setup, request.kind, 0, weights))
    view_maps = _kept("view", (key, request.view), lambda: maps.at(request.view))
    cells = view_maps.of(request.section, request.is_upright)
    dx, dz = request.board_extent
    first = float(maps.lattice.positions[0])
    lift = view_maps.upright_lift if request.is_upright else 0
    title = "value" if setup.money is None else "gain"
    return MapImage(
        request,
        np.where(cells > 0, cells, np.nan).astype(np.float32),
        (first + dx / 2, first + dz / 2 + lift),
        maps.lattice.pitch,
        float(cells.max()) if cells.max() > 0 else 1.0,
        f"Expected {title}" if maps.is_expected else title.capitalize(),
    )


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


def _layer_map(loaded: LoadedLog, setup: Setup, request: MapRequest) -> MapImage:
    key = (loaded.stamp, setup, request.kind, request.view)
    lattice, named = _kept("layers", key, lambda: _named_maps(loaded, setup, request))
    layer = request.layer if request.layer in named else next(iter(named))
    cells = np.where(named[layer] > 0, named[layer], np.nan).astype(np.float32)
    first = float(lattice.positions[0])
    top = float(np.nan_to_num(cells).max())
    return MapImage(
        request, cells, (first, first), lattice.pitch, top or 1, layer, tuple(named)
    )


def make_map(
    loaded: LoadedLog, setup: Setup, request: MapRequest, _monitor: Monitor
) -> MapImage:
    load_kernels(Monitor())
    make = _value_map if request.kind in VALUATIONS else _layer_map
    return make(loaded, setup, request)
