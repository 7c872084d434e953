"""The actors of a scene in the order of drawing, kept for as long as they serve."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkRenderingCore import vtkActor

from app.tasks.scene import meshes
from app.tasks.scene.bark import Bark
from app.tasks.scene.boards import Plank, dress, make_plank
from app.tasks.scene.face import face_actors
from app.tasks.scene.knots import Knots, Spheres, Tubes
from app.tasks.scene.request import Scene
from app.tasks.scene.world import World, exploded_by
from flo_core.reports import palette

_FACE_SPHERE_GAP = 1.5  # mm
_MOST_FACE_SPHERES = 50_000
_FADED_AT = 0.15  # The explosion at which the log around the boards has faded.
_FADED_BARK = 0.16
_Made = TypeVar("_Made")


def _pith(world: World) -> vtkActor:
    log = world.log
    y = np.linspace(log.y[0], log.y[-1], 32)
    rings = world.rings(np.full((len(log.y), 3), 2.5), y)[:, ::12]
    return meshes.shaded(meshes.tube(rings), palette.PITH)


def _inner_layers(world: World) -> dict[str, vtkActor]:
    log = world.log
    y = np.linspace(log.y[0], log.y[-1], 32)
    layers = {"Pith": _pith(world)}
    if log.splits is not None:
        # Each segment is a sheet as long as the gap between slices.
        at, x0, z0, x1, z1 = log.splits.T
        half = float(np.median(np.diff(log.y))) / 2
        before = np.maximum(at - half, log.y[0])
        after = np.minimum(at + half, log.y[-1])
        corners = ((x0, before, z0), (x1, before, z1), (x1, after, z1), (x0, after, z0))
        sheets = np.stack([world.points(*corner) for corner in corners], axis=1)
        layers["Splits"] = meshes.shaded(meshes.patches(sheets), palette.SPLIT)
    if log.heartwood is not None:
        skin = meshes.tube(world.rings(log.heartwood, y)[:, ::2])
        layers["Heartwood"] = meshes.shaded(skin, palette.HEARTWOOD, 0.35)
        layers["Heartwood"].GetProperty().BackfaceCullingOn()
    return layers


def _knot_actors(scene: Scene, spheres: Spheres, tubes: Tubes) -> list[vtkActor]:
    is_marked = np.isin(spheres.knot, scene.marked_knots)
    kinds = [(is_marked, scene.inks.mark)]
    if "Sound knots" in scene.layers:
        kinds.append((~spheres.is_dead & ~is_marked, palette.SOUND_KNOT))
    if "Dead knots" in scene.layers:
        kinds.append((spheres.is_dead & ~is_marked, palette.DEAD_KNOT))
    shapes = ((tubes.mesh(is_shown), colour) for is_shown, colour in kinds)
    return [meshes.shaded(mesh, colour) for mesh, colour in shapes if mesh is not None]


class SceneStage:
    def __init__(self) -> None:
        self._kept: dict[str, tuple[object, Any]] = {}
        self._slice = vtkPlane()
        self._slice.SetNormal(0, 1, 0)
        self.planks: dict[int, Plank] = {}

    def _keep(self, name: str, made_from: object, make: Callable[[], _Made]) -> _Made:
        """Make something anew only if what it is made from has changed."""
        if name not in self._kept or self._kept[name][0] != made_from:
            self._kept[name] = (made_from, make())
        return self._kept[name][1]

    def _sliced(self, actors: list[vtkActor]) -> list[vtkActor]:
        for actor in actors:
            if not actor.GetMapper().GetNumberOfClippingPlanes():
                actor.GetMapper().AddClippingPlane(self._slice)
        return actors

    def actors(
        self, scene: Scene, world: World, eye: np.ndarray, line_width: float
    ) -> list[vtkActor]:
        """What is clear comes from back to front, since it is blended in that order."""
        self._slice.SetOrigin(0, world.along(scene.slice_y) - 0.5, 0)
        solidity = max(0, 1 - scene.explode / _FADED_AT) if scene.is_exploded else 1
        inner = self._keep("inner", world, lambda: _inner_layers(world))
        inside = [actor for name, actor in inner.items() if name in scene.layers]
        free = []
        if "Pith" in scene.layers and not (scene.shown_boards or scene.cuts_boards):
            free = [self._keep("free pith", world, lambda: _pith(world))]
        behind, before = [], []
        if "Bark" in scene.layers:
            bark = self._keep("bark", world, lambda: Bark(world))
            bark.lining.GetProperty().SetOpacity(solidity)
            behind = [bark.lining] if solidity else []
            opacity = max(solidity, _FADED_BARK)
            before = [bark.seen_from(eye, scene.has_clear_bark, opacity)]
        return [
            *self._sliced([*behind, *inside]),
            *free,
            *self._knots(scene, world),
            *self._boards(scene, world, eye, line_width),
            *self._sliced(before),
            *self._faces(scene, world, eye, line_width),
        ]

    def _knots(self, scene: Scene, world: World) -> list[vtkActor]:
        """Whole in the log, and where that is cut away, as the boards hold them.

        Without boards, they stand free on the pith there.
        """
        spheres = self._keep("spheres", world.stamp, lambda: Spheres.of(world.log))
        knots = self._keep("knots", world, lambda: Knots(world, spheres))
        boards = scene.shown_boards
        look = (world, scene.layers, scene.marked_knots, scene.inks, scene.cuts_boards)
        actors = []
        if not scene.is_exploded:
            whole = self._keep(
                "whole knots",
                (look, bool(boards)),
                lambda: _knot_actors(scene, spheres, knots.whole()),
            )
            actors += self._sliced(whole) if boards or scene.cuts_boards else whole
            if scene.cuts_boards:
                return actors
        by_board = self._keep(
            "knots by board",
            (look, boards),
            lambda: [
                _knot_actors(scene, spheres, knots.within(b.kept)) for b in boards
            ],
        )
        for board, pieces in zip(boards, by_board, strict=True):
            for piece in pieces:
                piece.SetPosition(*exploded_by(board, scene.explode))
            actors += self._sliced(pieces) if scene.cuts_boards else pieces
        return actors

    def _boards(
        self, scene: Scene, world: World, eye: np.ndarray, line_width: float
    ) -> list[vtkActor]:
        boards, start = scene.shown_boards, scene.boards_from_y
        planks = self._keep(
            "planks",
            (world, boards, start),
            lambda: [make_plank(world, b, n, start) for n, b in enumerate(boards, 1)],
        )
        self.planks = {index: plank for index, plank in enumerate(planks) if plank}
        for index, plank in self.planks.items():
            dress(plank, index, scene, line_width)

        def distance_across(plank: Plank) -> float:
            x, _, z = plank.body.GetCenter() - eye
            return float(np.hypot(x, z))

        far_first = sorted(self.planks.values(), key=distance_across, reverse=True)
        return [actor for plank in far_first for actor in plank.actors]

    def _faces(
        self, scene: Scene, world: World, eye: np.ndarray, line_width: float
    ) -> list[vtkActor]:
        """The face that looks towards the eye. An end's would hide exploded boards."""
        log = world.log
        is_from_behind = eye[1] > world.along(log.y[-1])
        is_asked_for = scene.cuts_boards or not scene.is_exploded
        shows_ends = "Bark" in scene.layers and not scene.is_exploded
        if is_from_behind and shows_ends:
            y = float(log.y[-1])
        elif is_asked_for and (scene.slice_at > 0 or scene.overlay or shows_ends):
            y = scene.slice_y
        else:
            return []
        spheres = self._keep(
            "face spheres",
            world.stamp,
            lambda: Spheres.of(log, _FACE_SPHERE_GAP, _MOST_FACE_SPHERES),
        )
        overlay = scene.overlay
        made_from = (
            (world, y, line_width, scene.layers, scene.inks, scene.cuts_boards),
            (scene.boards, scene.colours, scene.selected, scene.marked_knots),
            overlay and (overlay.bounds, overlay.pixels.tobytes()),
        )
        return self._keep(
            "face", made_from, lambda: face_actors(scene, world, spheres, y, line_width)
        )
