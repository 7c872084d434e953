"""The fewest products that decide where a board is worth anything at all."""

from dataclasses import replace

from flo_core.model.grade import Grade, SurfaceRules
from flo_core.model.product import Product
from flo_core.model.setup import Setup


def _at_least(loose: float | None, strict: float | None) -> bool:
    """Whether one upper limit allows all that another does. None is no limit."""
    return loose is None or (strict is not None and loose >= strict)


def _surface_allows(loose: SurfaceRules, strict: SurfaceRules) -> bool:
    limits = ("wane", "knot", "dead_knot", "pith_length", "split_length")
    if not all(_at_least(getattr(loose, n), getattr(strict, n)) for n in limits):
        return False
    return all(
        any(a.most >= b.most and a[1:] == b[1:] for b in strict.counts)
        for a in loose.counts
    )


def _allows(loose: Grade, strict: Grade, product: Product) -> bool:
    edge, face = sorted(product.section[1:])
    return (
        _at_least(loose.wane_length, strict.wane_length)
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

    def covers(loose: Product, strict: Product) -> bool:
        grades = setup.grades[loose.grade], setup.grades[strict.grade]
        has_lengths = set(loose.lengths) >= set(strict.lengths)
        return not strict.price or (
            loose.price > 0 and has_lengths and _allows(*grades, strict)
        )

    products: list[Product] = []
    for section_products in setup.products_by_section.values():
        kept: list[Product] = []
        for product in section_products:
            if not any(covers(other, product) for other in kept):
                kept = [other for other in kept if not covers(product, other)]
                kept.append(product)
        products += kept
    return replace(setup, products=tuple(products))
