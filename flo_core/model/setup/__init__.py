"""A setup: everything about a mill that a log's best pattern depends on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Annotated, NamedTuple, get_args, get_origin

from flo_core.model.grade import Grade
from flo_core.model.icpp_limits import IcppLimits
from flo_core.model.line import Line, SawingErrors
from flo_core.model.money import Money, Volumes
from flo_core.model.output import listed_volumes
from flo_core.model.pattern import Board
from flo_core.model.product import Offer, Product, Section
from flo_core.support.checks import (
    check_choice,
    check_instance,
    check_items,
    check_table,
    check_text,
    nearest,
)
from flo_core.support.errors import InputError
from flo_core.support.keys import Key, check_declared, defaults_of
from flo_core.support.limits import MAX_LOG_LENGTH, MAX_PRODUCTS
from flo_core.support.records import make_plain
from flo_core.support.units import UNIT_SYSTEMS, Units

ENCODINGS = ("width-list", "width-presence")


@dataclass(frozen=True)
class SearchSettings:
    """The positions that a search tries."""

    # fmt: off
    rotation_step: Annotated[float, Key(
        "Rotation step", "number",
        "Between the rotations that are tried. By expected value, half steps are"
        " tried beside the best ones.",
        least=0.1, most=360, unit="°", is_advanced=True, is_always_written=True,
    )] = 5
    pitch: Annotated[float, Key(
        "Map pitch", "size",
        "Between the cells of a V-Map. Twice the pitch is several times quicker.",
        least=0.1, most=20, unit="mm", shown_as="", is_advanced=True,
        is_always_written=True,
    )] = 1
    trim_step: Annotated[float, Key(
        "Trim step", "size",
        "A board may start at any multiple of this from the large end.",
        least=1, most=MAX_LOG_LENGTH, unit="mm", is_advanced=True,
        is_always_written=True,
    )] = 100
    slope_step: Annotated[float, Key(
        "Slope step", "number",
        "Between the slopes that are tried.",
        least=0.1, most=20, unit="mm/m", is_advanced=True,
    )] = 2
    horizontal_slope_steps: Annotated[int, Key(
        "Slope steps sideways", "count",
        "How many steps the pattern may slope either way from the log's axis.",
        least=0, most=10, is_advanced=True,
    )] = 0
    vertical_slope_steps: Annotated[int, Key(
        "Slope steps upwards", "count",
        "How many steps the pattern may slope up or down from the log's axis.",
        least=0, most=10, is_advanced=True,
    )] = 0
    knot_draws: Annotated[int, Key(
        "Knot draws", "count",
        "Multiplies the samples behind maps of expected value, and their time.",
        least=1, most=100, is_advanced=True,
    )] = 1
    interval_step: Annotated[float, Key(
        "Interval step", "size",
        "The interval of the thesis' algorithm 2. At 0.1 mm it is exact.",
        least=0.1, most=100, unit="mm", group="The thesis' seed searches",
        is_advanced=True,
    )] = 5
    split_step: Annotated[float, Key(
        "Split step", "size",
        "Between the splits, the heights that algorithm 3 stacks boards from.",
        least=0.1, most=100, unit="mm", group="The thesis' seed searches",
        is_advanced=True,
    )] = 2
    shift_step: Annotated[float, Key(
        "Shift step", "size",
        "Between the sideways shifts of the main block that are tried.",
        least=0.1, most=100, unit="mm", group="The thesis' seed searches",
        is_advanced=True,
    )] = 2
    shift_steps: Annotated[int, Key(
        "Shift steps", "count",
        "How many shifts are tried either way.",
        least=0, most=1000, group="The thesis' seed searches", is_advanced=True,
    )] = 7
    encoding: Annotated[str, Key(
        "Encoding", "choice",
        "How widths are variables (thesis 6.4).",
        choices=ENCODINGS, group="The thesis' seed searches", is_advanced=True,
    )] = "width-list"
    split_seeds: Annotated[bool, Key(
        "Splits are part of the seed", "flag",
        "The search chooses the splits, as in algorithm 4.",
        group="The thesis' seed searches", is_advanced=True,
    )] = False
    # fmt: on

    def __post_init__(self) -> None:
        check_declared(self)


@dataclass(frozen=True)
class GeneratedKnots:
    """The ``[knots]`` table of a setup. It never changes knots that were measured."""

    # fmt: off
    size: Annotated[float, Key(
        "Size of generated knots", "number",
        "Multiplies the diameters of generated knots. A test sawing can fit it.",
        least=0.05, most=5, unit="×", is_advanced=True,
    )] = 1
    # fmt: on

    def __post_init__(self) -> None:
        check_declared(self)


class SetupPart(NamedTuple):
    """Declares a field of `Setup` to be a table of its file."""

    title: str
    kind: type


@dataclass(frozen=True)
class Setup:
    """Products, their grades, the saw line and the search settings.

    With `money`, searches maximise net value. `units` is ``mm`` or ``inches``, and only
    says how figures are shown. `description` is a line on what the setup is for.

    `products` are those that can be made. Any that are given with `off` move to
    `switched_off`, where nothing but the setup's file and its price list sees them.
    """

    products: tuple[Product, ...]
    grades: Mapping[str, Grade]
    line: Annotated[Line, SetupPart("Saws", Line)] = field(default_factory=Line)
    search: Annotated[SearchSettings, SetupPart("Search", SearchSettings)] = field(
        default_factory=SearchSettings
    )
    errors: Annotated[SawingErrors | None, SetupPart("Errors", SawingErrors)] = None
    icpp: Annotated[IcppLimits, SetupPart("Ideal patterns", IcppLimits)] = field(
        default_factory=IcppLimits
    )
    name: str = ""
    money: Annotated[Money | None, SetupPart("Money", Money)] = None
    units: str = "mm"
    description: str = ""
    knots: Annotated[GeneratedKnots, SetupPart("Knots", GeneratedKnots)] = field(
        default_factory=GeneratedKnots
    )
    switched_off: tuple[Product, ...] = ()

    def __post_init__(self) -> None:
        make_plain(self)
        self._check_parts()
        self._check_products()
        off = [product for product in self.products if product.off]
        given = set(off)
        off += (replace(p, off=True) for p in self.switched_off if p not in given)
        object.__setattr__(self, "switched_off", tuple(off))
        object.__setattr__(
            self, "products", tuple(p for p in self.products if not p.off)
        )
        if not self.products:
            cause = " that is not switched off" if off else ""
            raise InputError(f"needs at least one product{cause}", "products")
        for thickness, width in self.line.core_sizes:
            if Section("main", thickness, width) not in self.products_by_section:
                cause = f"no main product is sawn at {thickness:g} × {width:g}"
                raise InputError(cause, "[line]", "core_sizes")

    def _check_products(self) -> None:
        if (count := len(self.all_products)) > MAX_PRODUCTS:
            cause = f"has {count:,} rows; the limit is {MAX_PRODUCTS:,}"
            raise InputError(cause, "products")
        for number, product in enumerate(self.all_products, 1):
            if product.grade not in self.grades:
                cause = f"there is no [grades.{product.grade}]"
                if self.grades:
                    cause += f"; the nearest is '{nearest(product.grade, self.grades)}'"
                raise InputError(cause, f"product {number}", "grade")

    def _check_parts(self) -> None:
        check_text(self.name, "name")
        check_text(self.description, "description")
        check_choice(self.units, "units", UNIT_SYSTEMS)
        check_items(self.products, "products", Product)
        check_items(self.switched_off, "switched_off", Product)
        check_table(self.grades, "grades")
        for name, grade in self.grades.items():
            check_instance(grade, f"[grades.{name}]", Grade)
        for key, kind in SETUP_TABLES.items():
            part = getattr(self, key)
            if part is not None or key not in defaults_of(Setup):
                check_instance(part, key, kind)

    @property
    def all_products(self) -> tuple[Product, ...]:
        """With those that are switched off at the end."""
        return self.products + self.switched_off

    def with_products(self, products: Iterable[Product]) -> "Setup":
        """With these in place of `all_products`."""
        return replace(self, products=tuple(products), switched_off=())

    @cached_property
    def products_by_section(self) -> Mapping[Section, tuple[Product, ...]]:
        """The products that each sawn section can become, main sections first."""
        groups: dict[Section, list[Product]] = {}
        for product in self.products:
            groups.setdefault(product.section, []).append(product)
        return {section: tuple(groups[section]) for section in sorted(groups)}

    def offer(self, product: Product, length: float) -> Offer:
        """What a board of a product and length sells for, and what it gains."""
        value = product.value(length)
        if self.money is None:
            return Offer(product, length, value, value)
        section = product.section
        sawn = section.thickness * section.width * length / 1e9
        sawdust = self.line.sawdust_area(section) * length / 1e9
        kept = self.line.kept_share
        gain = self.money.gain(kept * value, kept * sawn, sawdust)
        return Offer(product, length, value, gain)

    @cached_property
    def offers(self) -> Mapping[Section, tuple[Offer, ...]]:
        """By section, each product and length that gains something, the best first."""
        offers = {}
        for section, products in self.products_by_section.items():
            every = [self.offer(p, length) for p in products for length in p.lengths]
            gainful = [offer for offer in every if offer.value > 0 and offer.gain > 0]
            offers[section] = tuple(sorted(gainful, key=lambda offer: -offer.gain))
        return offers

    def volumes(self, boards: Iterable[Board], log_volume: float) -> Volumes:
        """Where the wood of a log goes. For an ideal pattern, that of one metre."""
        return listed_volumes(self, boards, log_volume)

    @property
    def used_grades(self) -> dict[str, Grade]:
        """The grades that some product has."""
        used = {product.grade for product in self.products}
        return {name: grade for name, grade in self.grades.items() if name in used}

    @property
    def display(self) -> Units:
        """How to show this mill's figures."""
        return Units(self.units, self.money.currency if self.money else "")

    @property
    def sections(self) -> tuple[Section, ...]:
        """The distinct sawn sections, main sections first."""
        return tuple(self.products_by_section)


def shown_like(setup: Setup, other: Setup) -> Setup:
    """With the units, notation and yearly volume of `other`, which change no board."""
    line, money = replace(setup.line, notation=other.line.notation), setup.money
    if money and other.money:
        money = replace(money, yearly_volume=other.money.yearly_volume)
    if (other.units, line, money) == (setup.units, setup.line, setup.money):
        return setup
    return replace(setup, units=other.units, line=line, money=money)


# The parts of a setup that are tables of its file, by their keys.
SETUP_PARTS: dict[str, SetupPart] = {
    own.name: get_args(own.type)[1]
    for own in fields(Setup)
    if get_origin(own.type) is Annotated
}
SETUP_TABLES: dict[str, type] = {key: part.kind for key, part in SETUP_PARTS.items()}
