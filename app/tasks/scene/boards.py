"""The boards: wood along their bow, with ends in their grade's colour and a number."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkRenderingCore import vtkActor, vtkTexture
from vtkmodules.vtkRenderingFreeType import vtkVectorText

from app.tasks.scene import meshes
from app.tasks.scene.request import Scene
from app.tasks.scene.world import World, exploded_by
from flo_core.model.pattern import Board

_BOWED_RINGS = 17
_WOODS = ("#F3DDB0", "#E9CC98", "#F7E6C2")  # In turn, so that neighbours differ.
_WOOD_EDGE = "#7A5C38"
_INK = "#1C2430"
_GRAIN_WIDTH = 260.0  # mm across a board, after which its grain repeats
_TALLEST_NUMBER = 34.0  # mm
_PROUD = 0.6  # mm that a number stands out of its board's end
_CLEAR = 0.42
_CLEAR_AND_SELECTED = 0.7
_FADED = 0.07
_RIPPED_OFF = 0.15


class Plank(NamedTuple):
    """A board's actors. `sawn` is what a rip takes off, which is clear."""

    body: vtkActor
    ends: vtkActor
    numbers: vtkActor
    edges: tuple[vtkActor, ...]
    sawn: tuple[vtkActor, ...]

    @property
    def actors(self) -> tuple[vtkActor, ...]:
        return (*self.edges, self.body, self.ends, self.numbers, *self.sawn)


def darker(colour: str, share: float = 0.55) -> str:
    return "#" + bytes(round(part * share) for part in bytes.fromhex(colour[1:])).hex()


@cache
def _grain() -> vtkTexture:
    """Streaks along the board. They are decoration."""
    across = np.linspace(0, 2 * np.pi, 256, endpoint=False)
    along = np.linspace(0, 2 * np.pi, 32)[:, None]
    rings = np.sin(
        17 * across + 2.5 * np.sin(3 * across) + 0.8 * np.sin(along + across)
    )
    shade = 1 - 0.13 * rings.clip(0)[..., None] ** 2 * (0.8, 1, 1.3)
    return meshes.texture((255 * shade).astype(np.uint8))


@cache
def _digits(number: int) -> tuple[np.ndarray, np.ndarray]:
    """Corners of shape (n, 2) about (0, 0) and 1 high, and the triangles among them."""
    text = vtkVectorText()
    text.SetText(str(number))
    text.Update()
    corners = vtk_to_numpy(text.GetOutput().GetPoints().GetData())[:, :2].astype(float)
    triangles = vtk_to_numpy(text.GetOutput().GetPolys().GetConnectivityArray())
    low, high = corners.min(axis=0), corners.max(axis=0)
    return (corners - (low + high) / 2) / (high - low)[1], triangles.reshape(
        -1, 3
    ).copy()


def _numbers(rings: np.ndarray, board: Board, number: int) -> vtkActor:
    """On both ends, each to be read from outside."""
    corners, triangles = _digits(number)
    widest = 0.8 * board.dx / np.ptp(corners[:, 0])
    x, z = corners.T * min(_TALLEST_NUMBER, 0.72 * board.dz, widest)
    points = [
        ring.mean(axis=0)
        + np.column_stack([-way * x, np.full(len(x), way * _PROUD), z])
        for ring, way in ((rings[0], -1), (rings[-1], 1))
    ]
    faces = np.vstack([triangles, triangles + len(corners)])
    return meshes.flat(meshes.surface(np.vstack(points), faces), _INK)


def _edges(rings: np.ndarray) -> tuple[vtkActor, ...]:
    ends = meshes.lines(rings[[0, -1]], is_closed=True)
    along = meshes.lines(rings.transpose(1, 0, 2))
    return meshes.flat(ends, _WOOD_EDGE), meshes.flat(along, _WOOD_EDGE)


def _body(rings: np.ndarray, board: Board, number: int) -> vtkActor:
    around = np.cumsum([37 * number, board.dx, board.dz, -board.dx]) / _GRAIN_WIDTH
    places = np.stack(np.meshgrid(around, np.linspace(0, 1, len(rings))), axis=2)
    faces = meshes.tube_faces(rings).reshape(-1, 4)
    body = meshes.shaded(meshes.surface(rings, faces, None, places), "#FFFFFF")
    body.SetTexture(_grain())
    body.GetProperty().BackfaceCullingOn()
    body.GetProperty().SetAmbient(0.6)
    body.GetProperty().SetDiffuse(0.5)
    return body


def make_plank(world: World, board: Board, number: int, from_y: float) -> Plank | None:
    """None if the whole board lies before the file's `from_y`."""
    start, end = world.stretch(board)
    if end <= from_y:
        return None
    is_bowed = world.placement.bow and not board.is_upright
    y = np.linspace(max(start, from_y), end, _BOWED_RINGS if is_bowed else 2)
    kept = board.kept
    rings = world.board_rings(kept, y)
    body = _body(rings, kept, number)
    ends = meshes.flat(meshes.patches(np.stack([rings[0], rings[-1, ::-1]])), "#FFFFFF")
    ends.GetProperty().BackfaceCullingOn()
    for actor in (body, ends):
        actor.PickableOn()
    edges, sawn = _edges(rings), []
    if board.rip is not None:
        edges += _edges(world.board_rings(board, y))
        right = kept.x + kept.dx
        for x, dx in ((board.x, kept.x - board.x), (right, board.x + board.dx - right)):
            if dx > 2 * _PROUD:  # It keeps clear of the board, or both would flicker.
                strip = replace(kept, x=x + _PROUD, dx=dx - 2 * _PROUD)
                tube = meshes.tube(world.board_rings(strip, y))
                sawn.append(meshes.flat(tube, _WOOD_EDGE, _RIPPED_OFF))
    return Plank(body, ends, _numbers(rings, kept, number), edges, tuple(sawn))


def _opacity(scene: Scene, is_selected: bool) -> float:
    # A marked knot lies inside the boards, which must let it show.
    if scene.marked_knots:
        return _CLEAR if is_selected else _FADED
    if not scene.has_clear_boards:
        return 1
    return _CLEAR_AND_SELECTED if is_selected else _CLEAR


def dress(plank: Plank, index: int, scene: Scene, line_width: float) -> None:
    """Give the plank of a scene's board its colours and its place."""
    is_selected = index == scene.selected
    is_faded = bool(scene.marked_knots) and not is_selected
    plank.body.GetProperty().SetColor(*meshes.rgb(_WOODS[index % len(_WOODS)]))
    plank.body.GetProperty().SetOpacity(_opacity(scene, is_selected))
    plank.ends.GetProperty().SetColor(*meshes.rgb(scene.colours[index]))
    for actor in (plank.ends, plank.numbers):
        actor.GetProperty().SetOpacity(0.2 if is_faded else 1)
    for edge in plank.edges:
        look = edge.GetProperty()
        look.SetColor(*meshes.rgb(scene.inks.selection if is_selected else _WOOD_EDGE))
        look.SetLineWidth(line_width * (2.4 if is_selected else 0.8))
        look.SetOpacity(0.3 if is_faded else 1)
    for actor in plank.actors:
        actor.SetPosition(*exploded_by(scene.boards[index], scene.explode))
