"""What a log earns once its chips, its sawdust and the costs are counted."""

from dataclasses import dataclass
from typing import Annotated

from flo_core.model.product import MAX_PRICE
from flo_core.support.checks import check_number
from flo_core.support.keys import Key, check_declared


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
    """The ``[money]`` table of a setup."""

    # fmt: off
    currency: Annotated[str, Key(
        "Currency", "text",
        "Only a label, such as EUR.",
        unset="none", is_always_written=True,
    )] = ""
    chips: Annotated[float, Key(
        "Chips", "number",
        "What chips sell for, by solid volume.",
        least=0, most=MAX_PRICE, unit="per m³", shown_as="solid_price",
        is_always_written=True,
    )] = 0
    sawdust: Annotated[float, Key(
        "Sawdust", "number",
        "What sawdust sells for, by solid volume.",
        least=0, most=MAX_PRICE, unit="per m³", shown_as="solid_price",
        is_always_written=True,
    )] = 0
    log_cost: Annotated[float, Key(
        "Log cost", "number",
        "What the mill pays, by the log's volume.",
        least=0, most=MAX_PRICE, unit="per m³", shown_as="solid_price",
        is_always_written=True,
    )] = 0
    board_cost: Annotated[float, Key(
        "Cost per board", "number",
        "What it costs to handle one more board.",
        least=0, most=MAX_PRICE, unit="money", is_always_written=True,
    )] = 0
    rip_cost: Annotated[float, Key(
        "Cost per rip", "number",
        "What it costs to rip one main board.",
        least=0, most=MAX_PRICE, unit="money",
    )] = 0
    yearly_volume: Annotated[float | None, Key(
        "Logs per year", "number",
        "The volume of logs that the mill saws, only to state a gain per year.",
        least=0, most=1e9, unit="m³", shown_as="solid_volume", unset="not stated",
    )] = None
    # fmt: on

    def __post_init__(self) -> None:
        check_declared(self)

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
