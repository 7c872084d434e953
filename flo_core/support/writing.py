"""Writing that loses nothing, for every layer of the package."""

import errno
import os
import secrets
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from flo_core.support.errors import (
    OUT_OF_MEMORY,
    InputError,
    WorkerLostError,
    is_out_of_memory,
)

PathLike = str | os.PathLike[str]

HELD_OPEN = "it is open in another program, such as Excel; close it there"

_SHARING_VIOLATION = 32  # Windows' code for a file that another program holds.
_WAITS_FOR_A_HELD_FILE = (0.02, 0.05, 0.15)  # seconds


def is_held_open(path: PathLike) -> bool:
    """Whether another program keeps a file from being replaced. Only on Windows."""
    if sys.platform == "win32" and os.path.isfile(path):
        try:
            os.rename(path, path)  # It changes nothing, but needs the file to itself.
        except OSError as error:
            return error.winerror == _SHARING_VIOLATION
    return False


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def plain_cause(error: OSError) -> str:
    """Why the system refused, in words for a user."""
    if is_disk_full(error):
        return "the disk is full; free some space, and try again"
    return error.strerror or str(error)


def mishap(error: BaseException) -> str | None:
    """What went wrong, if it is the computer's doing and no fault of the program."""
    if is_out_of_memory(error):
        return OUT_OF_MEMORY
    if isinstance(error, OSError) and is_disk_full(error):
        return plain_cause(error)
    return str(error) if isinstance(error, WorkerLostError) else None


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Raise a failure to write `path` as `InputError`."""
    try:
        yield
    except OSError as error:
        is_held = isinstance(error, PermissionError) and is_held_open(path)
        cause = HELD_OPEN if is_held else plain_cause(error)
        raise InputError(f"cannot be written: {cause}", str(path)) from None


def make_folder(path: PathLike) -> None:
    """Make a folder and its parents, if they are not there."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be made a folder: {plain_cause(error)}"
        raise InputError(cause, str(path)) from None


def _identities(path: PathLike) -> set[object]:
    """What two names of one file share, whatever their links and capitals."""
    identities: set[object] = {os.path.normcase(os.path.realpath(path))}
    with suppress(OSError):
        status = os.stat(path)
        if status.st_ino:  # Some network drives number no file.
            identities.add((status.st_dev, status.st_ino))
    return identities


def check_no_input(
    outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None]
) -> None:
    """Refuse to write over a file that the same command reads. None is no file."""
    read: set[object] = set()
    for name in set(inputs):
        if name:
            read |= _identities(name)
    for name in outputs:
        if name and _identities(name) & read:
            raise InputError("is an input, and would be replaced", str(name))


def _marked(path: Path, mark: str) -> Path:
    is_packed = path.suffix.lower() == ".gz"
    ending = "".join(path.suffixes[-2:]) if is_packed else path.suffix
    return path.with_name(path.name.removesuffix(ending) + mark + ending)


def partial_path(path: PathLike) -> Path:
    """The name for unfinished work on a file: ``plan.partial.json``."""
    return _marked(Path(path), ".partial")


def numbered_free_path(taken: Path) -> Path:
    """``plan.partial-2.json`` for ``plan.partial.json``, or the next that is free."""
    names = (_marked(taken, f"-{number}") for number in count(2))
    return next(name for name in names if not os.path.lexists(name))


def free_partial_path(path: PathLike) -> Path:
    """A partial file's name that is not taken, since an earlier stop may hold more."""
    first = partial_path(path)
    return numbered_free_path(first) if os.path.lexists(first) else first


def _scratch_file(folder: Path, suffix: str = "") -> Path:
    return folder / f".{secrets.token_hex(6)}.part{suffix}"


def _try_new_file(path: Path) -> None:
    with open(path, "xb", buffering=0) as file:
        try:
            file.write(b"\n")  # A full disk still takes an empty file.
        finally:
            file.close()
            with suppress(OSError):
                path.unlink()


def try_folder(folder: PathLike) -> None:
    """Write a file in a folder and remove it, or raise `OSError`.

    `os.access` is no test: it passes folders that Windows' permissions protect.
    """
    _try_new_file(_scratch_file(Path(folder)))


def _obstacle(target: Path) -> str | None:
    """What stands in the way of writing `target`. Other faults raise `OSError`."""
    if target.is_dir():
        return "it is a folder"
    if not target.parent.is_dir():
        return "its folder does not exist"
    try:
        try_folder(target.parent)
    except PermissionError:
        return "its folder is read-only"
    if not os.path.lexists(target):
        _try_new_file(target)  # Its name may be too long, or hold a forbidden sign.
    elif is_held_open(target):
        return HELD_OPEN
    elif sys.platform == "win32" and not os.access(target, os.W_OK):
        return "it is read-only"  # Other systems replace such a file.
    return None


def check_writable(path: PathLike) -> None:
    """Refuse a place that cannot be written, before the work that would go there."""
    with writing(path):
        obstacle = _obstacle(Path(path))
    if obstacle:
        raise InputError(f"cannot be written: {obstacle}", str(path))


def _replace(scratch: Path, target: Path) -> None:
    """On Windows a virus scanner or a reader may hold either file for a moment."""
    for seconds in _WAITS_FOR_A_HELD_FILE:
        try:
            return os.replace(scratch, target)
        except PermissionError:
            time.sleep(seconds)
    os.replace(scratch, target)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Give a scratch file to write, which then replaces `path` whole or not at all."""
    target = Path(path)
    scratch = _scratch_file(target.parent, target.suffix)
    try:
        with writing(path):
            yield scratch
            with open(scratch, "rb+") as file:
                os.fsync(file.fileno())
            _replace(scratch, target)
    finally:
        with suppress(OSError):
            scratch.unlink()
