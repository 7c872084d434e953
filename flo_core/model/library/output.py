"""What a fixed pattern gives: boards by product, per metre of log."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from flo_core.model.money import Volumes
from flo_core.model.pattern import Board
from flo_core.model.setup import Setup
from flo_core.support.checks import check_count, check_list, check_number, check_text
from flo_core.support.errors import InputError
from flo_core.support.units import METRIC, Units
from flo_core.support.wording import counted


@dataclass(frozen=True)
class ProductOutput:
    """How much of one product a metre of log gives.

    `thickness` and `width` are nominal, in mm. `metres` are of finished board, and
    `lengths` shares them out as (length in mm, metres) pairs, where that is known.
    `stderr` is that of `metres`, where logs were sawn.
    """

    product: str
    thickness: float
    width: float
    grade: str
    metres: float
    value: float
    lengths: tuple[tuple[float, float], ...] = ()
    stderr: float | None = None

    def __post_init__(self) -> None:
        for key in ("product", "grade"):
            check_text(getattr(self, key), key)
        for key in ("thickness", "width", "metres", "value"):
            check_number(getattr(self, key), key, 0)
        if self.stderr is not None:
            check_number(self.stderr, "stderr", 0)
        check_list(self.lengths, "lengths", "[[4200, 0.9]]")
        for pair in self.lengths:
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise InputError("must hold pairs of length and metres", "lengths")
            check_number(pair[0], "lengths", 1)
            check_number(pair[1], "lengths", 0)

    @property
    def volume(self) -> float:
        """In m³."""
        return self.thickness * self.width * self.metres * 1e-6

    def text(self, units: Units) -> str:
        """The product's name, or failing that its size in `units` and its grade."""
        if self.product != f"{METRIC.section(self.thickness, self.width)} {self.grade}":
            return self.product
        return f"{units.section(self.thickness, self.width)} {self.grade}"

    def times(self, factor: float) -> "ProductOutput":
        """The output of `factor` times as much log."""
        return replace(
            self,
            metres=self.metres * factor,
            value=self.value * factor,
            lengths=tuple((n, metres * factor) for n, metres in self.lengths),
            stderr=None if self.stderr is None else self.stderr * factor,
        )


def summed_output(outputs: Sequence[ProductOutput]) -> tuple[ProductOutput, ...]:
    """One row for each product and price, by size and grade."""
    groups = defaultdict(list)
    for output in outputs:
        if output.metres:
            price = float(f"{output.value / output.metres:.9g}")
            key = (output.thickness, output.width, output.grade, output.product, price)
            groups[key].append(output)
    rows = []
    for _, group in sorted(groups.items()):
        lengths: dict[float, float] = defaultdict(float)
        for output in group:
            for length, metres in output.lengths:
                lengths[length] += metres
        row = replace(
            group[0],
            metres=sum(output.metres for output in group),
            value=sum(output.value for output in group),
            lengths=tuple(sorted(lengths.items())),
            stderr=group[0].stderr if len(group) == 1 else None,
        )
        rows.append(row)
    return tuple(rows)


def output_of(boards: Sequence[Board]) -> tuple[ProductOutput, ...]:
    """Graded boards, summed by product. An ideal board counts as one metre."""
    outputs = []
    for board in boards:
        if board.grade:
            metres = (board.length or 1000) / 1000
            lengths = ((board.length, metres),) if board.length else ()
            product = (board.product, board.thickness, board.width, board.grade)
            outputs.append(ProductOutput(*product, metres, board.value, lengths))
    return summed_output(outputs)


class ByProducts(NamedTuple):
    """What an output takes from its logs: m³ as sawn, m³ of sawdust, and boards."""

    sawn: float
    sawdust: float
    boards: float


def by_products(setup: Setup, outputs: Iterable[ProductOutput]) -> ByProducts:
    """Metres of unknown length count as the product's longest boards.

    Boards that were lost after sawing are chips, but made sawdust and were handled.
    """
    products = {(p.label, p.thickness, p.width, p.grade): p for p in setup.products}
    sawn = sawdust = boards = 0.0
    for output in outputs:
        key = (output.product, output.thickness, output.width, output.grade)
        if (product := products.get(key)) is None:
            continue
        section = product.section
        sawn += section.thickness * section.width * output.metres * 1e-6
        sawdust += setup.line.sawdust_area(section) * output.metres * 1e-6
        rest = output.metres - sum(metres for _, metres in output.lengths)
        boards += sum(1000 * metres / length for length, metres in output.lengths)
        boards += 1000 * rest / max(product.lengths)
    kept = setup.line.kept_share
    return ByProducts(sawn, sawdust / kept, boards / kept)


