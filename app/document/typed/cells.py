"""The text of one cell, and the value that it stands for."""

import re
from collections.abc import Callable
from typing import Any

from flo_core.io.tables.number_lists import parse_numbers
from flo_core.model.rules import KnotCluster, KnotCount
from flo_core.support.checks import shown
from flo_core.support.errors import InputError
from flo_core.support.numbers import whole_if_it_is
from flo_core.support.units.unit import units_of

_PLAIN_NUMBER = re.compile(r"-?\d{1,12}(\.\d{1,2})?")
_ON = r"(?: on (?P<on>face|edge|all)s?)?"
_KNOT_COUNT = re.compile(
    r"(?P<most>\d+)(?P<dead> dead)?(?: knots?)?(?: (?:above|over) (?P<above>.+?))?"
    rf"{_ON}(?P<metre> per met(?:re|er))?"
)
_KNOT_CLUSTER = re.compile(
    rf"(?P<total>.+?)(?P<dead> dead)? within (?P<within>.+?){_ON}"
)
_YES = ("yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0", "")
_JOINTS = {
    "range": " to ",
    "number range": " to ",
    "size": " × ",
    "knot counts": "; ",
    "knot clusters": "; ",
}


class Notation:
    """How the numbers in a cell are written. This one has them in the stored `unit`."""

    def __init__(self, unit: str = "") -> None:
        is_known = unit in ("mm", "mm/m", "m³", "per m³", "%")
        self._unit = units_of(unit if is_known else "")[0]

    def number(self, text: str) -> float:
        if _PLAIN_NUMBER.fullmatch(text):
            return whole_if_it_is(float(text))
        return whole_if_it_is(self._unit.measure(text))

    def numbers(self, text: str) -> tuple[float, ...]:
        if all(map(_PLAIN_NUMBER.fullmatch, items := text.split(", "))):
            return tuple(map(self.number, items))
        return tuple(map(whole_if_it_is, parse_numbers(text, self._unit)))

    def limit(self, text: str) -> float | str:
        """A size, or a share of a surface's width with a size added."""
        return text.replace(",", ".") if "%" in text else self.number(text)

    def number_text(self, number: float) -> str:
        return repr(whole_if_it_is(float(number)))

    def limit_text(self, limit: str) -> str:
        return limit


def _range(text: str, _notation: Notation) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d+)(?:\s*(?:to|-|–|,)\s*(\d+))?", text)):
        raise InputError(
            f"write the least and the most as in 1 to 3, not {shown(text)}"
        )
    return int(match[1]), int(match[2] or match[1])


def _number_range(text: str, notation: Notation) -> tuple[float, float]:
    # A hyphen may also join the parts of 5-1/2.
    ends = re.split(r"to|–|;|, |-(?!\s*\d+/)", text)
    if len(ends) > 2 or not all(end.strip() for end in ends):
        raise InputError(f"write the least, 'to' and the most, not {shown(text)}")
    return notation.number(ends[0].strip()), notation.number(ends[-1].strip())


def _flag(text: str, _notation: Notation) -> bool:
    if text.lower() not in _YES + _NO:
        raise InputError(f"write yes or no, not {shown(text)}")
    return text.lower() in _YES


def _sizes(text: str, notation: Notation) -> tuple[tuple[float, ...], ...]:
    sizes = [
        re.split(r"[x×*]", size) for size in re.split(r";|, ", text) if size.strip()
    ]
    if any(len(size) != 2 for size in sizes):
        raise InputError("write sizes as in 40 × 100, 45 × 100")
    return tuple(tuple(notation.number(n.strip()) for n in size) for size in sizes)


def _phrases(text: str, form: re.Pattern[str], advice: str) -> list[re.Match[str]]:
    """Each of the phrases that semicolons part, matched."""
    matches = []
    for phrase in text.lower().split(";"):
        if words := phrase.split():
            if not (match := form.fullmatch(" ".join(words))):
                raise InputError(advice)
            matches.append(match)
    return matches


def _knot_counts(text: str, notation: Notation) -> tuple[KnotCount, ...]:
    advice = "write a count as in 4 above 10 on face per metre"
    return tuple(
        KnotCount(
            int(match["most"]),
            notation.limit(match["above"] or "0"),
            match["on"] or "face",
            "metre" if match["metre"] else "length",
            bool(match["dead"]),
        )
        for match in _phrases(text, _KNOT_COUNT, advice)
    )


def _knot_clusters(text: str, notation: Notation) -> tuple[KnotCluster, ...]:
    advice = "write a cluster as in 60 within 150 on face"
    return tuple(
        KnotCluster(
            notation.limit(match["total"]),
            notation.number(match["within"]),
            match["on"] or "face",
            bool(match["dead"]),
        )
        for match in _phrases(text, _KNOT_CLUSTER, advice)
    )


_READERS: dict[str, Callable[[str, Notation], Any]] = {
    "text": lambda text, _notation: text,
    "word": lambda text, _notation: text.lower(),
    "number": lambda text, notation: notation.number(text),
    "numbers": lambda text, notation: notation.numbers(text) if text else (),
    "limit": lambda text, notation: notation.limit(text),
    "range": _range,
    "number range": _number_range,
    "flag": _flag,
    "sizes": _sizes,
    "knot counts": _knot_counts,
    "knot clusters": _knot_clusters,
}


def read_cell(kind: str, text: str, notation: Notation) -> Any:
    """The value of a cell's text. Raises `InputError`."""
    return _READERS[kind](text.strip(), notation)


def cell_text(kind: str, value: Any, notation: Notation) -> str:
    """The text that `read_cell` reads as `value`."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, KnotCount):
        size = cell_text("limit", value.above, notation)
        above = f" above {size}" if value.above else ""
        per = " per metre" if value.per == "metre" else ""
        dead = " dead" if value.dead else ""
        return f"{value.most}{dead}{above} on {value.on}{per}"
    if isinstance(value, KnotCluster):
        total = cell_text("limit", value.total, notation)
        dead = " dead" if value.dead else ""
        return (
            f"{total}{dead} within {notation.number_text(value.within)} on {value.on}"
        )
    if isinstance(value, tuple):
        items = (cell_text(kind.removesuffix("s"), item, notation) for item in value)
        return _JOINTS.get(kind, ", ").join(items)
    if isinstance(value, str):
        return notation.limit_text(value) if kind == "limit" else value
    return notation.number_text(value)
