"""Filters over the list of logs, such as ``pine >300`` or ``sweep<5 length=4.2``."""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from flo_core.support.checks import nearest
from flo_core.support.errors import InputError

# The figures that a filter can name. One that names none is about the first.
FIGURES = ("diameter", "length", "sweep", "recovery", "value", "m3")

_SYNONYMS = {
    "ø": "diameter",
    "m³": "m3",
    "value/m3": "m3",
    "value/m³": "m3",
    "ft3": "m3",
}
_NUMBER = r"-?\d+(?:[.,]\d+)?"
_COMPARISON = re.compile(
    rf"(?P<name>[^<>=]*)(?P<sign><=|>=|<|>|=)(?P<limit>{_NUMBER})%?"
)
_RANGE = re.compile(
    rf"(?:(?P<name>[^<>=]*)=)?(?P<low>{_NUMBER})\.\.(?P<high>{_NUMBER})%?"
)
_SIGNS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
}


class _Condition(NamedTuple):
    figure: str
    sign: str
    limit: float


def _condition(name: str | None, sign: str, limit: str) -> _Condition:
    name = _SYNONYMS.get(name or "", name or FIGURES[0])
    fitting = [figure for figure in FIGURES if figure.startswith(name)]
    if not fitting:
        hint = f"the nearest is '{nearest(name, FIGURES)}'"
        raise InputError(f"there is no figure '{name}' to filter by; {hint}")
    return _Condition(fitting[0], sign, float(limit.replace(",", ".")))


@dataclass(frozen=True)
class LogFilter:
    """Words that a log's name or species must hold, and limits on its figures."""

    words: tuple[str, ...] = ()
    conditions: tuple[_Condition, ...] = ()

    @classmethod
    def parse(cls, text: str) -> "LogFilter":
        """Raises `InputError` for a comparison that cannot be read."""
        text = re.sub(r"([<>=])\s+", r"\1", text.casefold())
        # A figure's name joins the sign after it; any other word stays a word.
        names = "|".join(map(re.escape, (*FIGURES, *_SYNONYMS)))
        text = re.sub(rf"(?<!\S)({names})\s+(?=[<>=])", r"\1", text)
        words = []
        conditions = []
        for term in text.split():
            if match := _RANGE.fullmatch(term):
                conditions.append(_condition(match["name"], ">=", match["low"]))
                conditions.append(_condition(match["name"], "<=", match["high"]))
            elif match := _COMPARISON.fullmatch(term):
                conditions.append(_condition(*match.group("name", "sign", "limit")))
            elif set(term) & set("<>="):
                raise InputError(f"'{term}' needs a number, as in >300 or sweep<5")
            else:
                words.append(term)
        return cls(tuple(words), tuple(conditions))

    def passes(self, text: str, figures: Mapping[str, float | None]) -> bool:
        """`figures` are by name, as the list shows them. None passes no limit."""
        text = text.casefold()
        if not all(word in text for word in self.words):
            return False
        for name, sign, limit in self.conditions:
            figure = figures[name]
            if figure is None or not _SIGNS[sign](figure, limit):
                return False
        return True
