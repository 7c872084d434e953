"""The search methods, by the names that users choose them by."""

from importlib.util import find_spec

from flo_core.support.errors import InputError

METHODS = {
    "exact": "the exact search or, by expected value, the staged search",
    "random": "random seeds (thesis 6.2)",
    "heuristic": "seeds in the order of a sawyer's rules of thumb (thesis 6.3)",
    "nomad": "mesh adaptive direct search, by NOMAD (thesis 6.4.1)",
    "dfl": "the line search NM-BBOA_CP (thesis 6.4.2)",
    "r-nomad": "NOMAD, restarted from many seeds (thesis 6.4.3)",
    "r-dfl": "NM-BBOA_CP, restarted from many seeds (thesis 6.4.3)",
    "fixed": "the best placed pattern of a library (thesis 2.3.5)",
}

# These have no end of their own, so they run for a time or a number of evaluations.
SEED_METHODS = ("random", "heuristic", "nomad", "dfl", "r-nomad", "r-dfl")
DEFAULT_SECONDS = 5.0

_NOMAD_METHODS = ("nomad", "r-nomad")


def installed_methods() -> list[str]:
    """Those of `METHODS` that can run here. Some systems cannot have NOMAD."""
    has_nomad = find_spec("PyNomad") is not None
    return [name for name in METHODS if has_nomad or name not in _NOMAD_METHODS]


def check_installed(method: str) -> None:
    if method in _NOMAD_METHODS and method not in installed_methods():
        raise InputError(
            "NOMAD is not installed. Choose dfl or r-dfl, which search the same seeds,"
            " or run 'pip install PyNomadBBO'. That has no package for Python 3.15 or"
            " for Linux on ARM",
            "method",
        )
