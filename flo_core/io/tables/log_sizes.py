"""A log's diameters and length in a row, as yards and tables of logs both have them."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from flo_core.io.plausibility import size_warnings
from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.choices import IGNORE
from flo_core.io.tables.reading.columns import Column, Found, match_heading
from flo_core.io.tables.reading.questions import (
    Question,
    columns_answer,
    excerpt,
    meaning,
)
from flo_core.io.tables.reading.table import Row, Table
from flo_core.model.plan.yard import YardLogs
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER, MAX_LOG_LENGTH
from flo_core.support.numbers import folded
from flo_core.support.units.unit import find_unit, unit_named

USUAL_TAPER = 9  # mm per m: the median of Norwegian harvester data

# A stated volume is of one log, within these shares of the small end's cylinder.
_ONE_LOG = (0.6, 2.2)
_ANY_DIAMETER = (Column("any diameter", "number", "mm", words.ANY_DIAMETER),)


def _is_thicker(table: Table, found: Found) -> bool:
    """Rot is the Swedish for a butt, and also what spoils one."""
    figures = [table.figure(row, found) for row in table.all_rows[:200]]
    given = [figure for figure in figures if figure is not None]
    is_a_size = bool(given) and min(given) > 0 and 2 * len(given) > len(figures)
    return is_a_size and (
        median(given) >= 100 or (not found.unit and median(given) > 12)
    )


_LARGE_END = Column(
    "large_end_diameter",
    "number",
    "mm",
    words.LARGE_END,
    required=False,
    usual=(40, 2 * MAX_LOG_DIAMETER),
    american=("in", 60),
    typical=(80, 1200),
    fits=_is_thicker,
)
LENGTH = Column(
    "length",
    "number",
    "mm",
    words.LENGTH,
    usual=(500, MAX_LOG_LENGTH),
    american=("ft", 44),
    typical=(1300, 12_500),
)
LOG_ID = Column("id", "label", headings=words.LOG_ID, required=False)
LOG_COUNT = Column(
    "logs", "count", "logs", words.LOG_COUNT, False, across=("length", "diameter", "id")
)
VOLUME = Column("volume", "number", "m³", words.LOG_VOLUME, False, only_checks=True)


def size_columns(small_end: str) -> tuple[Column, ...]:
    """Diameters and length, where `small_end` names the small end's column."""
    small = replace(
        _LARGE_END,
        name=small_end,
        kind="class",
        headings=words.SMALL_END,
        required=True,
        fits=None,
    )
    middle = replace(
        small,
        name="mid_diameter",
        headings=words.MID_DIAMETER,
        required=False,
        stands_for=(small_end,),
    )
    return small, LENGTH, _LARGE_END, middle


def small_end_of(table: Table, row: Row, name: str) -> float:
    """The row's small end, or else the one that its diameter at mid-length gives."""
    values = row.values
    if name in values:
        return values[name]
    if "mid_diameter" not in values:
        raise InputError("the cell is empty", "mid_diameter")
    if "large_end_diameter" in values:
        return 2 * values["mid_diameter"] - values["large_end_diameter"]
    taper = values.get("taper", USUAL_TAPER)
    note = f"The small end is reckoned from the middle, at a taper of {taper:g} mm/m."
    table.doubt("middle", row, note)
    return round(values["mid_diameter"] - taper * values["length"] / 2000, 6)


def doubt_sizes(
    table: Table, row: Row, small: float, large: float, length: float
) -> None:
    """Warn of sizes that fit another unit, and of swapped ends."""
    doubts = {} if table.is_asked("size unit") else size_warnings(small, large, length)
    if small > 1.05 * large:
        doubts["swapped"] = "The small end is the larger. Are the two swapped?"
    for kind, text in doubts.items():
        table.doubt(kind, row, text)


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


def _ask_where_measured(table: Table, name: str, shares: Sequence[float]) -> None:
    """A plain diameter is the small end's in some countries, or else the middle's."""
    found = table.found.get(name)
    if not found or found.is_chosen or "large_end_diameter" in table.found:
        return
    if table.is_derived(found) or not (
        plain := match_heading(0, found.heading, _ANY_DIAMETER)
    ):
        return
    remarks = [(number, text, folded(text)) for number, text in table.remarks]
    if any(words.AT_SMALL_END.search(own) for *_, own in remarks):
        return
    said = next((own[:2] for own in remarks if words.AT_MIDDLE.search(own[2])), None)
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
    if (
        volume.is_chosen
        or _ONE_LOG[0] < share < _ONE_LOG[1]
        or table.is_asked("size unit")
    ):
        return
    is_alike = max(shares) < 2 * min(shares) and len(shares) > 1
    if volume.is_assumed and (is_alike or len(shares) == 1) and 100 < share < 2200:
        return  # In board feet or in litres.
    if "logs" in table.found or share < 1 or volume.read_unit.name not in ("m³", "ft³"):
        if not volume.is_assumed and "BF" not in volume.read_unit.name:
            table.notes.append(
                f"The volumes in {volume.place} are {share:.2g} times what the"
                " diameters and lengths give. Are those and their units right?"
            )
        return
    answers = (
        columns_answer("Of one log", meaning(volume, IGNORE)),
        columns_answer(
            "Of all the logs of a class", meaning(volume, "logs", volume.read_unit)
        ),
    )
    if volume.is_assumed or is_alike:
        text = f"The {volume.place} holds more than one log's volume. What is it of?"
        question = Question("count", text, answers, (volume.position,))
        table.ask(question, prefers_second="id" not in table.found)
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


