"""A setup: everything about a mill that a log's best pattern depends on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from flo_core.model.grade import Grade
from flo_core.model.icpp_limits import IcppLimits
from flo_core.model.line import Line, SawingErrors
from flo_core.model.product import Offer, Product, Section
from flo_core.support.checks import (
    check_choice,
    check_count,
    check_flag,
    check_number,
    check_size,
    check_text,
    nearest,
)
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_LENGTH, MAX_PRODUCTS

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


@dataclass(frozen=True)
class Setup:
    """Products, their grades, the saw line and the search settings."""

    products: tuple[Product, ...]
    grades: Mapping[str, Grade]
    line: Line = field(default_factory=Line)
    search: SearchSettings = field(default_factory=SearchSettings)
    errors: SawingErrors | None = None
    icpp: IcppLimits = field(default_factory=IcppLimits)
    name: str = ""

    def __post_init__(self) -> None:
        check_text(self.name, "name")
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

    @cached_property
    def products_by_section(self) -> Mapping[Section, tuple[Product, ...]]:
        """The products that each sawn section can become, main sections first."""
        groups: dict[Section, list[Product]] = {}
        for product in self.products:
            groups.setdefault(product.section, []).append(product)
        return {section: tuple(groups[section]) for section in sorted(groups)}

    @cached_property
    def offers(self) -> Mapping[Section, tuple[Offer, ...]]:
        """By section, each product and length that earns something, the best first."""
        offers = {}
        for section, products in self.products_by_section.items():
            every = (
                Offer(p, n, p.value(n)) for p in products for n in p.lengths if p.price
            )
            offers[section] = tuple(sorted(every, key=lambda offer: -offer.value))
        return offers

    @property
    def sections(self) -> tuple[Section, ...]:
        """The distinct sawn sections, main sections first."""
        return tuple(self.products_by_section)
