"""What programs written against a release rely on: names, arguments and flags.

Each ``release-*.json`` was recorded from that release, as ``record.py`` does. In its
signatures, ``*`` marks a keyword, and ``...`` a default that is an object.
"""

import ast
import inspect
import json
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest

import flo_core
from tests.public.record import flags_of, returned

HERE = Path(__file__).parent
RELEASES = [json.loads(path.read_text("utf-8")) for path in HERE.glob("release-*.json")]


def recorded(part):
    items = [item for release in RELEASES for item in release.get(part, {}).items()]
    assert items
    return pytest.mark.parametrize(("name", "then"), items, ids=[n for n, _ in items])


@recorded("signatures")
def test_calls_keep_working(name, then):
    """Arguments keep their names, places and defaults; new ones are optional."""
    now = dict(inspect.signature(resolve_name(name)).parameters)
    places = [key for key, own in now.items() if own.kind is not own.KEYWORD_ONLY]
    for place, text in enumerate(then):
        key, _, default = text.lstrip("*").partition("=")
        parameter = now.pop(key)
        if not text.startswith("*"):
            assert places[place] == key
        if default == "...":
            assert parameter.default is not parameter.empty
        elif default:
            assert parameter.default == ast.literal_eval(default)
    named = [p for p in now.values() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    assert [own.name for own in named if own.default is own.empty] == []


@recorded("members")
def test_methods_and_properties_remain(name, then):
    assert set(then) <= set(dir(resolve_name(name)))


@recorded("returns")
def test_what_is_returned_keeps_its_fields(name, then):
    assert set(then) <= set(returned(resolve_name(name)))


def test_commands_keep_their_flags():
    for release in RELEASES:
        names = [name.split() for name in release["flags"]]
        commands = {command: flags_of(command) for command in {own for own, _ in names}}
        required = set()
        for (command, flag), then in zip(names, release["flags"].values(), strict=True):
            now = commands[command][flag]
            assert now.nargs == then["nargs"], (command, flag)
            assert set(then["choices"]) <= set(now.choices or then["choices"])
            if then["required"]:
                required.add(now)
        for command, flags in commands.items():
            assert {a for a in flags.values() if a.required} <= required, command


def test_public_names_load_and_are_known_to_type_checkers():
    tree = ast.parse(Path(flo_core.__file__).read_text("utf-8"))
    block = next(node for node in tree.body if isinstance(node, ast.If))
    imported = {a.name: node.module for node in block.body for a in node.names}
    assert sorted(imported) == sorted(flo_core.__all__)
    for name, module in imported.items():
        assert getattr(flo_core, name) is resolve_name(f"{module}:{name}")


def test_reference_describes_every_public_name():
    page = (HERE.parents[1] / "docs" / "reference.md").read_text("utf-8")
    assert set(flo_core.__all__) <= set(re.findall(r"`(\w+)[`(]", page))
