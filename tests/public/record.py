"""Print the public interface of the importable release, for ``release-VERSION.json``.

It holds the public names, the classes of `flo_core.model` that their fields lead to,
the fields of what the functions return, and the commands' flags.
"""

import argparse
import inspect
import json
import typing

import flo_core
from flo_core.cli.main import _COMMANDS, _parser


def flags_of(command):
    actions = _parser(command)._actions
    commands = next(a for a in actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: action
        for action in commands.choices[command]._actions
        for name in action.option_strings or [action.dest]
    }


def _is_plain(value):
    if type(value) is tuple:
        return all(map(_is_plain, value))
    is_scalar = value is None or type(value) in (bool, int, float, str)
    return is_scalar and value != float("inf")


def _argument(own):
    name = f"*{own.name}" if own.kind is own.KEYWORD_ONLY else own.name
    if own.default is own.empty:
        return name
    return f"{name}={own.default!r}" if _is_plain(own.default) else f"{name}=..."


def _arguments(function):
    every = inspect.signature(function).parameters.values()
    named = (p for p in every if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD))
    return [_argument(own) for own in named]


def _is_ours(kind):
    return inspect.isclass(kind) and kind.__module__.startswith("flo_core")


def _classes_in(annotation):
    if _is_ours(annotation):
        yield annotation
    for part in typing.get_args(annotation):
        yield from _classes_in(part)


def _members(kind):
    ours = filter(_is_ours, kind.__mro__)
    return sorted({n for own in ours for n in vars(own) if not n.startswith("_")})


def _fields(kind):
    return {n: t for n, t in typing.get_type_hints(kind).items() if n[0] != "_"}


def _with_model_classes(public):
    found, waiting = dict(public), list(filter(inspect.isclass, public.values()))
    for kind in waiting:
        for own in (c for t in _fields(kind).values() for c in _classes_in(t)):
            if own.__module__.startswith("flo_core.model") and own not in waiting:
                found[f"{own.__module__}:{own.__name__}"] = own
                waiting.append(own)
    return found


def _paths(annotation, with_methods=False):
    for kind in _classes_in(annotation):
        if not kind.__module__.startswith("flo_core.model"):
            for name in _members(kind):
                if with_methods or not callable(getattr(kind, name)):
                    yield name
            for name, inner in _fields(kind).items():
                yield name
                yield from (f"{name}.{path}" for path in _paths(inner))


def returned(function):
    """Such as ``totals.volume``. The names of these classes are not promised."""
    annotation = inspect.signature(function).return_annotation
    return sorted(set(_paths(annotation, with_methods=True)))


def _flag(action):
    choices = list(action.choices or ())
    return {"nargs": action.nargs, "required": action.required, "choices": choices}


def record():
    public = {f"flo_core:{name}": getattr(flo_core, name) for name in flo_core.__all__}
    classes = {k: v for k, v in _with_model_classes(public).items() if _is_ours(v)}
    functions = {k: own for k, own in public.items() if k not in classes}
    methods = {
        f"{name}.{member}": getattr(kind, member)
        for name, kind in classes.items()
        for member in _members(kind)
        if inspect.isfunction(own := getattr(kind, member)) or inspect.ismethod(own)
    }
    callables = functions | classes | methods
    for name in ("flo_core:InputWarning", "flo_core.model.result:Run"):
        del callables[name]  # Python knows no signature for these.
    return {
        "signatures": {name: _arguments(own) for name, own in callables.items()},
        "members": {name: _members(own) for name, own in classes.items()},
        "returns": {k: returned(own) for k, own in functions.items() if returned(own)},
        "flags": {
            f"{command} {name}": _flag(action)
            for command in _COMMANDS
            for name, action in flags_of(command).items()
        },
    }


def _as_lines(part):
    lines = (f"  {json.dumps(name)}: {json.dumps(own)}" for name, own in part.items())
    return "{\n" + ",\n".join(lines) + "\n }"


if __name__ == "__main__":
    parts = (f' "{name}": {_as_lines(part)}' for name, part in record().items())
    print("{\n" + ",\n".join(parts) + "\n}")
