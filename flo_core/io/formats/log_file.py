"""The log format: ``.json`` or ``.json.gz``."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from flo_core.io.files import parse_json, read_bytes, write_json
from flo_core.model.log import Knot, KnotModel, Log
from flo_core.support.checks import shown
from flo_core.support.errors import InputError, located
from flo_core.support.notes import notes_from_table, notes_to_table, of_kind
from flo_core.support.records import (
    check_format,
    check_keys,
    from_table,
    read_list,
    to_table,
)
from flo_core.support.writing import PathLike

FORMAT, VERSION = "flo-log", 1

_NOTES = ("notes", "note_kinds")
_TABLES = ("pith", "outline", "heartwood", "splits")


def _check_row(row: Any, place: str) -> None:
    if not isinstance(row, list):
        raise InputError(f"must be a list of numbers, not {shown(row)}", place)
    if not set(map(type, row)) <= {int, float}:
        index = next(i for i, item in enumerate(row) if type(item) not in (int, float))
        cause = f"must be a number, not {shown(row[index])}"
        raise InputError(cause, f"{place}[{index}]")


def _floats(numbers: list[Any], key: str) -> np.ndarray:
    try:
        return np.array(numbers, dtype=float)
    except OverflowError:
        raise InputError("holds a number that is too large", key) from None


def _table(rows: Any, key: str) -> np.ndarray:
    if not isinstance(rows, list):
        raise InputError(f"must be a list of rows, not {shown(rows)}", key)
    for index, row in enumerate(rows):
        _check_row(row, f"{key}[{index}]")
        if len(row) != len(rows[0]):
            cause = f"has {len(row)} numbers, but {key}[0] has {len(rows[0])}"
            raise InputError(cause, f"{key}[{index}]")
    return _floats(rows, key)


def _knot(table: Any) -> Knot:
    check_keys(table, ("path", "dead_from"), required=["path"])
    return Knot(_table(table["path"], "path"), table.get("dead_from"))


def _knot_model(table: Any, notes: Sequence[str]) -> KnotModel | None:
    if "knot_model" in table:
        with located("knot_model"):
            return from_table(KnotModel, table["knot_model"])
    # Releases before 0.3 said it in a note alone.
    for note in of_kind(notes, "generated-knots"):
        return KnotModel("pine" if "pine" in note else "spruce")
    return None


def log_from_table(table: Any, default_id: str = "log") -> Log:
    """Validate the content of a log file."""
    check_format(table, FORMAT, VERSION)
    known = ("format", "version", "id", "species", "source", "y", "knots", "knot_model")
    table = {key: value for key, value in table.items() if value is not None}
    check_keys(table, (*known, *_NOTES, *_TABLES), required=("y", "pith", "outline"))
    _check_row(table["y"], "y")
    notes = notes_from_table(table)
    return Log(
        id=table.get("id", default_id),
        y=_floats(table["y"], "y"),
        knots=read_list(table, "knots", _knot) if "knots" in table else None,
        species=table.get("species", ""),
        source=table.get("source", ""),
        notes=notes,
        knot_model=_knot_model(table, notes),
        **{key: _table(table[key], key) for key in _TABLES if key in table},
    )


def log_to_table(log: Log) -> dict[str, Any]:
    """The content of a log's file."""
    table: dict[str, Any] = {"format": FORMAT, "version": VERSION, "id": log.id}
    table |= {"species": log.species, "source": log.source}
    if log.notes:
        table |= notes_to_table(log.notes)
    if log.knot_model is not None:
        table["knot_model"] = to_table(log.knot_model)
    for key in ("y", *_TABLES):
        if getattr(log, key) is not None:
            table[key] = getattr(log, key).tolist()
    if log.knots is not None:
        table["knots"] = [
            {"path": knot.path.tolist(), "dead_from": knot.dead_from}
            for knot in log.knots
        ]
    return table


def log_from_bytes(content: bytes, default_id: str) -> Log:
    """Validate a log file that has been read already."""
    return log_from_table(parse_json(content), default_id)


def is_log_name(path: PathLike) -> bool:
    """Whether a name ends as a log file's does."""
    return Path(path).name.lower().endswith((".json", ".json.gz"))


def read_log(path: PathLike) -> Log:
    """Read a log file. Raises `InputError`, with place and cause, if it is wrong."""
    content = read_bytes(path)
    stem = Path(path).name.removesuffix(".gz").removesuffix(".json")
    with located(str(path)):
        return log_from_bytes(content, stem)


def write_log(log: Log, path: PathLike) -> None:
    """Write a log atomically, compressed if the name ends in ``.gz``."""
    write_json(path, log_to_table(log))
