"""The columns that a kind of table may have, and the headings that name them."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from flo_core.io.tables.choices import IGNORE
from flo_core.io.tables.numbers import Usual, folded
from flo_core.io.tables.unit_words import CURRENCY, Quantity, Unit, find_unit, units_of
from flo_core.support.checks import shown
from flo_core.support.errors import InputError

# Where several headings name one column, the lowest rank is read.
CHOSEN, USUAL, OTHER, VAGUE = -10, 0, 10, 20

OVER_BARK = re.compile(
    r"\b(?:(?:over|outside|with|on) ?bark|o\.? ?b|dob|mit rinde|m\.r|på bark|pb"
    r"|sur écorce|sopra corteccia|kuorellinen|kuoren päältä)\b\.?"
)
_TAX = r"(?:vat|tax|gst|mwst|ust|moms|mva|alv|iva|tva)"
WITH_TAX = re.compile(
    rf"\b(?:(?:in[ck]l?(?:uding|usive)?|with|mit|med|sis|con)\.? ?{_TAX}|ttc|brutto"
    r"|gross|iva inclusa)\b\.?"
)
# Words beside a heading that change neither its meaning nor its unit.
_REMARK = re.compile(
    r"\b(?:(?:under|inside|without) ?bark|u\.? ?b|i\.? ?b|ohne rinde|o\.r|sous écorce"
    r"|sotto corteccia|kuoreton|kuoren alta"
    rf"|(?:ex|e(?:x[ck]|ksk?)l?(?:uding|usive)?|plus|without|zzgl|ohne|utan|uten|hors)"
    rf"\.? ?{_TAX}|iva esclusa|alv 0|ht|net|netto|ex works|exw|fob(?: mill)?|fca"
    r"|ab werk"
    r"|20\d\d)\b\.?(?: ?%)?"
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

    @property
    def title(self) -> str:
        return self.name.replace("_", " ")

    @property
    def is_text(self) -> bool:
        return self.kind in ("text", "label")


@dataclass(frozen=True)
class Found:
    """A column of a file, and its meaning.

    `unit` is None while nothing has stated one. `is_assumed` marks one that was then
    taken by default. `has_wrong_unit` marks a heading whose unit is of another kind.
    """

    column: Column
    position: int
    heading: str
    rank: int = USUAL
    unit: Unit | None = None
    has_wrong_unit: bool = False
    is_assumed: bool = False

    @property
    def is_chosen(self) -> bool:
        """Whether the user has stated its meaning."""
        return self.rank == CHOSEN

    @property
    def size(self) -> float:
        return self.unit.size if self.unit else 1

    @property
    def place(self) -> str:
        return (
            f"column '{self.heading}'"
            if self.heading
            else f"column {self.position + 1}"
        )


def heading_key(text: str) -> str:
    """Only the letters and digits of a heading, without accents."""
    letters = unicodedata.normalize("NFKD", folded(text).translate(_LETTERS))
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
                for form in (*plurals, key.removesuffix("s")):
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
    if not written:
        return found
    if not column.is_text:
        for form in (written, written.lstrip("/ ")):
            if unit := find_unit(form, column.quantity):
                # Of a price per m³ and one per piece, the first needs no converting.
                return replace(found, unit=unit, rank=found.rank + 3 * bool(unit.basis))
    again = match_heading(0, rest[1:], columns) if rest.startswith("/") else None
    if again and again.column is column:  # A heading in two languages.
        return replace(again, position=found.position, heading=found.heading)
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
            found = _with_unit(Found(column, position, heading, OTHER), text, columns)
            if found and not found.has_wrong_unit:
                return found
    return None


def match_heading(
    position: int, heading: str, columns: tuple[Column, ...]
) -> Found | None:
    """The column that a heading names: a name, then perhaps a unit."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", heading[:200])
    whole = folded(spaced).replace("(s)", "").strip("*:. ")
    text = re.sub(r"(?<=.)(?:/|\bper) ?unit\b", "", whole)
    demotion = 0
    for pattern, steps in ((OVER_BARK, 2), (WITH_TAX, 2), (_REMARK, 1)):
        if (shorter := pattern.sub(" ", text).strip()) and shorter != text:
            text, demotion = shorter, demotion + steps
    index = _index(columns)
    wrong = None
    words = [] if text.startswith(tuple("€$£¥/")) else list(_WORD.finditer(text))
    for word in reversed(words[:8]):
        for column, rank in index.get(heading_key(text[: word.end()]), {}).items():
            named = Found(column, position, heading, rank + demotion)
            found = _with_unit(named, text[word.end() :], columns)
            if found and not found.has_wrong_unit:
                return found
            wrong = wrong or found
    if text.startswith("#") and text.strip("# "):  # A heading line marked as a comment.
        found = match_heading(position, text.lstrip("# "), columns)
        return found and replace(found, heading=heading)
    return wrong or _named_by_unit(position, heading, text, columns)


def _unit_in(heading: str, column: Column) -> Unit | None:
    """The unit that ends a heading of any wording, as in Dim2 (cm)."""
    words = re.sub(r"[()\[\]_,]", " ", folded(heading)).replace("/", " /").split()
    endings = (" ".join(words[start:]) for start in range(1, len(words)))
    return next(filter(None, (find_unit(e, column.quantity) for e in endings)), None)


def chosen_column(
    position: int, heading: str, choice: str, columns: tuple[Column, ...]
) -> Found | None:
    """A column as the user states it: ``width``, ``width:cm``, or None to ignore it."""
    meaning, _, written = choice.partition(":")
    if folded(meaning) == IGNORE:
        return None
    by_name = {heading_key(column.name): column for column in columns}
    named = _index(columns).get(heading_key(meaning), {})
    column = by_name.get(heading_key(meaning)) or next(iter(named), None)
    if column is None:
        listed = ", ".join(column.name for column in columns)
        raise InputError(
            f"a column cannot mean {shown(meaning)}; use {listed} or {IGNORE}"
        )
    found = Found(column, position, heading, CHOSEN)
    if not written.strip():
        own = match_heading(position, heading, columns)
        if own and own.column is column:
            return replace(own, rank=CHOSEN)
        return (
            found if column.is_text else replace(found, unit=_unit_in(heading, column))
        )
    if not column.quantity:
        raise InputError(f"{column.name} has no unit, so not {shown(written)}")
    if not (unit := find_unit(folded(written), column.quantity)):
        listed = ", ".join(unit.name for unit in units_of(column.quantity))
        raise InputError(
            f"the unit of {column.name} is one of {listed}, not {shown(written)}"
        )
    return replace(found, unit=unit)
