"""The tasks of the renderer's worker, which alone loads VTK."""

from functools import cache
from typing import TYPE_CHECKING

from app.tasks.scene.request import Picture, Scene
from flo_core.support.monitor import Monitor

if TYPE_CHECKING:
    from app.tasks.scene.renderer import SceneRenderer


@cache
def _renderer() -> "SceneRenderer":
    from app.tasks.scene.renderer import SceneRenderer

    return SceneRenderer()


def start_renderer(_monitor: Monitor) -> None:
    """Raises `NoOpenGLError` if there is no usable OpenGL."""
    _renderer()


def render(scene: Scene, _monitor: Monitor) -> Picture:
    return _renderer().render(scene)


def pick(scene: Scene, x: float, y: float, _monitor: Monitor) -> int | None:
    """The board under a device pixel, counted from the top left."""
    return _renderer().pick(scene, x, y)
