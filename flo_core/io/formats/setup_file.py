"""The setup format: ``.toml``."""

import os
import re
import tomllib
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from flo_core.io.files import read_text, write_bytes
from flo_core.model.setup import Setup
from flo_core.model.setup.table import setup_from_table, setup_to_table
from flo_core.support.bundled import bundled_path
from flo_core.support.errors import InputError, located
from flo_core.support.writing import PathLike

DEFAULT_SETUP = "thesis"

# What word processors and web pages make of spaces and quotation marks.
_TYPOGRAPHY = str.maketrans("\xa0\u202f\u201c\u201d\u201e", '  """', "\u200b\ufeff")


def bundled_setups() -> dict[str, Path]:
    """The setups that ship with the program, by name."""
    folder = bundled_path("resources") / "setups"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def is_bundled_setup(path: PathLike) -> bool:
    """Whether `path` names a bundled setup. A file of that name comes first."""
    return str(path).lower() in bundled_setups() and not os.path.isfile(path)


def _toml_fault(error: Exception, text: str) -> InputError:
    """The parser's complaint, with the line that it is about and a usual cure."""
    cause = f"is not valid TOML: {error}"
    if place := re.search(r"at line (\d+), column (\d+)", cause):
        line = text.split("\n")[int(place[1]) - 1]
        near = line[max(0, int(place[2]) - 30) : int(place[2]) + 30].strip()
        cause += f", near {near!r}"
        if re.search(r"= *\d+,\d", near):
            cause += "; write decimals with a point"
        elif re.search(r"= *[^\s\d\"'\[{]|= *[\d.]+ *[%a-z]", near):
            cause += "; put text in quotes, and write true and false in small letters"
    return InputError(cause)


def _parse_toml(text: str) -> dict[str, Any]:
    """TOML as any editor saves it. Typography is undone only if it is in the way."""
    text = re.sub(r"\r+\n?", "\n", unicodedata.normalize("NFC", text))
    with suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    try:
        return tomllib.loads(text.translate(_TYPOGRAPHY))
    except (ValueError, RecursionError) as error:
        raise _toml_fault(error, text) from None


def read_setup(path: PathLike | None = None) -> Setup:
    """Read a setup file, or a bundled setup by its name; by default ``thesis``.

    Raises `InputError`, with place and cause, if it is wrong.
    """
    if path is None or is_bundled_setup(path):
        path = bundled_setups()[str(path or DEFAULT_SETUP).lower()]
    elif str(path).isalpha() and not os.path.exists(path):
        names = ", ".join(bundled_setups())
        raise InputError(
            f"there is no such file; the bundled setups are {names}", str(path)
        )
    text = read_text(path)
    with located(str(path)):
        return setup_from_table(_parse_toml(text))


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
    products = table.pop("products")
    grades = table.pop("grades")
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
