"""Where a log's wood and money go, and its recovery as American mills state it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from flo_core.model.money import Volumes
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports.summary import leading_figure
from flo_core.support.units import BOARD_FOOT, CUBIC_FOOT, FOOT, INCH


class Balance(NamedTuple):
    """The m³ that a log became. `oversize` is sawn for drying, but not paid for."""

    boards: float
    oversize: float
    sawdust: float
    chips: float

    def rows(self) -> list[tuple[str, float]]:
        """Each part under its name. They add up to the log."""
        boards = [("Boards", self.boards), ("Oversize for drying", self.oversize)]
        if self.oversize < 1e-12:  # Recovery, by the paid size, may then be larger.
            boards = [("Boards as sawn", self.boards)]
        return [*boards, ("Sawdust", self.sawdust), ("Chips", self.chips)]


def mean_volumes(result: Result) -> Volumes | None:
    """Where the wood goes in the draws, or without draws by the list of boards."""
    return result.expected_volumes or result.volumes


def volume_balance(result: Result) -> Balance | None:
    """Of what comes out on average. None unless the result has ``[money]``."""
    volumes = mean_volumes(result)
    if volumes is None or result.volumes is None:
        return None
    # An American board is sawn smaller than it is paid for, and has no oversize.
    oversize = max(0.0, volumes.boards - result.output_volume)
    return Balance(volumes.boards - oversize, oversize, volumes.sawdust, volumes.chips)


def grade_volumes(results: Iterable[Result], setup: Setup) -> dict[str, float]:
    """The m³ of each grade that come out on average, in the setup's order."""
    volumes = dict.fromkeys(setup.grades, 0.0)
    for result in results:
        for row in result.mean_output:
            volumes[row.grade] = volumes.get(row.grade, 0.0) + row.volume
    return {grade: volume for grade, volume in volumes.items() if volume}


def grade_mix_text(result: Result, setup: Setup) -> str:
    """``By grade: A 30.5%, B 69.5%.``"""
    volumes = grade_volumes([result], setup)
    total = sum(volumes.values())
    shares = (f"{grade} {volume / total:.1%}" for grade, volume in volumes.items())
    return f"By grade: {', '.join(shares) or 'nothing'}."


def highest_log_cost(result: Result, setup: Setup) -> float | None:
    """The most that the mill could pay for a m³ of this log, by the leading figure."""
    if setup.money is None or result.volumes is None:
        return None
    net_value = leading_figure(result).amount
    return setup.money.highest_log_cost(net_value, result.volumes.log)


def money_lines(result: Result, setup: Setup) -> list[str]:
    """The balance and the highest cost in words; none without ``[money]``."""
    balance, highest = volume_balance(result), highest_log_cost(result, setup)
    if balance is None or highest is None:
        return []
    units, total = setup.display, sum(balance)
    shares = (f"{name.lower()} {volume / total:.1%}" for name, volume in balance.rows())
    return [
        f"Of the log's {units.solid_volume.text(total)}: {', '.join(shares)}.",
        f"The mill could pay up to {units.solid_price.text(highest, 2)} for this log.",
    ]


def _scaled_size(diameter: float, length: float) -> tuple[int, int]:
    """As a scaler reads a log: the nearest inch at its small end, and whole feet."""
    return round(diameter / INCH), math.floor(length / FOOT + 1e-6)


def doyle_scale(diameter: float, length: float) -> float:
    """The board feet that the Doyle rule gives a log. Its sizes are in mm."""
    inches, feet = _scaled_size(diameter, length)
    return max(inches - 4, 0) ** 2 * feet / 16


def international_scale(diameter: float, length: float) -> float:
    """The board feet by the International ¼ inch rule, rounded to 5. Sizes are in mm.

    Each 4 ft from the small end counts as a cylinder, ½ inch thicker than the last.
    """
    inches, feet = _scaled_size(diameter, length)
    total = 0.0
    for start in range(0, feet, 4):
        own = inches + start / 8
        share = min(feet - start, 4) / 4
        total += share * 0.905 * max(0.22 * own**2 - 0.71 * own, 0)
    return 5.0 * round(total / 5)


def recovery_factor(board_volume: float, log_volume: float) -> float:
    """The lumber recovery factor: board feet per cubic foot of log. Both are in m³."""
    return (board_volume / BOARD_FOOT) / (log_volume / CUBIC_FOOT)


def overrun(board_volume: float, scale: float) -> float | None:
    """By what share m³ of boards exceed a log scale's board feet. None for no scale."""
    return board_volume / BOARD_FOOT / scale - 1 if scale else None
