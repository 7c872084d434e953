"""The plan format: JSON.

It is in mm and m³. PATTERN and OUTPUT are as in `library_file`, and keys marked * are
worked out again on reading::

    {"format": "flo-plan", "version": 3, "totals"*, "bound", "seconds", "notes",
     "setup", "least_run", "surplus_share",
     "library", "yard",                     digests of what it was made with
     "prices": [as flo products --json],    a product has a row for each of its prices
     "classes": [{"log_class": {"diameter", "upper", "lengths", "volume", "cost"},
                  "sawn", "marginal_worth", "marginal_delivery"}],
     "deliveries": [{"order", "volume", "volume_stderr", "spare", "risk", "revenue",
                     "shortfall"*, "reason"}],
     "surplus": [{"thickness", "width", "grade", "volume", "revenue"}],
     "sawings": [{"diameter", "logs", "judged", "relative_error", "pattern": PATTERN,
                  "rips", "output": [OUTPUT],           of one mean log
                  "basis": logs, generated, simulated, ideal, or trial if cancelled}]}

Versions 1 and 2 have no prices or errors of deliveries, and may have the basis
``corrected``: an ideal pattern with the grades of a simulated one.
"""

from dataclasses import replace
from functools import partial
from typing import Any

from flo_core.io.files import read_json, write_json
from flo_core.io.formats.library_file import (
    pattern_from_table,
    pattern_to_table,
    read_record,
)
from flo_core.model.library.output import ProductOutput
from flo_core.model.plan import (
    ClassUse,
    Delivery,
    LogClass,
    Order,
    Plan,
    Sawing,
    Surplus,
)
from flo_core.model.product import Product
from flo_core.model.setup.table import setup_from_table, setup_to_table
from flo_core.support.errors import located
from flo_core.support.notes import notes_from_table, notes_to_table
from flo_core.support.records import check_format, from_table, to_table
from flo_core.support.writing import PathLike

FORMAT, VERSION = "flo-plan", 3


def plan_to_table(plan: Plan) -> dict[str, Any]:
    """The content of a plan's file. Totals and shortfalls are for other readers."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "totals": plan.totals._asdict(),
        "bound": plan.bound,
        "seconds": plan.seconds,
        **notes_to_table(plan.notes),
        "library": plan.library,
        "yard": plan.yard,
        "surplus_share": plan.surplus_share,
        "least_run": plan.least_run,
        "classes": [to_table(use) for use in plan.classes],
        "deliveries": [
            to_table(d) | {"volume_stderr": d.volume_stderr, "shortfall": d.shortfall}
            for d in plan.deliveries
        ],
        "prices": [to_table(product) for product in plan.prices],
        "surplus": [to_table(surplus) for surplus in plan.surplus],
        "sawings": [
            to_table(sawing, ["basis"]) | {"pattern": pattern_to_table(sawing.pattern)}
            for sawing in plan.sawings
        ],
        "setup": setup_to_table(plan.setup),
    }


def _sawing(table: Any) -> Sawing:
    return read_record(
        Sawing,
        table,
        parts={"pattern": pattern_from_table},
        lists={"output": partial(from_table, ProductOutput)},
    )


def _class_use(table: Any) -> ClassUse:
    return read_record(ClassUse, table, {"log_class": partial(from_table, LogClass)})


def _delivery(table: Any) -> Delivery:
    order = partial(from_table, Order)
    return read_record(Delivery, table, {"order": order}, derived=("shortfall",))


def plan_from_table(table: Any) -> Plan:
    """Validate the content of a plan file."""
    check_format(table, FORMAT, VERSION)
    plan = read_record(
        Plan,
        table,
        parts={"setup": setup_from_table},
        lists={
            "sawings": _sawing,
            "classes": _class_use,
            "deliveries": _delivery,
            "surplus": partial(from_table, Surplus),
            "prices": partial(from_table, Product),
        },
        derived=("format", "version", "totals", "note_kinds"),
    )
    return replace(plan, notes=notes_from_table(table))


def read_plan(path: PathLike) -> Plan:
    """Read a plan file. Raises `InputError`, with place and cause, if it is wrong."""
    table = read_json(path)
    with located(str(path)):
        return plan_from_table(table)


def write_plan(plan: Plan, path: PathLike) -> None:
    """Write a plan atomically."""
    write_json(path, plan_to_table(plan), indent=1)
