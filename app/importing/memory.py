"""What the user has said columns mean, kept for later tables with the same headings."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from app.document.session import home_folder
from flo_core.io.files import read_json, write_json
from flo_core.io.tables.choices import TableChoices
from flo_core.support.errors import InputError

_MOST_LAYOUTS = 200  # of each kind of table


def _path() -> Path:
    return home_folder() / "column-choices.json"


def _stored() -> dict[str, Any]:
    """A missing or damaged file only means that nothing is remembered."""
    try:
        stored = read_json(_path())
    except InputError:
        return {}
    if not isinstance(stored, dict):
        return {}
    return {kind: own for kind, own in stored.items() if isinstance(own, dict)}


def recall(kind: str) -> dict[str, TableChoices]:
    """The choices for a kind of table, by the key of their headings."""
    layouts = {}
    for key, layout in _stored().get(kind, {}).items():
        with suppress(KeyError, TypeError, ValueError, AttributeError):
            columns: dict[str | int, str] = {
                int(number): choice for number, choice in layout["columns"].items()
            }
            layouts[key] = TableChoices(columns, heading_row=layout["heading_row"])
    return layouts


def remember(kind: str, key: str, choices: TableChoices) -> None:
    """Keep the columns and the heading row. Without either, forget the headings."""
    stored = _stored()
    layouts = stored.get(kind, {})
    was_known = layouts.pop(key, None) is not None
    if key and (choices.columns or choices.heading_row is not None):
        layouts[key] = {
            "columns": dict(choices.columns),
            "heading_row": choices.heading_row,
        }
    elif not was_known:
        return
    stored[kind] = dict(list(layouts.items())[-_MOST_LAYOUTS:])
    with suppress(InputError):  # The import itself must not fail for this.
        write_json(_path(), stored, indent=1)
