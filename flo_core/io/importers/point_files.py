"""Points on a log's surface, from the files that laser scanners write."""

import io
import logging
import re
from typing import NamedTuple

import numpy as np

from flo_core.io.tables.cells import decode_table, is_workbook
from flo_core.support.checks import shown
from flo_core.support.errors import InputError

MESH_SUFFIXES = (".stl", ".ply", ".obj")

_MOST_POINTS = 400_000  # About one for each 10 mm² of a sawlog; more add nothing.
_MESH_SAMPLES = 200_000
_HEAD_LINES = 60
_HEAD_LETTERS = 16_384
_NUMBER = re.compile(r"[+-]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?|nan|inf)", re.I)
_AXIS = re.compile(r"\W*([xyz])(?:[\W_]*(mm|cm|m|in))?\W*", re.I)


class _Layout(NamedTuple):
    first_line: int
    separator: str | None  # None is any white space.
    columns: list[int]
    unit: str | None


def _thinned(points: np.ndarray) -> np.ndarray:
    """Without the points that a scanner marks as missed, and not too many."""
    points = points[(abs(points) < 1e12).all(axis=1)]
    if len(points) > _MOST_POINTS:
        return np.random.default_rng(0).choice(points, _MOST_POINTS, replace=False)
    return points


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


def mesh_points(content: bytes, suffix: str) -> np.ndarray:
    """Shape (n, 3): points of an STL, PLY or OBJ file, with or without faces."""
    import trimesh  # Slow to import, and most logs come in other files.

    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    kind = suffix.lstrip(".")
    if kind == "obj":
        content = decode_table(content)[0].encode()
    try:
        with np.errstate(all="ignore"):
            scene = trimesh.load_scene(
                io.BytesIO(content), kind, process=False, skip_materials=True
            )
            parts = list(scene.geometry.values())
            faces = [p.triangles for p in parts if len(getattr(p, "faces", ()))]
            if faces:
                return _surface_points(np.concatenate(faces))
            corners = [np.empty((0, 3)), *(part.vertices for part in parts)]
            return _thinned(np.concatenate(corners))
    except Exception as error:  # trimesh passes on whatever its parsers raise.
        cause = f"is not a readable {kind.upper()} file; is it damaged or cut short?"
        raise InputError(f"{cause} ({type(error).__name__})") from None


def _cells(line: str, separator: str | None) -> list[str]:
    return [cell.strip(' "') for cell in line.rstrip(" \t;,").split(separator)]


def _layout(lines: list[str]) -> _Layout | None:
    """How lines hold points: under the headings x, y and z, or as bare numbers."""
    has_words = False
    for index, line in enumerate(lines):
        for separator in (";", "\t", None, ","):
            if separator is None and re.search(r", | ,", line):
                continue
            cells = _cells(re.sub(r" +(?=[(\[])", "", line), separator)
            matches = map(_AXIS.fullmatch, cells)
            axes = {m[1].lower(): (i, m[2]) for i, m in enumerate(matches) if m}
            if len(axes) == 3:
                unit = axes["x"][1] and axes["x"][1].lower()
                return _Layout(index + 1, separator, [axes[a][0] for a in "xyz"], unit)
            if len(cells) >= 3 and all(map(_NUMBER.fullmatch, cells)):
                return None if has_words else _Layout(index, separator, [0, 1, 2], None)
        # Headings that name no axes belong to some other kind of table.
        has_words = bool(re.search("diam|length", line, re.I)) or has_words
    return None


def holds_points(content: bytes) -> bool:
    """Whether a file starts as a list of points does."""
    if is_workbook(content):
        return False
    # Cutting the bytes instead of the text could split a letter in two.
    head = decode_table(content)[0][:_HEAD_LETTERS]
    return _layout(head.splitlines()[:_HEAD_LINES]) is not None


def text_points(content: bytes) -> tuple[np.ndarray, str | None]:
    """Shape (n, 3) from lines of x, y and z, and the unit that the headings state."""
    lines = decode_table(content)[0].splitlines()
    layout = _layout(lines[:_HEAD_LINES])
    if layout is None:
        raise InputError("has no lines of three numbers: x, y and z")
    rows: list[list[float]] = []
    width = 0
    for number, line in enumerate(lines[layout.first_line :], layout.first_line + 1):
        if not line.strip(' \t;,"\x1a') or line.lstrip().startswith(("#", "//")):
            continue
        cells = line.replace('"', "").split(layout.separator)
        width = width or len(cells)
        try:
            if any(cell.strip() for cell in cells[width:]):  # As 1,200.5 would give.
                raise ValueError
            rows.append([float(cells[i].replace(",", ".")) for i in layout.columns])
        except (ValueError, IndexError):
            cause = f"{shown(line)} is not a point's x, y and z"
            raise InputError(cause, f"line {number}") from None
    return _thinned(np.array(rows).reshape(-1, 3)), layout.unit
