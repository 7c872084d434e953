"""Draws a `Scene` with VTK, off screen."""

import math
from typing import Any

import numpy as np
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401 - It supplies the real window.
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkObject, vtkUnsignedCharArray
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkCellPicker,
    vtkLightKit,
    vtkRenderer,
    vtkRenderWindow,
)

from app.tasks.scene import bark, meshes
from app.tasks.scene.request import NoOpenGLError, Picture, Scene
from app.tasks.scene.stage import SceneStage
from app.tasks.scene.viewpoint import Viewpoint
from app.tasks.scene.world import World, exploded_by


def _rims(world: World, start: float, count: int) -> np.ndarray:
    """The bark's outlines at so many places, from the file's y to the far end."""
    y = np.linspace(start, world.log.y[-1], count)
    return world.rings(world.log.outline, y, bark.thickness(world))


def _extremes(scene: Scene, world: World) -> np.ndarray:
    """Shape (points, 3): around the log and its boards, or what is left of them."""
    points = [_rims(world, scene.boards_from_y, 5)]
    for board in scene.boards if scene.is_exploded else ():
        y = np.linspace(*world.stretch(board), 3).clip(scene.boards_from_y)
        points.append(world.board_rings(board, y) + exploded_by(board, scene.explode))
    return np.vstack([each.reshape(-1, 3) for each in points])


def _slice_diameter(scene: Scene, world: World) -> float:
    x, _, z = world.rings(world.log.outline, np.array([scene.slice_y]))[0].T
    area = abs(x @ np.roll(z, -1) - z @ np.roll(x, -1)) / 2
    return 2 * math.sqrt(area / math.pi)


def _halved(pixels: np.ndarray) -> np.ndarray:
    """Each pixel is the mean of four."""
    rows = pixels[::2].astype(np.uint16) + pixels[1::2]
    return ((rows[:, ::2] + rows[:, 1::2] + 2) // 4).astype(np.uint8)


class SceneRenderer:
    """Smooths edges by drawing at twice the size, which every driver can do."""

    def __init__(self) -> None:
        vtkObject.GlobalWarningDisplayOff()
        self._window = vtkRenderWindow()
        self._renderer = vtkRenderer()
        self._window.SetOffScreenRendering(True)
        self._window.SetMultiSamples(0)
        self._window.AddRenderer(self._renderer)
        self._renderer.UseOITOff()  # The stage sorts what is clear.
        self._renderer.GetCullers().RemoveAllItems()  # They would sort it again.
        vtkLightKit().AddLightsToRenderer(self._renderer)
        if not self._window.SupportsOpenGL():
            raise NoOpenGLError("OpenGL 3.2 is not available")
        self._stage = SceneStage()

    def render(self, scene: Scene) -> Picture:
        world = World.of(scene)
        viewpoint = self._arrange(scene, world, 2 if scene.is_smooth else 1)
        self._window.Render()
        width, height = self._window.GetSize()
        drawn = vtkUnsignedCharArray()
        self._window.GetPixelData(0, 0, width - 1, height - 1, 1, drawn, 0)
        pixels = vtk_to_numpy(drawn).reshape(height, width, 3)[::-1]
        heights = viewpoint.project(_extremes(scene, world))[:, 1]
        return Picture(
            _halved(pixels) if scene.is_smooth else pixels.copy(),
            viewpoint.project(_rims(world, scene.slice_y, 2)),
            _slice_diameter(scene, world),
            (float(heights.min()), float(heights.max())),
        )

    def pick(self, scene: Scene, x: float, y: float) -> int | None:
        self._arrange(scene, World.of(scene), 1)
        picker = vtkCellPicker()
        picker.SetTolerance(0.001)
        picker.Pick(x, scene.size[1] - 1 - y, 0, self._renderer)
        for index, plank in self._stage.planks.items():
            if picker.GetActor() in (plank.body, plank.ends):
                return index
        return None

    def _arrange(self, scene: Scene, world: World, enlargement: int) -> Viewpoint:
        renderer = self._renderer
        size = (scene.size[0] * enlargement, scene.size[1] * enlargement)
        if size != self._window.GetSize():
            self._window.SetSize(*size)
        renderer.SetBackground(*meshes.rgb(scene.inks.background))
        viewpoint = Viewpoint.fitting(
            _extremes(scene, world), scene.camera, size[0] / size[1]
        )
        line_width = scene.pixel_ratio * enlargement
        self._set_actors(self._stage.actors(scene, world, viewpoint.eye, line_width))
        camera = renderer.GetActiveCamera()
        camera.SetViewAngle(2 * math.degrees(math.atan(viewpoint.slope)))
        camera.SetFocalPoint(*viewpoint.focus)
        camera.SetPosition(*viewpoint.eye)
        camera.SetViewUp(*viewpoint.up)
        renderer.ResetCameraClippingRange()
        return viewpoint

    def _set_actors(self, actors: list[vtkActor]) -> None:
        """Put the actors in order. Removing one would free its buffers and texture."""
        present: Any = self._renderer.GetViewProps()
        for actor in set(present) - set(actors):
            self._renderer.RemoveActor(actor)
        for actor in actors:
            self._renderer.AddActor(actor)
        present.RemoveAllItems()
        for actor in actors:
            present.AddItem(actor)
