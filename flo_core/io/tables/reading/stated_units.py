"""The units of columns whose headings state none.

In order: a row of units under the headings, a title or footnote, inches where the
user or the rest of the table says so, and last the column's own metric unit.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from flo_core.io.tables.numbers import FRACTION, folded
from flo_core.io.tables.reading.body import ASKED, REMARK, row_text
from flo_core.io.tables.reading.cells import cell_text
from flo_core.io.tables.reading.columns import CHOSEN, Column, Found, match_heading
from flo_core.io.tables.reading.table import Table
from flo_core.io.tables.unit_words import (
    AMERICAN_UNITS,
    CURRENCY,
    FOOT,
    INCH,
    Unit,
    find_unit,
    units_of,
)
from flo_core.support.checks import shown
from flo_core.support.errors import InputError

_PRICE_WORD = re.compile(r"price|cost|preis|pris|prix|prezz|hin[tn]a|tarif")
_SIZE_WORD = re.compile(
    r"\b(?:sizes?|dimension\w*|measure\w*|units?|masse|abmessung\w*|mått|mål|mitat|misure"
    r"|cotes)\b"
)
_PER_UNIT = re.compile(
    r"(?:/|\b(?:per|pro|par|pr|je|al|le|au)\b\.?) ?([^\s()]+(?: [^\s()]+){0,2})"
)
_BARE_PRICE_UNIT = re.compile(
    r"\b(?:mbf|mfbm|each(?=\W*$)|(?:piece|stück|styck|meter)(?= ?pr))"
)
_AMOUNT = re.compile(rf"(?<!20\d)\d ?(?:{CURRENCY.pattern})|(?:{CURRENCY.pattern}) ?\d")
_AMERICAN_CELL = re.compile(r"\d ?(?:\"|'(?!\d{3})|ft\b|feet|in\b|inch)|m?bf\b")
_SHORTEST_IN_FEET = 6  # Smaller figures beside inches are as likely to be metres.


def _open_columns(table: Table) -> list[Found]:
    """The columns that may have a unit, and have none yet."""
    return [f for f in table.found.values() if f.column.quantity and f.unit is None]


def _set_unit(table: Table, found: Found, unit: Unit, is_assumed: bool = False) -> None:
    table.found[found.column.name] = replace(found, unit=unit, is_assumed=is_assumed)


def _take_row_of_units(table: Table) -> None:
    if not table.all_rows or table.all_rows[0].left_out == ASKED:
        return
    row = table.all_rows[0]
    written = {}
    has_currency = False
    for found in table.found.values():
        text = folded(cell_text(row.cells[found.position])).strip("()[]- ")
        if found.column.quantity.startswith("per "):
            has_currency = has_currency or bool(CURRENCY.fullmatch(text))
            text = CURRENCY.sub("", text).strip()
        if text and found.column.quantity:
            written[found] = text
    units = {f: find_unit(text, f.column.quantity) for f, text in written.items()}
    has_figure = any(text[0].isdecimal() for text in written.values())
    if has_figure or not (has_currency or any(units.values())):
        return
    del table.all_rows[0]
    for found, unit in units.items():
        if found.rank == CHOSEN and found.unit:
            continue
        if unit:
            _set_unit(table, found, unit)
        else:
            cause = f"the unit {shown(written[found])} cannot be converted"
            table.errors.append(InputError(cause, f"row {row.number}, {found.place}"))


def _price_unit(clause: str) -> Unit | None:
    """Of "Prices in $ per MBF", but not of "Planing 2 € per m"."""
    if not _PRICE_WORD.search(clause) and re.search(r"\b(?!20\d\d|1,?000)\d", clause):
        return None
    if _AMOUNT.search(clause):
        return None
    for match in _PER_UNIT.finditer(clause):
        words = match[1].split()
        for count in range(len(words), 0, -1):
            if unit := find_unit(" ".join(words[:count]), "per m³"):
                return unit
    if _PRICE_WORD.search(clause) and (bare := _BARE_PRICE_UNIT.search(clause)):
        return find_unit(bare[0], "per m³")
    return None


def _figures(table: Table, found: Found) -> list[float]:
    """The numbers in a column's cells that have no unit of their own."""
    figures = []
    for row in table.rows[:2000]:
        text = folded(cell_text(row.cells[found.position]))
        for part in re.split("[x×*]", FRACTION.sub(r"\1 1", text)):
            if not re.search(r"['\"]|m\b|ft|feet|in\b|inch", part):
                figures += re.findall(r"\d+(?:\.\d+)?", part)
    return [float(figure) for figure in figures]


def _size_units(table: Table, clause: str) -> Iterator[tuple[Found, Unit]]:
    """Of "Lengths in m" or "All sizes in inches": the columns meant, and their unit."""
    words = re.findall(r"[^\W_]+", clause)
    sizes = [f for f in _open_columns(table) if f.column.quantity == "mm"]
    columns = tuple(found.column for found in table.found.values())
    named: list[Found] = []
    for index, word in enumerate(words):
        before = words[index - 1] if index else ""
        is_last_in = word == "in" and index == len(words) - 1
        unit = find_unit(word, "mm") if word != "in" or is_last_in else None
        if unit and not before.isdecimal():
            yield from ((found, unit) for found in named)
            named = []
        elif _SIZE_WORD.fullmatch(word):
            named += [found for found in sizes if not _is_length(found)]
        elif len(word) > 3 and (match := match_heading(0, word, columns)):
            kind = match.column.name.split("_")[-1]
            named += [found for found in sizes if found.column.name.endswith(kind)]


