"""Checks of a price's unit: against the table's own figures, and the setup's."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from statistics import median
from typing import NamedTuple

import numpy as np

from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.reading.columns import Found
from flo_core.io.tables.reading.questions import (
    Answer,
    Question,
    columns_answer,
    meaning,
    positions_of,
    rows_text,
    unit_answer,
    unit_choice,
)
from flo_core.io.tables.reading.table import Hint, Row, Table
from flo_core.support.numbers import folded
from flo_core.support.units.spellings import CURRENCY
from flo_core.support.units.unit import Unit, unit_named

_LEAST_PRICE = 30  # per m³, in any currency
_MOST_PER_METRE = 100  # in any but the smallest currencies
# A price within this factor of the setup's agrees with it; the others make it doubtful,
# and contradict it. Grades and markets differ by less, and units by more.
_AGREES, _DOUBTFUL, _CONTRADICTS = 2.5, 4, 8
_UNIT_PRICE = re.compile("unit|einzel|enhet|à|yksikkö")
_SAME_CURRENCY = {"eur": "€", "euro": "€", "euros": "€", "usd": "$", "gbp": "£"}


class Quote(NamedTuple):
    """A row's price as it is written.

    `volumes` are in m³, of one of each thing that it could be per, by `Unit.basis`.
    `known` is the price per m³ that it should be near, if there is one.
    """

    row: Row
    figure: float
    unit: Unit
    volumes: Mapping[str, float]
    known: float | None = None

    def per_m3(self, unit: Unit) -> float:
        """Not a number, if the row cannot be priced by that unit."""
        return unit.stored(self.figure) / self.volumes.get(unit.basis, math.nan)


def _misfit(quotes: Sequence[Quote], unit_of: Callable[[Quote], Unit]) -> float:
    """The factor by which prices would typically differ from those that are known."""
    ratios = [q.per_m3(unit_of(q)) / q.known for q in quotes if q.known]
    if not ratios or any(map(math.isnan, ratios)):
        return math.inf
    return median(max(ratio, 1 / ratio) for ratio in ratios)


def _always(unit: Unit, _quote: Quote) -> Unit:
    return unit


def _follows_volume(quotes: Sequence[Quote]) -> bool:
    """Whether prices grow about in proportion to the pieces' or the metres' volume."""
    y = np.log([quote.figure for quote in quotes])
    for basis in ("piece", "metre"):
        x = np.log([quote.volumes.get(basis, math.nan) for quote in quotes])
        # A closer fit makes up for a narrower range of sizes.
        is_narrow = not np.ptp(x) >= math.log(1.5)
        if (
            not np.ptp(x) >= math.log(1.2)
            or not np.ptp(y)
            or (is_narrow and len(x) < 3)
        ):
            continue
        least_fit = 0.98 if is_narrow else 0.85
        if np.polyfit(x, y, 1)[0] > 0.75 and np.corrcoef(x, y)[0, 1] > least_fit:
            return True
    return False


def _is_low(quotes: Sequence[Quote]) -> bool:
    return max(quote.figure for quote in quotes) < _LEAST_PRICE


def _verdict(
    table: Table, name: str, hint: Hint, quotes: Sequence[Quote]
) -> tuple[bool, bool]:
    """Whether some rows' figures favour a hint, and whether they leave no doubt."""
    present = _misfit(quotes, lambda quote: quote.unit)
    hinted = _misfit(quotes, lambda quote: hint.units[quote.row.number])
    better, worse = sorted((present, hinted))
    if better < _AGREES and worse > 2 * better:
        return hinted < present, True
    unit = hint.units[quotes[0].row.number]
    if any(math.isnan(q.per_m3(hint.units[q.row.number])) for q in quotes):
        return False, False
    is_small = max(quote.figure for quote in quotes) < _MOST_PER_METRE
    if quotes[0].unit.basis:
        return not unit.basis and not is_small, False
    if not unit.basis and unit.name != "per BF":
        is_american = any(f.read_unit.is_american for f in table.found.values())
        return hint.names_price or (is_american and unit.is_american), False
    # Two prices may follow the volume by chance, so only a column of units is believed.
    is_open = hint.unit_column and table.is_unit_assumed(name)
    follows = (len(quotes) > 2 or bool(is_open)) and _follows_volume(quotes)
    is_counted = _is_low(quotes) or follows
    is_sure = is_counted and hint.unit_column is not None
    return is_counted or (hint.names_price and is_small), is_sure


