"""What prices and amounts are counted in, by a column of units or a line of words.

What is not plain becomes a `Hint`, which `price_checks` holds against the figures.
"""

import re
from bisect import bisect
from dataclasses import replace
from typing import NamedTuple

from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.reading.columns import Found, chosen_unit
from flo_core.io.tables.reading.meanings import holds_figures
from flo_core.io.tables.reading.questions import (
    Question,
    columns_answer,
    excerpt,
    meaning,
    positions_of,
    rows_text,
    unit_answer,
)
from flo_core.io.tables.reading.stated_units import clauses, set_unit
from flo_core.io.tables.reading.table import Hint, Table
from flo_core.support.checks import shown
from flo_core.support.numbers import folded
from flo_core.support.units.spellings import CURRENCY
from flo_core.support.units.unit import Unit, find_unit, unit_named, units_of

PRICE = "per m³"
_PER_UNIT = re.compile(
    r"(?:/|\b(?:per|pro|par|pr|je|al|le|au|by the)\b\.?) ?([^\s()]+(?: [^\s()]+){0,2})"
)
_BARE_UNIT = re.compile(r"\b(?:mbf|mfbm|each(?=\W*$)|\w+?(?= ?(?:price|preis|pris)))")
_AMOUNT = re.compile(rf"(?<!20\d)\d ?(?:{CURRENCY.pattern})|(?:{CURRENCY.pattern}) ?\d")
_ASIDES = (words.WITH_TAX, words.WITHOUT_TAX, words.TERMS, words.HUNDREDTHS, CURRENCY)


class _Statement(NamedTuple):
    """`unit` is None where a line says that prices are per something unknown."""

    unit: Unit | None
    names_price: bool
    is_plain: bool


def _unit_phrase(clause: str) -> tuple[Unit, str] | None:
    for match in _PER_UNIT.finditer(clause):
        parts = match[1].split()
        for written in (" ".join(parts[:count]) for count in (3, 2, 1)):
            if unit := find_unit(written, PRICE):
                return unit, clause[match.start() : match.start(1) + len(written)]
    for match in _BARE_UNIT.finditer(clause) if words.PRICE_WORD.search(clause) else ():
        is_goods = re.fullmatch("boards?|logs?", match[0])  # as in "Board prices"
        if not is_goods and (unit := find_unit(match[0], PRICE)):
            return unit, match[0]
    return None


def _statement(text: str) -> _Statement | None:
    """Of "Prices in $ per MBF" or "Battens per m", but not of "Planing 2 € per m"."""
    found = []
    for clause in clauses(folded(text)):
        names_price = bool(words.PRICE_WORD.search(clause) or CURRENCY.search(clause))
        has_figure = re.search(r"\b(?!20\d\d|1,?000)\d", clause)
        if _AMOUNT.search(clause) or (has_figure and not names_price):
            continue
        if not (phrase := _unit_phrase(clause)):
            is_odd = re.search(r"\bper [a-z]", clause) or words.HUNDREDTHS.search(
                clause
            )
            found += [_Statement(None, True, False)] if names_price and is_odd else []
            continue
        unit, rest = (
            _in_hundredths(phrase[0], clause),
            clause.replace(phrase[1], " ", 1),
        )
        for aside in _ASIDES:
            rest = aside.sub(" ", rest)
        is_plain = all(map(words.FILLER.fullmatch, re.findall(r"[^\W\d]+", rest)))
        is_alone = len(clauses(text)) == 1
        # Whatever else it says, it changes nothing if it names the usual unit.
        is_plain = is_plain or (names_price and unit == units_of(PRICE)[0])
        found.append(
            _Statement(unit, names_price, is_plain and (names_price or is_alone))
        )
    return max(found, key=lambda own: (own.is_plain, own.names_price), default=None)


