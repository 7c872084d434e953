"""Where the camera stands, and where it sees a point."""

import math
from typing import NamedTuple

import numpy as np

from app.tasks.scene.request import Camera

_SLOPE = math.tan(math.radians(10))  # Of half the angle of view, before any zoom.
# The shares of the picture that the log may fill. The rest is for the captions.
_WIDTH_FILLED = 0.95
_HEIGHT_FILLED = 0.82


class Viewpoint(NamedTuple):
    """`right`, `up` and `back` are unit vectors; `slope` is of half the view angle."""

    focus: np.ndarray
    distance: float
    right: np.ndarray
    up: np.ndarray
    back: np.ndarray
    slope: float
    aspect: float

    @classmethod
    def fitting(cls, points: np.ndarray, camera: Camera, aspect: float) -> "Viewpoint":
        """Stand back until all points are in view, then zoom and pan."""
        azimuth = math.radians(camera.azimuth)
        elevation = math.radians(camera.elevation)
        level = np.array([-math.sin(azimuth), -math.cos(azimuth), 0])
        back = level * math.cos(elevation) + np.array([0, 0, math.sin(elevation)])
        right = np.cross([0, 0, 1], level)
        up = np.cross(back, right)
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        offsets = points - middle
        wide = abs(offsets @ right) / aspect / _WIDTH_FILLED
        tall = abs(offsets @ up) / _HEIGHT_FILLED
        distance = float((offsets @ back + np.maximum(wide, tall) / _SLOPE).max())
        slope = _SLOPE / camera.zoom
        pan = camera.pan[0] * right + camera.pan[1] * up
        focus = middle + 2 * distance * slope * pan
        return cls(focus, distance, right, up, back, slope, aspect)

    @property
    def eye(self) -> np.ndarray:
        return self.focus + self.distance * self.back

    def project(self, points: np.ndarray) -> np.ndarray:
        """Shape (..., 2): shares of the picture's width and height from top left."""
        offsets = points - self.eye
        height = -2 * self.slope * (offsets @ self.back)
        x = 0.5 + offsets @ self.right / height / self.aspect
        y = 0.5 - offsets @ self.up / height
        return np.stack([x, y], axis=-1)
