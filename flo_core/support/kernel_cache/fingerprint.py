"""A digest of all that numba builds into a kernel's machine code.

That is its code, the constants and classes that it names, and the same of each function
that it calls. File times, paths, line numbers and comments play no part.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from enum import Enum
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np
from numba.extending import is_jitted

# Their versions stand for their content.
_LIBRARIES = {"numba", "numpy", "llvmlite", *sys.stdlib_module_names}


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def _is_library(module: str | None) -> bool:
    return (module or "builtins").partition(".")[0] in _LIBRARIES


def _names(code: CodeType) -> Iterator[str]:
    """Of the globals and attributes that it reads, also in its inner functions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


class _Reader:
    """Describes the values that one function uses, and lists the functions in them."""

    def __init__(self, code: CodeType) -> None:
        self._names = sorted(set(_names(code)))
        self._open_modules: set[str] = set()
        self.callees: list[Any] = []

    def named_in(self, namespace: dict[str, Any]) -> object:
        return [(n, self.describe(namespace[n])) for n in self._names if n in namespace]

    def describe(self, value: Any) -> object:
        if isinstance(value, CodeType):
            parts = value.co_consts, value.co_names, value.co_varnames
            return value.co_code, value.co_argcount, self.describe(parts)
        if isinstance(value, tuple | list):
            return self.describe(type(value)), [self.describe(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(repr(self.describe(item)) for item in value)
        if isinstance(value, np.ndarray):
            return repr(value.dtype), value.shape, digest(value.tobytes())
        if isinstance(value, ModuleType):
            return self._module(value)
        if isinstance(value, type):
            return self._class(value)
        if callable(value) and hasattr(value, "__name__"):
            module = getattr(value, "__module__", None)
            if not _is_library(module):
                self.callees.append(value)
            return module, value.__name__
        return repr(value)

    def _module(self, module: ModuleType) -> object:
        name = module.__name__
        if _is_library(name) or name in self._open_modules:
            return name
        self._open_modules.add(name)
        return name, self.named_in(vars(module))

    def _class(self, kind: type) -> object:
        name = kind.__module__, kind.__qualname__
        if issubclass(kind, Enum):
            return name, [repr(member) for member in kind]
        defaults = getattr(kind, "_field_defaults", {})
        return name, getattr(kind, "_fields", ()), repr(defaults)


class _Source(NamedTuple):
    digest: str
    callees: tuple[Any, ...]


@cache
def _source(callee: Any) -> _Source:
    """Of one function alone. As for numba, its constants are read once."""
    options = sorted(callee.targetoptions.items()) if is_jitted(callee) else []
    function = getattr(callee, "__wrapped__", callee)
    if not isinstance(function, FunctionType):
        return _Source(digest(repr(callee)), ())
    reader = _Reader(function.__code__)
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    own = reader.describe([function.__code__, function.__defaults__, cells])
    used = reader.named_in(function.__globals__)
    name = function.__module__, function.__qualname__
    return _Source(digest(name, options, own, used), tuple(reader.callees))


def fingerprint(*kernels: Callable[..., Any]) -> str:
    """Changes whenever the machine code of one of them would."""
    found: dict[Any, str] = {}
    pending = list(kernels)
    while pending:
        if (callee := pending.pop()) not in found:
            source = _source(callee)
            found[callee] = source.digest
            pending += source.callees
    return digest(sorted(found.values()))


def describe_type(numba_type: Any) -> object:
    """Of an argument. numba's own name for a named tuple leaves out its fields."""
    if isinstance(numba_type, tuple):
        return [describe_type(part) for part in numba_type]
    kind = getattr(numba_type, "instance_class", None)
    origin = getattr(kind, "__module__", None), getattr(kind, "_fields", None)
    return (
        str(numba_type),
        origin,
        describe_type(tuple(getattr(numba_type, "types", ()))),
    )
