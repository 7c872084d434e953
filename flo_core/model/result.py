"""What every optimiser returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from flo_core.model.pattern import Board, BoardSums, Placement


@dataclass(frozen=True)
class Result(BoardSums):
    """A checked pattern, what it is worth, and how it was found.

    Attributes
    ----------
    boards
        Each graded as a virtual board. Empty if nothing can be cut; `notes` then
        says why.
    placement
        None for an ideal pattern, whose values are per metre of log.
    objective
        The pattern's score in the search: on the maps of its valuation.
    bound
        No pattern scores more than this. None if the method gives no bound.
    proven
        Whether the pattern meets the bound.
    expected_value, expected_stderr, draws
        The mean value over fresh draws of the line's errors, its standard error,
        and the value in each draw.
    seconds
        Wall time by stage.
    run
        What is needed to repeat it, as JSON data: ``log``, ``setup``, ``method``,
        ``valuation`` and ``seed``; for an ideal pattern ``diameter`` and ``solver``.
    evaluations
        How many seeds a seed search completed. As a budget, it repeats the run.
    history
        (seconds, objective) at each improvement.
    by_rotation
        (rotation, the best objective found at it), by rotation.
    """

    boards: tuple[Board, ...] = ()
    placement: Placement | None = None
    objective: float | None = None
    bound: float | None = None
    proven: bool = False
    expected_value: float | None = None
    expected_stderr: float | None = None
    draws: tuple[float, ...] = ()
    seconds: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    run: Mapping[str, Any] = field(default_factory=dict)
    evaluations: int | None = None
    history: tuple[tuple[float, float], ...] = ()
    by_rotation: tuple[tuple[float, float], ...] = ()

    @property
    def gap(self) -> float | None:
        """How far the objective may be below the best, as a share of the bound."""
        if not self.bound:
            return self.bound
        reached = self.value if self.objective is None else self.objective
        return max(0.0, 1 - reached / self.bound)
