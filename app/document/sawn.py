"""A log's pattern: as a search found it, and as the user has changed it."""

from collections.abc import Mapping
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
    is_checked, found_faults
        False for a `result` that came from a file and has yet to be checked here, and
        what the checker then found wrong with it.
    judged
        `hand` graded under `setup`, once that has been done. It is never stored.
    displaced
        A better result, which this one only stands in front of while its search runs.
    """

    result: Result
    setup: Setup
    hand: HandPattern | None = None
    is_checked: bool = field(default=True, compare=False)
    judged: Judged | None = field(default=None, compare=False)
    found_faults: tuple[str, ...] = field(default=(), compare=False)
    displaced: "Sawn | None" = field(default=None, compare=False)

    @property
    def lasting(self) -> "Sawn":
        """What is saved, and what is left if the search goes no further."""
        if self.displaced is None:
            return self
        return replace(self.displaced, hand=None, judged=None).succeeding(self)

    @cached_property
    def is_by_hand(self) -> bool:
        return self.hand is not None and self.hand.differs_from(self.result)

    @property
    def pattern(self) -> HandPattern:
        """What an edit starts from."""
        return self.hand or HandPattern.of(self.result)

    @property
    def shown(self) -> Result | None:
        """The result with its changes by hand. None until the checker has seen it."""
        if not self.is_by_hand:
            return self.result if self.is_checked else None
        return self.judged.result if self.judged else None

    @property
    def asked_draws(self) -> int | None:
        """How many draws its search was asked for, unless that was the default."""
        options = self.result.run.get("options")
        return options.get("draws") if isinstance(options, Mapping) else None

    @property
    def has_unknown_knots(self) -> bool:
        """Whether its log's knots are only an example, so that each draw has others."""
        run = self.result.run
        return (run.get("scanner"), run.get("knots")) == ("shape", "generated")

    @property
    def wants_draws(self) -> bool:
        """Whether an expected value is to lead."""
        is_uncertain = self.setup.errors is not None or self.has_unknown_knots
        return (is_uncertain and self.asked_draws != 0) or bool(self.result.draws)

    @property
    def is_being_graded(self) -> bool:
        """Whether its changes by hand still wait for their grades or their draws."""
        if not self.is_by_hand:
            return False
        if self.judged is None:
            return True
        lacks_draws = self.judged.result.expected_value is None
        return self.wants_draws and lacks_draws and not self.judged.faults

    @property
    def is_being_checked(self) -> bool:
        """Whether a pattern from a file, or one changed by hand, awaits its verdict."""
        return self.shown is None or self.is_being_graded

    @property
    def faults(self) -> tuple[str, ...]:
        """Of the pattern that is shown."""
        if not self.is_by_hand:
            return self.found_faults
        return self.judged.faults if self.judged else ()

    def with_faults_forgotten(self) -> "Sawn":
        """So that they are found again, and worded anew."""
        return replace(
            self,
            is_checked=self.is_checked and not self.found_faults,
            found_faults=(),
            judged=None if self.judged and self.judged.faults else self.judged,
        )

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
