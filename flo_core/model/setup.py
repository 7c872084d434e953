"""A setup: everything about a mill that a log's best pattern depends on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from flo_core.model.grade import Grade
from flo_core.model.icpp_limits import IcppLimits
from flo_core.model.line import Line, SawingErrors
from flo_core.model.money import Money, Volumes
from flo_core.model.pattern import Board
from flo_core.model.product import Offer, Product, Section
from flo_core.support.checks import (
    check_choice,
    check_count,
    check_flag,
    check_instance,
    check_items,
    check_number,
    check_size,
    check_table,
    check_text,
    nearest,
)
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_LENGTH, MAX_PRODUCTS
from flo_core.support.records import make_plain
from flo_core.support.units import UNIT_SYSTEMS, Units

ENCODINGS = ("width-list", "width-presence")


@dataclass(frozen=True)
class SearchSettings:
    """The positions that a search tries.

    Attributes
    ----------
    rotation_step
        In degrees.
    pitch
        The spacing of the V-Maps' cells, in mm.
    trim_step
        A product may start at any multiple of this along the log, in mm.
    slope_step
        In mm per m.
    horizontal_slope_steps, vertical_slope_steps
        How many steps the pattern may slope either way from the log's axis.
    knot_draws
        Draws of knot errors at each angle of the stochastic maps. More lower the
        maps' noise, at that many times the work.
    interval_step, split_step, shift_step, shift_steps
        For the thesis' seed searches, in mm: the interval of algorithm 2, the spacing
        of algorithm 3's splits, and the step and steps either way of (6.1).
    encoding, split_seeds
        For those searches too: how widths are variables (thesis 6.4), and whether
        splits are part of the seed (5.5).
    """

    rotation_step: float = 5
    pitch: float = 1
    trim_step: float = 100
    slope_step: float = 2
    horizontal_slope_steps: int = 0
    vertical_slope_steps: int = 0
    knot_draws: int = 1
    interval_step: float = 5
    split_step: float = 2
    shift_step: float = 2
    shift_steps: int = 7
    encoding: str = "width-list"
    split_seeds: bool = False

    def __post_init__(self) -> None:
        make_plain(self)
        check_number(self.rotation_step, "rotation_step", 0.1, 360)
        check_size(self.pitch, "pitch", 0.1, 20)
        check_size(self.trim_step, "trim_step", 1, MAX_LOG_LENGTH)
        check_number(self.slope_step, "slope_step", 0.1, 20)
        check_count(self.horizontal_slope_steps, "horizontal_slope_steps", 0, 10)
        check_count(self.vertical_slope_steps, "vertical_slope_steps", 0, 10)
        check_count(self.knot_draws, "knot_draws", 1, 100)
        for key in ("interval_step", "split_step", "shift_step"):
            check_size(getattr(self, key), key, 0.1, 100)
        check_count(self.shift_steps, "shift_steps", 0, 1000)
        check_choice(self.encoding, "encoding", ENCODINGS)
        check_flag(self.split_seeds, "split_seeds")


# The parts of a setup that are tables of its file, by their keys.
SETUP_TABLES: dict[str, type] = {
    "line": Line,
    "search": SearchSettings,
    "errors": SawingErrors,
    "icpp": IcppLimits,
    "money": Money,
}


@dataclass(frozen=True)
class Setup:
    """Products, their grades, the saw line and the search settings.

    With `money`, searches maximise net value. `units` is ``mm`` or ``inches``, and only
    says how figures are shown. `description` is a line on what the setup is for.
    """

    products: tuple[Product, ...]
    grades: Mapping[str, Grade]
    line: Line = field(default_factory=Line)
    search: SearchSettings = field(default_factory=SearchSettings)
    errors: SawingErrors | None = None
    icpp: IcppLimits = field(default_factory=IcppLimits)
    name: str = ""
    money: Money | None = None
    units: str = "mm"
    description: str = ""

    def __post_init__(self) -> None:
        make_plain(self)
        self._check_parts()
        if not self.products:
            raise InputError("needs at least one product", "products")
        if len(self.products) > MAX_PRODUCTS:
            cause = f"has {len(self.products):,} rows; the limit is {MAX_PRODUCTS:,}"
            raise InputError(cause, "products")
        for number, product in enumerate(self.products, 1):
            if product.grade not in self.grades:
                cause = f"there is no [grades.{product.grade}]"
                if self.grades:
                    cause += f"; the nearest is '{nearest(product.grade, self.grades)}'"
                raise InputError(cause, f"product {number}", "grade")
        for thickness, width in self.line.core_sizes:
            if Section("main", thickness, width) not in self.products_by_section:
                cause = f"no main product is sawn at {thickness:g} × {width:g}"
                raise InputError(cause, "[line]", "core_sizes")

    def _check_parts(self) -> None:
        check_text(self.name, "name")
        check_text(self.description, "description")
        check_choice(self.units, "units", UNIT_SYSTEMS)
        check_items(self.products, "products", Product)
        check_table(self.grades, "grades")
        for name, grade in self.grades.items():
            check_instance(grade, f"[grades.{name}]", Grade)
        for key, kind in SETUP_TABLES.items():
            part = getattr(self, key)
            if part is not None or key not in ("errors", "money"):
                check_instance(part, key, kind)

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
        return Offer(product, length, value, self.money.gain(value, sawn, sawdust))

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
        sawn = sawdust = 0.0
        for board in boards:
            if board.grade:
                length = board.length or 1000
                sawn += board.dx * board.dz * length / 1e9
                sawdust += self.line.sawdust_area(board.section) * length / 1e9
        return Volumes(log_volume, sawn, sawdust, log_volume - sawn - sawdust)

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
