"""The one declaration of a setup's key, written beside its field.

The checks, the window's form, the names in a comparison and the manual's tables are all
made from it.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, MISSING, dataclass, fields
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from flo_core.support import checks
from flo_core.support.errors import InputError
from flo_core.support.records import make_plain
from flo_core.support.units import Unit, Units

# A size is a length in whole tenths of a mm, and a count a whole number. A range is
# (least, most), and a section (thickness, width).
KeyKind = Literal[
    "number",
    "size",
    "count",
    "size range",
    "count range",
    "sizes",
    "counts",
    "sections",
    "flag",
    "text",
    "choice",
]

# By a stored unit: the attribute of `Units` that it is shown in, as a rule.
_QUANTITIES = {
    "mm": "size",
    "m": "log_length",
    "mm/m": "sweep",
    "m³": "board_volume",
    "per m³": "board_price",
}


def shown_unit(stored: str, shown_as: str | None, units: Units) -> Unit | None:
    """What a figure is shown in, or None if it is always shown as it is stored."""
    quantity = _QUANTITIES.get(stored) if shown_as is None else shown_as
    return getattr(units, quantity) if quantity else None


@dataclass(frozen=True)
class Key:
    """What a key holds, and how it is shown.

    Attributes
    ----------
    least, most
        Of the number, or of each number of a list or range.
    unit
        The one that it is stored in. ``money`` stands for the setup's currency.
    shown_as
        The attribute of `Units` that it is shown in, where `unit` does not tell. If it
        is empty, the figure is never converted.
    unset
        A few words for what holds without the key, if its default is None or empty.
    if_less
        Follows a number below `least` in the complaint, where a slip is likely.
    group
        Its heading in the form, if that is not the title of its table.
    is_advanced
        Most mills can leave it alone, so the form folds it away.
    is_always_written
        A saved setup has it even at its default. An older release refuses a key that
        it does not know, so a new key must not set this.
    """

    label: str
    kind: KeyKind
    help: str
    least: float = -math.inf
    most: float = math.inf
    unit: str = ""
    _: KW_ONLY
    choices: tuple[str, ...] = ()
    shown_as: str | None = None
    unset: str = ""
    if_less: str = ""
    group: str = ""
    is_advanced: bool = False
    is_always_written: bool = False

    def check(self, value: Any, name: str) -> None:
        """Require a value of this key's kind and range."""
        _CHECKS[self.kind](self, value, name)


def _check_for_slip(key: Key, value: Any, name: str) -> None:
    if key.if_less and isinstance(value, int | float) and 0 <= value < key.least:
        raise InputError(f"{value:g} {key.if_less}", name)


def _check_number(key: Key, value: Any, name: str) -> None:
    _check_for_slip(key, value, name)
    checks.check_number(value, name, key.least, key.most)


def _check_size(key: Key, value: Any, name: str) -> None:
    _check_for_slip(key, value, name)
    checks.check_size(value, name, key.least, key.most)


def _check_count(key: Key, value: Any, name: str) -> None:
    checks.check_count(value, name, int(key.least), int(key.most))


_Check = Callable[[Key, Any, str], None]


def _list_of(check_item: _Check, example: str) -> _Check:
    def check(key: Key, value: Any, name: str) -> None:
        checks.check_list(value, name, example)
        for item in value:
            check_item(key, item, name)

    return check


def _range_of(check_end: _Check) -> _Check:
    def check(key: Key, value: Any, name: str) -> None:
        if not isinstance(value, tuple) or len(value) != 2:
            raise InputError(f"must be [least, most], not {checks.shown(value)}", name)
        for end in value:
            check_end(key, end, name)
        if value[0] > value[1]:
            cause = f"the least, {value[0]}, exceeds the most, {value[1]}"
            raise InputError(cause, name)

    return check


def _check_section(key: Key, value: Any, name: str) -> None:
    if not isinstance(value, tuple) or len(value) != 2:
        cause = f"each size must be [thickness, width], not {checks.shown(value)}"
        raise InputError(cause, name)
    for extent in value:
        _check_size(key, extent, name)


_CHECKS: dict[KeyKind, _Check] = {
    "number": _check_number,
    "size": _check_size,
    "count": _check_count,
    "size range": _range_of(_check_size),
    "count range": _range_of(_check_count),
    "sizes": _list_of(_check_size, "[3, 4.2]"),
    "counts": _list_of(_check_count, "[3, 2, 1]"),
    "sections": _list_of(_check_section, "[[40, 100]]"),
    "flag": lambda _key, value, name: checks.check_flag(value, name),
    "text": lambda _key, value, name: checks.check_text(value, name),
    "choice": lambda key, value, name: checks.check_choice(value, name, key.choices),
}


@cache
def keys_of(kind: type) -> Mapping[str, Key]:
    """The keys that a dataclass declares as ``Annotated[type, Key(...)]``, by name."""
    annotated = (own for own in fields(kind) if get_origin(own.type) is Annotated)
    records = {own.name: get_args(own.type)[1] for own in annotated}
    return {name: key for name, key in records.items() if isinstance(key, Key)}


@cache
def defaults_of(kind: type) -> Mapping[str, Any]:
    """By name, for the fields of a dataclass that have a plain default."""
    return {own.name: own.default for own in fields(kind) if own.default is not MISSING}


def check_declared(record: Any) -> None:
    """Make a frozen dataclass plain while it is being built, and check its keys.

    A key whose default is None may be None.
    """
    make_plain(record)
    kind: type = type(record)
    defaults = defaults_of(kind)
    for name, key in keys_of(kind).items():
        value = getattr(record, name)
        if value is not None or defaults.get(name, MISSING) is not None:
            key.check(value, name)
