"""Doubts about a yard or a list of logs: where it measures, and what it counts."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.choices import IGNORE
from flo_core.io.tables.log_sizes import LOG_ID
from flo_core.io.tables.reading.columns import Column, Found, match_heading
from flo_core.io.tables.reading.questions import (
    Question,
    columns_answer,
    excerpt,
    meaning,
    positions_of,
    unit_answer,
)
from flo_core.io.tables.reading.stated_units import clauses
from flo_core.io.tables.reading.table import Table
from flo_core.support.numbers import folded
from flo_core.support.units.spellings import CURRENCY
from flo_core.support.units.unit import find_unit, unit_named

# A stated volume is of one log, within these shares of the small end's cylinder.
_ONE_LOG = (0.6, 2.2)
_IN_LITRES_OR_BOARD_FEET = (100, 2200)
_ANY_DIAMETER = (Column("any diameter", "number", "mm", words.ANY_DIAMETER),)


def _note_bark(table: Table) -> None:
    """Warn of diameters that a heading or a title says are over bark."""
    read = [found for name, found in table.found.items() if "diameter" in name]
    said = [(f"The {f.place} is", f.heading.replace("_", " ")) for f in read]
    if not any(words.UNDER_BARK.search(folded(found.heading)) for found in read):
        said += ((f"By row {n}, the diameters are", text) for n, text in table.remarks)
    place = next((p for p, text in said if words.OVER_BARK.search(folded(text))), "")
    if place and "bark_deduction" not in table.found:
        note = f"{place} over bark. Bark is sawn as wood unless a deduction is stated."
        table.notes.append(note)


def _volume_shares(table: Table, name: str) -> list[float]:
    """Each row's stated volume, over that of one cylinder of its diameter."""
    volume, shares = table.found.get("volume"), []
    for row in table.rows if volume and not volume.read_unit.basis else ():
        diameter = row.values.get(name, row.values.get("mid_diameter", 0))
        cylinder = math.pi / 4 * diameter**2 * row.values["length"] / 1e9
        if volume and cylinder > 0 and (stated := table.figure(row, volume)):
            count = row.values.get("logs")
            is_total = isinstance(count, int) and stated > 0.5 * count * cylinder > 0
            shares.append(stated / cylinder / (count or 1 if is_total else 1))
    return shares


def _drop_thin_butt(table: Table, name: str) -> None:
    """Rot is the Swedish for a butt, and also what spoils one."""
    butt = table.found.get("large_end_diameter")
    if not butt or not butt.is_vague:
        return
    rows = [
        row.values
        for row in table.all_rows
        if {name, butt.column.name} <= row.values.keys()
    ]
    if not rows or median(own[butt.column.name] - 0.8 * own[name] for own in rows) < 0:
        choices = columns_answer("", meaning(butt, IGNORE)).choices
        table.better.append(
            (choices, f"Not used, as it holds no large ends: {butt.heading}.")
        )


def _remark_on_measuring(
    table: Table, where: re.Pattern[str]
) -> tuple[int, str] | None:
    for number, text in table.remarks:
        for clause in clauses(folded(text)):
            if where.search(clause) and words.MEASURED.search(clause):
                return number, text
    return None


def _ask_where_measured(table: Table, name: str, shares: Sequence[float]) -> None:
    """A plain diameter is the small end's in some countries, or else the middle's."""
    found = table.found.get(name)
    if not found or found.is_chosen or "large_end_diameter" in table.found:
        return
    plain = match_heading(0, found.heading, _ANY_DIAMETER)
    if (
        not plain
        or table.is_derived(found)
        or _remark_on_measuring(table, words.AT_SMALL_END)
    ):
        return
    said = _remark_on_measuring(table, words.AT_MIDDLE)
    is_cylinder = bool(shares) and median(abs(share - 1) for share in shares) < 0.02
    is_tapered = bool(shares) and 1.05 < median(shares) < _ONE_LOG[1]
    if said:
        why = f"Row {said[0]} says {excerpt(said[1])}."
    elif is_cylinder:
        why = "The table's own volumes fit a diameter at mid-length."
    elif not plain.is_vague and not is_tapered:
        why = "Lists with this heading often measure at mid-length."
    else:
        return
    answers = (
        columns_answer("At the small end", meaning(found)),
        columns_answer("At mid-length", meaning(found, "mid_diameter")),
    )
    text = f"{why} Where is {found.place} measured?"
    is_middle = bool(said) or (is_cylinder and not plain.is_vague)
    table.ask(Question("measured", text, answers, (found.position,)), is_middle)


def _check_volumes(table: Table, shares: Sequence[float]) -> None:
    """Volumes that are not of one log are of a class, or else something is misread."""
    volume, share = table.found["volume"], median(shares)
    is_of_one = _ONE_LOG[0] < share < _ONE_LOG[1]
    if is_of_one or volume.is_chosen or table.is_asked("size unit"):
        return
    if volume.is_vague and table.found.keys() & {"id", "logs"}:
        return  # MC may be a moisture content.
    # Volumes in step with the logs' own are more likely in another unit.
    is_in_step = max(shares) < 1.5 * min(shares)
    least, most = _IN_LITRES_OR_BOARD_FEET
    has_logs = "id" in table.found or len(shares) > 3
    if volume.is_assumed and is_in_step and has_logs and least < share < most:
        return
    if "logs" in table.found or share < 1 or volume.read_unit.name not in ("m³", "ft³"):
        if not volume.is_assumed and "BF" not in volume.read_unit.name:
            table.notes.append(
                f"The volumes in {volume.place} are {share:.2g} times what the"
                " diameters and lengths give. Are those and their units right?"
            )
        return
    answers = (
        columns_answer("Of one log", meaning(volume, IGNORE)),
        columns_answer("Of a whole class", meaning(volume, "logs", volume.read_unit)),
    )
    if volume.is_assumed or volume.is_vague or (is_in_step and has_logs):
        text = f"The {volume.place} holds more than one log's volume. What is it of?"
        question = Question("count", text, answers, (volume.position,))
        table.ask(question, prefers_second=not (is_in_step and has_logs))
    else:
        table.better.append((answers[1].choices, ""))


