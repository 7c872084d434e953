"""What a comparison found, as data that a terminal, a table or the window can show."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports import palette
from flo_core.reports.outlines import Outline
from flo_core.studies.comparison.names import setting_name, setting_unit
from flo_core.support.units import METRIC, Unit, Units
from flo_core.support.wording import counted, three_figures

SCANNER_SIDES = ("Sorted classes", "By shape", "By CT")
SCANNER_LOGS = 20  # that a study of scanners saws, unless it is told otherwise


class ComparedLog(NamedTuple):
    """One log. `results`, and the outlines of its `ends`, are by side.

    `key` is its place among the logs given, from ``"0"``, or a project's own key.
    Diameter, in mm, is at the small end.
    """

    key: str
    id: str
    diameter: float
    results: tuple[Result, ...] = ()
    ends: tuple[tuple[Outline, ...], ...] = ()


@dataclass(frozen=True)
class Side:
    """What one contender earned.

    Attributes
    ----------
    values
        By log.
    recovery, grade_mix, size_mix
        Of what comes out, over any draws. Mixes are m³ over all logs.
    seconds
        The mean time for a log.
    gain, margin
        The mean difference from the baseline per log, and the half width of its 95%
        confidence interval, which one log alone does not give.
    volume_gain, volume_margin
        The same per m³ of log. A comparison from before 0.3 has neither.
    share_of_optimum
        The mean nominal value, as a share of what another side proved best for the
        same setup. None without such a proof.
    level
        In a study, this side's value of the setting, as a file has it.
    is_redrawn
        Whether its patterns were valued under another side's errors or draws.
    """

    name: str
    values: tuple[float, ...] = ()
    recovery: float = 0.0
    seconds: float = 0.0
    grade_mix: Mapping[str, float] = field(default_factory=dict)
    size_mix: Mapping[str, float] = field(default_factory=dict)
    gain: float = 0.0
    margin: float | None = None
    share_of_optimum: float | None = None
    level: float | None = None
    is_redrawn: bool = False
    setup: Setup | None = None
    volume_gain: float | None = None
    volume_margin: float | None = None

    @property
    def mean(self) -> float:
        """The mean value of a log."""
        return sum(self.values) / len(self.values) if self.values else 0.0

    @property
    def gain_text(self) -> str:
        margin = "" if self.margin is None else f" ± {self.margin:.2f}"
        return f"{self.gain:+.2f}{margin}"

    @property
    def is_clear(self) -> bool:
        """Whether the interval of its gain excludes zero."""
        return self.margin is not None and abs(self.gain) > self.margin


def _gain_text(side: Side, shown: Callable[[float], str]) -> str:
    if side.volume_gain is None:
        return ""
    sign = "-" if side.volume_gain < 0 else "+"
    text = f"{sign}{shown(abs(side.volume_gain))}"
    return (
        text if side.volume_margin is None else f"{text} ± {shown(side.volume_margin)}"
    )


@dataclass(frozen=True)
class Comparison:
    """The same logs sawn in several ways. The first side is the baseline.

    Attributes
    ----------
    is_expected
        Whether all values are means under the line's errors. If not, all are nominal.
    is_net
        Whether all values are net of chips, sawdust and costs.
    warnings
        What changes the meaning of the figures, and so belongs beside them.
    notes
        What the results themselves say.
    differences
        A row for each setting that differs: its name, then its value on each side.
    setting
        In a study, the key that was varied.
    setup
        In a project, the project's own setup, if the comparison is about it.
    conclusion
        A sentence on what the differences from the baseline do not show.
    """

    logs: tuple[ComparedLog, ...]
    sides: tuple[Side, ...]
    is_expected: bool = False
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    differences: tuple[tuple[str, ...], ...] = ()
    setting: str = ""
    setup: Setup | None = None
    is_net: bool = False
    conclusion: str = ""

    @property
    def value_name(self) -> str:
        kind = "expected" if self.is_expected else "nominal"
        return f"{kind} net value" if self.is_net else f"{kind} value"

    @property
    def units(self) -> Units:
        """The baseline's."""
        setup = self.sides[0].setup or self.setup
        return setup.display if setup else METRIC

    @property
    def level_unit(self) -> Unit:
        """What a study's setting is shown in."""
        return setting_unit(self.setting, self.units)

    @property
    def setting_name(self) -> str:
        """What a screen calls a study's setting."""
        is_product = self.setting.startswith("products.") and self.differences
        return setting_name(self.differences[0][0] if is_product else self.setting)

    @property
    def level_heading(self) -> str:
        unit, name = self.level_unit, self.setting_name
        return unit.heading(name) if unit.name else name

    @property
    def named_differences(self) -> list[tuple[str, ...]]:
        """The `differences`, with names in place of keys."""
        return [
            (self.setting_name if self.setting else setting_name(key), *values)
            for key, *values in self.differences
        ]

    def side_name(self, side: Side) -> str:
        """A side's name for a screen. In a study, its own holds the setting's key."""
        if not self.setting:
            return side.name
        return side.name.replace(self.setting, self.setting_name, 1)

    def value_of(self, result: Result) -> float:
        """The figure by which all sides are measured."""
        # A log with unknown knots has a mean over them, even if nothing errs.
        if self.is_expected or result.expected_value is not None:
            value = result.expected_net_value if self.is_net else result.expected_value
        else:
            value = result.net_value if self.is_net else result.value
        if value is None:
            raise ValueError(f"the result has no {self.value_name}")
        return value

    @property
    def by_level(self) -> list[Side]:
        """A study's sides by their value of the setting; others in the given order."""
        if not self.setting:
            return list(self.sides)
        return sorted(self.sides, key=lambda side: side.level or 0)

    @property
    def yearly_volume(self) -> float | None:
        """The m³ of logs a year, from the first setup that states it."""
        tables = (side.setup.money for side in self.sides if side.setup)
        return next((m.yearly_volume for m in tables if m and m.yearly_volume), None)

    def volume_gain_text(self, side: Side) -> str:
        """``+1.20 ± 0.31``, for a m³ or a ft³ of log."""
        return _gain_text(side, lambda amount: self.units.solid_price.figure(amount, 2))

    def yearly_gain_text(self, side: Side) -> str:
        """Empty unless a setup has `yearly_volume`."""
        if not (volume := self.yearly_volume):
            return ""
        text = _gain_text(side, lambda amount: f"{three_figures(amount * volume):,.0f}")
        return f"{text} {self.units.currency}".strip() if text else ""

    def verdict(self, side: Side, name: str, baseline: str) -> str:
        """A sentence on whether a side's gain is more than chance."""
        logs = counted(len(self.logs), "log")
        if side.margin is None:
            return "One log is too few to tell if the difference is more than chance."
        if side.values == self.sides[0].values:
            return f"Over {logs}, {name} earns just what {baseline} does."
        if not side.is_clear:
            interval = "its 95% interval includes zero"
            return f"Over {logs}, the difference could be chance: {interval}."
        way = "more" if side.gain > 0 else "less"
        interval = "the 95% interval excludes zero"
        return f"Over {logs}, {name} earns {way} than {baseline}: {interval}."

    def grade_colours(self, log: ComparedLog) -> dict[str, str]:
        """For one log's patterns: a grade has one colour, whichever sides have it."""
        setups = [side.setup for side in self.sides if side.setup is not None]
        if not setups:
            return {}
        grades = {name: g for setup in setups for name, g in setup.grades.items()}
        boards = [board for result in log.results for board in result.boards]
        return palette.grade_colours(replace(setups[0], grades=grades), boards)
