"""Points on a log's surface, from the meshes that laser scanners write."""

import io
import logging
import re
import struct

import numpy as np

from flo_core.io.importers.point_files import stated_unit, thinned
from flo_core.io.tables.reading.cells import decode_table
from flo_core.support.errors import InputError

MESH_SUFFIXES = (".stl", ".ply", ".obj")

_MESH_SAMPLES = 200_000
_PLY_TYPES = {
    "char int8": "b",
    "uchar uint8": "B",
    "short int16": "h",
    "ushort uint16": "H",
    "int int32": "i",
    "uint uint32": "I",
    "float float32": "f",
    "double float64": "d",
}
_PLY_CODES = {
    name: code for names, code in _PLY_TYPES.items() for name in names.split()
}


def _surface_points(triangles: np.ndarray) -> np.ndarray:
    """Points spread evenly over triangles, of shape (n, 3 corners, 3).

    The corners alone will not do: a simplified mesh has few where the log is smooth.
    """
    triangles = triangles[(abs(triangles) < 1e12).all(axis=(1, 2))]
    sides = triangles[:, 1:] - triangles[:, :1]
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)
    if not areas.sum():
        return np.empty((0, 3))
    rng = np.random.default_rng(0)
    chosen = rng.choice(len(areas), _MESH_SAMPLES, p=areas / areas.sum())
    weights = rng.dirichlet(np.ones(3), _MESH_SAMPLES)
    return np.einsum("nc,ncd->nd", weights, triangles[chosen])


def _vertex_properties(header: str) -> tuple[int, list[list[str]]]:
    """If a PLY file starts with its vertices: their count, and their properties."""
    lines = [line.split() for line in header.splitlines() if line.strip()]
    starts = [i for i, words in enumerate(lines) if words[0] == "element"]
    if not starts or lines[starts[0]][1] != "vertex":
        return 0, []
    own = lines[starts[0] : starts[1] if len(starts) > 1 else None]
    return int(own[0][2]), [words[1:] for words in own if words[0] == "property"]


def _uneven_vertices(header: str, data: bytes) -> np.ndarray | None:
    """Binary vertices that each hold a list, which trimesh cannot read; else None."""
    count, properties = _vertex_properties(header)
    if "format binary" not in header or all(words[0] != "list" for words in properties):
        return None
    order = ">" if "binary_big_endian" in header else "<"
    offset = 0
    points = []
    for _ in range(count):
        vertex = {}
        for words in properties:
            is_list = words[0] == "list"
            form = order + _PLY_CODES[words[1] if is_list else words[0]]
            (vertex[words[-1]],) = struct.unpack_from(form, data, offset)
            offset += struct.calcsize(form)
            if is_list:
                item_size = struct.calcsize(order + _PLY_CODES[words[2]])
                offset += max(0, vertex[words[-1]]) * item_size
        points.append([vertex[axis] for axis in "xyz"])
    return np.array(points, float).reshape(-1, 3)


def _points(content: bytes, kind: str) -> np.ndarray:
    import trimesh  # Slow to import, and most logs come in other files.

    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    if kind == "ply":
        # Comments may be in any code page, and trimesh takes only UTF-8.
        head, end, rest = content.partition(b"end_header")
        header = head.decode("ascii", "ignore")
        vertices = _uneven_vertices(header, rest.partition(b"\n")[2])
        if vertices is not None:
            return thinned(vertices)
        content = header.encode() + end + rest
    scene = trimesh.load_scene(
        io.BytesIO(content), kind, process=False, skip_materials=True
    )
    parts = list(scene.geometry.values())
    faces = [part.triangles for part in parts if len(getattr(part, "faces", ()))]
    if faces:
        return _surface_points(np.concatenate(faces))
    return thinned(
        np.concatenate([np.empty((0, 3)), *(part.vertices for part in parts)])
    )


def mesh_points(content: bytes, suffix: str) -> np.ndarray:
    """Shape (n, 3): points of an STL, PLY or OBJ file, with or without faces."""
    kind = suffix.lstrip(".")
    is_text_stl = kind == "stl" and b"endfacet" in content[:2000].lower()
    if kind == "obj" or is_text_stl:
        content = decode_table(content)[0].encode()
    try:
        with np.errstate(all="ignore"):
            return _points(content, kind)
    except Exception as error:  # trimesh passes on whatever its parsers raise.
        cause = f"is not a readable {kind.upper()} file; is it damaged or cut short?"
        raise InputError(f"{cause} ({type(error).__name__})") from None


def mesh_unit(content: bytes) -> str | None:
    """The unit that a comment at the start of an OBJ or PLY file states."""
    comments = re.findall(rb"^(?:#|comment ).*", content[:4000], re.MULTILINE)
    return stated_unit(b" ".join(comments).decode("ascii", "ignore"))
