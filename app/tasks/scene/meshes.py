"""VTK's meshes and actors, from arrays."""

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData, vtkPolyData
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper, vtkTexture


def rgb(colour: str) -> tuple[float, float, float]:
    red, green, blue = bytes.fromhex(colour[1:])
    return red / 255, green / 255, blue / 255


def _vectors(values: np.ndarray) -> object:
    rows = np.array(values, np.float32).reshape(-1, values.shape[-1])
    return numpy_to_vtk(rows, deep=True)


def _cell_array(cells: np.ndarray) -> vtkCellArray:
    array = vtkCellArray()
    indices = numpy_to_vtkIdTypeArray(np.array(cells, np.int64).ravel(), deep=True)
    array.SetData(cells.shape[1], indices)
    return array


def _cloud(points: np.ndarray) -> vtkPolyData:
    data = vtkPolyData()
    data.SetPoints(vtkPoints())
    data.GetPoints().SetData(_vectors(points))
    return data


def _numbered(points: np.ndarray) -> np.ndarray:
    return np.arange(points.size // 3).reshape(points.shape[:-1])


def surface(
    points: np.ndarray,
    faces: np.ndarray,
    normals: np.ndarray | None = None,
    texture_places: np.ndarray | None = None,
) -> vtkPolyData:
    """`faces` has shape (faces, corners), and counts through `points`."""
    data = _cloud(points)
    data.SetPolys(_cell_array(faces))
    if normals is not None:
        data.GetPointData().SetNormals(_vectors(normals))
    if texture_places is not None:
        data.GetPointData().SetTCoords(_vectors(texture_places))
    return data


def tube_faces(rings: np.ndarray) -> np.ndarray:
    """Shape (rings - 1, corners, 4): the quads between each ring and the next."""
    index = _numbered(rings)
    onward = np.roll(index, -1, axis=1)
    return np.stack([index[:-1], index[1:], onward[1:], onward[:-1]], axis=2)


def tube(rings: np.ndarray) -> vtkPolyData:
    """A smooth surface over rings of shape (rings, corners, 3)."""
    return surface(rings, tube_faces(rings).reshape(-1, 4), outward(rings))


def outward(rings: np.ndarray) -> np.ndarray:
    """The unit vector from the middle of its ring to each corner."""
    spokes = rings - rings.mean(axis=1, keepdims=True)
    return spokes / np.linalg.norm(spokes, axis=2, keepdims=True).clip(1e-9)


def patches(outlines: np.ndarray) -> vtkPolyData:
    """Convex polygons, of shape (polygons, corners, 3)."""
    return surface(outlines, _numbered(outlines))


def fan(ring: np.ndarray, centre: np.ndarray) -> vtkPolyData:
    """A polygon as triangles, which is right for any outline that radii describe."""
    index = np.arange(len(ring))
    hub = np.full(len(ring), len(ring))
    triangles = np.column_stack([index, np.roll(index, -1), hub])
    return surface(np.vstack([ring, centre]), triangles)


def lines(paths: np.ndarray, is_closed: bool = False) -> vtkPolyData:
    """Lines through each of (paths, points, 3)."""
    index = _numbered(paths)
    data = _cloud(paths)
    data.SetLines(_cell_array(np.c_[index, index[:, 0]] if is_closed else index))
    return data


def texture(pixels: np.ndarray) -> vtkTexture:
    """Of bytes with the shape (rows, columns, 3 or 4)."""
    rows, columns, channels = pixels.shape
    image = vtkImageData()
    image.SetDimensions(columns, rows, 1)
    image.GetPointData().SetScalars(numpy_to_vtk(pixels.reshape(-1, channels), True))
    made = vtkTexture()
    made.SetInputData(image)
    made.InterpolateOn()
    return made


def shaded(data: vtkPolyData, colour: str, opacity: float = 1) -> vtkActor:
    mapper = vtkPolyDataMapper()
    mapper.SetInputData(data)
    actor = vtkActor()
    actor.SetMapper(mapper)
    actor.PickableOff()
    look = actor.GetProperty()
    look.SetColor(*rgb(colour))
    look.SetOpacity(opacity)
    look.SetAmbient(0.55)
    look.SetDiffuse(0.55)
    return actor


def flat(data: vtkPolyData, colour: str, opacity: float = 1) -> vtkActor:
    """An actor that has just its colour, whatever the light."""
    actor = shaded(data, colour, opacity)
    actor.GetProperty().SetAmbient(0)
    actor.GetProperty().SetDiffuse(1)
    actor.GetProperty().LightingOff()
    return actor


def stroked(data: vtkPolyData, colour: str, width: float) -> vtkActor:
    """Lines that are `width` rendered pixels wide."""
    actor = flat(data, colour)
    actor.GetProperty().SetLineWidth(width)
    return actor
