"""A scanned log, as its file describes it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from flo_core.model.geometry import LogGeometry, bow_rise, build_geometry
from flo_core.model.pattern import View
from flo_core.model.shape import LogShape, measure_shape
from flo_core.support import limits
from flo_core.support.checks import (
    check_choice,
    check_items,
    check_number,
    check_text,
    check_texts,
)
from flo_core.support.errors import InputError
from flo_core.support.records import plain

_MAX_COORDINATE = 1e7  # mm; further out, rounding would reach the rules' tolerance
# A log's arrays, with the number of columns where that is fixed.
_ARRAY_COLUMNS = {"y": None, "pith": 2, "outline": None, "heartwood": None, "splits": 5}


def _frozen(values: np.ndarray, key: str, columns: int | None = None) -> np.ndarray:
    """A read-only float copy of a list, or with `columns` of a table."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError("must hold numbers, in rows of equal length", key) from None
    if columns and array.size == 0:
        array = array.reshape(0, columns)
    if columns and (array.ndim != 2 or array.shape[1] != columns):
        raise InputError(f"must be a list of rows of {columns} numbers", key)
    unusable = np.argwhere(~(np.abs(array) <= _MAX_COORDINATE))
    if len(unusable):
        index = "".join(f"[{i}]" for i in unusable[0])
        value = array[tuple(unusable[0])]
        raise InputError(f"{value:g} is not a usable number of mm", key + index)
    array.flags.writeable = False
    return array


def _first_place(flags: np.ndarray) -> tuple[int, ...]:
    """The index of the first flag that is set; empty if none is."""
    places = np.argwhere(flags)
    return tuple(places[0]) if len(places) else ()


def _check_at_most(count: int, most: int, what: str, key: str) -> None:
    if count > most:
        raise InputError(f"has {count:,} {what}; the limit is {most:,}", key)


@dataclass(frozen=True, eq=False)
class Knot:
    """The union of spheres swept along a path.

    Attributes
    ----------
    path
        Shape (points, 4): x, y, z and diameter in mm, from the pith outwards.
    dead_from
        How far along the path, in mm, the knot turns dead. None if it is sound.
    """

    path: np.ndarray
    dead_from: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", _frozen(self.path, "path", 4))
        if len(self.path) == 0:
            raise InputError("needs at least one point", "path")
        if place := _first_place(self.path[:, 3] < 0):
            raise InputError("the diameter is negative", f"path[{place[0]}]")
        object.__setattr__(self, "dead_from", plain(self.dead_from))
        if self.dead_from is not None:
            check_number(self.dead_from, "dead_from", 0)


@dataclass(frozen=True)
class KnotModel:
    """How a log's knots were generated: as for a species, and `size` times as thick."""

    species: str
    size: float = 1

    def __post_init__(self) -> None:
        check_choice(self.species, "species", ("pine", "spruce"))
        check_number(self.size, "size", 0.01, 100)


