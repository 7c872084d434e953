"""The controls that say what the 3D view shows, and the scene that they ask for."""

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSlider, QWidget

from app.inspection.inspection import Inspection
from app.tasks.scene.request import LAYERS, Camera, Inks, Overlay, Scene
from app.widgets.controls import tip
from app.widgets.drawing import map_pixels
from app.widgets.theme import MARK, colours
from flo_core.reports import palette

_CLEAR_BARK = "See through the bark"
_CLEAR_BOARDS = "See through the boards"
_SHORTEN = "Shorten the length"
_MAP = "Map on the slice plane"
_SLICE_STEPS = 1000  # In the log's length.


def _slider(name: str, hint: str, most: int) -> QSlider:
    slider = QSlider(Qt.Orientation.Horizontal)
    slider.setRange(0, most)
    slider.setObjectName(name)
    slider.setToolTip(tip(hint))
    return slider


class SceneOptions(QObject):
    changed = Signal()

    def __init__(self, inspection: Inspection, parent: QWidget) -> None:
        super().__init__(parent)
        self._inspection = inspection
        self.explode = _slider("inspect.explode", "Draw the boards apart", 99)
        hint = "Cut the log across, this far along it. The arrow keys take small steps."
        self.slice = _slider("inspect.slice_at", hint, _SLICE_STEPS - 10)
        self.menu = QMenu(parent)
        self.switches = {name: self._add_switch(name) for name in LAYERS}
        self.menu.addSeparator()
        for name in (_CLEAR_BARK, _CLEAR_BOARDS, _SHORTEN, _MAP):
            self.switches[name] = self._add_switch(name)
        for slider in (self.explode, self.slice):
            slider.valueChanged.connect(self.changed)
            slider.sliderReleased.connect(self.changed)
        inspection.map.changed.connect(self._on_map)

    def _add_switch(self, name: str) -> QAction:
        switch = self.menu.addAction(name)
        switch.setObjectName(f"inspect.show.{name}")
        switch.setCheckable(True)
        switch.setChecked(name != _MAP)
        switch.toggled.connect(self.changed)
        return switch

    def _is_on(self, name: str) -> bool:
        return self.switches[name].isChecked()

    @property
    def is_sliding(self) -> bool:
        return self.explode.isSliderDown() or self.slice.isSliderDown()

    def slice_to(self, share: float) -> None:
        self.slice.setValue(round(min(1, max(0, share)) * _SLICE_STEPS))

    def _on_map(self) -> None:
        if self._is_on(_MAP):
            self.changed.emit()

    def _overlay(self) -> Overlay | None:
        inspection = self._inspection
        image = inspection.map.image
        if image is None or inspection.opened is None or not self._is_on(_MAP):
            return None
        placement = inspection.placement
        if image.request.view.rotation != placement.rotation:
            return None
        centre = inspection.opened.loaded.log.shape.centre(placement)
        x, z = np.add(image.corner, centre) - image.pitch / 2
        dx, dz = np.multiply(image.cells.shape, image.pitch)
        return Overlay(map_pixels(image.cells, image.top), (x, z, x + dx, z + dz))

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
            loaded=inspection.opened.loaded,
            placement=inspection.placement,
            boards=boards,
            colours=tuple(grades.get(b.grade, palette.UNGRADED) for b in boards),
            inks=Inks(colours().panel, colours().text, MARK),
            size=(round(size[0] * pixel_ratio), round(size[1] * pixel_ratio)),
            pixel_ratio=pixel_ratio,
            camera=camera,
            selected=inspection.selected,
            marked_knots=inspection.marked.knots if inspection.marked else (),
            layers=frozenset(filter(self._is_on, LAYERS)),
            explode=self.explode.value() / 100,
            slice_at=self.slice.value() / _SLICE_STEPS,
            overlay=self._overlay(),
            is_shortened=self._is_on(_SHORTEN),
            has_clear_bark=self._is_on(_CLEAR_BARK),
            has_clear_boards=self._is_on(_CLEAR_BOARDS),
        )
