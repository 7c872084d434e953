"""The columns that a kind of table may have, and the headings that name them."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.choices import IGNORE
from flo_core.support.checks import shown
from flo_core.support.errors import InputError
from flo_core.support.numbers import folded
from flo_core.support.units.spellings import CURRENCY
from flo_core.support.units.unit import Quantity, Unit, Usual, find_unit, units_of

# Where several headings name one column, the lowest rank is read.
CHOSEN, USUAL, OTHER, VAGUE = -20, 0, 20, 40

# Words beside a heading that change only its rank.
_QUALIFIERS = (
    (words.OVER_BARK, 2),
    (words.WITH_TAX, 2),
    (words.UNDER_BARK, -1),
    (words.WITHOUT_TAX, -1),
    (words.TERMS, 1),
)
_LETTERS = str.maketrans({"ø": "o", "⌀": "o", "∅": "o", "æ": "ae", "°": "o"})
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
_WORD = re.compile(r"[^\W_]+°?|[#⌀∅]")


@dataclass(frozen=True, eq=False)
class Column:
    """A column that a table may have.

    Attributes
    ----------
    kind
        ``label`` is text that may be anything, such as a name. ``count`` is a whole
        number, ``numbers`` a list or range, ``size`` a cell such as 50x150, and
        ``class`` a number or a class such as 20-22, which gives its lower limit.
        ``any length`` is one length, or else words or a list that set none.
    quantity
        The unit of the values that are given.
    headings
        Those that mean it besides its name: the usual ones, others such as those of
        other languages, and vague ones. Case, accents and spacing do not matter.
    required
        Whether the column must be there, with a value in every row.
    stands_for
        Required columns that are not needed where this one is there.
    usual
        The values that it can well hold, which tell 3,600 from 3.6.
    american
        Its unit in a table in inches, and the largest figure that is taken for that
        unit where only the rest of the table shows inches.
    typical
        The values that it nearly always holds, which tell one unit from another.
    fits
        Given the table and a `Found`: whether the cells bear out a vague heading.
        Without it, they do if they are figures where figures are wanted.
    across
        The columns whose values may head a matrix of this one.
    repeats
        Whether an empty cell stands for the one above.
    takes_spans
        Whether a cell may hold a `Span`, such as 18-22 or 80+.
    only_checks
        Whether it is not read, but only compared with what is.
    """

    name: str
    kind: Literal[
        "text", "label", "number", "count", "numbers", "size", "class", "any length"
    ] = "number"
    quantity: Quantity = ""
    headings: tuple[str, str, str] = ("", "", "")
    required: bool = True
    stands_for: tuple[str, ...] = ()
    usual: Usual | None = None
    american: tuple[str, float] | None = None
    typical: Usual | None = None
    fits: Callable[[Any, "Found"], bool] | None = None
    across: tuple[str, ...] = ()
    repeats: bool = False
    takes_spans: bool = False
    only_checks: bool = False

    @property
    def title(self) -> str:
        return self.name.replace("_", " ")

    @property
    def is_text(self) -> bool:
        return self.kind in ("text", "label")

    @property
    def is_amount(self) -> bool:
        """Whether its figures add up to a total."""
        return self.kind == "count" or self.quantity == "m³"

    @property
    def is_length(self) -> bool:
        """Along a board or a log."""
        return self.american is not None and self.american[0] == "ft"


@dataclass(frozen=True)
class Found:
    """A column of a file, and its meaning.

    `unit` is None while nothing has stated one. `is_assumed` marks one that was then
    taken by default. `has_wrong_unit` marks a heading whose unit is of another kind.
    `is_qualified` marks one that tells it from its like, as "over bark" does. `across`
    is the column whose value the heading is, or which heads a matrix beside it.
    """

    column: Column
    position: int
    heading: str
    rank: int = USUAL
    unit: Unit | None = None
    has_wrong_unit: bool = False
    is_assumed: bool = False
    is_qualified: bool = False
    has_chosen_unit: bool = False
    across: Column | None = None

    @property
    def is_chosen(self) -> bool:
        """Whether the user has stated its meaning."""
        return self.rank == CHOSEN

    @property
    def is_vague(self) -> bool:
        return self.rank >= VAGUE - 2

    @property
    def read_unit(self) -> Unit:
        """Its unit, or while it has none, the stored one."""
        return self.unit or units_of(self.column.quantity)[0]

    @property
    def meaning(self) -> str:
        """As a user states it."""
        by = f" by {self.across.name}" if self.across and self.column.across else ""
        return self.column.name + by

    @property
    def place(self) -> str:
        return (
            f"column '{self.heading}'"
            if self.heading
            else f"column {self.position + 1}"
        )


def heading_key(text: str) -> str:
    """Only the letters and digits of a heading, without accents.

    A diameter sign at its end stays, so that ``Topp ø`` is not the Italian ``Toppo``.
    """
    plain, signs = re.subn(r"[ø⌀∅]\W*$", "", folded(text))
    letters = unicodedata.normalize("NFKD", plain.translate(_LETTERS)) + "ø" * signs
    return "".join(c for c in letters if c.isalnum() or c == "#")


def _ranked_names(column: Column) -> Iterator[tuple[str, int]]:
    yield column.title, USUAL
    for names, rank in zip(column.headings, (USUAL, OTHER, VAGUE), strict=True):
        for name in filter(str.strip, names.split(",")):
            yield name, rank
            yield name.translate(_UMLAUTS), rank


@lru_cache(maxsize=16)
def _index(columns: tuple[Column, ...]) -> dict[str, dict[Column, int]]:
    """The columns of each heading. Log and Logs differ only where both are listed."""
    listed: dict[str, dict[Column, int]] = {}
    inflected: dict[str, dict[Column, int]] = {}
    for column in columns:
        for name, rank in _ranked_names(column):
            key = heading_key(name)
            listed.setdefault(key, {}).setdefault(column, rank)
            if len(key) > 2:
                plurals = (f"{key}s", f"{key}es", re.sub("y$", "ies", key))
                for form in (*plurals, key.removesuffix("s"), key.replace("ø", "o")):
                    inflected.setdefault(form, {}).setdefault(column, rank)
    return inflected | listed


def _with_unit(found: Found, rest: str, columns: tuple[Column, ...]) -> Found | None:
    """A column whose name is followed by `rest`, unless that changes its meaning."""
    column = found.column
    rest = re.sub(r"[(\[][\s,;]*[)\]]", "", rest).lstrip(" ,.:-)]").rstrip(" ,.:-*")
    written = " ".join(re.sub(r"[()\[\],]", " ", rest).split())
    written = re.sub(r"^(?:in|i|en) (?=\S)", "", written)
    if column.quantity.startswith("per "):
        written = CURRENCY.sub("", written).strip().removesuffix("/")
    if not written or not rest:
        return found
    if not column.is_text:
        for form in (written, written.lstrip("/ ")):
            if unit := find_unit(form, column.quantity):
                # Its unit shows what a quantity is. One in m³ needs no converting.
                is_amount = column.quantity == "m³"
                rank = min(found.rank, OTHER + 5) if is_amount else found.rank
                return replace(found, unit=unit, rank=rank + 3 * bool(unit.basis))
    again = match_heading(0, rest[1:], columns) if rest[0] in "/\\" else None
    if again and again.column is column:  # A heading in two languages.
        return replace(again, position=found.position, heading=found.heading)
    if again and any({column.name, again.column.name} <= {*c.across} for c in columns):
        return replace(found, across=again.column)  # The corner of a matrix.
    if column.is_text:
        return found if rest[0] in "([/" else None
    if rest[0] in "([" or "/" in rest or written.startswith("per "):
        return replace(found, has_wrong_unit=True)
    return None


def _named_by_unit(
    position: int, heading: str, text: str, columns: tuple[Column, ...]
) -> Found | None:
    """A heading that is only a unit: €/m³ is a price, and MBF a volume."""
    has_currency = bool(CURRENCY.search(text)) and text != "r"
    quantity = "per m³" if has_currency or text.startswith(("/", "per ")) else "m³"
    for column in columns:
        if column.quantity == quantity:
            named = Found(column, position, heading, OTHER + 5)
            found = _with_unit(named, text, columns)
            if found and not found.has_wrong_unit:
                # MC may be a moisture content, m a length, and Each a price.
                is_vague = re.fullmatch("[a-z]{1,2}|each", text)
                return replace(found, rank=VAGUE + 5) if is_vague else found
    return None


def match_heading(
    position: int, heading: str, columns: tuple[Column, ...]
) -> Found | None:
    """The column that a heading names: a name, then perhaps a unit."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", heading[:200])
    whole = folded(spaced).replace("(s)", "").strip("*:. ")
    text = re.sub(r"(?<=.)(?:/|\bper) ?unit\b", "", whole)
    text = text if "dia" in text else re.sub(r"\bdob\b", "diameter ob", text)
    demotion, is_qualified = 0, False
    for pattern, steps in _QUALIFIERS:
        if (shorter := pattern.sub(" ", text).strip()) and shorter != text:
            text, demotion = shorter, demotion + steps
            is_qualified = is_qualified or pattern is not words.TERMS
    index = _index(columns)
    wrong = None
    parts = [] if text.startswith(tuple("€$£¥/")) else list(_WORD.finditer(text))
    for word in reversed(parts[:8]):
        for column, rank in index.get(heading_key(text[: word.end()]), {}).items():
            # A class says less than a measure, and may be only a code.
            is_class = column.kind == "class" and bool(words.CLASS.search(text))
            rank += demotion + (VAGUE + 5) * is_class
            named = Found(column, position, heading, rank)
            named = replace(named, is_qualified=is_qualified or is_class)
            found = _with_unit(named, text[word.end() :], columns)
            if found and not found.has_wrong_unit:
                return found
            wrong = wrong or found
    if text.startswith("#") and text.strip("# "):  # A heading line marked as a comment.
        found = match_heading(position, text.lstrip("# "), columns)
        return found and replace(found, heading=heading)
    return wrong or _named_by_unit(position, heading, text, columns)


