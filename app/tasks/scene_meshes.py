"""The parts of a log as VTK meshes, in the log file's coordinates."""

from collections.abc import Iterable

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkPolyDataNormals

from flo_core.grading.explaining.knot_parts import KnotPart
from flo_core.model.geometry import polygons
from flo_core.model.log import Log

_MOST_RINGS = 32
_MOST_CORNERS = 48
_TUBE_SIDES = 6


def mesh(points: np.ndarray, cells: np.ndarray, as_lines: bool = False) -> vtkPolyData:
    """`cells` has shape (cells, corners), and indexes `points`."""
    data = vtkPolyData()
    vtk_points = vtkPoints()
    vtk_cells = vtkCellArray()
    vtk_points.SetData(numpy_to_vtk(np.array(points, np.float64).reshape(-1, 3), True))
    indices = numpy_to_vtkIdTypeArray(np.array(cells, np.int64).ravel(), True)
    vtk_cells.SetData(cells.shape[1], indices)
    data.SetPoints(vtk_points)
    if as_lines:
        data.SetLines(vtk_cells)
    else:
        data.SetPolys(vtk_cells)
    return data


def skins(ring_stacks: Iterable[np.ndarray]) -> vtkPolyData:
    """A smooth surface over each stack of shape (rings, corners, 3)."""
    points = [np.empty((0, 3))]
    quads = [np.empty((0, 4), int)]
    first = 0
    for rings in ring_stacks:
        index = first + np.arange(rings.size // 3).reshape(rings.shape[:2])
        onward = np.roll(index, -1, axis=1)
        corners = (index[:-1], index[1:], onward[1:], onward[:-1])
        quads.append(np.stack(corners, axis=2).reshape(-1, 4))
        points.append(rings.reshape(-1, 3))
        first += index.size
    data = mesh(np.vstack(points), np.vstack(quads))
    if first == 0:
        return data
    normals = vtkPolyDataNormals()
    normals.SetInputData(data)
    normals.SplittingOff()
    normals.ConsistencyOff()
    normals.Update()
    return normals.GetOutput()


def rings_of(log: Log, radii: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Shape (rows, corners, 3): the outlines of some slices."""
    stride = 1 + radii.shape[1] // (_MOST_CORNERS + 1)
    x, z = polygons(log.pith[rows], radii[rows])[:, :, ::stride]
    return np.stack([x, np.broadcast_to(log.y[rows, None], x.shape), z], axis=2)


def shell(log: Log, radii: np.ndarray) -> vtkPolyData:
    """The surface that radii from the pith describe."""
    rows = np.unique(np.linspace(0, len(log.y) - 1, _MOST_RINGS).round().astype(int))
    return skins([rings_of(log, radii, rows)])


def _knot_rings(part: KnotPart) -> np.ndarray:
    """A tube with rounded ends."""
    spheres = part.spheres[:: max(1, len(part.spheres) // 4)]
    spheres = np.vstack([spheres[:-1], part.spheres[-1:]])
    along = spheres[-1, :3] - spheres[0, :3]
    along = along / np.linalg.norm(along) if along.any() else np.array([1.0, 0, 0])
    side = np.cross(along, np.eye(3)[np.argmin(abs(along))])
    side /= np.linalg.norm(side)
    cap = np.array([[*along * np.sin(a), np.cos(a)] for a in (0.8, np.pi / 2)])
    root = spheres[0] * (1, 1, 1, 0) + cap[::-1] * (-1, -1, -1, 1) * spheres[0, 3]
    tip = spheres[-1] * (1, 1, 1, 0) + cap * spheres[-1, 3]
    spheres = np.vstack([*([] if part.dead else [root]), spheres, tip])
    angles = np.linspace(0, 2 * np.pi, _TUBE_SIDES, endpoint=False)[:, None]
    circle = np.cos(angles) * side - np.sin(angles) * np.cross(along, side)
    return spheres[:, None, :3] + spheres[:, None, 3:] * circle


def knots(parts: Iterable[KnotPart]) -> vtkPolyData:
    return skins(map(_knot_rings, parts))


def splits(log: Log) -> vtkPolyData:
    """Each split segment as a sheet as long as the gap between slices."""
    rows = np.empty((0, 5)) if log.splits is None else log.splits
    y, x0, z0, x1, z1 = rows.T
    half = float(np.median(np.diff(log.y))) / 2
    corners = [
        (x0, y - half, z0),
        (x1, y - half, z1),
        (x1, y + half, z1),
        (x0, y + half, z0),
    ]
    points = np.transpose(corners, (2, 0, 1))
    return mesh(points, np.arange(4 * len(rows)).reshape(-1, 4))


def disc(ring: np.ndarray, centre: np.ndarray) -> vtkPolyData:
    """A fan of triangles, which is right for any outline that radii describe."""
    index = np.arange(len(ring))
    triangles = np.column_stack(
        [index, np.roll(index, -1), np.full(len(ring), len(ring))]
    )
    return mesh(np.vstack([ring, centre]), triangles)


def loops(rings: np.ndarray) -> vtkPolyData:
    """Closed lines through each of (rings, corners, 3)."""
    index = np.arange(rings.size // 3).reshape(rings.shape[:2])
    return mesh(rings, np.column_stack([index, index[:, 0]]), as_lines=True)


def box(near_corners: np.ndarray, far_corners: np.ndarray) -> vtkPolyData:
    """A board between two rectangles, each of shape (4, 3)."""
    sides = [(i, (i + 1) % 4, (i + 1) % 4 + 4, i + 4) for i in range(4)]
    faces = np.array([(3, 2, 1, 0), (4, 5, 6, 7), *sides])
    return mesh(np.vstack([near_corners, far_corners]), faces)
