"""The boards, each along its bow and cut off at the slice."""

from typing import NamedTuple

import numpy as np
from vtkmodules.vtkRenderingCore import vtkActor

from app.tasks.scene import meshes
from app.tasks.scene.request import Scene
from app.tasks.scene.world import World, exploded_by
from flo_core.model.pattern import Board

_BOWED_RINGS = 17
_CLEAR = 0.42
_CLEAR_AND_SELECTED = 0.7
_FADED = 0.07


class Plank(NamedTuple):
    """A board's body, and its edges as two actors."""

    body: vtkActor
    edges: tuple[vtkActor, vtkActor]


def darker(colour: str, share: float = 0.55) -> str:
    return "#" + bytes(round(part * share) for part in bytes.fromhex(colour[1:])).hex()


def make_plank(world: World, board: Board, slice_y: float) -> Plank | None:
    """None if the whole board lies before the slice."""
    start, end = world.stretch(board)
    if end <= slice_y:
        return None
    is_bowed = world.placement.bow and not board.is_upright
    y = np.linspace(max(start, slice_y), end, _BOWED_RINGS if is_bowed else 2)
    rings = world.board_rings(board, y)
    last = 4 * (len(y) - 1)
    ends = [(0, 1, 2, 3), (last + 3, last + 2, last + 1, last)]
    faces = np.vstack([meshes.tube_faces(rings).reshape(-1, 4), ends])
    body = meshes.shaded(meshes.surface(rings, faces), "#FFFFFF")
    body.GetProperty().BackfaceCullingOn()
    body.GetProperty().SetAmbient(0.65)
    body.GetProperty().SetDiffuse(0.45)
    body.PickableOn()
    end_edges = meshes.lines(rings[[0, -1]], is_closed=True)
    long_edges = meshes.lines(rings.transpose(1, 0, 2))
    edges = (meshes.flat(end_edges, "#000000"), meshes.flat(long_edges, "#000000"))
    return Plank(body, edges)


def _opacity(scene: Scene, is_selected: bool) -> float:
    # A marked knot lies inside the boards, which must let it show.
    if scene.marked_knots:
        return _CLEAR if is_selected else _FADED
    if not scene.has_clear_boards:
        return 1
    return _CLEAR_AND_SELECTED if is_selected else _CLEAR


def dress(plank: Plank, index: int, scene: Scene, line_width: float) -> None:
    """Give the plank of a scene's board its colours and its place."""
    colour = scene.colours[index]
    is_selected = index == scene.selected
    plank.body.GetProperty().SetColor(*meshes.rgb(colour))
    plank.body.GetProperty().SetOpacity(_opacity(scene, is_selected))
    edge_colour = scene.inks.selection if is_selected else darker(colour, 0.7)
    for edge in plank.edges:
        look = edge.GetProperty()
        look.SetColor(*meshes.rgb(edge_colour))
        look.SetLineWidth(line_width * (2.2 if is_selected else 0.8))
        look.SetOpacity(0.3 if scene.marked_knots and not is_selected else 1)
    for actor in (plank.body, *plank.edges):
        actor.SetPosition(*exploded_by(scene.boards[index], scene.explode))
