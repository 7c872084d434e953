"""The bark. Its furrows and its thickness are decoration: a log file has neither."""

from functools import cache
from itertools import product

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkRenderingCore import vtkActor, vtkTexture

from app.tasks.scene import meshes
from app.tasks.scene.world import World

_THICKNESS = 0.018  # diameters
_RINGS = 40
_TILE_PIXELS = 384
_PLATES = (4, 13)  # In a tile: along the log, and around it.
_TILES_AROUND = 3
_FURROW = np.array([52, 36, 26])
_PLATE = np.array([158, 112, 78])
_LICHEN = np.array([150, 138, 122])


def thickness(world: World) -> float:
    return _THICKNESS * world.log.shape.large_end_diameter


def _noise(random: np.random.Generator, along: float, around: float) -> np.ndarray:
    """A tile of noise with about so many waves each way, and a deviation of 1."""
    waves = np.fft.fftfreq(_TILE_PIXELS, 1 / _TILE_PIXELS)
    weights = np.exp(-((waves[:, None] / along) ** 2) - (waves / around) ** 2)
    white = random.normal(size=weights.shape)
    noise = np.fft.ifft2(np.fft.fft2(white) * weights).real
    return noise / noise.std()


@cache
def _texture() -> vtkTexture:
    """Long plates between dark furrows: the cells around scattered points."""
    random = np.random.default_rng(0)
    rows, columns = np.indices((_TILE_PIXELS, _TILE_PIXELS)) / _TILE_PIXELS
    along = rows * _PLATES[0] + 0.06 * _noise(random, 14, 30)
    around = columns * _PLATES[1] + 0.11 * _noise(random, 16, 14)
    seeds = random.random((2, *_PLATES))
    distances = []
    for step_along, step_around in product((-1, 0, 1), repeat=2):
        row = np.floor(along).astype(int) + step_along
        column = np.floor(around).astype(int) + step_around
        seed = seeds[:, row % _PLATES[0], column % _PLATES[1]]
        distances.append(np.hypot(row + seed[0] - along, column + seed[1] - around))
    nearest, second = np.sort(distances, axis=0)[:2]
    height = np.sqrt(((second - nearest) / 0.4).clip(0, 1))
    height *= 0.85 + 0.09 * _noise(random, 30, 110) + 0.08 * _noise(random, 5, 14)
    greyness = (0.35 + 0.3 * _noise(random, 5, 9)).clip(0, 1)[..., None]
    top = _PLATE + greyness * (_LICHEN - _PLATE)
    pixels = _FURROW + height[..., None] * (top - _FURROW)
    return meshes.texture(pixels.clip(0, 255).astype(np.uint8))


class Bark:
    """The outside of a log, and the pale wood that lines it."""

    def __init__(self, world: World) -> None:
        log = world.log
        y = np.linspace(log.y[0], log.y[-1], _RINGS)
        rings = world.rings(log.outline, y, thickness(world))
        # The texture needs the seam twice.
        seam = [*range(rings.shape[1]), 0]
        self._points = rings[:, seam]
        self._normals = meshes.outward(rings)[:, seam]
        tile = np.pi * log.shape.large_end_diameter / _TILES_AROUND
        around = np.linspace(0, _TILES_AROUND, len(seam))
        places = np.stack(np.meshgrid(around, world.along(y) / tile), axis=2)
        faces = meshes.tube_faces(self._points)[:, :-1].reshape(-1, 4)
        self._mesh = meshes.surface(self._points, faces, self._normals, places)
        self._outside = meshes.shaded(self._mesh, "#FFFFFF")
        self._outside.SetTexture(_texture())
        self._outside.GetProperty().BackfaceCullingOn()
        # Rings that shrink to a point close the lining at both ends.
        tips = np.broadcast_to(rings.mean(axis=1, keepdims=True), rings.shape)
        closed = np.vstack([tips[:1], rings, tips[-1:]])
        self.lining = meshes.flat(meshes.tube(closed), "#FBF3E2")
        self.lining.GetProperty().FrontfaceCullingOn()

    def seen_from(self, eye: np.ndarray, is_clear: bool, opacity: float) -> vtkActor:
        """Clear bark opens towards the eye, and stays solid at its rims."""
        cover = np.ones(self._points.shape[:2])
        if is_clear:
            sight = (eye - self._points) * (1, 0, 1)
            sight /= np.linalg.norm(sight, axis=2, keepdims=True).clip(1e-9)
            facing = (sight * self._normals).sum(axis=2)
            from_end = 1 - abs(np.linspace(-1, 1, _RINGS))[:, None]
            opening = ((facing - 0.42) / 0.25).clip(0, 1)
            opening *= ((from_end - 0.05) / 0.13).clip(0, 1)
            cover -= 0.92 * opening
        colours = np.full((cover.size, 4), 255, np.uint8)
        colours[:, 3] = 255 * opacity * cover.ravel()
        self._mesh.GetPointData().SetScalars(numpy_to_vtk(colours, deep=True))
        return self._outside
