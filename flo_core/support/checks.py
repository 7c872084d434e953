"""Checks of single values, shared by the classes of the model."""

import math
import reprlib
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_FILE_BYTES


def tenths(millimetres: float) -> int:
    """A length in whole tenths of a millimetre, in which sums are exact."""
    return round(millimetres * 10)


def shown(value: Any) -> str:
    """A user's value, short enough for a message."""
    return reprlib.repr(value)


def check_number(
    value: Any, key: str, least: float = -math.inf, most: float = math.inf
) -> None:
    """Require a finite number from `least` to `most`."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number:
        raise InputError(f"must be a number, not {shown(value)}", key)
    # Unlike `math.isfinite`, this also takes whole numbers too large for a float.
    if not -1e300 < value < 1e300:
        raise InputError(f"must be a finite number, not {shown(value)}", key)
    if float(value) < least:
        raise InputError(f"must be at least {least:g}, not {value}", key)
    if float(value) > most:
        raise InputError(f"must be at most {most:g}, not {value}", key)


def check_size(value: Any, key: str, least: float, most: float) -> None:
    """Require a length in mm that a saw can be set to: whole tenths."""
    check_number(value, key, least, most)
    if abs(value * 10 - tenths(value)) > 1e-6:
        raise InputError(f"must be a multiple of 0.1 mm, not {value}", key)


def check_count(value: Any, key: str, least: int, most: int) -> None:
    """Require a whole number from `least` to `most`."""
    check_number(value, key, least, most)
    if not isinstance(value, Integral):
        raise InputError(f"must be a whole number, not {value}", key)


def check_flag(value: Any, key: str) -> None:
    """Require true or false."""
    if not isinstance(value, bool):
        raise InputError(f"must be true or false, not {shown(value)}", key)


def check_text(value: Any, key: str) -> None:
    """Require a string."""
    if not isinstance(value, str):
        raise InputError(f"must be text in quotes, not {shown(value)}", key)


def check_list(value: Any, key: str, example: str) -> None:
    """Require a list, which the model holds as a tuple."""
    if not isinstance(value, tuple):
        raise InputError(f"must be a list such as {example}, not {shown(value)}", key)


def check_items(value: Any, key: str, kind: type) -> None:
    """Require a list of instances of one class."""
    check_list(value, key, f"[{kind.__name__}(...)]")
    for item in value:
        check_instance(item, key, kind)


def check_instance(value: Any, key: str, kind: type) -> None:
    """Require an instance of a class."""
    if not isinstance(value, kind):
        raise InputError(f"must be a {kind.__name__}, not {shown(value)}", key)


def check_texts(value: Any, key: str) -> None:
    """Require a list of strings."""
    check_list(value, key, "[]")
    for text in value:
        check_text(text, key)


def check_table(value: Any, *place: str) -> None:
    """Require a table, with any keys."""
    if not isinstance(value, Mapping):
        cause = f"must be a table of keys and values, not {shown(value)}"
        raise InputError(cause, *place)


def check_file_size(size: int, *place: str) -> None:
    """Require that a file's `size` in bytes, once unpacked, is within the limit."""
    if size > MAX_FILE_BYTES:
        cause = f"holds more than the limit of {MAX_FILE_BYTES // 2**20} MB"
        raise InputError(cause, *place)


def nearest(word: str, known: Iterable[str]) -> str:
    """The known word that is most like `word`."""
    by_lower = {name.lower(): name for name in known}
    return by_lower[get_close_matches(word.lower(), by_lower, n=1, cutoff=0)[0]]


def check_choice(value: Any, key: str, choices: Collection[str]) -> None:
    """Require one of a few words."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(choices)
        raise InputError(f"must be one of {listed}, not {shown(value)}", key)