def is_numbering(figures: list[int]) -> bool:
    """Whether figures run on one by one, as logs' numbers do and counts do not."""
    return len(figures) > 2 and all(b == a + 1 for a, b in pairwise(figures))


def _ask_if_counts(
    table: Table, found: Found, why: str, is_count: bool, other: str = "id"
) -> None:
    """`is_count` is the likelier reading."""
    counts = columns_answer("It counts logs", meaning(found, "logs"))
    single = columns_answer("Each row is one log", meaning(found, other))
    is_read = found.column.name == "logs"
    text = f"The {found.place} {why}. Does it count logs?"
    answers = (counts, single) if is_read else (single, counts)
    table.ask(Question("count", text, answers, (found.position,)), is_count != is_read)


def _rises_slowly(figures: Sequence[int]) -> bool:
    """As the numbers of logs do, where some are missing."""
    return len(figures) > 2 and all(0 < b - a <= 25 for a, b in pairwise(figures))


def _follows_volume(table: Table, name: str) -> bool:
    """Whether the counts are in step with each log's volume, as money is."""
    rows = [row.values for row in table.rows if {name, "logs"} <= row.values.keys()]
    shares = [own["logs"] / (own[name] ** 2 * own["length"]) for own in rows]
    return len(shares) > 1 and max(shares) < 1.25 * min(shares)


def _doubt_counts(table: Table, name: str, counts: Found, is_by_class: bool) -> None:
    """A column of log numbers or of money looks much like one of counts."""
    ids, figures = table.found.get("id"), table.values("logs")
    other = IGNORE if ids else "id"
    if counts.is_vague:
        is_tagged = ids and not ids.is_vague and folded(ids.heading) != "name"
        is_other = _rises_slowly(figures) or _follows_volume(table, name)
        is_count = not is_tagged and (is_by_class or not is_other)
        _ask_if_counts(table, counts, "may hold other figures", is_count, other)
    elif is_numbering(figures):
        _ask_if_counts(table, counts, "runs on like log numbers", True, other)


def _seek_counts(table: Table, is_by_class: bool) -> None:
    """Where no column is read as counts, one may yet hold them."""
    if ids := table.found.get("id"):
        texts = table.values("id")
        if texts and all(text.isdecimal() and len(text) < 9 for text in texts):
            numbers = list(map(int, texts))
            is_sure = is_numbering(numbers) or numbers[0] == 1 or not ids.is_vague
            if not ids.is_chosen and (numbers != sorted(set(numbers)) or not is_sure):
                _ask_if_counts(table, ids, "is read as log numbers", False)
        return
    for position in table.unread_positions if is_by_class and table.rows[1:] else ():
        if (texts := table.texts(position)) and all(map(str.isdecimal, texts)):
            unread = Found(LOG_ID, position, table.headings[position])
            _ask_if_counts(table, unread, "holds whole numbers", False, IGNORE)
            return


def _names_volume(text: str) -> bool:
    """Of "Stock in m³", but not of "1,200 m³ in all" or "Costs per m³"."""
    for clause in clauses(folded(text)):
        if not words.PRICE_WORD.search(clause) and not CURRENCY.search(clause):
            own = re.findall(r"(?<![/\d])(?<!\d )(?<!per )\b[a-z]\w+\b", clause)
            if any((unit := find_unit(word, "logs")) and unit.basis for word in own):
                return True
    return False


def _ask_of_amounts(table: Table, counts: Found) -> None:
    """A title may say that the quantities are cubic metres."""
    if remark := next((own for own in table.remarks if _names_volume(own[1])), None):
        own = table.columns_of(counts)
        answers = tuple(
            unit_answer(own, unit_named(n, "logs"), f"In {n}") for n in ("logs", "m³")
        )
        text = f"Row {remark[0]} says {excerpt(remark[1])}. Is {counts.place} in m³?"
        is_open = table.is_derived(counts) or words.ANY_AMOUNT.search(
            folded(counts.heading)
        )
        table.ask(Question("amount", text, answers, positions_of(own)), bool(is_open))


def check_logs(table: Table, name: str, needs_counts: bool = True) -> None:
    """`name` is the small end's column."""
    _drop_thin_butt(table, name)
    if table.better:
        return
    _note_bark(table)
    shares = _volume_shares(table, name)
    _ask_where_measured(table, name, shares)
    if shares:
        _check_volumes(table, shares)
    counts, diameters = table.found.get("logs"), table.values(name)
    is_by_class = diameters in (sorted(diameters), sorted(diameters, reverse=True))
    if counts and table.is_unit_assumed("logs"):
        _ask_of_amounts(table, counts)
        if not (table.better or counts.is_chosen or table.is_derived(counts)):
            _doubt_counts(table, name, counts, is_by_class)
    elif not counts and needs_counts and not table.better:
        _seek_counts(table, is_by_class)
