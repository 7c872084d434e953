"""Writing that loses nothing, for every layer of the package."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from flo_core.support.errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Raise a failure to write `path` as `InputError`."""
    try:
        yield
    except OSError as error:
        cause = f"cannot be written: {error.strerror or error}"
        raise InputError(cause, str(path)) from None


def make_folder(path: PathLike) -> None:
    """Make a folder and its parents, if they are not there."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be made a folder: {error.strerror}"
        raise InputError(cause, str(path)) from None


def check_no_input(
    outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None]
) -> None:
    """Refuse to write over a file that the same command reads. None is no file."""
    read = {Path(name).resolve() for name in set(inputs) if name}
    for name in outputs:
        if name and Path(name).resolve() in read:
            raise InputError("is an input, and would be replaced", str(name))


def check_writable(path: PathLike) -> None:
    """Refuse a place that cannot be written, before the work that would go there."""
    target = Path(path)
    if target.is_dir():
        raise InputError("cannot be written: it is a folder", str(path))
    if not target.parent.is_dir():
        raise InputError("cannot be written: its folder does not exist", str(path))
    if not os.access(target.parent, os.W_OK):
        raise InputError("cannot be written: its folder is read-only", str(path))


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Give a scratch file to write, which then replaces `path` whole or not at all."""
    target = Path(path)
    scratch = target.parent / f".{secrets.token_hex(6)}.part{target.suffix}"
    try:
        with writing(path):
            yield scratch
            with open(scratch, "rb+") as file:
                os.fsync(file.fileno())
            os.replace(scratch, target)
    finally:
        with suppress(OSError):
            scratch.unlink()
