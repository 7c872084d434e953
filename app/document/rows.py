"""Records as rows of typed text, each with its mistakes marked cell by cell."""

import dataclasses
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from flo_core.io.tables.numbers import parse_number, parse_numbers
from flo_core.model.grade import KnotCount
from flo_core.support.checks import shown
from flo_core.support.errors import InputError
from flo_core.support.wording import sentence

_PLAIN_NUMBER = re.compile(r"-?\d{1,12}(\.\d{1,2})?")
_KNOT_COUNT = re.compile(
    r"(?P<most>\d+)(?P<dead> dead)?(?: knots?)?(?: (?:above|over) (?P<above>.+?))?"
    r"(?: on (?P<on>face|edge|all)s?)?(?P<metre> per met(?:re|er))?"
)
_YES = ("yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0", "")


class Field(NamedTuple):
    """One cell of a row. `kind` names how its text is read: see `_READERS`."""

    key: str
    label: str
    kind: str
    unit: str
    tip: str
    required: bool = False

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True)
class Row:
    """What was typed, and either the record that it means or the cells at fault."""

    cells: tuple[str, ...]
    record: Any = dataclasses.field(default=None, compare=False)
    faults: Mapping[int, str] = dataclasses.field(default_factory=dict, compare=False)


def _table_unit(unit: str) -> str:
    return unit if unit in ("mm", "mm/m", "m³", "per m³", "%") else ""


def _whole_if_it_is(number: float) -> float:
    return int(number) if number.is_integer() else number


def _number(text: str, unit: str) -> float:
    if _PLAIN_NUMBER.fullmatch(text):
        return _whole_if_it_is(float(text))
    # Cells show decimals with a point, so a point never parts thousands here.
    mark = "." if "." in text and "," not in text else None
    return _whole_if_it_is(parse_number(text, mark, _table_unit(unit), 1))


def _numbers(text: str, unit: str) -> tuple[float, ...]:
    if not text:
        return ()
    if all(map(_PLAIN_NUMBER.fullmatch, items := text.split(", "))):
        return tuple(_number(item, unit) for item in items)
    return tuple(map(_whole_if_it_is, parse_numbers(text, None, _table_unit(unit), 1)))


def _range(text: str, _unit: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d+)(?:\s*(?:to|-|–|,)\s*(\d+))?", text)):
        raise InputError(
            f"write the least and the most as in 1 to 3, not {shown(text)}"
        )
    return int(match[1]), int(match[2] or match[1])


def _flag(text: str, _unit: str) -> bool:
    if text.lower() not in _YES + _NO:
        raise InputError(f"write yes or no, not {shown(text)}")
    return text.lower() in _YES


def _limit(text: str, _unit: str) -> float | str:
    return text.replace(",", ".") if "%" in text else _number(text, "mm")


def _sizes(text: str, _unit: str) -> tuple[tuple[float, ...], ...]:
    sizes = [
        re.split(r"[x×*]", size) for size in re.split(r";|, ", text) if size.strip()
    ]
    if any(len(size) != 2 for size in sizes):
        raise InputError("write sizes as in 40 × 100, 45 × 100")
    return tuple(tuple(_number(n.strip(), "mm") for n in size) for size in sizes)


def _knot_counts(text: str, _unit: str) -> tuple[KnotCount, ...]:
    counts = []
    for part in filter(None, (" ".join(p.lower().split()) for p in text.split(";"))):
        if not (match := _KNOT_COUNT.fullmatch(part)):
            raise InputError("write a count as in 4 above 10 on face per metre")
        counts.append(
            KnotCount(
                int(match["most"]),
                _limit(match["above"] or "0", "mm"),
                match["on"] or "face",
                "metre" if match["metre"] else "length",
                bool(match["dead"]),
            )
        )
    return tuple(counts)


_READERS: dict[str, Callable[[str, str], Any]] = {
    "text": lambda text, _unit: text,
    "word": lambda text, _unit: text.lower(),
    "number": _number,
    "numbers": _numbers,
    "range": _range,
    "flag": _flag,
    "limit": _limit,
    "sizes": _sizes,
    "knot counts": _knot_counts,
}
# An empty cell of these kinds is a value. Of any other, it stands for the default.
_EMPTY_IS_A_VALUE = ("numbers", "flag")


def read_cell(kind: str, text: str, unit: str = "") -> Any:
    """The value of a cell's text. Raises `InputError`."""
    return _READERS[kind](text.strip(), unit)


def cell_text(kind: str, value: Any) -> str:
    """The text that `read_cell` reads as `value`."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, KnotCount):
        above = f" above {cell_text('limit', value.above)}" if value.above else ""
        per = " per metre" if value.per == "metre" else ""
        dead = " dead" if value.dead else ""
        return f"{value.most}{dead}{above} on {value.on}{per}"
    if isinstance(value, tuple):
        joint = {"range": " to ", "size": " × ", "knot counts": "; "}.get(kind, ", ")
        return joint.join(cell_text(kind.removesuffix("s"), item) for item in value)
    return value if isinstance(value, str) else repr(_whole_if_it_is(float(value)))


@dataclass(frozen=True)
class RowFormat:
    """How the cells of a row become a record of the model, which does the checking."""

    kind: type
    fields: tuple[Field, ...]

    def column(self, key: str) -> int:
        return [field.key for field in self.fields].index(key)

    def row_of(self, record: Any) -> Row:
        cells = (
            cell_text(field.kind, getattr(record, field.key)) for field in self.fields
        )
        return Row(tuple(cells), record)

    def parse(self, cells: Sequence[str]) -> Row:
        cells = tuple(cell.strip() for cell in cells)
        values = {}
        faults = {}
        for column, (field, text) in enumerate(zip(self.fields, cells, strict=True)):
            try:
                if not text and field.required:
                    raise InputError("this cell needs a value")
                if text or field.kind in _EMPTY_IS_A_VALUE:
                    values[field.key] = read_cell(field.kind, text, field.unit)
            except InputError as error:
                faults[column] = sentence(error.cause)
        if faults:
            return Row(cells, None, faults)
        try:
            return Row(cells, self.kind(**values))
        except InputError as error:
            column = self.column(error.place[0])
            return Row(cells, None, {column: sentence(error.cause)})

    def edited(self, row: Row, changes: Mapping[int, str]) -> Row:
        """A row with other text in some cells, by column."""
        return self.parse([changes.get(i, cell) for i, cell in enumerate(row.cells)])

    def to_table(self, row: Row) -> dict[str, str]:
        """The cells that are not empty, by key."""
        return {
            f.key: cell for f, cell in zip(self.fields, row.cells, strict=True) if cell
        }

    def from_table(self, table: Mapping[str, Any]) -> Row:
        return self.parse([str(table.get(field.key, "")) for field in self.fields])
