"""Cells as the user reads and types them. They are kept in mm and m³ all the same."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

from app.document.typed.cells import Notation, cell_text, read_cell
from app.document.typed.rows import Field
from flo_core.io.tables.number_lists import parse_numbers
from flo_core.model.rules import size_limit_parts
from flo_core.model.setup.price_list import shown_lengths
from flo_core.support.errors import InputError
from flo_core.support.keys import shown_unit
from flo_core.support.numbers import whole_if_it_is
from flo_core.support.units import Unit, Units, nearest_tenth
from flo_core.support.wording import sentence

# Follows text that could not be read in inches, so that it is never read in mm instead.
_UNREAD = " (not understood)"
_RELATIVE = re.compile(r"([^%]+)%\s*(?:([+-])(.+))?")


class _Converted(Notation):
    """Numbers written in another unit than the stored one, perhaps with fractions."""

    def __init__(self, unit: Unit) -> None:
        super().__init__()
        self._shown = unit

    def number(self, text: str) -> float:
        return whole_if_it_is(float(f"{self._shown.parse(text):.12g}"))

    def numbers(self, text: str) -> tuple[float, ...]:
        sizes = parse_numbers(text, self._shown, ".")
        return tuple(whole_if_it_is(nearest_tenth(size)) for size in sizes)

    def limit(self, text: str) -> float | str:
        if not (match := _RELATIVE.fullmatch(text)):
            return self.number(text)
        extra = f"{match[2]}{self.number(match[3]):g}" if match[2] else ""
        return f"{super().number(match[1].strip()):g}%{extra}"

    def number_text(self, number: float) -> str:
        return self._shown.figure(number)

    def limit_text(self, limit: str) -> str:
        share, extra = size_limit_parts(limit)
        sign = "-" if extra < 0 else "+"
        return (
            f"{share:g}%{sign}{self.number_text(abs(extra))}"
            if extra
            else f"{share:g}%"
        )


def _unit_of(field: Field, units: Units) -> Unit | None:
    return shown_unit(field.unit, field.shown_as, units)


def _conversion(field: Field, units: Units) -> Notation | None:
    unit = _unit_of(field, units)
    return _Converted(unit) if unit is not None and units.is_inches else None


def heading(field: Field, units: Units) -> str:
    """A field's label with the unit that it is shown in."""
    if field.unit == "money":
        return units.money_heading(field.label)
    unit = _unit_of(field, units)
    return field.heading if unit is None else unit.heading(field.label)


@lru_cache(maxsize=1024)
def _shown_lengths(field: Field, stored: str, units: Units) -> str:
    """As a range, if that reads back as the same lengths."""
    try:
        lengths = read_cell(field.kind, stored, field.notation)
        short = shown_lengths(lengths, units)
        if typed_value(field, short, units) == lengths:
            return short
    except InputError:
        return stored.removesuffix(_UNREAD)
    return cell_text(field.kind, lengths, _conversion(field, units) or field.notation)


def shown_cell(field: Field, stored: str, units: Units) -> str:
    """Text that cannot be read is shown as it was typed."""
    if field.key == "lengths" and stored.count(", ") > 2:
        return _shown_lengths(field, stored, units)
    if stored and (conversion := _conversion(field, units)):
        try:
            value = read_cell(field.kind, stored, field.notation)
            return cell_text(field.kind, value, conversion)
        except InputError:
            return stored.removesuffix(_UNREAD)
    return stored


def typed_value(field: Field, typed: str, units: Units) -> Any:
    """The value of what was typed, in the stored unit. Raises `InputError`."""
    return read_cell(field.kind, typed, _conversion(field, units) or field.notation)


def stored_cell(field: Field, typed: str, units: Units, before: str = "") -> str:
    """The text to keep for what was typed in a cell that held `before`."""
    conversion = _conversion(field, units)
    if typed == shown_cell(field, before, units):
        return before  # What is shown may be rounded, and nothing was changed.
    if conversion is None or not typed.strip():
        return typed
    try:
        value = read_cell(field.kind, typed, conversion)
    except InputError:
        return typed.strip() + _UNREAD
    return cell_text(field.kind, value, field.notation)


def _range_fault(field: Field, stored: str, units: Units) -> str:
    """In the unit that was typed, if a number is beyond its key's range."""
    unit = _unit_of(field, units)
    if unit is None or field.kind not in ("number", "numbers"):
        return ""
    with suppress(InputError):
        for number in read_cell("numbers", stored, field.notation):
            if number < field.least:
                return f"Must be at least {unit.text(field.least)}."
            if number > field.most:
                return f"Must be at most {unit.text(field.most)}."
    return ""


def shown_fault(field: Field, stored: str, fault: str, units: Units) -> str:
    """A cell's fault, for someone who typed it in `units`."""
    conversion = _conversion(field, units)
    if not fault or conversion is None or not stored:
        return fault
    if stored.endswith(_UNREAD):
        try:
            read_cell(field.kind, stored.removesuffix(_UNREAD), conversion)
        except InputError as error:
            return sentence(error.cause)
    if beyond := _range_fault(field, stored, units):
        return beyond
    preposition = "" if field.unit.startswith("per") else "in "
    return f"{fault} (These figures are {preposition}{field.unit}.)"
