"""The 3D view: shows the renderer's pictures, and turns the mouse into a camera."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QWidget

from app.inspection.inspection import Inspection
from app.inspection.scene.captions import Shot
from app.inspection.scene.options import SceneOptions
from app.jobs.runner import Job, JobRunner, Lane
from app.jobs.worker import WorkerEndedError
from app.tasks.scene import jobs
from app.tasks.scene.request import Camera, NoOpenGLError, Picture, Scene
from app.widgets.drawing import paint_message

_RENDER = "render"
_DEGREES_PER_PIXEL = 0.45
_CLICK_PIXELS = 4
_REST_MILLISECONDS = 120


class SceneView(QWidget):
    """Drag to turn, right-drag to pan, scroll to zoom, click to choose a board.

    Each change gets a quick picture, and once the view rests, one with smooth edges.
    """

    def __init__(self, inspection: Inspection, runner: JobRunner) -> None:
        super().__init__()
        self._inspection = inspection
        self._runner = runner
        self._pressed = self._last = QPointF()
        self._is_stale = False
        self._lacks_opengl = self._has_rendered = False
        self._rest = QTimer(self, singleShot=True, interval=_REST_MILLISECONDS)
        self._rest.timeout.connect(self._smooth)
        self.camera = Camera()
        self.fault = ""
        self.shot: Shot | None = None
        self.options = SceneOptions(inspection, self)
        self.setMinimumSize(160, 130)
        self.options.changed.connect(self.redraw)
        inspection.pattern_changed.connect(self._on_pattern)
        inspection.board_changed.connect(self.redraw)

    @property
    def drawn(self) -> Scene | None:
        return self.shot.scene if self.shot else None

    def start(self) -> None:
        self._runner.start(
            Job("renderer", jobs.start_renderer, Lane.SCENE, on_error=self._fail)
        )

    def look(self, camera: Camera) -> None:
        self.camera = camera
        self.redraw()

    def _on_pattern(self) -> None:
        """A picture that failed is tried again with the next log or pattern."""
        if not self._lacks_opengl and not self._inspection.is_searching:
            self.fault = ""
        self.redraw()

    def redraw(self) -> None:
        """Ask for a new picture, as soon as the one under way has come."""
        self._is_stale = True
        self._rest.stop()
        self._go_on()

    def _go_on(self) -> None:
        if not self.isVisible() or self.fault or self._runner.is_active(_RENDER):
            return
        if not self._is_stale:
            self._rest.start()
            return
        self._is_stale = False
        size = (self.width(), self.height())
        wanted = self.options.scene(self.camera, size, self.devicePixelRatioF())
        if wanted is None:
            self.shot = None
            self.update()
        else:
            self._render(replace(wanted, is_smooth=False))

    def _smooth(self) -> None:
        """A search needs the processor more, and its end redraws the view."""
        is_moving = self.options.explode.isSliderDown() or self._inspection.is_searching
        if self.drawn is not None and not self.drawn.is_smooth and not is_moving:
            self._render(replace(self.drawn, is_smooth=True))

    def _render(self, scene: Scene) -> None:
        self._runner.start(
            Job(
                _RENDER,
                partial(jobs.render, scene),
                Lane.SCENE,
                on_done=partial(self._show, scene),
                on_error=self._fail,
                on_end=self._go_on,
            )
        )

    def _show(self, scene: Scene, picture: Picture) -> None:
        self.shot = Shot(scene, picture)
        self._has_rendered = True
        self.update()

    def _fail(self, error: Exception) -> None:
        # Without OpenGL, VTK either says so or ends its process before any picture.
        is_refused = isinstance(error, NoOpenGLError)
        has_crashed = isinstance(error, WorkerEndedError)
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
            if self.fault or self.shot is None:
                waiting = "Preparing the 3D view…" if inspection.opened else ""
                paint_message(painter, area, self.fault or waiting)
            else:
                self.shot.paint(painter, area, inspection.units)

    def event(self, event: QEvent) -> bool:
        kinds = (QEvent.Type.Resize, QEvent.Type.Show, QEvent.Type.StyleChange)
        # Events also come while the widget is still being built.
        if event.type() in kinds and "options" in vars(self):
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
            task = partial(jobs.pick, self.drawn, point.x(), point.y())
            self._runner.start(
                Job("pick", task, Lane.SCENE, on_done=self._inspection.select)
            )

    def wheelEvent(self, event: QWheelEvent) -> None:
        zoom = self.camera.zoom * 1.0015 ** event.angleDelta().y()
        self.look(self.camera._replace(zoom=min(30, max(0.4, zoom))))
