"""The figures by which logs are listed, sorted and filtered."""

from app.document.project import LogEntry
from app.document.sawn import Sawn
from flo_core.model.result import Result
from flo_core.model.setup import Setup


def leading_name(setup: Setup) -> str:
    """What the one figure that leads is called."""
    return "Value" if setup.errors is None else "Expected value"


def leading_value(result: Result, setup: Setup) -> float | None:
    """None while the line's errors have yet to be drawn."""
    return result.value if setup.errors is None else result.expected_value


def log_figures(entry: LogEntry, sawn: Sawn | None) -> dict[str, float | None]:
    """By their names in a filter, in the units and to the decimals that are shown."""
    result = sawn.shown if sawn else None
    value = recovery = per_volume = None
    if sawn is not None and result is not None:
        value = leading_value(result, sawn.setup)
        if entry.volume:
            recovery = 100 * result.volume / entry.volume
            per_volume = None if value is None else value / entry.volume
    figures = {
        "diameter": (entry.diameter, 0),
        "length": (entry.length and entry.length / 1000, 2),
        "sweep": (entry.sweep, 1),
        "recovery": (recovery, 1),
        "value": (value, 3),
        "m3": (per_volume, 1),
    }
    return {
        name: None if figure is None else round(figure, decimals)
        for name, (figure, decimals) in figures.items()
    }
