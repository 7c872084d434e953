"""What a log earns once its chips, its sawdust and the costs are counted."""

from dataclasses import dataclass

from flo_core.support.checks import check_number, check_text
from flo_core.support.records import make_plain


@dataclass(frozen=True)
class Volumes:
    """Where a log's wood goes, in m³: `log` is the sum of the other three.

    Boards count at their sawn size and trimmed length.
    """

    log: float
    boards: float
    sawdust: float
    chips: float

    def __post_init__(self) -> None:
        for key in ("log", "boards", "sawdust", "chips"):
            check_number(getattr(self, key), key)


@dataclass(frozen=True)
class Money:
    """The ``[money]`` table of a setup.

    `chips` and `sawdust` are prices per solid m³. `log_cost` is per m³ of log,
    `board_cost` per board, and `rip_cost` per main board that is ripped. `currency` is
    only a label.
    """

    currency: str = ""
    chips: float = 0
    sawdust: float = 0
    log_cost: float = 0
    board_cost: float = 0
    rip_cost: float = 0

    def __post_init__(self) -> None:
        make_plain(self)
        check_text(self.currency, "currency")
        for key in ("chips", "sawdust", "log_cost", "board_cost", "rip_cost"):
            check_number(getattr(self, key), key, 0, 1e12)

    def chipped(self, log_volume: float) -> float:
        """The net value of a log that is chipped whole. Each board adds its `gain`."""
        return (self.chips - self.log_cost) * log_volume

    def gain(self, value: float, sawn_volume: float, sawdust_volume: float) -> float:
        """What a board that sells for `value` adds, over chipping the same wood."""
        lost_chips = self.chips * (sawn_volume + sawdust_volume)
        return value + self.sawdust * sawdust_volume - lost_chips - self.board_cost

    def net_value(
        self, value: float, boards: float, volumes: Volumes, rips: float = 0
    ) -> float:
        """Of a log whose `boards` boards, `rips` of them ripped, sell for `value`."""
        residue = self.chips * volumes.chips + self.sawdust * volumes.sawdust
        costs = self.log_cost * volumes.log + self.board_cost * boards
        return value + residue - costs - self.rip_cost * rips

    def highest_log_cost(self, net_value: float, log_volume: float) -> float:
        """The cost per m³ at which a log of this net value would just break even."""
        return self.log_cost + net_value / log_volume
