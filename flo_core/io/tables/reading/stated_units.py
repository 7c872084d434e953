"""The units of columns. The nearer statement wins: user, cell, column, heading, title.

A title or a footnote gives a unit only if it is plainly about that figure, or if the
figures bear it out. With no statement a column is in inches, where the user or the
rest of the table says so, or else in its own metric unit.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.reading.cells import cell_text
from flo_core.io.tables.reading.columns import Column, Found, match_heading
from flo_core.io.tables.reading.questions import (
    Answer,
    Question,
    columns_answer,
    excerpt,
    meaning,
    positions_of,
)
from flo_core.io.tables.reading.table import ASKED, Table
from flo_core.support.checks import shown
from flo_core.support.errors import InputError
from flo_core.support.numbers import FRACTION, folded
from flo_core.support.units.spellings import CURRENCY
from flo_core.support.units.unit import Unit, find_unit, unit_named, units_of

_AMERICAN_CELL = re.compile(r"\d ?(?:\"|'(?!\d{3})|ft\b|feet|in\b|inch)|m?bf\b")
_CELL_UNIT = re.compile(r"['\"]|\d ?[cdm]?m\b|ft|feet|\d ?in\b|inch")
_SHORTEST_IN_FEET = 6  # Smaller figures beside inches are as likely to be metres.
_WORDS = {"in": "inches", "ft": "feet", "m": "metres"}
_WORDS |= {"cm": "centimetres", "dm": "decimetres"}


def clauses(text: str) -> list[str]:
    """The parts of a remark. The point of ``pr.``, ``excl.`` or ``No.`` ends none."""
    return re.split(r"(?i)[;,] | - |(?<!\bpr)(?<!\bno)(?<![ckg]l)\. ", text[:500])


def open_columns(table: Table) -> list[Found]:
    """The columns that may have a unit, and have none yet."""
    return [f for f in table.found.values() if f.column.quantity and f.unit is None]


def set_unit(table: Table, found: Found, unit: Unit, why: str = "") -> None:
    """`why` ends a note, for a unit that is not the stored one."""
    table.found[found.column.name] = replace(found, unit=unit)
    if why and (unit.factor != 1 or unit.basis):
        name = unit.name if unit.name.startswith("per ") else f"in {_word(unit)}"
        table.notes.append(f"The {found.place} is read {name}, {why}.")


def _word(unit: Unit) -> str:
    return _WORDS.get(unit.name, unit.name)


def take_row_of_units(table: Table) -> None:
    if not table.all_rows or table.all_rows[0].left_out == ASKED:
        return
    row = table.all_rows[0]
    written = {}
    has_currency = False
    for found in table.found.values():
        text = folded(row.text(found)).strip("()[]- ")
        if found.column.quantity.startswith("per "):
            has_currency = has_currency or bool(CURRENCY.fullmatch(text))
            text = CURRENCY.sub("", text).strip()
        if text and found.column.quantity:
            written[found] = text
    units = {f: find_unit(text, f.column.quantity) for f, text in written.items()}
    has_figure = any(text[0].isdecimal() for text in written.values())
    is_one_word = len({*filter(None, map(cell_text, row.cells))}) == 1
    is_subheading = is_one_word and not all(units.values())
    if has_figure or is_subheading or not (has_currency or any(units.values())):
        return
    del table.all_rows[0]
    for found, unit in units.items():
        if unit and not found.has_chosen_unit:
            set_unit(table, found, unit)
        elif not (unit or found.has_chosen_unit or found.column.only_checks):
            cause = f"the unit {shown(written[found])} cannot be converted"
            table.errors.append(InputError(cause, f"row {row.number}, {found.place}"))


def _bare_figures(column: Column, texts: Sequence[str]) -> list[float]:
    """The numbers that have no unit of their own. Of a size, only its width."""
    figures = []
    for text in map(folded, texts):
        if column.kind != "size" or not re.fullmatch(r"\d+/\d+", text):
            text = FRACTION.sub(r"\1.5", text)
        if column.kind == "size":
            section = re.search(r"\d ?[x×*\u0445/] ?([\d.,]+ ?(?:[a-wyz]+|\")?)", text)
            text = section[1] if section else ""
        if not _CELL_UNIT.search(text):
            text = re.sub(r"(?:step|steg|schritt|by|\().*", "", text)
            text = re.sub(r"(?<=\d)[ ,.'](?=\d00\b)", "", text)
            figures += re.findall(r"\d*[.,]?\d+(?![.,]?\d)|\d+", text)
    return [float(figure.replace(",", ".")) for figure in figures]


def _figures(table: Table, found: Found) -> list[float]:
    return _bare_figures(found.column, table.texts(found.position))


def _fits(column: Column, figures: Sequence[float], unit: Unit) -> bool:
    least, most = column.typical or column.usual or (0, 1e9)
    return not figures or least <= unit.stored(median(figures)) <= most


def likely_units(column: Column, texts: Sequence[str]) -> list[Unit]:
    """The units in which some cells would be typical of a column, metric ones first."""
    usable = ("mm", "cm", "dm", "m", "ft") if column.is_length else ("mm", "cm", "in")
    if stated := re.search(r"\d ?([a-z]+|['\"])$", folded(texts[0])) if texts else None:
        unit = find_unit(stated[1], "mm")
        figures = [float(re.findall(r"\d+", texts[0])[0])]
        is_usable = unit and unit.name in usable and _fits(column, figures, unit)
        return [unit] if unit and is_usable else []
    figures = _bare_figures(column, texts)
    units = (unit_named(name, "mm") for name in usable)
    return [unit for unit in units if _fits(column, figures, unit)]


def _sizes_named(table: Table, clause: str) -> Iterator[tuple[list[Found], Unit, bool]]:
    """Of "Lengths in m": the columns, their unit, and whether it says only that."""
    parts = re.findall(r"[^\W_]+", re.sub(r"(?:/|\bper |\bpro ) ?\S+", "", clause))
    sizes = [f for f in open_columns(table) if f.column.quantity == "mm"]
    columns = tuple(found.column for found in table.found.values())
    named: list[Found] = []
    is_plain = True
    for index, word in enumerate(parts):
        is_unit = word != "in" or index == len(parts) - 1
        unit = find_unit(word, "mm") if is_unit else None
        if unit and not parts[index - 1].isdecimal():
            yield from [(named, unit, is_plain)] if named else ()
            named, is_plain = [], True
        elif words.SIZE_WORD.fullmatch(word):
            named += [found for found in sizes if not found.column.is_length]
            # Whether "all sizes" covers the lengths, only their figures tell.
            later = (find_unit(part, "mm") for part in parts[index:] if part != "in")
            stated = next(filter(None, later), None)
            for found in (own for own in sizes if own.column.is_length):
                likely = likely_units(found.column, table.texts(found.position))
                yield from (
                    [([found], likely[0], True)] if [stated] == likely[:1] else ()
                )
        elif len(word) > 3 and (match := match_heading(0, word, columns)):
            kind = match.column.name.split("_")[-1]
            named += [found for found in sizes if found.column.name.endswith(kind)]
        elif not words.FILLER.fullmatch(word):
            is_plain = False


def _unit_answers(
    columns: Sequence[Found], *readings: Sequence[Unit]
) -> tuple[Answer, ...]:
    return tuple(
        columns_answer(
            f"In {' and '.join(dict.fromkeys(map(_word, units)))}",
            *(meaning(f, unit=u) for f, u in zip(columns, units, strict=True)),
        )
        for units in dict.fromkeys(map(tuple, readings))
    )


def _weigh_size_remark(
    table: Table,
    remark: tuple[int, str],
    named: list[Found],
    unit: Unit,
    is_plain: bool,
) -> None:
    """The figures decide. Where both units fit or neither, a plain sentence does."""
    number, text = remark
    default = unit_named("mm", "mm")
    fits, fits_default = (
        all(_fits(found.column, _figures(table, found), own) for found in named)
        for own in (unit, default)
    )
    is_taken = fits if fits != fits_default else is_plain
    for found in named if is_taken else ():
        set_unit(table, found, unit, f"as row {number} says")
        table.remarks_read.add(number)
    # In doubt is a plain sentence that the figures belie, or another that might hold.
    is_doubtful = fits_default and fits != is_plain and unit != default
    if is_doubtful and (own := [f for f in named if not table.is_derived(f)]):
        answers = _unit_answers(own, [default] * len(own), [unit] * len(own))
        asked = (
            f"Row {number} says {excerpt(text)}. Is {own[0].place} in {_word(unit)}?"
        )
        table.ask(Question("size unit", asked, answers, positions_of(own)))


def _take_sizes_from_remarks(table: Table) -> None:
    for remark in table.remarks:
        for clause in clauses(folded(remark[1])):
            for named, unit, is_plain in _sizes_named(table, clause):
                if still_open := [f for f in open_columns(table) if f in named]:
                    _weigh_size_remark(table, remark, still_open, unit, is_plain)


def _shows_inches(table: Table) -> bool:
    for found in table.found.values():
        if found.unit and found.unit.is_american and found.unit.name != "per ft³":
            return True
        if found.column.quantity or found.column.name in ("unit", "price_unit"):
            is_section = found.column.quantity == "mm" and not found.column.is_length
            for text in map(folded, table.texts(found.position)):
                is_fraction = re.search(r"(?<!\d)\d{1,2}/[248](?!\d)", text)
                if _AMERICAN_CELL.search(text) or (
                    is_fraction and is_section and not found.unit
                ):
                    return True
    return False


def _fits_american(table: Table, found: Found) -> bool:
    """Whether a column's bare figures are too small for mm, as inches or feet are."""
    column, figures = found.column, _figures(table, found)
    if column.american is None or column.quantity != "mm":
        return False
    if column.is_length and any(figure % 0.5 for figure in figures):
        return False  # 4.2 is a length in metres.
    least = _SHORTEST_IN_FEET if column.is_length else 0.01
    return least <= max(figures, default=0) <= column.american[1]


