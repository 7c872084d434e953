"""A gain in words and figures, the same in the terminal, the window and on the page."""

from collections.abc import Sequence
from typing import NamedTuple

from flo_core.model.library import Library
from flo_core.model.library.gains import Change, ClassGain, Gains, MixShift
from flo_core.model.notation import pattern_label
from flo_core.model.pattern import Board
from flo_core.reports.ideal_sheets import main_boards_text
from flo_core.support.errors import InputError
from flo_core.support.estimates import Estimate
from flo_core.support.notes import at_level
from flo_core.support.wording import counted, three_figures

NO_YEARLY_VOLUME = "For the gain per year, state the logs per year in the setup."
_SHIFTS_NAMED = 3


class Headline(NamedTuple):
    """One of the leading figures: ``+412,000 EUR a year``, and the lines under it."""

    name: str
    figure: str
    interval: str
    detail: str
    gain: Estimate


def is_clear(gain: Estimate) -> bool:
    """Whether its interval excludes zero."""
    return gain.interval is not None and gain.interval[0] * gain.interval[1] > 0


def rounded(amount: float, sign: str = "+") -> str:
    return f"{three_figures(amount):{sign}z,.0f}"


class GainWords:
    """The `gains` of a library, in its setup's units."""

    def __init__(self, library: Library) -> None:
        if library.gains is None:
            raise InputError("the library has not been compared with today's patterns")
        self.gains: Gains = library.gains
        self.setup = setup = library.setup
        self.units = setup.display
        stated = setup.money.yearly_volume if setup.money else None
        # The m³ of logs a year that lie in today's classes.
        self.yearly_volume = stated * self.gains.covered if stated else None
        self.earning = "value" if setup.money is None else "net value"

    @property
    def volume_unit(self) -> str:
        """``EUR/m³``."""
        return self.units.solid_price.name

    @property
    def year_unit(self) -> str:
        return f"{self.units.currency} a year".strip()

    def per_volume(self, amount: float, sign: str = "") -> str:
        """An amount per m³ of log, as a figure in `volume_unit`."""
        decimals = 3 if self.units.is_inches else 2
        return f"{self.units.solid_price.number(amount):{sign}z,.{decimals}f}"

    def yearly(self, amount: float) -> float:
        """An amount per m³ of all logs, as the rounded one of a year."""
        return three_figures(amount * (self.yearly_volume or 0))

    def per_year(self, amount: float) -> str:
        """`yearly`, as a figure in `year_unit`. Empty without a yearly volume."""
        return rounded(self.yearly(amount)) if self.yearly_volume else ""

    def volume_interval(self, gain: Estimate) -> str:
        ends = gain.interval or ()
        return " to ".join(self.per_volume(end, "+") for end in ends)

    def leading(self, gain: Estimate) -> str:
        """Per year where that is known, and otherwise per m³."""
        if self.yearly_volume:
            return f"{self.per_year(gain.value)} {self.year_unit}"
        return f"{self.per_volume(gain.value, '+')} {self.volume_unit}"

    def _headline(self, name: str, change: Change) -> Headline:
        gain = change.gain
        ends = self.volume_interval(gain)
        detail = ""
        if self.yearly_volume:
            ends = " to ".join(map(self.per_year, gain.interval or ()))
            detail = f"{self.per_volume(gain.value, '+')} {self.volume_unit} of log"
        interval = f"95% interval {ends}" if ends else "too few logs for an interval"
        return Headline(name, self.leading(gain), interval, detail, gain)

    def headlines(self) -> list[Headline]:
        gains = self.gains
        changes = {
            "New patterns, today's classes": gains.patterns,
            "New class limits add": gains.limits,
            "Both together": gains.together,
        }
        return [self._headline(name, own) for name, own in changes.items() if own]

    def verdict(self) -> str:
        """What the logs earn before and after, and whether that could be chance."""
        earned, recovery = self.gains.patterns, self.gains.recovery
        text = (
            f"The logs' {self.earning} goes from {self.per_volume(earned.before)} to"
            f" {self.per_volume(earned.after)} {self.volume_unit}, and recovery from"
            f" {recovery.before:.1%} to {recovery.after:.1%}."
        )
        if earned.before == earned.after:
            return f"{text} Nothing is gained."
        if not is_clear(earned.gain):
            return f"{text} The difference could be chance."
        limits = self.gains.limits
        if limits is not None and not is_clear(limits.gain):
            return f"{text} What new limits add could be chance."
        return text

    def class_name(self, own: ClassGain) -> str:
        size = self.units.size
        return f"{size.figure(own.lower)} to {size.figure(own.upper)}"

    def pattern_name(self, boards: Sequence[Board]) -> str:
        """In the mill's notation, or else by its main boards."""
        name = pattern_label(boards, self.setup)
        return name or main_boards_text(boards, self.units) or "no pattern"

    def new_limits(self) -> str:
        """``140, 165, 190 mm``, or empty."""
        size = self.units.size
        limits = ", ".join(size.figure(e.diameter) for e in self.gains.resorted)
        return limits and f"{limits} {size.name}"

    @property
    def mix_unit(self) -> str:
        """Of boards: a year's, or else those of a thousand units of log."""
        boards = self.units.board_volume.name
        if self.yearly_volume:
            return f"{boards} a year"
        return f"{boards} per 1,000 {self.units.solid_volume.name} of logs"

    def boards(self, per_log_volume: float) -> float:
        """A volume of boards per m³ of log, in `mix_unit`."""
        logs = self.yearly_volume or self.units.solid_volume.stored(1000)
        return self.units.board_volume.number(per_log_volume * logs)

    def mix_name(self, shift: MixShift) -> str:
        return shift.grade or self.units.section(shift.thickness, shift.width)

    def size_shifts(self) -> list[MixShift]:
        """From the size that grows most to the one that shrinks most."""
        sizes = (shift for shift in self.gains.mix if not shift.grade)
        return sorted(sizes, key=lambda shift: -shift.volume.gain.value)

    def mix_sentence(self) -> str:
        """The sizes of which most more must be sold, and most less."""
        shifts = self.size_shifts()
        parts = []
        for words, own in (
            ("more of", [s for s in shifts if s.volume.gain.value > 0]),
            ("less of", [s for s in shifts[::-1] if s.volume.gain.value < 0]),
        ):
            if own:
                names = ", ".join(map(self.mix_name, own[:_SHIFTS_NAMED]))
                parts.append(f"{words} {names}")
        if not parts:
            return "The mix of sizes stays as it is."
        return (
            f"Above all, the mill would make {' and '.join(parts)}. The gain holds"
            " only if the new mix sells at the same prices."
        )

    def warnings(self) -> list[str]:
        return list(at_level(self.gains.notes, "warning"))

    def basis(self) -> list[str]:
        """What the figures rest on."""
        gains, setup = self.gains, self.setup
        judged = f"{gains.judged:,}"
        if gains.generated:
            judged += f", {gains.generated:,} of them generated to fill gaps,"
        logs = f"{judged} were sawn in the computer"
        if gains.choosing:
            logs = f"A sample of {gains.choosing:,} chose the patterns. Another {logs}"
        errors = ""
        if setup.errors is not None:
            errors = f", in the same {gains.draws} draws of the line's errors"
        lines = [
            f"The yard: {counted(gains.in_yard, 'log')} in {len(gains.classes)} of"
            f" today's classes. {logs} with both patterns{errors}, centred and"
            " horns down.",
            f"Prices, grades and line: the setup {setup.name or 'as given'}.",
        ]
        if setup.money is not None:
            lines[-1] += (
                " Net values count chips, sawdust, and the cost of logs and boards."
            )
        if self.yearly_volume:
            volume = self.units.solid_volume.text(self.yearly_volume, 0)
            lines.append(f"A year is {volume} of logs like these.")
        lines.append(
            "The intervals cover the luck of the logs and draws. They do not cover how"
            " the setup differs from the real line, or what a change of patterns costs."
        )
        return [*lines, *at_level(gains.notes, "info")]
