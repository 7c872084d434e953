"""Finding out what a file holds, where a user may give any."""

import re
from pathlib import Path
from typing import Literal

from flo_core.io.files import read_bytes
from flo_core.io.formats.log_file import is_log_name
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.model.setup.table import setup_from_table
from flo_core.support.errors import InputError, located
from flo_core.support.writing import PathLike

Kind = Literal["folder", "setup", "library", "plan", "result", "log", "other"]

_STORED: dict[bytes, Kind] = {
    b"library": "library",
    b"plan": "plan",
    b"result": "result",
}
_FORMAT = re.compile(rb'"format"\s*:\s*"flo-(library|plan|result|log)"')


def stored_kind(path: PathLike) -> Kind:
    """Which of our JSON formats a file is in, whatever its name. By default a log."""
    match = _FORMAT.search(read_bytes(path))
    return _STORED.get(match[1], "log") if match else "log"


def kind_of(path: PathLike) -> Kind:
    """What a path holds. ``other`` may be a scan or a table, which importers read."""
    file = Path(path)
    if file.is_dir():
        return "folder"
    if not file.exists():
        raise InputError("there is no such file or folder", str(path))
    if file.suffix.lower() == ".toml":
        return "setup"
    return stored_kind(file) if is_log_name(file) else "other"


def recorded_setup(result: Result) -> Setup | None:
    """The setup that a result was found under, if it says."""
    if "setup" not in result.run:
        return None
    with located("setup"):
        return setup_from_table(result.run["setup"])
