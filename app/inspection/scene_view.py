"""The 3D view: shows the renderer's pictures, and turns the mouse into a camera."""

from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QMenu, QSlider, QWidget

from app.inspection.inspection import Inspection
from app.jobs.runner import Job, JobRunner, Lane
from app.tasks import scene
from app.widgets.controls import tip
from app.widgets.drawing import map_pixels, paint_legend, paint_message
from app.widgets.theme import MARK, colours
from flo_core.reports import palette
from flo_core.support.errors import InputError

_SHORTEN = "Shorten the length"
_MAP = "Map on the slice plane"
_DEGREES_PER_PIXEL = 0.45
_CLICK_PIXELS = 4


def _slider(name: str, hint: str) -> QSlider:
    slider = QSlider(Qt.Orientation.Horizontal)
    slider.setRange(0, 99)
    slider.setObjectName(name)
    slider.setToolTip(tip(hint))
    return slider


class SceneView(QWidget):
    """Drag to turn, right-drag to pan, scroll to zoom, click to choose a board."""

    def __init__(self, inspection: Inspection, runner: JobRunner) -> None:
        super().__init__()
        self._inspection = inspection
        self._runner = runner
        self._pressed = self._last = QPointF()
        self._is_stale = False
        self.camera = scene.Camera()
        self.fault = ""
        self._lacks_opengl = self._has_rendered = False
        self.picture: QImage | None = None
        self.drawn: scene.Scene | None = None
        self.explode = _slider("inspect.explode", "Draw the boards apart")
        self.slice = _slider("inspect.slice", "Cut the log across, this far along it")
        self.menu = QMenu(self)
        self.switches = {}
        for name in (*scene.LAYERS, _SHORTEN, _MAP):
            if name == _SHORTEN:
                self.menu.addSeparator()
            switch = self.switches[name] = self.menu.addAction(name)
            switch.setObjectName(f"inspect.show.{name}")
            switch.setCheckable(True)
            switch.setChecked(name != _MAP)
            switch.toggled.connect(self.redraw)
        self.setMinimumSize(220, 150)
        for signal in (self.explode.valueChanged, self.slice.valueChanged):
            signal.connect(self.redraw)
        inspection.pattern_changed.connect(self._on_pattern)
        inspection.board_changed.connect(self.redraw)
        inspection.map_changed.connect(self._on_map)

    def start(self) -> None:
        self._runner.start(
            Job("renderer", scene.start_renderer, Lane.SCENE, on_error=self._fail)
        )

    def look(self, camera: scene.Camera) -> None:
        self.camera = camera
        self.redraw()

    def _on_pattern(self) -> None:
        """A picture that failed is tried again with the next log or pattern."""
        if not self._lacks_opengl and not self._inspection.is_searching:
            self.fault = ""
        self.redraw()

    def _on_map(self) -> None:
        if self.switches[_MAP].isChecked():
            self.redraw()

    def _overlay(self) -> scene.Overlay | None:
        inspection = self._inspection
        image = inspection.map
        if (
            image is None
            or inspection.opened is None
            or not self.switches[_MAP].isChecked()
        ):
            return None
        if image.request.view.rotation != inspection.placement.rotation:
            return None
        centre = inspection.opened.loaded.log.shape.centre(inspection.placement)
        x, z = np.add(image.corner, centre) - image.pitch / 2
        dx, dz = np.multiply(image.cells.shape, image.pitch)
        return scene.Overlay(map_pixels(image.cells, image.top), (x, z, x + dx, z + dz))

    def _scene(self) -> scene.Scene | None:
        inspection = self._inspection
        if inspection.opened is None:
            return None
        grades = inspection.grade_colours
        boards = inspection.boards
        marked_knots = inspection.marked.knots if inspection.marked else ()
        layers = (name for name in scene.LAYERS if self.switches[name].isChecked())
        ratio = self.devicePixelRatioF()
        return scene.Scene(
            loaded=inspection.opened.loaded,
            placement=inspection.placement,
            boards=boards,
            colours=tuple(grades.get(b.grade, palette.UNGRADED) for b in boards),
            selected=inspection.selected,
            marked_knots=marked_knots,
            layers=frozenset(layers),
            # A marked knot is shown where it really meets its board.
            explode=0 if marked_knots else self.explode.value() / 100,
            slice_at=self.slice.value() / 100,
            overlay=self._overlay(),
            is_shortened=self.switches[_SHORTEN].isChecked(),
            camera=self.camera,
            size=(round(self.width() * ratio), round(self.height() * ratio)),
            background=colours().panel,
            mark_colour=MARK,
        )

    def redraw(self) -> None:
        """Ask for a new picture, as soon as the one under way has come."""
        self._is_stale = True
        self._render()

    def _render(self) -> None:
        is_busy = self._runner.is_active("render")
        if self._is_stale and self.isVisible() and not self.fault and not is_busy:
            self._is_stale = False
            if (wanted := self._scene()) is None:
                self.picture = self.drawn = None
                self.update()
                return
            task = partial(scene.render, wanted)
            show = partial(self._show, wanted)
            self._runner.start(
                Job(
                    "render",
                    task,
                    Lane.SCENE,
                    on_done=show,
                    on_error=self._fail,
                    on_end=self._render,
                )
            )

    def _show(self, drawn: scene.Scene, pixels: np.ndarray) -> None:
        height, width, _ = pixels.shape
        image = QImage(
            pixels.data, width, height, 3 * width, QImage.Format.Format_RGB888
        )
        self.picture = image.convertToFormat(QImage.Format.Format_RGB32)
        self.drawn = drawn
        self._has_rendered = True
        self.update()

    def _fail(self, error: Exception) -> None:
        # Without OpenGL, VTK either says so or ends its process before any picture.
        is_refused = isinstance(error, InputError) and "OpenGL" in str(error)
        has_crashed = getattr(error, "details", "").startswith("Exit code")
        self._lacks_opengl = is_refused or (has_crashed and not self._has_rendered)
        self.fault = (
            f"The 3D view could not be drawn: {error}. Everything else works, and it"
            " tries again with the next pattern."
        )
        if self._lacks_opengl:
            self.fault = (
                "The 3D view needs OpenGL 3.2, and could not start it. Everything else"
                " works. Update the graphics driver, or work outside a remote desktop."
            )
        self.update()

    def paintEvent(self, _event: QEvent) -> None:
        with QPainter(self) as painter:
            area = QRectF(self.rect())
            inspection = self._inspection
            if self.fault or self.picture is None or self.drawn is None:
                waiting = "Preparing the 3D view…" if inspection.opened else ""
                paint_message(painter, area, self.fault or waiting)
                return
            painter.drawImage(area, self.picture)
            grades = (board.grade for board in self.drawn.boards)
            keys = sorted(set(zip(grades, self.drawn.colours, strict=True)))
            area.setHeight(16)
            paint_legend(painter, area, [(g or "Reject", colour) for g, colour in keys])

    def event(self, event: QEvent) -> bool:
        kinds = (QEvent.Type.Resize, QEvent.Type.Show, QEvent.Type.StyleChange)
        # Events also come while the widget is still being built.
        if event.type() in kinds and "switches" in vars(self):
            self.redraw()
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = self._last = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        step = event.position() - self._last
        self._last = event.position()
        camera = self.camera
        if event.buttons() == Qt.MouseButton.LeftButton and not event.modifiers():
            elevation = camera.elevation + step.y() * _DEGREES_PER_PIXEL
            elevation = min(89, max(-89, elevation))
            azimuth = camera.azimuth + step.x() * _DEGREES_PER_PIXEL
            self.look(camera._replace(azimuth=azimuth, elevation=elevation))
        elif event.buttons():
            step /= self.height()
            pan = (camera.pan[0] - step.x(), camera.pan[1] + step.y())
            self.look(camera._replace(pan=pan))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click = (event.position() - self._pressed).manhattanLength() < _CLICK_PIXELS
        if is_click and event.button() == Qt.MouseButton.LeftButton and self.drawn:
            point = event.position() * self.devicePixelRatioF()
            task = partial(scene.pick, self.drawn, point.x(), point.y())
            self._runner.start(
                Job("pick", task, Lane.SCENE, on_done=self._inspection.select)
            )

    def wheelEvent(self, event: QWheelEvent) -> None:
        zoom = self.camera.zoom * 1.0015 ** event.angleDelta().y()
        self.look(self.camera._replace(zoom=min(30, max(0.4, zoom))))
