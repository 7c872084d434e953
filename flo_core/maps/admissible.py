"""The fewest products that decide where a board is worth anything at all."""

from dataclasses import replace

from flo_core.model.grade import Grade, SurfaceRules
from flo_core.model.product import Product
from flo_core.model.rules import KNOT_MEASURES
from flo_core.model.setup import Setup

# The rules that `_allows` can rank. A grade with any other allows only its equal.
_RANKED_RULES = {
    "wane_width",
    "wane_depth",
    "wane_length",
    "face_wane",
    "edge_wane",
    "face_knot",
    "edge_knot",
    "face_dead_knot",
    "edge_dead_knot",
    "knot_counts",
    "knot_clusters",
    "heartwood",
    "pith_length",
    "pith_free",
    "split_length",
}


def _at_least(loose: float | None, strict: float | None) -> bool:
    """Whether one upper limit allows all that another does. None is no limit."""
    return loose is None or (strict is not None and loose >= strict)


def _surface_allows(loose: SurfaceRules, strict: SurfaceRules) -> bool:
    limits = ("wane", "knot", "dead_knot", "pith_length", "split_length")
    if not all(_at_least(getattr(loose, n), getattr(strict, n)) for n in limits):
        return False
    if not _at_least(loose.wane_sum, strict.wane_sum if strict.wane else 0.0):
        return False
    has_counts = all(
        any(a.most >= b.most and a == b._replace(most=a.most) for b in strict.counts)
        for a in loose.counts
    )
    return has_counts and all(
        any(
            a.total >= b.total and a == b._replace(total=a.total)
            for b in strict.clusters
        )
        for a in loose.clusters
    )


def _measure_rank(grade: Grade) -> int:
    return list(KNOT_MEASURES).index(grade.knot_measure or "section")


def _allows(loose: Grade, strict: Grade, product: Product) -> bool:
    """Whether each board of a product's size that meets one grade meets another."""
    if not _RANKED_RULES.issuperset(loose.rules):
        return loose == strict
    if loose.has_knot_rules and _measure_rank(loose) > _measure_rank(strict):
        return False
    edge, face = sorted((product.section.thickness, product.section.width))
    wane_length = strict.wane_length if strict.limits("wane") else 0.0
    return (
        _at_least(loose.wane_length, wane_length)
        and (loose.heartwood or 0) <= (strict.heartwood or 0)
        and loose.pith_free <= strict.pith_free
        and all(
            _surface_allows(loose.on_surface(*surface), strict.on_surface(*surface))
            for surface in (("face", face), ("edge", edge))
        )
    )


def loosest_products(setup: Setup) -> Setup:
    """The setup without the products whose boards would also pass as another.

    Its maps are positive only where the full ones are, at a fraction of the work. They
    miss only a board with sound corners and a hollow between them.
    """
    sold_lengths: dict[Product, set[float]] = {p: set() for p in setup.products}
    for offers in setup.offers.values():
        for offer in offers:
            sold_lengths[offer.product].add(offer.length)

    def covers(loose: Product, strict: Product) -> bool:
        if not sold_lengths[strict]:
            return True
        grades = setup.grades[loose.grade], setup.grades[strict.grade]
        return sold_lengths[loose] >= sold_lengths[strict] and _allows(*grades, strict)

    products: list[Product] = []
    for section_products in setup.products_by_section.values():
        kept: list[Product] = []
        for product in section_products:
            if not any(covers(other, product) for other in kept):
                kept = [other for other in kept if not covers(product, other)]
                kept.append(product)
        products += kept
    return replace(setup, products=tuple(products))