@dataclass(frozen=True, eq=False)
class Log:
    """A log in its file's coordinates, in mm: y along it, x and z across.

    Attributes
    ----------
    y
        Shape (slices,), increasing.
    pith
        Shape (slices, 2): x and z.
    outline, heartwood
        Shape (slices, n): radii from the pith, evenly from +x towards +z.
    splits
        Shape (segments, 5): y, x0, z0, x1, z1.
    knots
        Like `heartwood` and `splits`, None where they were not measured.
    notes
        What every result for this log should say, such as that its knots are
        generated.
    knot_model
        None unless the knots were generated for an outline that was measured.
    """

    id: str
    y: np.ndarray
    pith: np.ndarray
    outline: np.ndarray
    knots: tuple[Knot, ...] | None = None
    heartwood: np.ndarray | None = None
    splits: np.ndarray | None = None
    species: str = ""
    source: str = ""
    notes: tuple[str, ...] = ()
    knot_model: KnotModel | None = None

    def __post_init__(self) -> None:
        for key in ("id", "species", "source"):
            check_text(getattr(self, key), key)
        for key in ("knots", "notes"):
            object.__setattr__(self, key, plain(getattr(self, key)))
        check_texts(self.notes, "notes")
        if self.knots is not None:
            check_items(self.knots, "knots", Knot)
        for key, columns in _ARRAY_COLUMNS.items():
            if (array := getattr(self, key)) is not None:
                object.__setattr__(self, key, _frozen(array, key, columns))
        self._check_slices()
        self._check_radii(self.outline, "outline")
        if place := _first_place(self.outline == 0):
            cause = "a radius is 0, so the pith is not inside the outline"
            raise InputError(cause, f"outline[{place[0]}][{place[1]}]")
        if self.heartwood is not None:
            self._check_radii(self.heartwood, "heartwood")
        self._check_defect_counts()

    def _check_slices(self) -> None:
        if self.y.ndim != 1 or len(self.y) < 2:
            raise InputError("must list the positions of at least 2 slices", "y")
        _check_at_most(len(self.y), limits.MAX_SLICES, "slices", "y")
        if place := _first_place(np.diff(self.y) <= 0):
            index = place[0] + 1
            cause = f"must increase, but {self.y[index]:g} follows"
            raise InputError(f"{cause} {self.y[index - 1]:g}", f"y[{index}]")
        if self.length > limits.MAX_LOG_LENGTH:
            cause = f"the log is {self.length:,.0f} mm long"
            raise InputError(f"{cause}; the limit is {limits.MAX_LOG_LENGTH:,}", "y")
        self._check_row_count(self.pith, "pith")

    def _check_row_count(self, table: np.ndarray, key: str) -> None:
        if len(table) != len(self.y):
            cause = f"has {len(table)} rows, but y has {len(self.y)} slices"
            raise InputError(cause, key)

    def _check_radii(self, radii: np.ndarray, key: str) -> None:
        if radii.ndim != 2 or radii.shape[1] < 3:
            raise InputError("must hold a row of at least 3 radii per slice", key)
        self._check_row_count(radii, key)
        _check_at_most(radii.shape[1], limits.MAX_RADII, "radii per slice", key)
        if place := _first_place(radii < 0):
            row, column = place
            cause = f"the radius {radii[row, column]:g} is negative"
            raise InputError(cause, f"{key}[{row}][{column}]")
        diameters = 2 * radii.mean(axis=1)
        too_wide = np.maximum(diameters, radii.max(axis=1))
        if place := _first_place(too_wide > limits.MAX_LOG_DIAMETER):
            row = place[0]
            cause = f"is {too_wide[row]:,.0f} mm across"
            cause += f"; the limit is {limits.MAX_LOG_DIAMETER:,}"
            raise InputError(cause, f"{key}[{row}]")

    def _check_defect_counts(self) -> None:
        knots = self.knots or ()
        points = sum(len(knot.path) for knot in knots)
        _check_at_most(len(knots), limits.MAX_KNOTS, "knots", "knots")
        _check_at_most(points, limits.MAX_KNOT_POINTS, "path points", "knots")
        if self.splits is not None:
            _check_at_most(len(self.splits), limits.MAX_SPLITS, "segments", "splits")

    @property
    def length(self) -> float:
        """From the first slice to the last, in mm."""
        return float(self.y[-1] - self.y[0])

    @property
    def end_slices(self) -> tuple[int, int]:
        """The index of the slice at the large end, then of that at the small end."""
        return (0, -1) if self.shape.is_butt_first else (-1, 0)

    def bow_rise(self, bow: float, y: Any) -> Any:
        """How far a bow lifts the main, bottom and top boards at y, in mm."""
        return bow_rise(bow, y, self.y)

    @cached_property
    def shape(self) -> LogShape:
        """The fitted axis, diameters, sweep and volume."""
        return measure_shape(self.y, self.pith, self.outline)

    @cached_property
    def axis_distances(self) -> np.ndarray:
        """For each slice of `geometry`, how far its bark reaches from the axis."""
        bark, y = self.geometry.bark, self.geometry.y[:, None]
        axis_x, axis_z = self.shape.placement(View(0)).to_log(0, y, 0)
        return np.sqrt(((bark[0] - axis_x) ** 2 + (bark[1] - axis_z) ** 2).max(axis=1))

    @cached_property
    def geometry(self) -> LogGeometry:
        """The arrays that boards are graded on."""
        knots = [(knot.path, knot.dead_from) for knot in self.knots or ()]
        return build_geometry(
            self.y, self.pith, self.outline, self.heartwood, self.splits, knots
        )
