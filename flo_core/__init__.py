"""Flexible log cutting: from a scanned log to its best cutting pattern.

The names in `__all__` are the public interface, and keep working in later releases.
Every subpackage is internal. Names load on first use, which keeps start-up quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from flo_core.grading.checker import check_result
    from flo_core.io.log_file import read_log, write_log
    from flo_core.io.result_file import read_result, write_result
    from flo_core.io.setup_file import read_setup, write_setup
    from flo_core.model.errors import InputError
    from flo_core.model.monitor import Monitor
    from flo_core.model.result import Result
    from flo_core.search.optimizer import optimize
    from flo_core.synthetic import generate_log

__all__ = [
    "InputError",
    "Monitor",
    "Result",
    "check_result",
    "generate_log",
    "optimize",
    "read_log",
    "read_result",
    "read_setup",
    "write_log",
    "write_result",
    "write_setup",
]

_MODULES = {
    "grading.checker": ("check_result",),
    "io.log_file": ("read_log", "write_log"),
    "io.result_file": ("read_result", "write_result"),
    "io.setup_file": ("read_setup", "write_setup"),
    "model.errors": ("InputError",),
    "model.monitor": ("Monitor",),
    "model.result": ("Result",),
    "search.optimizer": ("optimize",),
    "synthetic": ("generate_log",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
