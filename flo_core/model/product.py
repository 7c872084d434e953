"""What a mill sells, and the cross-sections that it saws to get it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from flo_core.support.checks import (
    check_choice,
    check_list,
    check_number,
    check_size,
    check_text,
)
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER, MAX_LOG_LENGTH
from flo_core.support.records import make_plain
from flo_core.support.units import METRIC, Units

Role = Literal["main", "side"]
ROLES: tuple[Role, ...] = ("main", "side")

# An American 1 × 2 is dressed to three quarters of its name. Less is a slip of the pen.
_LEAST_SAWN_SHARE = 0.5


class Section(NamedTuple):
    """A sawn cross-section in mm, and the kind of cut that may hold it."""

    role: Role
    thickness: float
    width: float

    def __str__(self) -> str:
        return self.text(METRIC)

    def text(self, units: Units) -> str:
        """``40 × 100 main``."""
        return f"{units.section(self.thickness, self.width)} {self.role}"


def section_extent(section: Section, upright: bool) -> tuple[float, float]:
    """Along x and along z, of a board that lies flat or stands upright."""
    _, thickness, width = section
    return (thickness, width) if upright else (width, thickness)


@dataclass(frozen=True)
class Product:
    """A size and grade of board, with the lengths and the price it sells at.

    Sizes are in mm. `price` is per m³ of the nominal size, `thickness` by
    `width`; the saw cuts `sawn_thickness` by `sawn_width` where these are given.
    """

    role: Role
    thickness: float
    width: float
    lengths: tuple[float, ...]
    grade: str
    price: float
    name: str = ""
    sawn_thickness: float | None = None
    sawn_width: float | None = None

    def __post_init__(self) -> None:
        make_plain(self)
        check_choice(self.role, "role", ROLES)
        for key in ("thickness", "width"):
            nominal, sawn = getattr(self, key), getattr(self, f"sawn_{key}")
            check_size(nominal, key, 1, MAX_LOG_DIAMETER)
            if sawn is not None:
                check_size(sawn, f"sawn_{key}", 1, MAX_LOG_DIAMETER)
                if sawn < _LEAST_SAWN_SHARE * nominal:
                    cause = f"{sawn:g} is less than half of the {key} that is paid for"
                    raise InputError(f"{cause}, {nominal:g}", f"sawn_{key}")
        check_list(self.lengths, "lengths", "[3600, 4200]")
        if not self.lengths:
            raise InputError("needs at least one length", "lengths")
        for length in self.lengths:
            check_size(length, "lengths", 0, MAX_LOG_LENGTH)
            if length < 100:
                cause = f"{length:g} is too short for a board; lengths are in mm"
                raise InputError(cause, "lengths")
        check_text(self.grade, "grade")
        check_number(self.price, "price", 0, 1e12)
        check_text(self.name, "name")

    @property
    def section(self) -> Section:
        """The green size that is cut."""
        return Section(
            self.role,
            self.sawn_thickness or self.thickness,
            self.sawn_width or self.width,
        )

    @property
    def label(self) -> str:
        """The name, or failing that the size and grade."""
        return self.text(METRIC)

    def text(self, units: Units) -> str:
        """The `label`, with the size in `units`."""
        return self.name or f"{units.section(self.thickness, self.width)} {self.grade}"

    def value(self, length: float) -> float:
        """What one board of `length` mm sells for."""
        return self.price * self.thickness * self.width * length / 1e9


class Offer(NamedTuple):
    """A product at one of its lengths.

    `value` is what it sells for. `gain` is what searches maximise: with ``[money]``,
    what the board adds to the log's net value, and otherwise its `value`.
    """

    product: Product
    length: float
    value: float
    gain: float
