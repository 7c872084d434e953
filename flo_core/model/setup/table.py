"""A setup as plain data: the content of a setup file, and part of every result."""

from dataclasses import fields
from typing import Any

from flo_core.model.grade import RULES, Grade
from flo_core.model.product import Product
from flo_core.model.rules import KnotCluster, KnotCount
from flo_core.model.setup import SETUP_TABLES, Setup
from flo_core.support.checks import check_table, shown
from flo_core.support.errors import InputError, located
from flo_core.support.keys import keys_of
from flo_core.support.records import check_format, check_keys, from_table, to_table

FORMAT, VERSION = "flo-setup", 1

_TEXTS = ("name", "description", "units")
# Rules whose limit is a list of tables: by their kind, the class and noun of an entry.
_LISTS = {
    "counts": (KnotCount, "knot count"),
    "clusters": (KnotCluster, "knot cluster"),
}


def _records(kind: type, rows: Any, key: str, noun: str) -> tuple[Any, ...]:
    if not isinstance(rows, list):
        raise InputError(f"must be a list of tables, not {shown(rows)}", key)
    records: list[Any] = []
    for number, row in enumerate(rows, 1):
        with located(f"{noun} {number}"):
            records.append(from_table(kind, row))
    return tuple(records)


def _grade(table: Any) -> Grade:
    check_table(table)
    limits = dict(table)
    for key, rule in RULES.items():
        if key in table and rule.kind in _LISTS:
            kind, noun = _LISTS[rule.kind]
            limits[key] = _records(kind, table[key], key, noun)
    return from_table(Grade, limits)


def _grades(tables: Any) -> dict[str, Grade]:
    if not isinstance(tables, dict):
        raise InputError("must be tables named [grades.NAME]", "grades")
    grades = {}
    for name, table in tables.items():
        with located(f"[grades.{name}]"):
            grades[name] = _grade(table)
    return grades


def setup_from_table(table: Any) -> Setup:
    """Validate the content of a setup file."""
    check_format(table, FORMAT, VERSION)
    known = ("format", "version", *_TEXTS, "products", "grades", *SETUP_TABLES)
    check_keys(table, known, required=["products"])
    parts: dict[str, Any] = {key: table[key] for key in _TEXTS if key in table}
    for key, kind in SETUP_TABLES.items():
        if key in table:
            with located(f"[{key}]"):
                parts[key] = from_table(kind, table[key])
    return Setup(
        products=_records(Product, table["products"], "products", "product"),
        grades=_grades(table.get("grades", {})),
        **parts,
    )


def _part_to_table(part: Any) -> dict[str, Any]:
    keys = keys_of(part.__class__)
    return to_table(part, [name for name, key in keys.items() if key.is_always_written])


def setup_to_table(setup: Setup) -> dict[str, Any]:
    """The content of a setup's file."""
    table: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    for own in fields(Setup):
        if own.name in _TEXTS and getattr(setup, own.name) != own.default:
            table[own.name] = getattr(setup, own.name)
    table["products"] = [to_table(product) for product in setup.all_products]
    for key in SETUP_TABLES:
        part = getattr(setup, key)
        if part is not None and (content := _part_to_table(part)):
            table[key] = content
    table["grades"] = {name: to_table(grade) for name, grade in setup.grades.items()}
    return table
