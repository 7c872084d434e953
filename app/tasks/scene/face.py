"""The face of a cut across the log, with all that it passes through."""

import numpy as np
from vtkmodules.vtkRenderingCore import vtkActor

from app.tasks.scene import bark, meshes
from app.tasks.scene.boards import darker
from app.tasks.scene.knots import Spheres
from app.tasks.scene.request import Overlay, Scene
from app.tasks.scene.world import World
from flo_core.reports import palette

_LAYER_GAP = 0.25  # mm between the layers, so that each hides the one before
_PITH_RADIUS = 3.5
_FRAME = 5.0  # mm; the width of the band that shows a board's grade
_SPLIT_WIDTH = 2.0


def _circles(centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Shape (circles, corners, 3), across the log."""
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.zeros_like(angles), np.sin(angles)])
    return centres[:, None] + radii[:, None, None] * circle


def _wood(scene: Scene, world: World, y: float) -> list[vtkActor]:
    log = world.log
    at = np.array([y])
    discs = [(log.outline, 0.0, palette.WOOD)]
    if "Bark" in scene.layers:
        discs.insert(0, (log.outline, bark.thickness(world), darker(palette.BARK, 0.8)))
    if "Heartwood" in scene.layers and log.heartwood is not None:
        discs.append((log.heartwood, 0.0, palette.HEARTWOOD))
    pith = world.pith(at)[0]
    return [
        meshes.flat(meshes.fan(world.rings(radii, at, more)[0], pith), colour)
        for radii, more, colour in discs
    ]


def _map(overlay: Overlay, along: float, rise: float) -> vtkActor:
    """It rises with the cant of a curve-sawn pattern."""
    x0, z0, x1, z1 = np.add(overlay.bounds, (0, rise, 0, rise))
    corners = [(x0, along, z0), (x1, along, z0), (x1, along, z1), (x0, along, z1)]
    places = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    sheet = meshes.surface(np.array(corners), np.arange(4)[None], None, places)
    actor = meshes.flat(sheet, "#FFFFFF")
    actor.SetTexture(meshes.texture(overlay.pixels))
    return actor


def _knots(scene: Scene, world: World, spheres: Spheres, y: float) -> list[vtkActor]:
    x, sphere_y, z = spheres.centres.T
    squares = spheres.radii**2 - (sphere_y - y) ** 2
    kinds = [(np.isin(spheres.knot, scene.marked_knots), scene.inks.mark)]
    if "Dead knots" in scene.layers:
        kinds.insert(0, (spheres.is_dead, palette.DEAD_KNOT))
    if "Sound knots" in scene.layers:
        kinds.insert(0, (~spheres.is_dead, palette.SOUND_KNOT))
    actors = []
    for is_of_kind, colour in kinds:
        cut = is_of_kind & (squares > 0)
        if cut.any():
            centres = world.points(x[cut], y, z[cut])
            radii = np.sqrt(squares[cut])
            # A dark rim keeps a yellow knot apart from the pale wood.
            rims = meshes.patches(_circles(centres, radii + 1))
            actors.append(meshes.flat(rims, darker(colour)))
            actors.append(meshes.flat(meshes.patches(_circles(centres, radii)), colour))
    return actors


def _pith_and_splits(scene: Scene, world: World, y: float) -> list[vtkActor]:
    actors = []
    log = world.log
    if "Splits" in scene.layers and log.splits is not None:
        nearest_slice = abs(log.y - y).argmin()
        middles = (log.y[:-1] + log.y[1:]) / 2
        rows = log.splits[middles.searchsorted(log.splits[:, 0]) == nearest_slice]
        starts = world.points(rows[:, 1], y, rows[:, 2])
        ends = world.points(rows[:, 3], y, rows[:, 4])
        aside = np.cross(ends - starts, (0, 1, 0))
        aside *= _SPLIT_WIDTH / 2 / np.linalg.norm(aside, axis=1)[:, None].clip(1e-9)
        corners = [starts - aside, ends - aside, ends + aside, starts + aside]
        strips = meshes.patches(np.stack(corners, axis=1))
        actors.append(meshes.flat(strips, palette.SPLIT))
    if "Pith" in scene.layers:
        dot = _circles(world.pith(np.array([y])), np.array([_PITH_RADIUS]))
        actors.append(meshes.flat(meshes.patches(dot), palette.PITH))
    return actors


def _boards(scene: Scene, world: World, y: float, line_width: float) -> list[vtkActor]:
    """A frame for each board that reaches this far once it is trimmed."""
    actors = []
    inwards = np.array([(1, 0, 1), (-1, 0, 1), (-1, 0, -1), (1, 0, -1)])
    for index, board in enumerate(scene.boards):
        start, end = world.stretch(board)
        if not start - 1 <= y <= end + 1:
            continue
        colour = scene.colours[index]
        is_selected = index == scene.selected
        outer = world.board_rings(board.kept, np.array([y]))
        band = np.vstack([outer, outer + _FRAME * inwards])
        actors.append(meshes.flat(meshes.tube(band), colour))
        sawn = world.board_rings(board, np.array([y]))
        edge = meshes.lines(np.vstack([outer, sawn]), is_closed=True)
        if is_selected:
            actors.append(meshes.stroked(edge, "#000000", 2.2 * line_width))
        else:
            actors.append(meshes.stroked(edge, darker(colour), 0.8 * line_width))
    return actors


def face_actors(
    scene: Scene, world: World, spheres: Spheres, y: float, line_width: float
) -> list[vtkActor]:
    """The face at the file's y: the slice, or else the log's far end."""
    is_slice = y == scene.slice_y
    layers = [[actor] for actor in _wood(scene, world, y)]
    if is_slice and scene.overlay is not None:
        rise = world.log.bow_rise(world.placement.bow, y)
        layers.append([_map(scene.overlay, world.along(y), rise)])
    marks = [*_knots(scene, world, spheres, y), *_pith_and_splits(scene, world, y)]
    layers += [[actor] for actor in marks]
    if "Boards" in scene.layers and (scene.cuts_boards or not is_slice):
        layers.append(_boards(scene, world, y, line_width))
    outwards = -1 if is_slice else 1
    for height, layer in enumerate(layers, 3):
        for actor in layer:
            actor.SetPosition(0, outwards * height * _LAYER_GAP, 0)
    return [actor for layer in layers for actor in layer]