def unit_in(heading: str, column: Column) -> Unit | None:
    """The unit that ends a heading of any wording, as in Dim2 (cm)."""
    parts = re.sub(r"[()\[\]_,]", " ", folded(heading)).replace("/", " /").split()
    endings = (" ".join(parts[start:]) for start in range(1, len(parts)))
    return next(filter(None, (find_unit(e, column.quantity) for e in endings)), None)


def column_named(meaning: str, columns: tuple[Column, ...]) -> Column:
    """By its name, or by any of its headings."""
    by_name = {heading_key(column.name): column for column in columns}
    named = _index(columns).get(heading_key(meaning), {})
    if column := by_name.get(heading_key(meaning)) or next(iter(named), None):
        return column
    listed = ", ".join(column.name for column in columns)
    raise InputError(f"a column cannot mean {shown(meaning)}; use {listed} or {IGNORE}")


def chosen_unit(written: str, column: Column) -> Unit:
    if not column.quantity:
        raise InputError(f"{column.name} has no unit, so not {shown(written)}")
    if unit := find_unit(folded(written), column.quantity):
        return unit
    listed = ", ".join(unit.name for unit in units_of(column.quantity))
    cause = f"the unit of {column.name} is one of {listed}, not {shown(written)}"
    raise InputError(cause)


def chosen_column(
    position: int, heading: str, choice: str, columns: tuple[Column, ...]
) -> Found | None:
    """As the user states it: ``width``, ``width:cm`` or ``price by grade``."""
    meaning, _, written = choice.partition(":")
    if folded(meaning) == IGNORE:
        return None
    meaning, _, by = folded(meaning).partition(" by ")
    column = column_named(meaning, columns)
    across = column_named(by, columns) if by else None
    if across and across.name not in column.across:
        raise InputError(f"{column.title} cannot be given by {across.title}")
    found = Found(column, position, heading, CHOSEN, across=across)
    if written.strip():
        return replace(found, unit=chosen_unit(written, column), has_chosen_unit=True)
    if column.is_text or across:
        return found
    own = match_heading(position, heading, columns)
    if not own or own.column is not column:
        return replace(found, unit=unit_in(heading, column))
    # Price (A) names no unit, but Price per tonne does.
    is_wrong = own.has_wrong_unit and re.search(r"/|\bper\b", folded(heading))
    return replace(own, rank=CHOSEN, has_wrong_unit=bool(is_wrong))
