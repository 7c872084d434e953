"""A setup as a flat list of settings: to say what differs, and to vary one.

Settings are found from the model's own fields, so a new one needs no entry here. A key
reads as in the file: ``line.kerf``, ``grades.A.face_knot``, ``products.3.price``.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import cache
from types import UnionType
from typing import Any, NamedTuple, get_args, get_type_hints

from flo_core.model.product import Product
from flo_core.model.setup import SETUP_TABLES, Setup
from flo_core.model.setup.price_list import shown_lengths
from flo_core.studies.comparison.names import (
    PRICES,
    declared_key,
    setting_name,
    setting_unit,
)
from flo_core.support.checks import check_number, nearest
from flo_core.support.errors import InputError, located
from flo_core.support.units import METRIC, Units

MOST_LEVELS = 50
_RANGE_ENDS = ("least", "most")
_NOT_SET = "not set"


class Setting(NamedTuple):
    """A number that a study can vary. `value` is None where the setup gives none."""

    path: tuple[str, ...]
    value: float | None
    is_whole: bool = False
    remark: str = ""

    @property
    def key(self) -> str:
        return ".".join(self.path)

    @property
    def label(self) -> str:
        return f"{self.key} ({self.remark})" if self.remark else self.key

    @property
    def name(self) -> str:
        """What a screen calls it."""
        return setting_name(self.label if self.path[0] == "products" else self.key)


_declared_types: Callable[[Any], dict[str, Any]] = cache(get_type_hints)


def _parts(holder: Any) -> dict[str, tuple[Any, Any]]:
    """What a record, a table or a list of records holds, with each declared type."""
    if is_dataclass(holder):
        types = _declared_types(type(holder))
        return {
            f.name: (getattr(holder, f.name), types[f.name]) for f in fields(holder)
        }
    if isinstance(holder, Mapping):
        return {name: (part, None) for name, part in holder.items()}
    if isinstance(holder, tuple) and holder and is_dataclass(holder[0]):
        return {str(number): (part, None) for number, part in enumerate(holder, 1)}
    return {}


def _leaves(
    holder: Any, path: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Any, Any]]:
    """The path, value and declared type of everything that has no parts."""
    for name, (part, declared) in _parts(holder).items():
        if _parts(part):
            yield from _leaves(part, (*path, name))
        else:
            yield (*path, name), part, declared


def _with_table(setup: Setup, name: str) -> Setup:
    """With ``[errors]`` or ``[money]`` at its defaults, if the setup has none."""
    if name in SETUP_TABLES and getattr(setup, name) is None:
        return replace(setup, **{name: SETUP_TABLES[name]()})
    return setup


def stored_level(key: str, number: float, units: Units) -> float:
    """A value that was typed in a setting's unit. In inches, a size is rounded."""
    unit = setting_unit(key, units)
    is_converted_size = units.is_inches and unit in (units.size, units.length)
    return round(unit.stored(number), 1 if is_converted_size else 9)


def level_text(key: str, level: float, units: Units) -> str:
    """``3.5 mm``, ``110%`` or ``2``."""
    unit = setting_unit(key, units)
    figure = unit.figure(level) if units.is_inches else f"{level:.10g}"
    space = "" if unit.name in ("%", "°", "") else " "
    return f"{figure}{space}{unit.name}"


def _is_range(key: str) -> bool:
    declared = declared_key(key)
    return declared is not None and declared.kind.endswith("range")


def numeric_settings(setup: Setup) -> dict[str, Setting]:
    """Every setting that is a number, by its key.

    ``prices`` and ``prices.GRADE`` are percentages of the present prices.
    """
    settings = [Setting((PRICES,), 100, remark="all")]
    for grade in setup.grades:
        settings.append(Setting((PRICES, grade), 100, remark=f"of grade {grade}"))
    for path, value, declared in _leaves(
        _with_table(_with_table(setup, "errors"), "money")
    ):
        kinds = get_args(declared) if isinstance(declared, UnionType) else (declared,)
        remark = ""
        if path[0] == "switched_off":
            continue
        if path[0] == "products":
            product = setup.products[int(path[1]) - 1]
            remark = f"{product.text(setup.display)}, {product.role}"
        if value and _is_range(".".join(path)):
            for end, limit in zip(_RANGE_ENDS, value, strict=True):
                settings.append(Setting((*path, end), limit, tuple[int, int] in kinds))
        elif float in kinds or int in kinds:
            number = None if isinstance(value, str) else value
            settings.append(Setting(path, number, float not in kinds, remark))
    return {setting.key: setting for setting in settings}


