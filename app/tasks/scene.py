"""What the 3D view asks for. The pictures come from `app.tasks.scene_renderer`."""

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from app.tasks.logs import LoadedLog
from flo_core.model.pattern import Board, Placement
from flo_core.support.monitor import Monitor

if TYPE_CHECKING:
    from app.tasks.scene_renderer import SceneRenderer

LAYERS = ("Bark", "Heartwood", "Pith", "Splits", "Sound knots", "Dead knots", "Boards")


class Camera(NamedTuple):
    """Degrees about the log's middle; `pan` is in shares of the view's height."""

    azimuth: float = -33
    elevation: float = 22
    zoom: float = 1
    pan: tuple[float, float] = (0, 0)


class Overlay(NamedTuple):
    """RGBA pixels, indexed [z, x], over (x0, z0, x1, z1) of the pattern's frame."""

    pixels: np.ndarray
    bounds: tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Scene:
    """All that a picture depends on.

    Attributes
    ----------
    explode
        From 0 to 1: how far the boards are drawn apart.
    slice_at
        The share of the length, from the near end, that is cut away.
    size
        In device pixels.
    """

    loaded: LoadedLog
    placement: Placement
    boards: tuple[Board, ...]
    colours: tuple[str, ...]
    selected: int | None
    marked_knots: tuple[int, ...]
    layers: frozenset[str]
    explode: float
    slice_at: float
    overlay: Overlay | None
    is_shortened: bool
    camera: Camera
    size: tuple[int, int]
    background: str
    mark_colour: str


@cache
def _renderer() -> "SceneRenderer":
    from app.tasks.scene_renderer import SceneRenderer

    return SceneRenderer()


def start_renderer(_monitor: Monitor) -> None:
    """Raises `InputError` if there is no usable OpenGL."""
    _renderer()


def render(scene: Scene, _monitor: Monitor) -> np.ndarray:
    """Shape (height, width, 3), top row first."""
    return _renderer().render(scene)


def pick(scene: Scene, x: float, y: float, _monitor: Monitor) -> int | None:
    """The board under a device pixel, counted from the top left."""
    return _renderer().pick(scene, x, y)