def _sections(table: Table, number: int, end: int | None) -> list[list[int]]:
    """The rows that a remark may hold for, up to row `end`, under each subheading."""
    rows = list(dict.fromkeys(row.number for row in table.rows))
    if not rows or not table.heading_row < number < rows[-1]:
        return [rows]
    breaks = sorted(n for n, _ in table.remarks)
    sections: dict[int, list[int]] = {}
    for row in (n for n in rows if number < n < (end or rows[-1] + 1)):
        sections.setdefault(bisect(breaks, row), []).append(row)
    return list(sections.values())


def _in_hundredths(unit: Unit, clause: str) -> Unit:
    if small := words.HUNDREDTHS.search(clause):
        name = f"{unit.name}, in {small[0]}"
        return replace(unit, name=name, factor=unit.factor / 100)
    return unit


def _ask_per_what(table: Table, price: Found, says: str) -> None:
    """For a word that no price can be converted from."""
    present = price.unit or units_of(PRICE)[0]
    if not price.unit and table.choices.units == "inches" and price.column.american:
        present = unit_named("per MBF", PRICE)
    own = table.columns_of(price)
    answers = tuple(
        unit_answer(own, unit)
        for unit in dict.fromkeys([present, unit_named("per piece", PRICE)])
    )
    text = f"{says}, which may state a unit that is not known. What are the prices per?"
    if own and not table.is_asked("price unit"):
        table.ask(Question("price unit", text, answers, positions_of(own)))


def _take_for_section(
    table: Table, price: Found, number: int, unit: Unit, rows: list[int]
) -> None:
    own = set(rows)
    for row in (row for row in table.rows if row.number in own):
        row.units.setdefault(price.column.name, unit)
    table.remarks_read.add(number)
    note = f"The prices in {rows_text(rows)} are read {unit.name}"
    table.notes.append(f"{note}, as row {number} says.")


def _take_for_all(table: Table, price: Found, stated: dict[Unit, int]) -> None:
    """`stated` has the number of the row that plainly gives each unit."""
    (unit, number), *others = stated.items()
    set_unit(table, price, unit, f"as row {number} says")
    table.remarks_read.add(number)
    if others:
        own = table.columns_of(price)
        both = " and ".join(f"{u.name} in row {n}" for u, n in stated.items())
        answers = tuple(unit_answer(own, unit) for unit in stated)
        text = f"The prices are given as {both}. Which holds?"
        table.ask(
            Question("price unit", text, answers, positions_of(own), refuses=True)
        )


def _take_remarks(table: Table, price: Found) -> None:
    stated = {n: (text, own) for n, text in table.remarks if (own := _statement(text))}
    plain = [number for number, (_, own) in stated.items() if own.is_plain]
    for_all: dict[Unit, int] = {}
    count = len({row.number for row in table.rows})
    for number, (text, (unit, names_price, is_plain)) in stated.items():
        says = f"Row {number} says {excerpt(text)}"
        if unit is None:
            if (
                price.unit
                and (small := _in_hundredths(price.unit, folded(text))) != price.unit
            ):
                set_unit(table, price, small, f"as row {number} says")
            elif not plain and not price.unit:
                _ask_per_what(table, price, says)
            continue
        end = min((later for later in plain if later > number), default=None)
        sections = _sections(table, number, end)
        is_whole = len(sections) == 1 and len(sections[0]) == count
        if is_whole and price.unit:
            continue  # The heading is nearer.
        if is_whole and is_plain:
            for_all.setdefault(unit, number)
            continue
        if is_plain and sections:
            _take_for_section(table, price, number, unit, sections.pop(0))
        if sections and not (is_whole and plain):
            units = {row: unit for section in sections for row in section}
            table.hints.append(Hint(says, units, sections, names_price))
    if for_all:
        _take_for_all(table, price, for_all)


def _owner(table: Table, units: Found) -> Found | int | None:
    """The figure that a column of units stands next to. An unread one is a position."""
    read = {found.position: found for found in table.found.values()} | table.sources
    for position in (units.position - 1, units.position + 1):
        if found := read.get(position):
            if found.column.quantity == PRICE or found.column.is_amount:
                return table.found[found.column.name]
        elif 0 <= position < len(table.headings) and holds_figures(table, position):
            return position
    return None