def find_setting(setup: Setup, key: str) -> Setting:
    """The setting of a key, or of a key's end if only one has it, such as ``kerf``."""
    settings = numeric_settings(setup)
    if key in settings:
        return settings[key]
    matches = [own for own in settings if own.endswith(f".{key}")]
    if len(matches) == 1:
        return settings[matches[0]]
    if matches:
        cause = f"could be several settings, such as {matches[0]} or {matches[1]}"
        if matches[0].endswith(".price"):
            cause += f"; '{PRICES}' varies all prices, in percent"
        raise InputError(cause, key)
    hint = f"the nearest is '{nearest(key, settings)}'"
    raise InputError(f"is not a number of the setup; {hint}", key)


def _replaced(holder: Any, path: Sequence[str], value: float) -> Any:
    if not path:
        return value
    name, *rest = path
    if is_dataclass(holder) and not isinstance(holder, type):
        return replace(holder, **{name: _replaced(getattr(holder, name), rest, value)})
    if isinstance(holder, Mapping):
        return {**holder, name: _replaced(holder[name], rest, value)}
    index = _RANGE_ENDS.index(name) if name in _RANGE_ENDS else int(name) - 1
    parts = list(holder)
    parts[index] = _replaced(parts[index], rest, value)
    return tuple(parts)


def _with_prices(setup: Setup, grades: Sequence[str], percent: float) -> Setup:
    products = list(setup.products)
    for index, product in enumerate(products):
        if product.grade in grades:
            products[index] = replace(product, price=product.price * percent / 100)
    return replace(setup, products=tuple(products))


def with_setting(setup: Setup, setting: Setting, value: float) -> Setup:
    """A setup with one number changed. A table that it lacks has its defaults."""
    with located(f"{setting.key} = {value:g}"):
        if setting.path[0] == PRICES:
            return _with_prices(setup, setting.path[1:] or list(setup.grades), value)
        setup = _with_table(setup, setting.path[0])
        if setting.is_whole and float(value).is_integer():
            value = int(value)
        changed: Setup = _replaced(setup, setting.path, value)
        return changed


def stepped(first: float, last: float, step: float) -> list[float]:
    """From `first` in steps of `step` as far as `last`."""
    check_number(first, "from")
    check_number(last, "to", first)
    check_number(step, "step", 1e-9)
    count = int((last - first) / step + 1e-9) + 1
    if count > MOST_LEVELS:
        raise InputError(f"gives {count:,} values; the limit is {MOST_LEVELS}", "step")
    return [round(first + index * step, 9) for index in range(count)]


def _text(key: str, value: Any, units: Units) -> str:
    if value is None or value == "" or value == ():
        return _NOT_SET
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        if key.endswith(": lengths"):
            return f"{shown_lengths(value, units)} {units.length.name}"
        joint = " to " if _is_range(key) else ", "
        return joint.join(_text(key, part, units) for part in value)
    return (
        level_text(key, value, units) if isinstance(value, int | float) else str(value)
    )


def _described_parts(setup: Setup, units: Units) -> dict[str, Any]:
    """The setup's parts by name. Products go by what they are, not by their row."""
    parts = {key: part for key, (part, _) in _parts(setup).items()}
    for key in ("name", "description", "units", "products", "switched_off", "grades"):
        del parts[key]
    parts |= {f"grades.{name}": grade for name, grade in setup.grades.items()}
    seen = Counter[str]()
    for product in setup.all_products:
        name = f"{product.text(units)}, {product.role}"
        seen[name] += 1
        parts[name if seen[name] == 1 else f"{name} ({seen[name]})"] = product
    return parts


def table_differences(
    tables: Sequence[Mapping[str, Any]], units: Units = METRIC
) -> list[tuple[str, ...]]:
    """A row for each key on which tables disagree: the key, then each one's text."""
    rows = []
    for key in dict.fromkeys(key for table in tables for key in table):
        values = [table.get(key) for table in tables]
        values = [None if value == () else value for value in values]
        if any(value != values[0] for value in values):
            rows.append((key, *(_text(key, value, units) for value in values)))
    return rows


def setup_differences(*setups: Setup) -> list[tuple[str, ...]]:
    """A row for each setting that differs: its name, then its value in each setup."""
    units = setups[0].display
    described = [_described_parts(setup, units) for setup in setups]
    rows = []
    for name in dict.fromkeys(name for parts in described for name in parts):
        own = [parts.get(name) for parts in described]
        records = [part for part in own if is_dataclass(part)]
        if not records:
            rows += table_differences([{name: part} for part in own], units)
            continue
        if len(records) < len(own):
            rows.append((name, *("absent" if p is None else "present" for p in own)))
        joint = ": " if isinstance(records[0], Product) else "."  # Its name is no key.
        tables = [
            {name + joint + ".".join(path): value for path, value, _ in _leaves(part)}
            for part in own
        ]
        among_present = table_differences([table for table in tables if table])
        differing = {row[0] for row in among_present}
        rows += (row for row in table_differences(tables, units) if row[0] in differing)
    return rows
