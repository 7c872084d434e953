"""The controls that say what the 3D view shows, and the scene that they ask for."""

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSlider, QWidget

from app.inspection.inspection import Inspection
from app.tasks.maps import MapImage
from app.tasks.scene.request import LAYERS, Camera, Inks, Overlay, Scene
from app.widgets.drawing import map_pixels
from app.widgets.theme import MARK, colours
from flo_core.reports import palette

_CLEAR_BARK = "See through the bark"
_CLEAR_BOARDS = "See through the boards"
_SHORTEN = "Shorten the length"
_CUT_BOARDS = "Cut the boards at the slice"
_OFF_AT_FIRST = (_CLEAR_BARK, _CLEAR_BOARDS, _CUT_BOARDS)
_FURTHEST_SLICE = 0.99  # So that something is left of the log.


class SceneOptions(QObject):
    changed = Signal()

    def __init__(self, inspection: Inspection, parent: QWidget) -> None:
        super().__init__(parent)
        self._inspection = inspection
        self._overlay_image: MapImage | None = None
        self.explode = QSlider(Qt.Orientation.Horizontal)
        self.explode.setObjectName("inspect.explode")
        self.explode.setToolTip("Draw the boards apart")
        self.menu = QMenu(parent)
        self.switches = {name: self._add_switch(name) for name in LAYERS}
        self.menu.addSeparator()
        for name in (_CLEAR_BARK, _CLEAR_BOARDS, _CUT_BOARDS, _SHORTEN):
            self.switches[name] = self._add_switch(name)
        self.explode.valueChanged.connect(self.changed)
        self.explode.sliderReleased.connect(self.changed)
        inspection.slice.moved.connect(self.changed)
        inspection.map.changed.connect(self._on_map)

    def _add_switch(self, name: str) -> QAction:
        switch = self.menu.addAction(name)
        switch.setObjectName(f"inspect.show.{name}")
        switch.setCheckable(True)
        switch.setChecked(name not in _OFF_AT_FIRST)
        switch.toggled.connect(self.changed)
        return switch

    def _is_on(self, name: str) -> bool:
        return self.switches[name].isChecked()

    def _on_map(self) -> None:
        if self._inspection.map.overlay is not self._overlay_image:
            self._overlay_image = self._inspection.map.overlay
            self.changed.emit()

    def _overlay(self) -> Overlay | None:
        inspection = self._inspection
        image = inspection.map.overlay
        if image is None or inspection.opened is None:
            return None
        placement = inspection.placement
        if image.request.view.rotation != placement.rotation:
            return None
        x, z, dx, dz = image.bounds
        x, z = np.add((x, z), inspection.opened.loaded.log.shape.centre(placement))
        pixels = map_pixels(image.cells, image.low, image.top)
        return Overlay(pixels, (x, z, x + dx, z + dz))

    def scene(
        self, camera: Camera, size: tuple[int, int], pixel_ratio: float
    ) -> Scene | None:
        """None without a log. `size` is in pixels of the layout."""
        inspection = self._inspection
        if inspection.opened is None:
            return None
        grades = inspection.grade_colours
        boards = inspection.boards
        return Scene(
            loaded=inspection.drawn_log.loaded,
            placement=inspection.placement,
            boards=boards,
            colours=tuple(grades.get(b.grade, palette.UNGRADED) for b in boards),
            inks=Inks(colours().panel, colours().accent, MARK),
            size=(round(size[0] * pixel_ratio), round(size[1] * pixel_ratio)),
            pixel_ratio=pixel_ratio,
            camera=camera,
            selected=inspection.selected,
            marked_knots=inspection.marked.knots if inspection.marked else (),
            layers=frozenset(filter(self._is_on, LAYERS)),
            explode=self.explode.value() / 100,
            slice_at=min(inspection.slice.share, _FURTHEST_SLICE),
            # Boards that stood out of the slice would hide the map on it.
            cuts_boards=self._is_on(_CUT_BOARDS) or inspection.map.overlay is not None,
            overlay=self._overlay(),
            is_shortened=self._is_on(_SHORTEN),
            has_clear_bark=self._is_on(_CLEAR_BARK),
            has_clear_boards=self._is_on(_CLEAR_BOARDS),
        )
