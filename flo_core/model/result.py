"""What every optimiser returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

from flo_core.model.money import Volumes
from flo_core.model.pattern import Board, BoardSums, Placement
from flo_core.model.setup import Setup

EXPECTED_VALUATIONS = ("stochastic", "cnn")
DRAWS = 200  # fresh ones behind an expected value, unless others are asked for
QUICK_LOOK = "had a quick look"  # in the note on what was searched in full


class Run(TypedDict, total=False):
    """What is needed to repeat a result, as JSON data.

    A log's result has `log`, its id, and `method`, `valuation` and `seed`. An ideal
    pattern's has `diameter` and `solver`. `setup` is the content of a setup's file.
    """

    log: str
    method: str
    valuation: str
    seed: int
    options: dict[str, Any]
    diameter: float
    solver: str
    setup: dict[str, Any]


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
        The pattern's score in the search: on the maps of its valuation. With
        ``[money]`` this, `bound`, `history` and `by_rotation` are net values.
    bound
        No pattern that was searched scores more than this. None if there is no bound.
        By expected value it bounds the score on sampled maps, not what patterns earn.
    proven
        Whether the nominal value meets the bound, at the setup's rotations and pitch.
    expected_value, expected_stderr, draws
        The mean value over fresh draws of the line's errors, its standard error,
        and the value in each draw.
    seconds
        Wall time by stage.
    run
        What is needed to repeat it.
    evaluations
        How many seeds a seed search completed. As a budget, it repeats the run.
    history
        (seconds, objective) at each improvement.
    by_rotation
        (rotation, the best objective found at it), by rotation.
    volumes, net_value
        With ``[money]``: where the log's wood goes, and `value` plus chips and sawdust,
        less the costs.
    expected_net_value, expected_net_stderr
        With ``[money]`` and errors: the mean net value over the same fresh draws.
    rough_rotations
        Those of `by_rotation` whose score is from a quick look, not a search in full.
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
    run: Run = field(default_factory=Run)
    evaluations: int | None = None
    history: tuple[tuple[float, float], ...] = ()
    by_rotation: tuple[tuple[float, float], ...] = ()
    volumes: Volumes | None = None
    net_value: float | None = None
    expected_net_value: float | None = None
    expected_net_stderr: float | None = None
    rough_rotations: tuple[float, ...] = ()

    @property
    def gap(self) -> float | None:
        """How far the objective may be below the best, as a share of the bound."""
        if not self.bound:
            return self.bound
        reached = self.value if self.objective is None else self.objective
        return max(0.0, (self.bound - reached) / abs(self.bound))

    @property
    def is_chosen_by_expected_value(self) -> bool:
        return self.run.get("valuation") in EXPECTED_VALUATIONS

    @property
    def headroom(self) -> float | None:
        """An estimate of how much more any pattern could earn under the errors.

        The best score on sampled maps is on average above the true optimum, and fresh
        draws measure the pattern itself (Mak, Morton and Wood, 1999). This is their
        difference, plus the draws' standard error. None without a search of all maps.
        """
        earned, error = self.expected_net_value, self.expected_net_stderr
        if earned is None:
            earned, error = self.expected_value, self.expected_stderr
        if not self.is_chosen_by_expected_value or self.bound is None or earned is None:
            return None
        return max(0.0, self.bound - earned) + (error or 0.0)


def without_setup(result: Result) -> Result:
    """A result without its own copy of the setup, for where many share one."""
    run = result.run.copy()
    run.pop("setup", None)
    return replace(result, run=run)


def with_money(result: Result, setup: Setup, log_volume: float) -> Result:
    """A result with its volumes and its net value, if the setup counts money.

    For an ideal pattern, `log_volume` is that of one metre.
    """
    if setup.money is None:
        return result
    volumes = setup.volumes(result.boards, log_volume)
    sold = sum(1 for board in result.boards if board.grade)
    net_value = setup.money.net_value(result.value, sold, volumes)
    return replace(result, volumes=volumes, net_value=net_value)
