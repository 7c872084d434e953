"""What a mill sells, and the cross-sections that it saws to get it."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

from flo_core.support.errors import InputError
from flo_core.support.keys import Key, check_declared
from flo_core.support.limits import MAX_LOG_DIAMETER, MAX_LOG_LENGTH
from flo_core.support.units import METRIC, Units

Role = Literal["main", "side"]
ROLES: tuple[Role, ...] = ("main", "side")

MAX_PRICE = 1e12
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

    # fmt: off
    role: Annotated[Role, Key(
        "Role", "choice",
        "Whether it is sawn in the main cuts or in the side cuts.",
        choices=ROLES,
    )]
    thickness: Annotated[float, Key(
        "Thickness", "size",
        "The nominal size that is paid for.",
        least=1, most=MAX_LOG_DIAMETER, unit="mm",
    )]
    width: Annotated[float, Key(
        "Width", "size",
        "The nominal size that is paid for.",
        least=1, most=MAX_LOG_DIAMETER, unit="mm",
    )]
    lengths: Annotated[tuple[float, ...], Key(
        "Lengths", "sizes",
        "The lengths that it is sold in.",
        least=100, most=MAX_LOG_LENGTH, unit="mm", shown_as="length",
        if_less="is too short for a board; lengths are in mm",
    )]
    grade: Annotated[str, Key(
        "Grade", "text",
        "The name of one of the setup's grades.",
    )]
    price: Annotated[float, Key(
        "Price", "number",
        "By the volume of the nominal size.",
        least=0, most=MAX_PRICE, unit="per m³",
    )]
    name: Annotated[str, Key(
        "Name", "text",
        "Your own name or article number.",
        unset="none",
    )] = ""
    sawn_thickness: Annotated[float | None, Key(
        "Sawn thickness", "size",
        "The green size that is cut. It may be smaller, down to half.",
        least=1, most=MAX_LOG_DIAMETER, unit="mm", unset="the thickness",
    )] = None
    sawn_width: Annotated[float | None, Key(
        "Sawn width", "size",
        "The green size that is cut. It may be smaller, down to half.",
        least=1, most=MAX_LOG_DIAMETER, unit="mm", unset="the width",
    )] = None
    off: Annotated[bool, Key(
        "Off", "flag",
        "The product stays in the list, but no pattern or plan makes it.",
    )] = False
    # fmt: on

    def __post_init__(self) -> None:
        check_declared(self)
        for key in ("thickness", "width"):
            nominal, sawn = getattr(self, key), getattr(self, f"sawn_{key}")
            if sawn is not None and sawn < _LEAST_SAWN_SHARE * nominal:
                cause = f"{sawn:g} is less than half of the {key} that is paid for"
                raise InputError(f"{cause}, {nominal:g}", f"sawn_{key}")
        if not self.lengths:
            raise InputError("needs at least one length", "lengths")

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
