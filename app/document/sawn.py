"""A log's pattern: as a search found it, and as the user has changed it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.model.result import Result
from flo_core.model.setup import Setup


class Judged(NamedTuple):
    """A pattern and the checker's faults with it."""

    result: Result
    faults: tuple[str, ...]


@dataclass(frozen=True)
class Sawn:
    """A log's result, and the setup that it was found under.

    Attributes
    ----------
    result
        As found. It leaves out its own copy of the setup, which many results share.
    hand
        The user's own pattern and locks, if there are any. It stands in for `result`.
    is_checked
        False for a `result` that came from a file and has yet to be checked here.
    judged
        `hand` graded under `setup`, once that has been done. It is never stored.
    """

    result: Result
    setup: Setup
    hand: HandPattern | None = None
    is_checked: bool = field(default=True, compare=False)
    judged: Judged | None = field(default=None, compare=False)

    @cached_property
    def is_by_hand(self) -> bool:
        return self.hand is not None and self.hand.differs_from(self.result)

    @property
    def pattern(self) -> HandPattern:
        """What an edit starts from."""
        return self.hand or HandPattern.of(self.result)

    @property
    def shown(self) -> Result | None:
        """The result with its changes by hand. None while they are being graded."""
        if not self.is_by_hand:
            return self.result
        return self.judged.result if self.judged else None

    @property
    def is_being_graded(self) -> bool:
        """Whether its changes by hand still wait for their grades or their draws."""
        if not self.is_by_hand:
            return False
        if self.judged is None:
            return True
        wants_draws = self.setup.errors is not None or bool(self.result.draws)
        lacks_draws = self.judged.result.expected_value is None
        return wants_draws and lacks_draws and not self.judged.faults

    @property
    def faults(self) -> tuple[str, ...]:
        """Of the changes by hand."""
        return self.judged.faults if self.is_by_hand and self.judged else ()

    def with_hand(self, hand: HandPattern | None) -> "Sawn":
        """Its grading is kept if only locks have changed."""
        unlocked = [each and each.without_locks() for each in (hand, self.hand)]
        judged = self.judged if unlocked[0] == unlocked[1] else None
        return replace(self, hand=hand, judged=judged)

    def succeeding(self, earlier: "Sawn | None") -> "Sawn":
        """This new result, with the changes by hand of the one that it replaces."""
        if earlier is None or earlier.hand is None:
            return self
        seeds = [sawn.result.run.get("seed") for sawn in (self, earlier)]
        is_graded_alike = self.setup == earlier.setup and seeds[0] == seeds[1]
        judged = earlier.judged if is_graded_alike else None
        return replace(self, hand=earlier.hand, judged=judged)
