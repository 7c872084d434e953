"""Draws a `Scene` with VTK, off screen.

It lives in a worker process. So a slow frame never stalls the window, a failing driver
never ends it, and no native window has to be embedded in Qt's.

The world is the pattern's frame: x and z across, and y along the log from the near end.
"""

import math

import numpy as np
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401 - It supplies the real window.
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkObject, vtkUnsignedCharArray
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkPlane, vtkPolyData
from vtkmodules.vtkCommonMath import vtkMatrix4x4
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkCellPicker,
    vtkLightKit,
    vtkPolyDataMapper,
    vtkRenderer,
    vtkRenderWindow,
    vtkTexture,
)

from app.tasks import scene_meshes as meshes
from app.tasks.logs import log_knot_parts
from app.tasks.scene import Overlay, Scene
from flo_core.model.pattern import Board
from flo_core.reports import palette
from flo_core.support.errors import InputError

_SHORT_LENGTH = 2.8  # diameters
_VIEW_ANGLE = 20.0
# Colour and opacity.
_LOOKS = {
    "Bark": ("#B98A5A", 0.13),
    "Heartwood": (palette.HEARTWOOD, 0.16),
    "Pith": (palette.PITH, 1),
    "Splits": (palette.SPLIT, 0.8),
    "Sound knots": (palette.SOUND_KNOT, 1),
    "Dead knots": (palette.DEAD_KNOT, 1),
}


def _rgb(colour: str) -> tuple[float, float, float]:
    red, green, blue = bytes.fromhex(colour[1:])
    return red / 255, green / 255, blue / 255


def _actor(data: vtkPolyData, colour: str, opacity: float = 1) -> vtkActor:
    mapper = vtkPolyDataMapper()
    actor = vtkActor()
    mapper.SetInputData(data)
    actor.SetMapper(mapper)
    actor.PickableOff()
    look = actor.GetProperty()
    look.SetColor(*_rgb(colour))
    look.SetOpacity(opacity)
    look.SetAmbient(0.5)
    look.SetDiffuse(0.62)
    return actor


def _flat(data: vtkPolyData, colour: str, line_width: float = 1) -> vtkActor:
    actor = _actor(data, colour)
    actor.GetProperty().LightingOff()
    actor.GetProperty().SetLineWidth(line_width)
    return actor


class _Frame:
    """From the log file's coordinates to the world's."""

    def __init__(self, scene: Scene) -> None:
        log = scene.loaded.log
        self._placement = scene.placement
        self.radius = float(log.shape.large_end_diameter / 2)
        shortest = min(1.0, _SHORT_LENGTH * 2 * self.radius / log.length)
        self.scale = shortest if scene.is_shortened else 1.0
        self.first = float(log.y[0])
        self.length = log.length * self.scale
        self.cut = self.first + scene.slice_at * log.length

    def along(self, y: float) -> float:
        return (y - self.first) * self.scale

    def matrix(self) -> vtkMatrix4x4:
        x, y, z = np.eye(4)[:3]  # The three unit points, then the origin.
        u, v = self._placement.to_pattern(x, y, z)
        images = np.array([u, (y - self.first) * self.scale, v])
        rows = np.column_stack([images[:, :3] - images[:, 3:], images[:, 3]])
        matrix = vtkMatrix4x4()
        matrix.DeepCopy([*rows.ravel(), 0, 0, 0, 1])
        return matrix


