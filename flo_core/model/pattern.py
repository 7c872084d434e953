"""A cutting pattern: boards in a frame, and where that frame lies in the log."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from flo_core.model.product import Product, Section
from flo_core.support.records import plain
from flo_core.support.units import METRIC, Units

Cut = Literal["left", "main", "right", "bottom", "top"]
CUTS: tuple[Cut, ...] = ("left", "main", "right", "bottom", "top")


def turned(point: tuple[Any, Any], degrees: float) -> tuple[Any, Any]:
    """Turn a point, or a pair of arrays, about the origin from +x towards +z."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return cos * point[0] - sin * point[1], sin * point[0] + cos * point[1]


class View(NamedTuple):
    """A way to present a log to the saws, relative to its fitted axis.

    `rotation` is in degrees; `slope` is in mm per mm, in the pattern's frame. `bow` is
    as in `Placement`. Change a view with `_replace`, which keeps its other parts.
    """

    rotation: float
    slope: tuple[float, float] = (0.0, 0.0)
    bow: float = 0.0


@dataclass(frozen=True)
class Placement:
    """Where a pattern lies in the log file's coordinates.

    At y, the pattern's point (u, v) is at origin + slope * y + R(rotation)(u, v).

    Sawn along a curve, the main, bottom and top boards lie at v + `bow` * (1 - t²),
    where t runs from -1 to 1 along the log. `to_log` and `to_pattern` leave that out:
    `Log.bow_rise` gives it.
    """

    rotation: float
    origin: tuple[float, float]
    slope: tuple[float, float] = (0.0, 0.0)
    bow: float = 0.0

    def __post_init__(self) -> None:
        for key in ("origin", "slope"):
            if not isinstance(getattr(self, key), tuple):
                object.__setattr__(self, key, plain(getattr(self, key)))

    def to_log(self, u: Any, y: Any, v: Any) -> tuple[Any, Any]:
        """The file's (x, z) of pattern points. Numbers or arrays, in mm."""
        x, z = turned((u, v), self.rotation)
        return (
            x + self.origin[0] + self.slope[0] * y,
            z + self.origin[1] + self.slope[1] * y,
        )

    def to_pattern(self, x: Any, y: Any, z: Any) -> tuple[Any, Any]:
        """The pattern's (u, v) of points in the file. Numbers or arrays, in mm."""
        x = x - (self.origin[0] + self.slope[0] * y)
        z = z - (self.origin[1] + self.slope[1] * y)
        return turned((x, z), -self.rotation)


@dataclass(frozen=True)
class Board:
    """A board of a pattern. Lengths are in mm.

    Attributes
    ----------
    cut, cut_index
        Main cuts count from the left, side cuts from the main block outwards.
    x, z, dx, dz
        The lower-left corner and the sawn extent, in the pattern's frame.
    y, length
        The trimmed product along the log. Ideal patterns have neither.
    grade, value, product, thickness, width
        The product that it is sold as, with its name and nominal size. A board
        that has not been graded yet has none of these.
    slope
        Its own skew: at y, its corner is at (x, z) + slope * y.
    rip
        Of a main board that is ripped: (x, dx) of the strip that is kept. The product,
        trim and value are then the strip's.
    chance
        In a class's pattern: the share of logs in which it gives any board.
    """

    cut: Cut
    cut_index: int
    x: float
    z: float
    dx: float
    dz: float
    y: float | None = None
    length: float | None = None
    grade: str = ""
    value: float = 0.0
    product: str = ""
    thickness: float = 0.0
    width: float = 0.0
    slope: tuple[float, float] = (0.0, 0.0)
    rip: tuple[float, float] | None = None
    chance: float | None = None

    @property
    def kept(self) -> "Board":
        """The wood that is sold: the strip of a ripped board, or else all of it."""
        if self.rip is None:
            return self
        return replace(self, x=self.rip[0], dx=self.rip[1], rip=None)

    @property
    def is_upright(self) -> bool:
        """Whether its width runs along z, as in a vertical cut."""
        return self.cut in ("left", "right")

    @property
    def section(self) -> Section:
        """The sawn cross-section, before any rip."""
        if self.is_upright:
            return Section("side", self.dx, self.dz)
        return Section("main" if self.cut == "main" else "side", self.dz, self.dx)

    @property
    def volume(self) -> float:
        """Of the nominal size, in m³; for an ideal pattern, per metre of log."""
        return self.thickness * self.width * (self.length or 1000) * 1e-9

    @property
    def oversize(self) -> float:
        """The m³ sawn beyond the size that is paid for, to allow for drying."""
        sawn = self.kept.dx * self.dz * (self.length or 1000) * 1e-9
        return max(0.0, sawn - self.volume) if self.grade else 0.0

    def product_text(self, units: Units) -> str:
        """The product's name, or failing that its size in `units` and its grade."""
        unnamed = f"{METRIC.section(self.thickness, self.width)} {self.grade}"
        if self.product != unnamed:
            return self.product
        return f"{units.section(self.thickness, self.width)} {self.grade}"

    def as_ideal(self, product: Product) -> "Board":
        """This board in an ideal pattern, sold as a metre of `product`."""
        return replace(
            self,
            grade=product.grade,
            value=product.value(1000),
            product=product.label,
            thickness=product.thickness,
            width=product.width,
        )


def as_sawn(board: Board) -> Board:
    """A board's cut, place and skew alone: not ripped, trimmed or graded."""
    place = (board.x, board.z, board.dx, board.dz)
    return Board(board.cut, board.cut_index, *place, slope=board.slope)


class BoardSums:
    """The totals of any class that has `boards`."""

    boards: tuple[Board, ...]

    @property
    def value(self) -> float:
        """The sum of the boards' values."""
        return float(sum(board.value for board in self.boards))

    @property
    def volume(self) -> float:
        """The sum of the boards' nominal volumes, in m³."""
        return float(sum(board.volume for board in self.boards))
