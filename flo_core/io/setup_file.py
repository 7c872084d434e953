"""The setup format: ``.toml``."""

import os
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from flo_core.io.files import PathLike, read_text, write_bytes
from flo_core.model.bundled import bundled_path
from flo_core.model.errors import InputError, located
from flo_core.model.setup import Setup
from flo_core.model.setup_table import setup_from_table, setup_to_table

DEFAULT_SETUP = "thesis"


def bundled_setups() -> dict[str, Path]:
    """The setups that ship with the program, by name."""
    folder = bundled_path("resources") / "setups"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def is_bundled_setup(path: PathLike) -> bool:
    """Whether `path` names a bundled setup. A file of that name comes first."""
    return str(path).lower() in bundled_setups() and not os.path.isfile(path)


def read_setup(path: PathLike | None = None) -> Setup:
    """Read a setup file, or a bundled setup by its name; by default ``thesis``.

    Raises `InputError`, with place and cause, if it is wrong.
    """
    if path is None or is_bundled_setup(path):
        path = bundled_setups()[str(path or DEFAULT_SETUP).lower()]
    elif str(path).isalpha() and not os.path.exists(path):
        names = " and ".join(bundled_setups())
        raise InputError(
            f"there is no such file; the bundled setups are {names}", str(path)
        )
    text = read_text(path)
    with located(str(path)):
        try:
            table = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"is not valid TOML: {error}") from None
        return setup_from_table(table)


def _inline(value: Any) -> str:
    """A value on one line, which tomli-w does not offer for lists and tables."""
    if isinstance(value, dict):
        pairs = (f"{key} = {_inline(item)}" for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").removesuffix("\n")


def setup_to_text(setup: Setup) -> str:
    """A setup as TOML, with one product a line."""
    table = setup_to_table(setup)
    products, grades = table.pop("products"), table.pop("grades")
    parts = {f"[{k}]": v for k, v in table.items() if isinstance(v, dict)}
    for name, rules in grades.items():
        parts[tomli_w.dumps({"grades": {name: {}}}).strip()] = rules
    lines = [f"{k} = {_inline(v)}" for k, v in table.items() if not isinstance(v, dict)]
    lines += ["", "products = [", *(f"  {_inline(row)}," for row in products), "]"]
    for heading, content in parts.items():
        lines += ["", heading, *(f"{k} = {_inline(v)}" for k, v in content.items())]
    return "\n".join(lines) + "\n"


def write_setup(setup: Setup, path: PathLike) -> None:
    """Write a setup atomically."""
    write_bytes(path, setup_to_text(setup).encode())
