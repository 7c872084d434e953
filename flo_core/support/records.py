"""Dataclasses to and from the plain tables that TOML and JSON hold."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING, fields, is_dataclass
from typing import Any, TypeVar

from flo_core.support.checks import check_table, nearest, shown
from flo_core.support.errors import InputError, located

Record = TypeVar("Record")


def check_keys(
    table: Any, known: Collection[str], required: Collection[str] = ()
) -> None:
    """Require a table with no unknown key and every required one."""
    check_table(table)
    for key in table:
        if key not in known:
            hint = f"the nearest known key is '{nearest(key, known)}'"
            raise InputError(f"unknown key {shown(key)}; {hint}")
    for key in required:
        if key not in table:
            raise InputError(f"the key '{key}' is missing")


def as_tuples(value: Any) -> Any:
    """Lists as tuples, at every depth."""
    return tuple(map(as_tuples, value)) if isinstance(value, list) else value


def plain(value: Any) -> Any:
    """NumPy's numbers as Python's own, and lists, ranges and arrays as tuples."""
    if isinstance(value, list | tuple | range):
        return value if hasattr(value, "_fields") else tuple(map(plain, value))
    if not hasattr(value, "dtype"):
        return value
    if value.ndim:
        return tuple(map(plain, value))
    # Through text, 3.6 in single precision stays 3.6.
    return float(str(value)) if value.dtype.kind == "f" else value.item()


def make_plain(record: Any) -> None:
    """Make each field of a frozen dataclass `plain`, while it is being built."""
    for own in fields(record):
        object.__setattr__(record, own.name, plain(getattr(record, own.name)))


def from_table(kind: type[Record], table: Any) -> Record:
    """Build a dataclass whose fields are named as the table's keys."""
    assert is_dataclass(kind)
    every = fields(kind)
    required = [
        f.name for f in every if f.default is MISSING and f.default_factory is MISSING
    ]
    check_keys(table, [f.name for f in every], required)
    return kind(**{key: as_tuples(value) for key, value in table.items()})


def read_list(
    table: Any, key: str, read: Callable[[Any], Record]
) -> tuple[Record, ...]:
    """Validate each item of a table's list, which may be left out."""
    check_table(table)
    rows = table.get(key, [])
    if not isinstance(rows, list):
        raise InputError(f"must be a list, not {shown(rows)}", key)
    items = []
    for index, row in enumerate(rows):
        with located(f"{key}[{index}]"):
            items.append(read(row))
    return tuple(items)


def to_table(record: Any, always: Collection[str] = ()) -> dict[str, Any]:
    """A dataclass's fields, without those at their default unless in `always`."""
    return {
        f.name: _stored(value)
        for f in fields(record)
        if (value := getattr(record, f.name)) is not None
        and (f.name in always or value != f.default)
    }


def _stored(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_stored(item) for item in value]
    return to_table(value) if is_dataclass(value) else value


def check_format(table: Any, name: str, newest: int) -> int:
    """Require a file's content to be of format `name`, and give its version."""
    if not isinstance(table, Mapping) or "format" not in table:
        raise InputError(f'is not a {name} file: it has no "format" key')
    if table["format"] != name:
        raise InputError(f"must be '{name}', not {shown(table['format'])}", "format")
    if "version" not in table:
        raise InputError("the key 'version' is missing")
    version = table["version"]
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        cause = f"must be a whole number from 1, not {shown(version)}"
        raise InputError(cause, "version")
    if version > newest:
        cause = f"is {version}, but this release reads up to {newest}"
        raise InputError(f"{cause}; update FLO Workbench", "version")
    return version
