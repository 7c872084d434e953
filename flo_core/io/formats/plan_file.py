"""The plan format: JSON."""

from collections.abc import Callable
from functools import partial
from typing import Any

from flo_core.io.files import read_json, write_json
from flo_core.io.formats.library_file import pattern_from_table, pattern_to_table
from flo_core.model.library import ProductOutput
from flo_core.model.plan import (
    ClassUse,
    Delivery,
    LogClass,
    Order,
    Plan,
    Sawing,
    Surplus,
)
from flo_core.model.setup_table import setup_from_table, setup_to_table
from flo_core.support.errors import located
from flo_core.support.records import check_format, from_table, read_list, to_table
from flo_core.support.writing import PathLike

FORMAT, VERSION = "flo-plan", 1


def plan_to_table(plan: Plan) -> dict[str, Any]:
    """The content of a plan's file. Totals and shortfalls are for other readers."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "totals": plan.totals._asdict(),
        "bound": plan.bound,
        "seconds": plan.seconds,
        "notes": list(plan.notes),
        "classes": [to_table(use) for use in plan.classes],
        "deliveries": [
            to_table(d) | {"shortfall": d.shortfall} for d in plan.deliveries
        ],
        "surplus": [to_table(surplus) for surplus in plan.surplus],
        "sawings": [
            to_table(sawing, ["basis"]) | {"pattern": pattern_to_table(sawing.pattern)}
            for sawing in plan.sawings
        ],
        "setup": setup_to_table(plan.setup),
    }


def _record(kind: type, key: str, read: Callable[[Any], Any], table: Any) -> Any:
    """A dataclass whose field `key` is a table of its own."""
    if isinstance(table, dict) and key in table:
        with located(key):
            table = {**table, key: read(table[key])}
    return from_table(kind, table)


def _sawing(table: Any) -> Sawing:
    output = read_list(table, "output", partial(from_table, ProductOutput))
    return _record(Sawing, "pattern", pattern_from_table, {**table, "output": output})


def _delivery(table: Any) -> Delivery:
    if isinstance(table, dict):
        table = {key: value for key, value in table.items() if key != "shortfall"}
    return _record(Delivery, "order", partial(from_table, Order), table)


def plan_from_table(table: Any) -> Plan:
    """Validate the content of a plan file."""
    check_format(table, FORMAT, VERSION)
    parts = {k: v for k, v in table.items() if k not in ("format", "version", "totals")}
    readers: dict[str, Callable[[Any], Any]] = {
        "sawings": _sawing,
        "classes": partial(
            _record, ClassUse, "log_class", partial(from_table, LogClass)
        ),
        "deliveries": _delivery,
        "surplus": partial(from_table, Surplus),
    }
    parts |= {key: read_list(table, key, read) for key, read in readers.items()}
    return _record(Plan, "setup", setup_from_table, parts)


def read_plan(path: PathLike) -> Plan:
    """Read a plan file. Raises `InputError`, with place and cause, if it is wrong."""
    table = read_json(path)
    with located(str(path)):
        return plan_from_table(table)


def write_plan(plan: Plan, path: PathLike) -> None:
    """Write a plan atomically."""
    write_json(path, plan_to_table(plan), indent=1)
