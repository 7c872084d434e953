"""The outcome of a calibration. The window imports this, so it imports no kernel."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from flo_core.model.line import NO_ERRORS
from flo_core.model.setup import Setup
from flo_core.support.notes import Note

UNTRIED = Note(
    "No real mill's tally has been tried: this is tested on simulated ones only.",
    "untried",
    "warning",
)

SettingKey = Literal["alignment", "knot_size", "loss"]
RowKind = Literal["volume", "value", "size", "grade"]


class Settings(NamedTuple):
    """All that a calibration may change: in mm, as a factor, and in percent."""

    alignment: float
    knot_size: float
    loss: float

    @classmethod
    def of(cls, setup: Setup) -> "Settings":
        errors = setup.errors or NO_ERRORS
        return cls(errors.alignment, setup.knots.size, setup.line.loss)

    def applied(self, setup: Setup) -> Setup:
        errors = setup.errors
        if errors is not None or self.alignment:
            errors = replace(errors or NO_ERRORS, alignment=self.alignment)
        return replace(
            setup,
            errors=errors,
            knots=replace(setup.knots, size=self.knot_size),
            line=replace(setup.line, loss=self.loss),
        )


@dataclass(frozen=True)
class Simulated:
    """Our figure beside the tally's.

    `chance` is the standard deviation of their difference if the setup were right.
    """

    figure: float
    chance: float
    is_beyond_chance: bool


@dataclass(frozen=True)
class TallyLine:
    """All boards, their value, or those of one size or one grade. Volumes are in m³.

    `before` is with the setup as it was given, and `after` with the fitted one.
    """

    kind: RowKind
    tally: float
    before: Simulated
    after: Simulated
    thickness: float = 0
    width: float = 0
    grade: str = ""


@dataclass(frozen=True)
class FittedSetting:
    """A setting, and the range of it that suits the tally, whatever the others are.

    Attributes
    ----------
    is_settled
        False if the tally suits most of the range that was tried.
    is_at_limit
        Whether the fit would have gone further.
    confused_with
        The settings for which it can largely stand in.
    """

    key: SettingKey
    before: float
    after: float
    least: float
    most: float
    is_settled: bool = True
    is_at_limit: bool = False
    confused_with: tuple[SettingKey, ...] = ()


@dataclass(frozen=True)
class Calibration:
    """A tally beside what a setup gives in the same logs, and the setup that fits it.

    `fitted` differs from `setup` only in `settings`, never in prices or grades.
    """

    setup: Setup
    fitted: Setup
    logs: int
    log_volume: float
    lines: tuple[TallyLine, ...]
    settings: tuple[FittedSetting, ...]
    notes: tuple[str, ...] = ()
    seconds: float = 0

    @property
    def unexplained(self) -> tuple[TallyLine, ...]:
        """What differs beyond chance even with the fitted setup."""
        return tuple(line for line in self.lines if line.after.is_beyond_chance)