def _is_length(found: Found) -> bool:
    return found.column.american is not None and found.column.american[0] == "ft"


def _names_other_unit(text: str) -> bool:
    return bool(re.search(r"\b(?:cm|dm|inch|inches|feet|ft|mbf)\b", text))


def _take_remarks(table: Table, titles: Sequence[tuple[int, str]]) -> None:
    remarks = [(r.number, row_text(r)) for r in table.all_rows if r.left_out == REMARK]
    stated: dict[Found, dict[Unit, int]] = {}
    prices = [f for f in _open_columns(table) if f.column.quantity == "per m³"]
    for number, text in [*titles, *remarks]:
        pairs = []
        for clause in re.split(r"[;,] |\. ", folded(text[:500])):
            if price_unit := _price_unit(clause):
                pairs += [(found, price_unit) for found in prices]
            pairs += _size_units(table, _PER_UNIT.sub("", clause))
        for found, unit in pairs:
            stated.setdefault(found, {}).setdefault(unit, number)
        is_title = (number, text) in titles
        if is_title and not pairs and _open_columns(table):
            has_rate = prices and re.search(r"(?:/|\bper )[a-z]", folded(text))
            if has_rate or _names_other_unit(folded(text)):
                note = (
                    f"Row {number}, {shown(text)}, may state a unit, but is not used."
                )
                table.notes.append(note)
    for found, rows in stated.items():
        unit, *others = rows
        if others:
            both = " and ".join(f"{u.name} in row {n}" for u, n in rows.items())
            table.errors.append(InputError(f"its unit is given as {both}", found.place))
        elif unit.size != 1 or unit.basis:
            table.notes.append(f"{_reading(found, unit)}, as row {rows[unit]} says.")
        _set_unit(table, found, unit)
    _spread_to_lengths(table, {unit for rows in stated.values() for unit in rows})


def _spread_to_lengths(table: Table, stated: set[Unit]) -> None:
    """ "All sizes in cm" may or may not cover the lengths. Their figures tell."""
    for found in filter(_is_length, _open_columns(table)):
        figures = _figures(table, found)
        for unit in stated & set(units_of("mm")):
            if (
                figures
                and unit.size != 1
                and 1200 <= max(figures) * unit.size <= 13_000
            ):
                _set_unit(table, found, unit)
                table.notes.append(f"{_reading(found, unit)}, as the sizes are.")


def _reading(found: Found, unit: Unit) -> str:
    name = unit.name if unit.name.startswith("per ") else f"in {unit.name}"
    words = {INCH: "in inches", FOOT: "in feet"}
    return f"The {found.place} is read {words.get(unit, name)}"


def _shows_inches(table: Table) -> bool:
    for found in table.found.values():
        if found.unit and found.unit.name in AMERICAN_UNITS:
            return True
        if found.column.quantity or found.column.name == "unit":
            is_section = found.column.quantity == "mm" and not _is_length(found)
            for row in table.rows[:2000]:
                text = folded(cell_text(row.cells[found.position]))
                is_fraction = is_section and re.search(
                    r"(?<!\d)\d{1,2}/[248](?!\d)", text
                )
                if is_fraction or _AMERICAN_CELL.search(text):
                    return True
    return False


def _fits_american(table: Table, found: Found) -> bool:
    """Whether a column's bare figures are too small for mm, as inches or feet are."""
    if found.column.american is None:
        return False
    least = _SHORTEST_IN_FEET if _is_length(found) else 0.01
    return least <= max(_figures(table, found), default=0) <= found.column.american[1]


def _columns_in_inches(table: Table) -> list[Found]:
    """Those without a unit that the rest of the table shows to be in inches or feet."""
    if not _shows_inches(table):
        return []
    fitting = [f for f in _open_columns(table) if _fits_american(table, f)]
    width = table.found.get("width")
    if (
        width
        and width.unit in (None, Unit("mm"))
        and width not in fitting
        and _figures(table, width)
    ):
        # A board of 12 × 100 is in mm, even where its length is in feet.
        return [found for found in fitting if _is_length(found)]
    return fitting


def _american_unit(column: Column) -> Unit | None:
    name = column.american[0] if column.american else None
    return next((unit for unit in units_of(column.quantity) if unit.name == name), None)


def _take_defaults(table: Table, units: str) -> None:
    in_inches = _columns_in_inches(table) if units == "mm" else []
    is_metric = any(
        f.unit and f.unit.name in ("mm", "cm") for f in table.found.values()
    )
    for found in _open_columns(table):
        american = _american_unit(found.column)
        if american and found in in_inches:
            _set_unit(table, found, american)
            table.notes.append(
                f"{_reading(found, american)}, as the rest of the table suggests."
            )
        elif american and units == "inches":
            _set_unit(table, found, american, is_assumed=True)
            if is_metric:
                table.notes.append(f"{_reading(found, american)}, beside metric sizes.")
        else:
            _set_unit(table, found, units_of(found.column.quantity)[0], is_assumed=True)


def settle_units(table: Table, titles: Sequence[tuple[int, str]], units: str) -> None:
    """Give every column of figures a unit. `units` is the user's default system."""
    _take_row_of_units(table)
    _take_remarks(table, titles)
    _take_defaults(table, units)