def _unit_answer(table: Table, price: Found, unit: Unit) -> Answer:
    return unit_answer(table.columns_of(price), unit)


def _rows_answer(quotes: Sequence[Quote], unit_of: Callable[[Quote], Unit]) -> Answer:
    units = {quote.row.number: unit_of(quote) for quote in quotes}
    names = {n: unit_choice(u).removeprefix("per ") for n, u in units.items()}
    label = f"P{unit_of(quotes[0]).name[1:]} in {rows_text(list(units))}"
    return Answer(label, TableChoices(row_units=names))


def _weigh_hint(
    table: Table, price: Found, hint: Hint, quotes: Sequence[Quote]
) -> None:
    def hinted(quote: Quote) -> Unit:
        return hint.units[quote.row.number]

    if not hint.unit_column and hint.units.keys() & table.choices.row_units.keys():
        return  # It has been answered.
    doubtful = [q for q in quotes if hint.units.get(q.row.number, q.unit) != q.unit]
    doubtful = [q for q in doubtful if price.column.name not in q.row.units]
    numbers = {quote.row.number for quote in doubtful}
    others = [q.per_m3(q.unit) for q in quotes if q.row.number not in numbers]
    if len(hint.sections) == 1 and others:  # The other rows show what a price is here.
        doubtful = [q._replace(known=q.known or median(others)) for q in doubtful]
    sections = [
        [q for q in doubtful if q.row.number in own] for own in map(set, hint.sections)
    ]
    sections = [section for section in sections if section]
    if not sections:
        return
    verdicts = [
        _verdict(table, price.column.name, hint, section) for section in sections
    ]
    favoured = [
        q
        for own, (is_for, _) in zip(sections, verdicts, strict=True)
        if is_for
        for q in own
    ]
    asked = favoured or sections[0]
    if column := hint.unit_column:
        other = columns_answer(f"By {column.place}", meaning(column))
    elif len(asked) == len(quotes):
        other = _unit_answer(table, price, hinted(asked[0]))
    else:
        other = _rows_answer(asked, hinted)
    if favoured and column and verdicts[0][1] and price.is_assumed:
        table.better.append((other.choices, f"The prices are read by {column.place}."))
        return
    if not favoured and not price.is_assumed and (verdicts[0][1] or column):
        return  # The heading is nearer, and nothing speaks against it.
    is_whole = column or len(asked) == len(quotes)
    present = _unit_answer(table, price, asked[0].unit)
    if not is_whole:
        present = _rows_answer(favoured or doubtful, lambda quote: quote.unit)
    text = f"{hint.says}. Is {price.place} {hinted(asked[0]).name}?"
    rows = () if is_whole else tuple(dict.fromkeys(q.row.number for q in asked))
    positions = positions_of(table.columns_of(price))
    question = Question(
        "price unit",
        text,
        (present, other),
        positions,
        rows,
        example=asked[0].row.number,
    )
    table.ask(question, prefers_second=bool(favoured))


def _other_units(table: Table, quotes: Sequence[Quote]) -> list[Unit]:
    """Those that every row could be priced by, the plainest first."""
    is_american = any(f.read_unit.is_american for f in table.found.values())
    names = ("MBF", "piece", "ft", "BF") if is_american else ("piece", "m", "m²")
    units = (unit_named(f"per {name}", "per m³") for name in ("m³", *names))
    return [
        unit
        for unit in units
        if unit != quotes[0].unit
        and not any(math.isnan(q.per_m3(unit)) for q in quotes)
    ]