class SceneRenderer:
    """Keeps the log's meshes between pictures, and builds the few boards anew."""

    def __init__(self) -> None:
        vtkObject.GlobalWarningDisplayOff()
        self._window = vtkRenderWindow()
        self._renderer = vtkRenderer()
        self._window.SetOffScreenRendering(True)
        self._window.SetMultiSamples(4)
        self._window.AddRenderer(self._renderer)
        self._renderer.UseOITOff()  # It would switch off the multisampling.
        vtkLightKit().AddLightsToRenderer(self._renderer)
        if not self._window.SupportsOpenGL():
            raise InputError("OpenGL 3.2 is not available")
        self._stamp = ""
        self._layers: dict[str, vtkActor] = {}
        self._clip = vtkPlane()
        self._clip.SetNormal(0, 1, 0)
        self._boards: dict[int, vtkActor] = {}

    def render(self, scene: Scene) -> np.ndarray:
        self._arrange(scene)
        self._window.Render()
        width, height = scene.size
        pixels = vtkUnsignedCharArray()
        self._window.GetPixelData(0, 0, width - 1, height - 1, 1, pixels, 0)
        return vtk_to_numpy(pixels).reshape(height, width, 3)[::-1].copy()

    def pick(self, scene: Scene, x: float, y: float) -> int | None:
        self._arrange(scene)
        picker = vtkCellPicker()
        picker.SetTolerance(0.001)
        picker.Pick(x, scene.size[1] - 1 - y, 0, self._renderer)
        hit = picker.GetActor()
        return next((i for i, actor in self._boards.items() if actor is hit), None)

    def _arrange(self, scene: Scene) -> None:
        frame = _Frame(scene)
        renderer = self._renderer
        if scene.size != self._window.GetSize():
            self._window.SetSize(*scene.size)
        renderer.SetBackground(*_rgb(scene.background))
        # With no slice, the plane stands clear of knots that bulge from the near end.
        clearance = 0.01 if scene.slice_at else 100
        self._clip.SetOrigin(0, frame.along(frame.cut) - clearance, 0)
        renderer.RemoveAllViewProps()
        for actor in (
            *self._board_actors(scene, frame),
            *self._log_actors(scene, frame),
        ):
            renderer.AddActor(actor)
        if scene.overlay is not None:
            renderer.AddActor(self._overlay_actor(scene.overlay, frame))
        self._aim(scene, frame)

    def _build_layers(self, scene: Scene) -> None:
        log = scene.loaded.log
        parts = log_knot_parts(scene.loaded.log)
        shapes = {
            "Pith": meshes.shell(log, np.full((len(log.y), 8), 2.5)),
            "Splits": meshes.splits(log),
            "Sound knots": meshes.knots(part for part in parts if not part.dead),
            "Dead knots": meshes.knots(part for part in parts if part.dead),
        }
        if log.heartwood is not None:
            shapes["Heartwood"] = meshes.shell(log, log.heartwood)
        shapes["Bark"] = meshes.shell(log, log.outline)
        self._layers = {
            name: _actor(data, *_LOOKS[name]) for name, data in shapes.items()
        }
        for actor in self._layers.values():
            actor.GetMapper().AddClippingPlane(self._clip)
        self._stamp = scene.loaded.stamp

    def _log_actors(self, scene: Scene, frame: _Frame) -> list[vtkActor]:
        if self._stamp != scene.loaded.stamp:
            self._build_layers(scene)
        log = scene.loaded.log
        actors = [actor for name, actor in self._layers.items() if name in scene.layers]
        row = min(int(log.y.searchsorted(frame.cut)), len(log.y) - 1)
        rings = meshes.rings_of(log, log.outline, np.array([row, -1]))
        if "Bark" in scene.layers:
            actors.append(_flat(meshes.loops(rings), "#8C6239", 1.5))
        if scene.slice_at:
            # The cut face lies just behind the boards' ends.
            rings[0, :, 1] = frame.cut + 0.6 / frame.scale
            centre = np.array([log.pith[row, 0], rings[0, 0, 1], log.pith[row, 1]])
            actors.append(_flat(meshes.disc(rings[0], centre), palette.WOOD))
        if scene.marked_knots:
            parts = (p for p in log_knot_parts(log) if p.knot in scene.marked_knots)
            swollen = (
                p._replace(spheres=p.spheres + np.array([0, 0, 0, 2])) for p in parts
            )
            actors.append(_actor(meshes.knots(swollen), scene.mark_colour))
        matrix = frame.matrix()
        for actor in actors:
            actor.SetUserMatrix(matrix)
        return actors

    def _board_ends(
        self, scene: Scene, frame: _Frame, board: Board
    ) -> np.ndarray | None:
        """Shape (2, 4, 3): the corners of both ends. None if it is cut away."""
        start = frame.first if board.y is None else board.y
        end = start + (board.length or scene.loaded.log.length)
        if end <= frame.cut:
            return None
        left = board.x + (board.x + board.dx / 2) * scene.explode
        bottom = board.z + (board.z + board.dz / 2) * scene.explode
        x = left + np.array([0, 1, 1, 0]) * board.dx
        z = bottom + np.array([0, 0, 1, 1]) * board.dz

        def corners_at(y: float) -> np.ndarray:
            along = np.full(4, frame.along(y))
            return np.column_stack(
                [x + board.slope[0] * y, along, z + board.slope[1] * y]
            )

        return np.array([corners_at(max(start, frame.cut)), corners_at(end)])

    def _board_actors(self, scene: Scene, frame: _Frame) -> list[vtkActor]:
        self._boards = {}
        edges = []
        for index, board in enumerate(scene.boards if "Boards" in scene.layers else ()):
            if (ends := self._board_ends(scene, frame, board)) is None:
                continue
            # A marked knot lies inside the other boards, which must let it show.
            is_selected = index == scene.selected
            is_faded = bool(scene.marked_knots) and not is_selected
            actor = _actor(
                meshes.box(*ends), scene.colours[index], 0.04 if is_faded else 1
            )
            actor.PickableOn()
            self._boards[index] = actor
            near, far = ends
            sides = [[near[i], far[i], far[i + 1], near[i + 1]] for i in (0, 2)]
            lines = meshes.loops(np.array([near, far, *sides]))
            if is_selected:
                edges.append(_flat(lines, "#000000", line_width=3))
            else:
                colour = scene.colours[index] if is_faded else "#39424E"
                edges.append(_flat(lines, colour))
        return [*self._boards.values(), *edges]

    def _overlay_actor(self, overlay: Overlay, frame: _Frame) -> vtkActor:
        x0, z0, x1, z1 = overlay.bounds
        y = frame.along(frame.cut) - 0.6
        corners = np.array([(x0, y, z0), (x1, y, z0), (x1, y, z1), (x0, y, z1)])
        sheet = meshes.mesh(corners, np.arange(4)[None])
        places = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32)
        sheet.GetPointData().SetTCoords(numpy_to_vtk(places, True))
        image = vtkImageData()
        texture = vtkTexture()
        image.SetDimensions(overlay.pixels.shape[1], overlay.pixels.shape[0], 1)
        image.GetPointData().SetScalars(
            numpy_to_vtk(overlay.pixels.reshape(-1, 4), True)
        )
        texture.SetInputData(image)
        actor = _flat(sheet, "#FFFFFF")
        actor.SetTexture(texture)
        return actor

    def _aim(self, scene: Scene, frame: _Frame) -> None:
        """Stand back until the whole log fits the view, then zoom and pan."""
        azimuth, elevation = map(math.radians, scene.camera[:2])
        level = np.array([-math.sin(azimuth), -math.cos(azimuth), 0])
        back = level * math.cos(elevation) + np.array([0, 0, math.sin(elevation)])
        right = np.cross([0, 0, 1], level)
        up = np.cross(back, right)
        reach = frame.radius * (1.05 + 0.8 * scene.explode)
        turns = np.linspace(0, 2 * math.pi, 24)
        rim = [(reach * math.cos(turn), reach * math.sin(turn)) for turn in turns]
        half = frame.length / 2
        rims = np.array([(x, y, z) for x, z in rim for y in (-half, half)])
        slope = math.tan(math.radians(_VIEW_ANGLE / 2))
        wide = abs(rims @ right) * scene.size[1] / scene.size[0]
        distance = (rims @ back + 1.04 * np.maximum(wide, abs(rims @ up)) / slope).max()
        height = 2 * distance * slope / scene.camera.zoom
        pan_right, pan_up = scene.camera.pan
        focus = np.array([0, half, 0]) + height * (pan_right * right + pan_up * up)
        camera = self._renderer.GetActiveCamera()
        camera.SetViewAngle(2 * math.degrees(math.atan(slope / scene.camera.zoom)))
        camera.SetFocalPoint(*focus)
        camera.SetPosition(*(focus + distance * back))
        camera.SetViewUp(*up)
        self._renderer.ResetCameraClippingRange()