def _columns_in_inches(table: Table) -> list[Found]:
    """Those without a unit that the rest of the table shows to be in inches or feet."""
    if not _shows_inches(table):
        return []
    fitting = [f for f in open_columns(table) if _fits_american(table, f)]
    width = table.found.get("width")
    is_metric = width and width.read_unit.factor == 1 and width not in fitting
    if width and is_metric and _figures(table, width):
        # A board of 12 × 100 is in mm, even where its length is in feet.
        return [found for found in fitting if found.column.is_length]
    return fitting


def _take_defaults(table: Table) -> None:
    in_inches = _columns_in_inches(table) if table.choices.units == "mm" else []
    is_metric = any(
        f.unit and f.unit.name in ("mm", "cm") for f in table.found.values()
    )
    for found in open_columns(table):
        column = found.column
        unit = units_of(column.quantity)[0]
        if column.american and (found in in_inches or table.choices.units == "inches"):
            unit = unit_named(column.american[0], column.quantity)
        if found in in_inches:
            set_unit(table, found, unit, "as the rest of the table suggests")
        else:
            why = "beside metric sizes" if is_metric else ""
            set_unit(table, replace(found, is_assumed=True), unit, why)


def _ask_of_odd_sizes(table: Table) -> None:
    """Where no figure of a column could be in the unit that is assumed for it."""
    odd: dict[Found, list[Unit]] = {}
    assumed = [f for f in table.found.values() if f.is_assumed and f.column.typical]
    for found in assumed:
        figures, unit = _figures(table, found), found.read_unit
        least = found.column.typical[0] if found.column.typical else 0
        texts = [t for t in table.texts(found.position) if not _CELL_UNIT.search(t)]
        if figures and unit.stored(max(figures)) < least:
            odd[found] = likely_units(found.column, texts or ["0"])
    width = next((f for f in odd if f.column.name == "width"), None)
    for found in (f for f in assumed if f.column.name == "thickness" and width):
        odd[found] = odd[width or found]
    for found in [f for f in odd if table.is_derived(f) and not table.columns_of(f)]:
        if units := odd.pop(found):  # A matrix's headings have no room for a unit.
            set_unit(
                table, replace(found, is_assumed=False), units[0], "by its figures"
            )
    columns = [found for found, units in odd.items() if units]
    if not columns or table.is_asked("size unit"):
        return
    present = [found.read_unit for found in columns]
    others = ([odd[found][end] for found in columns] for end in (0, -1))
    own = [table.columns_of(found)[0] for found in columns]
    names = " and ".join(shown(found.heading) for found in own)
    text = (
        f"No unit is stated for {names}, so {_word(present[0])} is assumed, in which"
        " the figures are very small. Which unit is meant?"
    )
    answers = _unit_answers(own, present, *others)
    table.ask(Question("size unit", text, answers, positions_of(own)))


def settle_units(table: Table) -> None:
    """Give every column of figures a unit."""
    _take_sizes_from_remarks(table)
    _take_defaults(table)
    if not table.is_refused:
        _ask_of_odd_sizes(table)
