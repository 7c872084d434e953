"""A batch added up, one log at a time."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from flo_core.model.output import OutputRow
from flo_core.model.result import LEAST_DRAWS, Result
from flo_core.model.setup import Setup
from flo_core.reports import balance, summary
from flo_core.reports.log_text import american_recovery
from flo_core.studies.batch.sawing import Answer, BatchLog, FailedLog
from flo_core.support.notes import Note
from flo_core.support.units import INCH
from flo_core.support.wording import counted


@dataclass
class Sum:
    """Logs or boards taken together. Volumes are in m³, the boards' as paid for.

    Boards are those that come out on average, and `value` is what they sell for.
    `earnings` is the logs' leading figure, which is net where the setup counts money.
    """

    logs: int = 0
    log_volume: float = 0.0
    boards: float = 0
    board_volume: float = 0.0
    value: float = 0.0
    earnings: float = 0.0

    @property
    def recovery(self) -> float:
        return self.board_volume / self.log_volume if self.log_volume else 0.0

    @property
    def earnings_per_log_volume(self) -> float:
        return self.earnings / self.log_volume if self.log_volume else 0.0

    def add_output(self, row: OutputRow) -> None:
        self.boards += row.pieces
        self.board_volume += row.volume
        self.value += row.value


_EARLIER_RELEASE = Note(
    "An earlier release sawed it, so its part of the recovery and the mix is its list"
    " of boards, and not what comes out of the draws.",
    "earlier-release",
    "warning",
)


class ProductKey(NamedTuple):
    thickness: float
    width: float
    grade: str


@dataclass
class Totals:
    """The sums of a batch.

    Attributes
    ----------
    value, net_value, expected_value, expected_net_value
        Over all logs. None without ``[money]``, or if no log has draws.
    by_class
        By the least small-end diameter of each class, in mm.
    wood
        With ``[money]``, the m³ that became boards, sawdust and so on.
    claims
        How many logs each claim of a proof was made for.
    notes
        How many logs each note and warning was given for.
    """

    setup: Setup
    whole: Sum = field(default_factory=Sum)
    value: float = 0.0
    net_value: float | None = None
    without_boards: int = 0
    by_class: dict[float, Sum] = field(default_factory=lambda: defaultdict(Sum))
    by_product: dict[ProductKey, Sum] = field(default_factory=lambda: defaultdict(Sum))
    wood: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    claims: dict[str, int] = field(default_factory=lambda: defaultdict(int))
    notes: dict[str, int] = field(default_factory=lambda: defaultdict(int))
    failures: list[FailedLog] = field(default_factory=list)
    _has_means: bool = False
    _mean_value: float = 0.0
    _error_parts: np.ndarray = field(default_factory=lambda: np.zeros(0))
    _fewest_draws: float = math.inf
    _doyle: float = 0.0
    _international: float = 0.0

    @classmethod
    def of(cls, answers: Iterable[Answer], setup: Setup) -> "Totals":
        totals = cls(setup)
        for answer in answers:
            if isinstance(answer, FailedLog):
                totals.failures.append(answer)
            else:
                totals._add_log(answer)
                totals._add_result(answer.result)
        return totals

    @property
    def class_width(self) -> float:
        """In mm of small-end diameter."""
        return INCH if self.setup.display.is_inches else 20

    @property
    def expected_value(self) -> float | None:
        return self._mean_value if self._has_means else None

    @property
    def expected_net_value(self) -> float | None:
        is_known = self._has_means and self.net_value is not None
        return self.whole.earnings if is_known else None

    @property
    def headrooms(self) -> list[float]:
        """Always empty, as `Result.headroom` is None. Released programs may read it."""
        return []

    @property
    def amounts(self) -> dict[str, float]:
        """Each amount of money under a log's name for it, the leading one first."""
        nominal = "Nominal " if self._has_means else ""
        named = {
            "Expected net value": self.expected_net_value,
            f"{nominal}net value".capitalize(): self.net_value,
            "Expected value": self.expected_value,
            f"{nominal}value".capitalize(): self.value,
        }
        return {name: at for name, at in named.items() if at is not None}

    @property
    def leading_name(self) -> str:
        return next(iter(self.amounts))

    def _add_log(self, log: BatchLog) -> None:
        result = log.result
        unit = self.setup.display.diameter
        shown = unit.stored(round(unit.number(log.small_end_diameter), unit.decimals))
        least = math.floor(shown / self.class_width + 1e-9) * self.class_width
        for part in (self.whole, self.by_class[least]):
            part.logs += 1
            part.log_volume += log.volume
            part.earnings += summary.leading_figure(result).amount
            for row in result.mean_output:
                part.add_output(row)
        size = (log.small_end_diameter, log.length)
        self._doyle += balance.doyle_scale(*size)
        self._international += balance.international_scale(*size)
        for note in (*log.warnings, *result.notes):
            self.notes[note] += 1

    def _add_result(self, result: Result) -> None:
        self.value += result.value
        if result.net_value is not None:
            self.net_value = (self.net_value or 0.0) + result.net_value
        # Only some logs may have draws, as of unknown knots. The others are certain.
        mean = result.expected_value
        self._has_means |= mean is not None
        self._mean_value += result.value if mean is None else mean
        if result.draws and result.output is None:
            self.notes[_EARLIER_RELEASE] += 1
        if result.draws:
            self._add_draws(np.array(result.draws))
        for row in result.mean_output:
            key = ProductKey(row.thickness, row.width, row.grade)
            self.by_product[key].add_output(row)
        if parts := balance.volume_balance(result):
            for name, volume in parts.rows():
                self.wood[name] += volume
        if not result.boards:
            self.without_boards += 1
        elif summary.is_proven(result):
            self.claims[summary.claim_text(result, self.setup)] += 1

    def _add_draws(self, draws: np.ndarray) -> None:
        """Logs share a seed, so their errors are not independent: sum each draw.

        A log with fewer draws, as under a time limit, adds its part to those alone.
        """
        missing = max(0, len(draws) - len(self._error_parts))
        self._error_parts = np.pad(self._error_parts, (0, missing))
        spread = math.sqrt(len(draws) * max(1, len(draws) - 1))
        self._error_parts[: len(draws)] += (draws - draws.mean()) / spread
        self._fewest_draws = min(self._fewest_draws, len(draws))

    @property
    def stderr(self) -> float | None:
        """Of the leading figure. None if a log has too few draws to tell."""
        if not len(self._error_parts) or self._fewest_draws < LEAST_DRAWS:
            return None
        return float(np.linalg.norm(self._error_parts))

    def _money_figures(self) -> dict[str, str]:
        units, whole = self.setup.display, self.whole
        figures = {name: units.money(at, 2) for name, at in self.amounts.items()}
        if self.stderr is not None:
            amount = f"{whole.earnings:,.2f} ± {units.money(self.stderr, 2)}"
            figures[self.leading_name] = amount
        per_volume = units.solid_price.number(whole.earnings_per_log_volume)
        name = f"{self.leading_name} per {units.solid_volume.name} of log"
        figures[name] = units.money(per_volume, 2)
        if self.setup.money is not None:
            most = self.setup.money.highest_log_cost(whole.earnings, whole.log_volume)
            figures["The mill could pay up to"] = units.solid_price.text(most, 2)
        return figures

    def _volume_figures(self) -> dict[str, str]:
        units, whole = self.setup.display, self.whole
        figures = {
            "Log volume": units.solid_volume.text(whole.log_volume, 2),
            "Boards": f"{whole.boards:,.0f}",
            "Board volume": units.board_volume.text(whole.board_volume, 2),
            "Recovery": f"{whole.recovery:.1%}",
        }
        if units.is_inches:
            volumes = (whole.board_volume, whole.log_volume)
            figures |= american_recovery(*volumes, self._doyle, self._international)
        for name, volume in self.wood.items():
            figures[f"{name}, of the logs"] = f"{volume / whole.log_volume:.1%}"
        return figures

    def figures(self) -> list[tuple[str, str]]:
        """The headline figures in words, for the terminal and the report."""
        figures = {"Logs sawn": f"{self.whole.logs:,}"}
        if self.whole.logs:
            figures |= self._money_figures() | self._volume_figures()
        counts = {
            "Logs without boards": self.without_boards,
            "Logs that failed": len(self.failures),
        }
        figures |= {name: f"{count:,}" for name, count in counts.items() if count}
        return list(figures.items())

    def claim_lines(self) -> list[str]:
        """Sentences on how sure it is that no patterns are better."""
        return [
            f"For {counted(count, 'log')}: {claim}."
            for claim, count in self.claims.items()
        ]
