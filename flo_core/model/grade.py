"""A grade: the rules that a board must meet to be sold as it."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from flo_core.model.rules import (
    KNOT_MEASURES,
    ClusterLimit,
    CountLimit,
    Defect,
    KnotCluster,
    KnotCount,
    Rule,
    SizeLimit,
    size_limit,
)
from flo_core.support.checks import check_choice
from flo_core.support.records import make_plain

# The pith is scanned as a line. It shows on a surface this near to it, in mm.
PITH_RADIUS = 2.5
# The percentage of heartwood is a ratio of long sums, and needs more slack than others.
HEARTWOOD_TOLERANCE = 1e-5


class SurfaceRules(NamedTuple):
    """A grade's limits on one surface, in mm. None is no limit."""

    width: float
    wane: float  # at each corner
    wane_sum: float | None
    knot_measure: str
    knot: float | None
    dead_knot: float | None
    counts: tuple[CountLimit, ...]
    clusters: tuple[ClusterLimit, ...]
    pith_length: float | None
    split_length: float | None


@dataclass(frozen=True)
class Grade:
    """The rules of a grade. With none set, it means sharp-edged, any knots.

    `knot_measure` says what a knot's size is: ``across``, ``mean`` or ``section``.
    Without it, the measure is ``section``. ``docs/grading.md`` defines each rule.
    """

    wane_width: Annotated[
        SizeLimit | None,
        Rule("Wane width", "size", "wane", "Along a face, from each corner."),
    ] = None
    wane_depth: Annotated[
        SizeLimit | None,
        Rule("Wane depth", "size", "wane", "Along an edge, from each corner."),
    ] = None
    wane_length: Annotated[
        float | None,
        Rule(
            "Wane length",
            "percent",
            "wane",
            "The share of the length over which each corner may be missing.",
        ),
    ] = None
    face_knot: Annotated[
        SizeLimit | None,
        Rule("Face knot", "size", "knots", "The largest knot on a face."),
    ] = None
    edge_knot: Annotated[
        SizeLimit | None,
        Rule("Edge knot", "size", "knots", "The largest knot on an edge."),
    ] = None
    face_dead_knot: Annotated[
        SizeLimit | None,
        Rule("Face dead knot", "size", "knots", "The largest dead knot on a face."),
    ] = None
    edge_dead_knot: Annotated[
        SizeLimit | None,
        Rule("Edge dead knot", "size", "knots", "The largest dead knot on an edge."),
    ] = None
    knot_counts: Annotated[
        tuple[KnotCount, ...],
        Rule("Knot counts", "counts", "knots", "The most knots on a surface."),
    ] = ()
    heartwood: Annotated[
        float | None,
        Rule(
            "Heartwood",
            "percent",
            "heartwood",
            "The least share of the four surfaces that is heartwood.",
            is_minimum=True,
        ),
    ] = None
    pith_length: Annotated[
        float | None,
        Rule(
            "Pith length", "length", "pith", "How far the pith may show on a surface."
        ),
    ] = None
    pith_free: Annotated[
        bool, Rule("Pith free", "flag", "pith", "The pith is nowhere inside.")
    ] = False
    split_length: Annotated[
        float | None,
        Rule(
            "Split length", "length", "splits", "How far splits may show on a surface."
        ),
    ] = None
    knot_measure: str | None = None
    knot_clusters: Annotated[
        tuple[KnotCluster, ...],
        Rule(
            "Knot clusters",
            "clusters",
            "knots",
            "The largest sum of the sizes of knots that lie near each other.",
        ),
    ] = ()
    face_wane: Annotated[
        SizeLimit | None,
        Rule("Face wane", "size", "wane", "On a face, at both corners together."),
    ] = None
    edge_wane: Annotated[
        SizeLimit | None,
        Rule("Edge wane", "size", "wane", "On an edge, at both corners together."),
    ] = None

    def __post_init__(self) -> None:
        make_plain(self)
        for key in self.rules:
            RULES[key].check(getattr(self, key), key)
        if self.knot_measure is not None:
            check_choice(self.knot_measure, "knot_measure", KNOT_MEASURES)

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """The keys of the rules that it sets."""
        return tuple(
            own.name
            for own in fields(self)
            if own.name in RULES and _differs(getattr(self, own.name), own.default)
        )

    def limits(self, defect: Defect) -> bool:
        """Whether it has a rule about a kind of defect."""
        return any(RULES[key].defect == defect for key in self.rules)

    @property
    def has_knot_rules(self) -> bool:
        """Whether knots can matter to this grade."""
        return self.limits("knots")

    def require_known(self, known: Collection[str], who: str) -> None:
        """Raise if it sets a rule that `who` would otherwise pass over in silence."""
        unknown = [key for key in self.rules if key not in known]
        if unknown:
            raise NotImplementedError(f"{who} do not know {', '.join(unknown)}")

    def on_surface(self, kind: str, width: float) -> SurfaceRules:
        """The limits on a ``face`` or an ``edge`` that is `width` mm wide."""

        def in_mm(limit: SizeLimit | None) -> float | None:
            return None if limit is None else size_limit(limit, width)

        is_face = kind == "face"
        wane = in_mm(self.wane_width if is_face else self.wane_depth)
        if wane is None:
            wane = width if self.limits("wane") else 0.0
        counts = tuple(
            CountLimit(c.most, size_limit(c.above, width), c.per == "metre", c.dead)
            for c in self.knot_counts
            if c.on in (kind, "all")
        )
        clusters = tuple(
            ClusterLimit(size_limit(c.total, width), c.within, c.dead)
            for c in self.knot_clusters
            if c.on in (kind, "all")
        )
        return SurfaceRules(
            width=width,
            # Past the middle, a point would come nearer to the other corner, and a
            # looser limit would be the harder one to meet.
            wane=min(wane, width / 2),
            wane_sum=in_mm(self.face_wane if is_face else self.edge_wane),
            knot_measure=self.knot_measure or "section",
            knot=in_mm(self.face_knot if is_face else self.edge_knot),
            dead_knot=in_mm(self.face_dead_knot if is_face else self.edge_dead_knot),
            counts=counts,
            clusters=clusters,
            pith_length=self.pith_length,
            split_length=self.split_length,
        )


def _differs(limit: Any, unset: Any) -> bool:
    """Unlike ``!=``, this tells 0 from False."""
    return type(limit) is not type(unset) or limit != unset


RULES: dict[str, Rule] = {
    own.name: get_args(own.type)[1]
    for own in fields(Grade)
    if get_origin(own.type) is Annotated
}