def with_error(figure: float, error: float | None, spec: str) -> str:
    """``4.21 ± 0.08``, or without an error the figure alone."""
    text = format(figure, spec)
    return text if error is None else f"{text} ± {error:{spec}}"


def per_length(units: Units, amount: float) -> float:
    """An amount per metre of log, as one per the unit that a mill counts logs in."""
    return amount * units.log_length.factor


def per_length_text(units: Units, amount: float, error: float | None = None) -> str:
    """An amount per metre and its standard error, as figures per `Units.log_length`."""
    error = None if error is None else per_length(units, error)
    return with_error(per_length(units, amount), error, ",.3f")


def per_length_unit(units: Units) -> str:
    """``per m``, or with a currency ``EUR per m``."""
    return f"{units.currency} per {units.log_length.name}".strip()


@dataclass(frozen=True)
class MixShare:
    """The share of the boards' volume that has one grade, or else one nominal size."""

    share: float
    stderr: float | None = None
    grade: str = ""
    thickness: float = 0
    width: float = 0

    def __post_init__(self) -> None:
        for key in ("share", "thickness", "width"):
            check_number(getattr(self, key), key, 0)
        if self.stderr is not None:
            check_number(self.stderr, "stderr", 0)
        check_text(self.grade, "grade")


@dataclass(frozen=True)
class SimulatedOutput:
    """The mean output of a pattern, sawn as virtual boards in a set of logs.

    A standard error is None where too few logs were independent of each other.

    Attributes
    ----------
    logs, generated
        How many were sawn, and how many of those were generated to top a class up.
    log_volume
        Their real volume, in m³ per metre.
    mix
        By grade, then by size.
    net_value
        With ``[money]``: `value` plus chips and sawdust, less costs.
    volumes
        Where a metre's wood goes. Older files do not have it.
    """

    logs: int
    log_volume: float
    products: tuple[ProductOutput, ...]
    value_stderr: float | None = None
    recovery_stderr: float | None = None
    mix: tuple[MixShare, ...] = ()
    generated: int = 0
    net_value: float | None = None
    net_stderr: float | None = None
    volumes: Volumes | None = None

    def __post_init__(self) -> None:
        check_count(self.logs, "logs", 1, 10**9)
        check_count(self.generated, "generated", 0, self.logs)
        check_number(self.log_volume, "log_volume", 1e-9)
        for key in ("value_stderr", "recovery_stderr", "net_stderr"):
            if getattr(self, key) is not None:
                check_number(getattr(self, key), key, 0)
        if self.net_value is not None:
            check_number(self.net_value, "net_value")

    @property
    def value(self) -> float:
        return float(sum(product.value for product in self.products))

    @property
    def earned(self) -> float:
        """The figure that leads: the net value where there is one, else the value."""
        return self.value if self.net_value is None else self.net_value

    @property
    def earned_stderr(self) -> float | None:
        return self.value_stderr if self.net_value is None else self.net_stderr

    @property
    def volume(self) -> float:
        return float(sum(product.volume for product in self.products))

    @property
    def recovery(self) -> float:
        """The share of the logs' volume that is sold as boards."""
        return self.volume / self.log_volume

    @property
    def recovery_text(self) -> str:
        """``48.2 ± 0.7%``."""
        error = None if self.recovery_stderr is None else 100 * self.recovery_stderr
        return f"{with_error(100 * self.recovery, error, '.1f')}%"

    @property
    def logs_text(self) -> str:
        """``12 logs, 9 of them generated``."""
        logs = counted(self.logs, "log")
        return f"{logs}, {self.generated} of them generated" if self.generated else logs

    def sentence(self, units: Units) -> str:
        """The leading figure and the recovery, with what they rest on."""
        name = "value" if self.net_value is None else "net value"
        earned = per_length_text(units, self.earned, self.earned_stderr)
        return (
            f"Logs that did not choose it gave a {name} of {earned}"
            f" {per_length_unit(units)} and a recovery of {self.recovery_text}"
            f" ({self.logs_text})."
        )
