"""What a grading rule is: its record, and the kinds of limit that it can set."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from flo_core.model.geometry import TOLERANCE
from flo_core.support.checks import (
    check_choice,
    check_count,
    check_flag,
    check_items,
    check_number,
    shown,
)
from flo_core.support.errors import InputError
from flo_core.support.records import make_plain

# A number of mm, or text such as "10%+20", relative to the surface's width.
SizeLimit = float | str

# From the measure that reads least to the one that reads most.
KNOT_MEASURES = {
    "section": "the branch's own diameter",
    "mean": "the mean of the diameter and the whole mark, as in appearance grading",
    "across": "the whole mark's width, as in strength grading",
}

_NUMBER = r"\d+(?:\.\d*)?|\.\d+"
_RELATIVE = re.compile(rf"(?P<share>{_NUMBER})%(?P<extra>[+-](?:{_NUMBER}))?")
_RELATIVE_LAST = re.compile(rf"(?P<extra>{_NUMBER})(?:\+(?P<share>{_NUMBER})%)?")


def size_limit_parts(limit: SizeLimit) -> tuple[float, float]:
    """A size limit as a percentage of the surface's width, and the mm added to that."""
    if not isinstance(limit, str):
        return 0.0, float(limit)
    text = "".join(limit.split()).removesuffix("mm")
    match = _RELATIVE.fullmatch(text) or _RELATIVE_LAST.fullmatch(text)
    if match is None:
        cause = f'must be a number of mm or text such as "10%+20", not {shown(limit)}'
        raise InputError(cause)
    return float(match["share"] or 0), float(match["extra"] or 0)


@lru_cache(maxsize=4096)
def size_limit(limit: SizeLimit, surface_width: float) -> float:
    """A size limit in mm, on a surface `surface_width` mm wide."""
    share, extra = size_limit_parts(limit)
    return max(0.0, share * surface_width / 100 + extra)


def _check_size_limit(limit: Any, key: str) -> None:
    if isinstance(limit, str):
        try:
            limit = size_limit(limit, 100)
        except InputError as error:
            raise InputError(error.cause, key) from None
    check_number(limit, key, 0)


@dataclass(frozen=True)
class KnotCount:
    """At most `most` knots larger than `above` on each surface of a kind.

    `on` is ``face``, ``edge`` or ``all``. `per` is ``length``, the whole trimmed
    length, or ``metre``, its worst metre. With `dead`, only dead parts count.
    """

    most: int
    above: SizeLimit = 0
    on: str = "face"
    per: str = "length"
    dead: bool = False

    def __post_init__(self) -> None:
        make_plain(self)
        check_count(self.most, "most", 0, 1000)
        _check_size_limit(self.above, "above")
        check_choice(self.on, "on", ("face", "edge", "all"))
        check_choice(self.per, "per", ("length", "metre"))
        check_flag(self.dead, "dead")


@dataclass(frozen=True)
class KnotCluster:
    """The knots `within` so many mm of each other add up to at most `total`.

    It holds on each surface of a kind: `on` is ``face``, ``edge`` or ``all``. With
    `dead`, only dead parts count.
    """

    total: SizeLimit
    within: float = 150
    on: str = "face"
    dead: bool = False

    def __post_init__(self) -> None:
        make_plain(self)
        _check_size_limit(self.total, "total")
        check_number(self.within, "within", 0)
        check_choice(self.on, "on", ("face", "edge", "all"))
        check_flag(self.dead, "dead")


class CountLimit(NamedTuple):
    """A `KnotCount` on one surface, with its size in mm."""

    most: int
    above: float
    per_metre: bool
    dead: bool

    @property
    def window(self) -> float:
        """Knots this near to each other along the board, in mm, count together."""
        return 1000 + TOLERANCE if self.per_metre else math.inf


class ClusterLimit(NamedTuple):
    """A `KnotCluster` on one surface, in mm."""

    total: float
    within: float
    dead: bool

    @property
    def window(self) -> float:
        """Knots this near to each other along the board, in mm, add up."""
        return self.within + TOLERANCE


LimitKind = Literal["size", "percent", "length", "flag", "counts", "clusters"]
Defect = Literal["wane", "knots", "heartwood", "pith", "splits"]

_CHECKS: dict[LimitKind, Callable[[Any, str], None]] = {
    "size": _check_size_limit,
    "percent": lambda limit, key: check_number(limit, key, 0, 100),
    "length": lambda limit, key: check_number(limit, key, 0),
    "flag": check_flag,
    "counts": lambda limit, key: check_items(limit, key, KnotCount),
    "clusters": lambda limit, key: check_items(limit, key, KnotCluster),
}


class Rule(NamedTuple):
    """The one record of a rule, from which forms, notes and checks of input are made.

    `kind` is the kind of limit that it sets, and `defect` what it is about. A rule that
    `is_minimum` asks for the defect, so it fails where the log has no data on that.
    """

    label: str
    kind: LimitKind
    defect: Defect
    meaning: str
    is_minimum: bool = False

    def check(self, limit: Any, key: str) -> None:
        """Require a limit of this rule's kind."""
        _CHECKS[self.kind](limit, key)
