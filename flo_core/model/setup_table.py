"""A setup as plain data: the content of a setup file, and part of every result."""

from dataclasses import fields
from typing import Any

from flo_core.model.grade import Grade, KnotCount
from flo_core.model.icpp_limits import IcppLimits
from flo_core.model.line import Line, SawingErrors
from flo_core.model.product import Product
from flo_core.model.setup import SearchSettings, Setup
from flo_core.support.checks import shown
from flo_core.support.errors import InputError, located
from flo_core.support.records import check_format, check_keys, from_table, to_table

FORMAT, VERSION = "flo-setup", 1

_TABLES = {
    "line": Line,
    "search": SearchSettings,
    "errors": SawingErrors,
    "icpp": IcppLimits,
}
# Written even at their defaults, so that a saved setup shows its main settings.
_ALWAYS = (
    *("kerf", "main_cuts", "vertical_cuts", "horizontal_cuts"),
    *("boards_per_side_cut", "narrow_main_boards"),
    *("rotation_step", "pitch", "trim_step"),
    *(field.name for field in fields(SawingErrors)),
)


def _records(kind: type, rows: Any, key: str, noun: str) -> tuple[Any, ...]:
    if not isinstance(rows, list):
        raise InputError(f"must be a list of tables, not {shown(rows)}", key)
    records: list[Any] = []
    for number, row in enumerate(rows, 1):
        with located(f"{noun} {number}"):
            records.append(from_table(kind, row))
    return tuple(records)


def _grades(tables: Any) -> dict[str, Grade]:
    if not isinstance(tables, dict):
        raise InputError("must be tables named [grades.NAME]", "grades")
    grades = {}
    for name, table in tables.items():
        with located(f"[grades.{name}]"):
            if isinstance(table, dict) and "knot_counts" in table:
                rows = table["knot_counts"]
                counts = _records(KnotCount, rows, "knot_counts", "knot count")
                table = {**table, "knot_counts": counts}
            grades[name] = from_table(Grade, table)
    return grades


def setup_from_table(table: Any) -> Setup:
    """Validate the content of a setup file."""
    check_format(table, FORMAT, VERSION)
    known = ("format", "version", "name", "products", "grades", *_TABLES)
    check_keys(table, known, required=["products"])
    parts: dict[str, Any] = {}
    for key, kind in _TABLES.items():
        if key in table:
            with located(f"[{key}]"):
                parts[key] = from_table(kind, table[key])
    return Setup(
        products=_records(Product, table["products"], "products", "product"),
        grades=_grades(table.get("grades", {})),
        name=table.get("name", ""),
        **parts,
    )


def setup_to_table(setup: Setup) -> dict[str, Any]:
    """The content of a setup's file."""
    table: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    if setup.name:
        table["name"] = setup.name
    table["products"] = [to_table(product) for product in setup.products]
    for key in _TABLES:
        part = getattr(setup, key)
        if part is not None and (content := to_table(part, _ALWAYS)):
            table[key] = content
    table["grades"] = {name: to_table(grade) for name, grade in setup.grades.items()}
    return table
