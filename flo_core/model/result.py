"""What every optimiser returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

from flo_core.model.money import Volumes
from flo_core.model.output import BoardFate, OutputRow, listed_output
from flo_core.model.pattern import Board, BoardSums, Placement
from flo_core.model.setup import Setup
from flo_core.support.notes import of_kind

EXPECTED_VALUATIONS = ("stochastic", "cnn")
DRAWS = 200  # fresh ones behind an expected value, unless others are asked for
LEAST_DRAWS = 30  # for a standard error: from fewer, it is too often far too small


class Run(TypedDict, total=False):
    """What is needed to repeat a result, as JSON data.

    A log's result has `log`, its id, and `method`, `valuation` and `seed`. An ideal
    pattern's has `diameter` and `solver`. `setup` is the content of a setup's file.
    `scanner` is ``ct`` or ``shape``, and `knots` says where the log's are from:
    ``measured``, ``generated``, ``synthetic`` or ``none``.
    """

    log: str
    method: str
    valuation: str
    seed: int
    scanner: str
    knots: str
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
        What the line makes when nothing errs, edger and rips included, each graded as a
        virtual board. Empty if nothing can be cut; `notes` then says why.
    placement
        None for an ideal pattern, whose values are per metre of log.
    objective
        The pattern's score in the search: on the maps of its valuation or, in the
        staged search, its mean over the draws that chose it. With ``[money]`` this,
        `bound`, `history` and `by_rotation` are net values.
    bound
        No pattern that was searched scores more than this on the maps. None if there is
        no bound, as in the staged search.
    proven
        Whether the nominal value meets the bound, at the setup's rotations and pitch.
    expected_value, expected_stderr, draws
        The mean value over fresh draws of the line's errors, its standard error,
        and the value in each draw. Fewer than 30 draws give no standard error.
    seconds
        Wall time by stage.
    run
        What is needed to repeat it.
    evaluations
        How many seeds a seed search completed. As a budget, it repeats the run.
    history
        (seconds, objective) at each improvement. In the staged search a figure can
        fall, where more draws value a pattern anew.
    by_rotation
        (rotation, the best objective found at it), by rotation.
    volumes, net_value
        With ``[money]``: where the log's wood goes, and `value` plus chips and sawdust,
        less the costs.
    expected_net_value, expected_net_stderr
        With ``[money]`` and errors: the mean net value over the same fresh draws.
    rough_rotations
        Those of `by_rotation` whose score is from a quick look, not a search in full.
    output
        What comes out on average, over the draws that gave `expected_value`; without
        draws, the sum of `boards`. Like every expected or net value, it is after the
        line's `loss`. None in files from before 0.3: see `mean_output`.
    fates
        What each board becomes in those draws, and how often.
    expected_volumes, expected_rips
        Where the wood goes in those draws, and how many boards are ripped.
    is_of_first_release
        Whether release 0.1.0 may have found it, which counted trims from the first
        slice of a log's file. Only then does the checker accept such trims.
    stages
        For each entry of `history`, the stage of the staged search that gave it: one of
        ``first pattern``, ``quick look``, ``second look``, ``in full`` and ``race``.
        Empty for every other search.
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
    output: tuple[OutputRow, ...] | None = None
    fates: tuple[BoardFate, ...] = ()
    expected_volumes: Volumes | None = None
    expected_rips: float | None = None
    is_of_first_release: bool = False
    stages: tuple[str, ...] = ()

    @property
    def stage(self) -> str | None:
        """The stage of the staged search that `objective` is from, else None."""
        return self.stages[-1] if self.stages else None

    @property
    def is_unfinished(self) -> bool:
        """Whether its search is still running, or was cancelled or ran out of time."""
        return bool(of_kind(self.notes, "unfinished", "cancelled", "time-limit"))

    @property
    def mean_output(self) -> tuple[OutputRow, ...]:
        """`output`, or for a result that was stored without it the sum of `boards`."""
        return listed_output(self.boards) if self.output is None else self.output

    @property
    def output_volume(self) -> float:
        """The m³ of boards that come out on average, at the sizes that are paid for."""
        return float(sum(row.volume for row in self.mean_output))

    @property
    def rips(self) -> int:
        """How many of the listed boards are ripped."""
        return sum(1 for board in self.boards if board.grade and board.rip)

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
        """Always None: no estimate of how much more a pattern could earn has held."""
        return None


def _yardsticks(result: Result) -> tuple[float | None, ...]:
    """Its figures by which to rank it, the best first. None where it has no such."""
    expected = result.expected_net_value
    if expected is None:
        expected = result.expected_value
    nominal = result.value if result.net_value is None else result.net_value
    is_measured = result.expected_stderr is not None
    chosen_by = result.objective if result.stages else None
    return expected if is_measured else None, chosen_by, nominal


def may_replace(new: Result, earlier: Result) -> bool:
    """Whether a result may take the place of one for the same log and setup.

    An unfinished one must be shown to be better, by the best figure that the earlier
    one has. So a pattern without fresh draws never replaces one that has them.
    """
    if not new.is_unfinished or not earlier.boards:
        return True
    pairs = zip(_yardsticks(new), _yardsticks(earlier), strict=True)
    own, other = next((own, other) for own, other in pairs if other is not None)
    return own is not None and own > other


def without_setup(result: Result) -> Result:
    """A result without its own copy of the setup, for where many share one."""
    run = result.run.copy()
    run.pop("setup", None)
    return replace(result, run=run)


def with_money(result: Result, setup: Setup, log_volume: float) -> Result:
    """A result with what follows from its list of boards.

    That is its output unless draws gave one, and with ``[money]`` its volumes and net
    value. For an ideal pattern, `log_volume` is that of one metre.
    """
    kept = setup.line.kept_share
    if result.expected_value is None:
        result = replace(result, output=listed_output(result.boards, kept))
    if setup.money is None:
        return result
    volumes = setup.volumes(result.boards, log_volume)
    sold = sum(1 for board in result.boards if board.grade)
    net_value = setup.money.net_value(kept * result.value, sold, volumes, result.rips)
    return replace(result, volumes=volumes, net_value=net_value)
