"""Write ``setup-keys.md`` from the keys that the model declares.

python docs/make_key_tables.py
"""

import json
import math
from dataclasses import MISSING
from pathlib import Path
from typing import Any

from flo_core.model.product import Product
from flo_core.model.setup import SETUP_PARTS
from flo_core.support.keys import Key, defaults_of, keys_of

PAGE = Path(__file__).with_name("setup-keys.md")
_HEAD = """\
<!-- Written by make_key_tables.py, from the declarations in flo_core/model. -->
# The keys of a setup

These are the keys of a [setup's file](formats.md#setup). [Grading](grading.md) has
those of `[grades.NAME]`, and [Concepts](concepts.md#a-pattern) a drawing of the cuts.
"""
_FORMS = {
    "size range": "`[least, most]`, ",
    "count range": "`[least, most]`, ",
    "sizes": "a list, ",
    "counts": "a list, ",
    "sections": "a list of `[thickness, width]`, ",
}
_NO_REAL_LIMIT = 1e9


def _allowed(key: Key) -> str:
    if key.choices:
        return " or ".join(f'`"{choice}"`' for choice in key.choices)
    if not math.isfinite(key.least):
        return ""
    span = f"{key.least:g} to {key.most:g}"
    if key.most > _NO_REAL_LIMIT:
        span = f"from {key.least:g}"
    unit = {"money": "", "°": "°", "%": "%"}.get(key.unit, f" {key.unit}")
    return f"{_FORMS.get(key.kind, '')}{span}{unit}".rstrip()


def _default(key: Key, default: Any) -> str:
    if default is MISSING:
        return "required"
    return key.unset if default in (None, (), "") else f"`{json.dumps(default)}`"


def _table(heading: str, kind: type) -> str:
    lines = [
        f"## `{heading}`",
        "",
        "| Key | Meaning | Values | Default |",
        "|---" * 4 + "|",
    ]
    for name, key in keys_of(kind).items():
        default = _default(key, defaults_of(kind).get(name, MISSING))
        lines.append(f"| `{name}` | {key.help} | {_allowed(key)} | {default} |")
    return "\n".join(lines) + "\n"


def page_text() -> str:
    tables = [_table(f"[{name}]", part.kind) for name, part in SETUP_PARTS.items()]
    return "\n".join([_HEAD, _table("products", Product), *tables])


if __name__ == "__main__":
    PAGE.write_text(page_text(), "utf-8")
