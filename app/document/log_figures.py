"""The figures by which logs are listed, sorted and filtered."""

from app.document.project import LogEntry
from app.document.sawn import Sawn
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports.balance import recovery_factor
from flo_core.reports.summary import Figure, leading_figure
from flo_core.support.units import Units


def leading_name(setup: Setup) -> str:
    """What the figure that leads is called under a setup, before there is a result."""
    noun = "value" if setup.money is None else "net value"
    return noun.capitalize() if setup.errors is None else f"Expected {noun}"


def settled_figure(result: Result, sawn: Sawn) -> Figure | None:
    """The figure that leads, or None while the line's errors have yet to be drawn."""
    if sawn.wants_draws and result.expected_value is None:
        return None
    return leading_figure(result)


def recovery(board_volume: float, log_volume: float, units: Units) -> float:
    """In percent, or as mills in inches state it: board feet per cubic foot of log."""
    if units.is_inches:
        return round(recovery_factor(board_volume, log_volume), 2)
    return round(100 * board_volume / log_volume, 1)


def recovery_text(board_volume: float, log_volume: float, units: Units) -> str:
    figure = recovery(board_volume, log_volume, units)
    return f"{figure:.2f} bd ft/ft³" if units.is_inches else f"{figure:.1f}% recovery"


def log_figures(
    entry: LogEntry, sawn: Sawn | None, units: Units
) -> dict[str, float | None]:
    """By their names in a filter, in the units and to the decimals that are shown."""
    figures: dict[str, float | None] = dict.fromkeys(
        ("diameter", "length", "sweep", "recovery", "value", "m3")
    )
    if entry.diameter is not None and entry.length is not None:
        diameter = units.diameter
        figures["diameter"] = round(diameter.number(entry.diameter), diameter.decimals)
        figures["length"] = round(units.log_length.number(entry.length / 1000), 2)
    if entry.sweep is not None:
        figures["sweep"] = round(units.sweep.number(entry.sweep), units.sweep.decimals)
    if sawn is None or sawn.shown is None or sawn.faults:
        return figures
    leading = settled_figure(sawn.shown, sawn)
    if leading is not None:
        figures["value"] = round(leading.amount, 2)
    if entry.volume:
        figures["recovery"] = recovery(sawn.shown.output_volume, entry.volume, units)
    if entry.volume and leading is not None:
        per_volume = units.solid_price.number(leading.amount / entry.volume)
        figures["m3"] = round(per_volume, 2)
    return figures
