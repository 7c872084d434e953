"""Flexible log cutting: from a scanned log to its best cutting pattern.

The names in `__all__` are the public interface, and keep working in later releases.
Every subpackage is internal. Names load on first use, which keeps start-up quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from flo_core.grading.checker import check_result
    from flo_core.icpp.library import build_library
    from flo_core.icpp.solve import solve_icpp
    from flo_core.io.formats.library_file import read_library, write_library
    from flo_core.io.formats.log_file import read_log, write_log
    from flo_core.io.formats.result_file import read_result, write_result
    from flo_core.io.formats.setup_file import read_setup, write_setup
    from flo_core.maps.store import MapStore
    from flo_core.model.result import Result
    from flo_core.search.optimizer import optimize
    from flo_core.support.errors import InputError
    from flo_core.support.monitor import Monitor
    from flo_core.synthetic import generate_log

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "MapStore",
    "Monitor",
    "Result",
    "build_library",
    "check_result",
    "generate_log",
    "optimize",
    "read_library",
    "read_log",
    "read_result",
    "read_setup",
    "solve_icpp",
    "write_library",
    "write_log",
    "write_result",
    "write_setup",
]

_MODULES = {
    "grading.checker": ("check_result",),
    "icpp.library": ("build_library",),
    "icpp.solve": ("solve_icpp",),
    "io.formats.library_file": ("read_library", "write_library"),
    "io.formats.log_file": ("read_log", "write_log"),
    "io.formats.result_file": ("read_result", "write_result"),
    "io.formats.setup_file": ("read_setup", "write_setup"),
    "maps.store": ("MapStore",),
    "support.errors": ("InputError",),
    "support.monitor": ("Monitor",),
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
