"""A grade: the rules that a board must meet to be sold as it."""

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from flo_core.model.geometry import TOLERANCE
from flo_core.support.checks import (
    check_choice,
    check_count,
    check_flag,
    check_list,
    check_number,
    shown,
)
from flo_core.support.errors import InputError

# The pith is scanned as a line. It shows on a surface this near to it, in mm.
PITH_RADIUS = 2.5

# A number of mm, or text such as "10%+20", relative to the surface's width.
SizeLimit = float | str

SIZE_RULES = (
    "wane_width",
    "wane_depth",
    "face_knot",
    "edge_knot",
    "face_dead_knot",
    "edge_dead_knot",
)

_NUMBER = r"\d+(?:\.\d*)?|\.\d+"
_RELATIVE = re.compile(rf"(?P<share>{_NUMBER})%(?P<extra>[+-](?:{_NUMBER}))?")
_RELATIVE_LAST = re.compile(rf"(?P<extra>{_NUMBER})(?:\+(?P<share>{_NUMBER})%)?")


def size_limit(limit: SizeLimit, surface_width: float) -> float:
    """A size limit in mm, on a surface `surface_width` mm wide."""
    if not isinstance(limit, str):
        return float(limit)
    text = "".join(limit.split()).removesuffix("mm")
    match = _RELATIVE.fullmatch(text) or _RELATIVE_LAST.fullmatch(text)
    if match is None:
        raise ValueError(limit)
    share, extra = float(match["share"] or 0), float(match["extra"] or 0)
    return max(0.0, share * surface_width / 100 + extra)


def _check_size_limit(limit: Any, key: str) -> None:
    if not isinstance(limit, str):
        check_number(limit, key, 0)
        return
    try:
        check_number(size_limit(limit, 100), key, 0)
    except ValueError:
        cause = f'must be a number of mm or text such as "10%+20", not {shown(limit)}'
        raise InputError(cause, key) from None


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
        check_count(self.most, "most", 0, 1000)
        _check_size_limit(self.above, "above")
        check_choice(self.on, "on", ("face", "edge", "all"))
        check_choice(self.per, "per", ("length", "metre"))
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


class SurfaceRules(NamedTuple):
    """A grade's limits on one surface, in mm. None is no limit."""

    width: float
    wane: float
    knot: float | None
    dead_knot: float | None
    counts: tuple[CountLimit, ...]
    pith_length: float | None
    split_length: float | None


@dataclass(frozen=True)
class Grade:
    """The rules of a grade. With none set, it means sharp-edged, any knots.

    `wane_length` and `heartwood` are percentages; `pith_length` and
    `split_length` are mm along one surface. ``docs/grading.md`` defines each rule.
    """

    wane_width: SizeLimit | None = None
    wane_depth: SizeLimit | None = None
    wane_length: float | None = None
    face_knot: SizeLimit | None = None
    edge_knot: SizeLimit | None = None
    face_dead_knot: SizeLimit | None = None
    edge_dead_knot: SizeLimit | None = None
    knot_counts: tuple[KnotCount, ...] = ()
    heartwood: float | None = None
    pith_length: float | None = None
    pith_free: bool = False
    split_length: float | None = None

    def __post_init__(self) -> None:
        for key in SIZE_RULES:
            if getattr(self, key) is not None:
                _check_size_limit(getattr(self, key), key)
        for key in ("wane_length", "heartwood"):
            if getattr(self, key) is not None:
                check_number(getattr(self, key), key, 0, 100)
        for key in ("pith_length", "split_length"):
            if getattr(self, key) is not None:
                check_number(getattr(self, key), key, 0)
        check_list(self.knot_counts, "knot_counts", "[{ most = 4, above = 10 }]")
        check_flag(self.pith_free, "pith_free")

    @property
    def has_knot_rules(self) -> bool:
        """Whether knots can matter to this grade."""
        sizes = (getattr(self, key) for key in SIZE_RULES if key.endswith("knot"))
        return bool(self.knot_counts) or any(size is not None for size in sizes)

    def on_surface(self, kind: str, width: float) -> SurfaceRules:
        """The limits on a ``face`` or an ``edge`` that is `width` mm wide."""

        def in_mm(limit: SizeLimit | None) -> float | None:
            return None if limit is None else size_limit(limit, width)

        wane = in_mm(self.wane_width if kind == "face" else self.wane_depth)
        if self.wane_width is None and self.wane_depth is None:
            wane = 0.0
        # Past the middle, a point would come nearer to the other corner, and a
        # looser limit would be the harder one to meet.
        wane = width / 2 if wane is None else min(wane, width / 2)
        counts = tuple(
            CountLimit(c.most, size_limit(c.above, width), c.per == "metre", c.dead)
            for c in self.knot_counts
            if c.on in (kind, "all")
        )
        return SurfaceRules(
            width,
            wane,
            in_mm(getattr(self, f"{kind}_knot")),
            in_mm(getattr(self, f"{kind}_dead_knot")),
            counts,
            self.pith_length,
            self.split_length,
        )
