"""A result's money as a receipt that adds up in whole cents, wherever it is shown."""

from collections.abc import Sequence
from typing import NamedTuple

from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports.summary import leading_figure
from flo_core.support.wording import counted


class ReceiptLine(NamedTuple):
    """A line that `is_total` is the sum of the last total and the lines since."""

    label: str
    cents: int
    is_total: bool = False

    @property
    def text(self) -> str:
        return cents_text(self.cents)


def cents_text(cents: int) -> str:
    """``−1,234.50``."""
    return f"{cents / 100:,.2f}".replace("-", "−")


def _cents(amount: float) -> int:
    """As the amount is printed with two decimals."""
    return round(float(f"{amount:.2f}") * 100)


def whole_cents(amounts: Sequence[float], total: int) -> list[int]:
    """Amounts in cents that add up to their rounded `total`.

    Each is rounded up or down, and those nearest to half a cent go the other way first.
    """
    cents = [_cents(amount) for amount in amounts]
    missing = total - sum(cents)
    step = 1 if missing > 0 else -1
    nearest_first = sorted(
        range(len(cents)), key=lambda n: step * (cents[n] - 100 * amounts[n])
    )
    for n in nearest_first[: abs(missing)]:
        cents[n] += step
    return cents


def _planned_parts(result: Result, setup: Setup) -> dict[str, float]:
    sold = sum(1 for board in result.boards if board.grade)
    parts = {counted(sold, "board"): result.value}
    # Without money or draws, the leading figure is the value before any loss.
    is_after_loss = result.net_value is not None or result.expected_value is not None
    if setup.line.loss and is_after_loss:
        parts["Lost after sawing"] = -result.value * setup.line.loss / 100
    money, volumes = setup.money, result.volumes
    if money is None or volumes is None:
        return parts
    others = {
        "Chips": money.chips * volumes.chips,
        "Sawdust": money.sawdust * volumes.sawdust,
        "The log": -money.log_cost * volumes.log,
        "Handling": -money.board_cost * sold,
        counted(result.rips, "rip"): -money.rip_cost * result.rips,
    }
    return parts | {label: amount for label, amount in others.items() if amount}


def _draws_label(result: Result, change: int) -> str:
    if (result.run.get("scanner"), result.run.get("knots")) == ("shape", "generated"):
        return "With other knots, on average"
    # A pattern that is chosen for the errors can do better with them than without.
    return (
        "Lost to the line's errors" if change <= 0 else "Gained with the line's errors"
    )


def receipt(result: Result, setup: Setup) -> list[ReceiptLine]:
    """From the listed boards to the leading figure, which is the last line.

    `setup` is the one that the result was found with.
    """
    parts, leading = _planned_parts(result, setup), leading_figure(result)
    planned = _cents(sum(parts.values()))
    cents = whole_cents(list(parts.values()), planned)
    lines = [ReceiptLine(*line) for line in zip(parts, cents, strict=True)]
    if result.expected_value is None:
        return [*lines, ReceiptLine(leading.name, planned, True)]
    if len(lines) > 1:
        lines.append(ReceiptLine("Sawn as planned", planned, True))
    expected = _cents(leading.amount)
    lines.append(
        ReceiptLine(_draws_label(result, expected - planned), expected - planned)
    )
    return [*lines, ReceiptLine(leading.name, expected, True)]


def board_cents(result: Result, setup: Setup) -> list[int]:
    """Each listed board's value, so that they add up to the receipt's first line."""
    values = [board.value for board in result.boards]
    return whole_cents(values, receipt(result, setup)[0].cents)