def _own_doubt(table: Table, price: Found, quotes: Sequence[Quote]) -> str:
    """What speaks against a unit that is only assumed, where no price is known."""
    sizes = [table.found[name] for name in ("thickness", "size") if name in table.found]
    in_inches = any(table.unit(quotes[0].row, f.column.name).is_american for f in sizes)
    if _follows_volume(quotes):
        return "they follow the board's volume"
    if _is_low(quotes):
        return f"the highest is {max(quote.figure for quote in quotes):g}"
    if in_inches and not quotes[0].unit.is_american:
        return "the sizes are in inches"
    return (
        "a unit price is often per piece"
        if _UNIT_PRICE.search(folded(price.heading))
        else ""
    )


def _check_unit(
    table: Table, price: Found, quotes: Sequence[Quote], binds: bool
) -> None:
    misfit = _misfit(quotes, lambda quote: quote.unit)
    others = _other_units(table, quotes)
    misfits = {unit: _misfit(quotes, partial(_always, unit)) for unit in others}
    fitting = [unit for unit in others if misfits[unit] < _AGREES]
    fitting.sort(key=lambda unit: (unit.name == "per m²", misfits[unit]))
    is_assumed = table.is_unit_assumed(price.column.name)
    is_belied = bool(fitting) and _DOUBTFUL < misfit < math.inf
    if is_belied:
        quote = next(quote for quote in quotes if quote.known)
        why = (
            f"row {quote.row.number} comes to {quote.per_m3(quote.unit):,.5g} per"
            f" m³, where the setup has {quote.known:,.5g}"
        )
    else:
        why = _own_doubt(table, price, quotes) if is_assumed and misfit > 1.5 else ""
    if not why or not others:
        return
    units = [quotes[0].unit, *dict.fromkeys([*fitting[:1], *others])][:4]
    answers = tuple(_unit_answer(table, price, unit) for unit in units)
    text = f"The prices in {price.place} state no unit, and {why}. What are they per?"
    if is_belied:
        text = f"If {price.place} is {units[0].name}, {why}. What are the prices per?"
    positions = positions_of(table.columns_of(price))
    refuses = binds and is_belied and not is_assumed and misfit > _CONTRADICTS
    question = Question("price unit", text, answers, positions, refuses=refuses)
    table.ask(question, prefers_second=binds and is_belied and is_assumed)


def _note_money(table: Table, price: Found) -> None:
    said = [(f"The {price.place}", price.heading)]
    if not words.WITHOUT_TAX.search(folded(price.heading)):
        said += ((f"By row {n}, the price", text) for n, text in table.remarks)
    if place := next(
        (p for p, text in said if words.WITH_TAX.search(folded(text))), ""
    ):
        table.notes.append(f"{place} includes tax, and is used as it is.")
    texts = {folded(row.text(price)) for row in table.rows}
    written = {name.strip(".") for text in texts for name in CURRENCY.findall(text)}
    currencies = sorted({_SAME_CURRENCY.get(name, name) for name in written})
    if len(currencies) > 1:
        mixed = f"The {price.place} mixes {' and '.join(currencies)}"
        table.notes.append(f"{mixed}. No currency is converted.")


def weigh_hints(table: Table, name: str, quotes: Sequence[Quote]) -> None:
    """Ask about each remark or column that may give the unit of the prices."""
    price = table.found[name]
    _note_money(table, price)
    for hint in table.hints if table.columns_of(price) else ():
        if not table.better or not hint.unit_column:
            _weigh_hint(table, price, hint, quotes)


def check_prices(table: Table, quotes: Sequence[Quote], binds: bool) -> None:
    """`binds` says that the setup's prices are in the table's currency."""
    price = table.found["price"]
    weigh_hints(
        table, "price", quotes if binds else [q._replace(known=None) for q in quotes]
    )
    is_settled = price.has_chosen_unit or table.better or table.is_asked("price unit")
    own = [quote for quote in quotes if "price" not in quote.row.units]
    if own and not is_settled and table.columns_of(price):
        _check_unit(table, price, own, binds)