def _units_in(table: Table, units: Found, quantity: str) -> dict[int, Unit]:
    """By the number of each row whose cell is a unit of this quantity."""
    own = {r.number: find_unit(folded(r.text(units)), quantity) for r in table.rows}
    return {number: unit for number, unit in own.items() if unit}


def _has_open_amount(table: Table) -> bool:
    """Whether a column of units may be there for the sake of a quantity."""
    columns = (*table.found.values(), *table.seconds)
    return any(f.column.required and f.column.is_amount and not f.unit for f in columns)


def _take_price_units(table: Table, price: Found, units: Found) -> None:
    own = _units_in(table, units, PRICE)
    owner = price if units.column.name == "price_unit" else _owner(table, units)
    is_plain = owner in (price, None) and not price.unit
    if units.column.name == "unit" and _has_open_amount(table):
        is_plain = is_plain and not table.choices.setup_products  # They can tell.
    texts = [folded(text) for text in table.texts(units.position)]
    if units.is_chosen or (own and is_plain):
        table.unit_columns[price.column.name] = units
    elif own:
        says = f"The {units.place} may hold the unit of the price, or of something else"
        table.hints.append(Hint(says, own, [list(own)], False, units))
    elif (
        is_plain
        and texts
        and not any(find_unit(t, "mm") or CURRENCY.fullmatch(t) for t in texts)
    ):
        _ask_per_what(table, price, f"The {units.place} says {shown(texts[0])}")


def _take_amount_units(table: Table, amount: Found, units: Found) -> None:
    own = _units_in(table, units, amount.column.quantity)
    is_next = units.is_chosen or _owner(table, units) == amount
    is_count = amount.column.kind == "count"
    if (
        is_count
        and not units.is_chosen
        and not words.ANY_AMOUNT.search(folded(amount.heading))
    ):
        return  # Logs are logs, whatever their cost is per.
    if amount.unit and any(
        f.column is amount.column and not f.unit for f in table.seconds
    ):
        is_next = units.is_chosen  # They are those of the amounts that state none.
    if not own or (not is_next and (amount.unit or is_count)):
        return
    table.unit_columns[amount.column.name] = units
    if amount.unit and amount.unit not in own.values() and not units.is_chosen:
        answers = (
            columns_answer(f"By {units.place}", meaning(units)),
            columns_answer(f"In {amount.unit.name}", meaning(amount, unit=amount.unit)),
        )
        text = (
            f"The {amount.place} and {units.place} give different units. Which holds?"
        )
        table.ask(Question("amount", text, answers, (amount.position, units.position)))


def _is_open_section(found: Found) -> bool:
    american = found.column.american
    return american is not None and american[0] == "in" and not found.unit


def take_counted_units(table: Table) -> None:
    """Before the defaults are taken, so only headings have given units so far."""
    read = list(table.found.values())
    units = table.found.get("unit")
    for found in read:
        column = found.column
        if column.quantity == PRICE:
            for row in table.rows:
                if written := table.choices.row_units.get(row.number):
                    row.units[column.name] = chosen_unit(written, column)
        if found.has_chosen_unit or column.only_checks:
            continue
        if column.quantity == PRICE:
            if own := table.found.get("price_unit", units):
                _take_price_units(table, found, own)
            _take_remarks(table, found)
        elif units and column.is_amount and column.quantity:
            _take_amount_units(table, found, units)
        elif units and _is_open_section(found):
            sizes = _units_in(table, units, "mm").values()
            if any(unit.factor < 100 for unit in sizes):
                table.unit_columns[column.name] = units
    for name in ("unit", "price_unit"):
        own = table.found.get(name)
        used = [*table.unit_columns.values(), *(h.unit_column for h in table.hints)]
        if own and own not in used and not own.is_chosen:
            del table.found[name]
