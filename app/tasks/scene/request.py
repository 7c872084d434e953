"""What the 3D view asks for, and what it gets."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.tasks.logs import LoadedLog
from flo_core.model.pattern import Board, Placement
from flo_core.support.errors import InputError

LAYERS = ("Bark", "Heartwood", "Pith", "Splits", "Sound knots", "Dead knots", "Boards")


class Camera(NamedTuple):
    """Degrees about the log's middle; `pan` is in shares of the view's height."""

    azimuth: float = -36
    elevation: float = 22
    zoom: float = 1
    pan: tuple[float, float] = (0, 0)


class Overlay(NamedTuple):
    """RGBA pixels, indexed [z, x], over (x0, z0, x1, z1) of the pattern's frame."""

    pixels: np.ndarray
    bounds: tuple[float, float, float, float]


class Inks(NamedTuple):
    """The theme's colours: the ground, the selected board's edges and a marked knot."""

    background: str
    selection: str
    mark: str


@dataclass(frozen=True, eq=False)
class Scene:
    """All that a picture depends on.

    Attributes
    ----------
    explode
        From 0 to 1: how far the boards are drawn apart.
    slice_at
        The share of the length, from the log's first slice, that is cut away.
    cuts_boards
        Whether the boards are cut there too. If not, they stand out of the log.
    size, pixel_ratio
        In device pixels, and how many of them make one pixel of the layout.
    is_smooth
        Whether to take the time for smooth edges.
    """

    loaded: LoadedLog
    placement: Placement
    boards: tuple[Board, ...]
    colours: tuple[str, ...]
    inks: Inks
    size: tuple[int, int]
    camera: Camera
    pixel_ratio: float = 1
    selected: int | None = None
    marked_knots: tuple[int, ...] = ()
    layers: frozenset[str] = frozenset(LAYERS)
    explode: float = 0
    slice_at: float = 0
    overlay: Overlay | None = None
    is_shortened: bool = True
    has_clear_bark: bool = False
    has_clear_boards: bool = False
    cuts_boards: bool = False
    is_smooth: bool = True

    @property
    def slice_y(self) -> float:
        """Where the slice lies, in the log file's coordinates."""
        log = self.loaded.log
        return float(log.y[0]) + self.slice_at * log.length

    @property
    def boards_from_y(self) -> float:
        """Where the boards are cut, or else the log's first end."""
        return self.slice_y if self.cuts_boards else float(self.loaded.log.y[0])

    @property
    def shown_boards(self) -> tuple[Board, ...]:
        return self.boards if "Boards" in self.layers else ()

    @property
    def is_exploded(self) -> bool:
        return self.explode > 0 and bool(self.shown_boards)


class Picture(NamedTuple):
    """A drawn scene.

    Attributes
    ----------
    pixels
        Shape (height, width, 3), top row first.
    end_rims
        Shape (2, corners, 2): the rims of the slice and of the far end, in shares of
        the picture's width and height from its top left.
    slice_diameter
        Of the circle with the area of the slice, in mm.
    span
        The top and the bottom of the log and its boards, in shares of the height.
    """

    pixels: np.ndarray
    end_rims: np.ndarray
    slice_diameter: float
    span: tuple[float, float]


class NoOpenGLError(InputError):
    """The graphics driver offers no OpenGL that VTK can use."""
