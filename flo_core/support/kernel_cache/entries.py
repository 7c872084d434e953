"""Compiled kernels on disk, each under a digest of all that it was compiled from.

numba's own cache misses an edited constant or a callee in another file, hangs on
Windows where its folder is read-only, and raises where a file is damaged or the disk is
full. Here the worst outcome is compiling again. As an entry's name says what it holds,
several copies of the program can share one folder.
"""

import logging
import os
import pickle
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from platformdirs import user_cache_path

from flo_core.support.errors import InputError
from flo_core.support.kernel_cache.fingerprint import describe_type, digest, fingerprint
from flo_core.support.writing import replacing, try_folder

# For one kernel, over all its signatures and edits.
_MOST_ENTRIES = 32


@cache
def _warn_once_of_no_cache() -> None:
    logging.getLogger("flo_core").warning(
        "The compiled kernels cannot be kept, so each start compiles them again. Free"
        " some disk space, or set NUMBA_CACHE_DIR to a folder that can be written."
    )


def _places(package: Path) -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "flo-kernels"
    yield package / "__pycache__" / "kernels"
    with suppress(RuntimeError, OSError):  # There is no home folder.
        yield user_cache_path("flo-kernels", False)


@cache
def _writable_place(package: Path) -> Path | None:
    for folder in _places(package):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            try_folder(folder)
            return folder
    _warn_once_of_no_cache()
    return None


def _folder_of(function: Any) -> Path | None:
    file = Path(function.__globals__.get("__file__") or "script").absolute()
    depth = function.__globals__.get("__package__") or ""
    return _writable_place(file.parents[depth.count(".")])


def toolchain() -> tuple[object, ...]:
    """All that shapes machine code, besides the source and the processor."""
    settings = [os.environ.get(f"NUMBA_{name}") for name in ("OPT", "BOUNDSCHECK")]
    return numba.__version__, np.__version__, sys.implementation.cache_tag, settings


def write_entry(path: Path, content: bytes) -> None:
    """Write ``NAME-DIGEST.*``, and remove the oldest of that name if there are many."""
    with replacing(path) as scratch:
        scratch.write_bytes(content)
    with suppress(OSError):  # Another process is removing them too.
        entries = path.parent.glob(f"{path.stem.rpartition('-')[0]}-*{path.suffix}")
        for old in sorted(entries, key=os.path.getmtime)[:-_MOST_ENTRIES]:
            old.unlink()


def _label(path: Path, code: bytes) -> bytes:
    """An entry's first line, by which a damaged or misplaced one counts as absent."""
    return f"{path.name} {zlib.crc32(code)}".encode()


class _Entries:
    """Stands in for a kernel's `numba.core.caching.Cache`."""

    def __init__(self, compiled: Any) -> None:
        # None of this is public, and `keep_on_disk` knows what to do if it is gone.
        from numba.core.compiler import CompileResult
        from numba.core.runtime import rtsys
        from numba.core.serialize import dumps

        self._dumps, self._start_runtime = dumps, rtsys.initialize
        self._reduce, self._rebuild = CompileResult._reduce, CompileResult._rebuild
        self._processor = type(compiled.targetctx.codegen()).magic_tuple
        self._plain = compiled._cache
        if missing := {"load_overload", "save_overload"} - set(dir(self._plain)):
            raise AttributeError(missing)
        self._compiled = compiled
        self.cache_path = _folder_of(compiled.py_func)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._plain, name)

    def _path(self, signature: Any, codegen: Any) -> Path:
        assert self.cache_path is not None
        source = fingerprint(self._compiled), describe_type(signature)
        key = digest(source, toolchain(), self._processor(codegen))
        return self.cache_path / f"{self._compiled.py_func.__name__}-{key}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # Whatever went wrong, compiling mends it.
            # numba's own cache prepares its whole compiler here, which takes 0.2 s.
            self._start_runtime(context)
            path = self._path(signature, context.codegen())
            label, _, code = path.read_bytes().partition(b"\n")
            if label == _label(path, code):
                return self._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            # Such code holds addresses in this process.
            if self.cache_path is None or result.library.has_dynamic_globals:
                return
            path = self._path(signature, result.codegen)
            code = self._dumps(self._reduce(result))
            write_entry(path, _label(path, code) + b"\n" + code)
        except (OSError, InputError, AttributeError, TypeError):
            _warn_once_of_no_cache()


def keep_on_disk(compiled: Any) -> None:
    """Give a kernel our cache, or numba's own if a name that ours needs is gone."""
    try:
        compiled._cache = _Entries(compiled)
    except (ImportError, AttributeError):
        try:
            compiled.enable_caching()
        except (RuntimeError, AttributeError):  # No folder can be written.
            _warn_once_of_no_cache()