def _ask_of_counts(table: Table, name: str) -> None:
    """A column of log numbers or of money looks much like one of counts."""
    counts, ids = table.found.get("logs"), table.found.get("id")
    diameters = table.values(name)
    is_by_class = diameters in (sorted(diameters), sorted(diameters, reverse=True))
    if counts and not counts.is_chosen and not table.is_derived(counts):
        figures = table.values("logs")
        is_rising = len(figures) > 2 and figures == sorted(set(figures))
        is_tagged = (
            ids is not None and not ids.is_vague and folded(ids.heading) != "name"
        )
        other = IGNORE if ids else "id"
        if not counts.is_assumed or not table.is_unit_assumed("logs"):
            return
        if counts.is_vague:
            is_count = not is_tagged and (is_by_class or not is_rising)
            _ask_if_counts(
                table, counts, "may hold something else than counts", is_count, other
            )
        elif is_numbering(figures):
            _ask_if_counts(table, counts, "runs on like log numbers", True, other)
    elif not counts and ids and not ids.is_chosen:
        texts = table.values("id")
        if texts and all(text.isdecimal() and len(text) < 9 for text in texts):
            numbers = list(map(int, texts))
            is_sure = is_numbering(numbers) or numbers[0] == 1
            if numbers != sorted(set(numbers)) or (ids.is_vague and not is_sure):
                _ask_if_counts(table, ids, "is read as log numbers", False)
    elif not counts and not ids and is_by_class and len(diameters) > 1:
        for position in table.unread_positions:
            texts, heading = table.texts(position), table.headings[position]
            if texts and all(map(str.isdecimal, texts)):
                unread = Found(LOG_ID, position, heading)
                _ask_if_counts(table, unread, "holds whole numbers", False, IGNORE)
                return


def _ask_of_amounts(table: Table) -> None:
    """A title may say that the quantities are cubic metres."""
    counts = table.found.get("logs")
    if not counts or counts.has_chosen_unit or not table.is_unit_assumed("logs"):
        return
    for number, text in table.remarks:
        own = re.findall(r"(?<!/)(?<!per )(?<!pro )\b[a-z]+3?\b", folded(text))
        if any(
            len(word) > 1 and (u := find_unit(word, "logs")) and u.basis for word in own
        ):
            columns = table.columns_of(counts)
            answers = tuple(
                columns_answer(
                    f"In {name}",
                    *(meaning(f, unit=unit_named(name, "logs")) for f in columns),
                )
                for name in ("logs", "m³")
            )
            asked = f"Row {number} says {excerpt(text)}. Is {counts.place} in m³?"
            is_neutral = table.is_derived(counts) or words.ANY_AMOUNT.search(
                folded(counts.heading)
            )
            positions = tuple(found.position for found in columns)
            table.ask(Question("amount", asked, answers, positions), bool(is_neutral))
            return


def check_logs(table: Table, name: str, uses_counts: bool = True) -> None:
    """Ask what tables of logs leave in doubt. `name` is the small end's column."""
    _note_bark(table)
    shares = _volume_shares(table, name)
    _ask_where_measured(table, name, shares)
    if shares:
        _check_volumes(table, shares)
    _ask_of_amounts(table)
    if uses_counts and not table.better:
        _ask_of_counts(table, name)


def count_of(
    table: Table, row: Row, small: float, large: float | None
) -> tuple[int, float | None]:
    """How many logs a row stands for, and their large end if that had to be assumed."""
    if "logs" in table.found and "logs" not in row.values:
        raise InputError("the cell is empty; write 0 for no logs", "logs")
    if "logs" not in table.found or not table.unit(row, "logs").basis:
        return row.values.get("logs", 1), large
    length, volume = row.values["length"], row.values["logs"]
    note = "Logs are counted from the volume"
    if large is None:
        large = round(small + USUAL_TAPER * length / 1000, 1)
        note += f", at a taper of {USUAL_TAPER} mm/m"
    each = YardLogs(small, length, 1, large).volume()
    count = max(round(volume / each), 1 if volume > 0 else math.floor(volume))
    table.doubt(
        "reckoned", row, f"{note}: {volume:,.6g} m³ is {count:,} of {each:.3f} m³."
    )
    return count, large
