"""A table's products into a setup: added, in place of its own, or as new prices."""

from collections.abc import Sequence
from dataclasses import replace

from flo_core.io.tables.product_table import Price
from flo_core.model.grade import Grade
from flo_core.model.product import Product
from flo_core.model.setup import Setup
from flo_core.support.checks import check_choice, shown
from flo_core.support.errors import InputError, located
from flo_core.support.wording import counted

MERGES = ("add", "replace", "prices")


def _size_and_grade(item: Price | Product) -> tuple[str, float, float, str]:
    return item.role, item.thickness, item.width, item.grade.casefold()


def _added(
    old: Sequence[Product], new: Sequence[Product]
) -> tuple[list[Product], list[str]]:
    present = {replace(product, off=False) for product in old}
    fresh = [product for product in new if replace(product, off=False) not in present]
    notes = []
    if len(fresh) < len(new):
        notes.append(
            f"Not added again: {counted(len(new) - len(fresh), 'product')} that the"
            " setup has already."
        )
    known = {
        (_size_and_grade(p), length) for p in old if not p.off for length in p.lengths
    }
    rivals = [
        p for p in fresh if any((_size_and_grade(p), n) in known for n in p.lengths)
    ]
    if rivals:
        notes.append(
            "The setup has the size, grade and a length of"
            f" {counted(len(rivals), 'added product')}"
            f" already, such as {rivals[0].label}. The higher price counts."
        )
    return [*old, *fresh], notes


def _repriced(
    old: Sequence[Product], prices: Sequence[Price | Product]
) -> tuple[list[Product], list[str]]:
    """A product whose lengths get different prices becomes one for each price."""
    listed: dict[object, list[Price | Product]] = {}
    for price in prices:
        listed.setdefault(_size_and_grade(price), []).append(price)
    products = []
    used = set()
    kept, split, twice = [], [], []
    for product in old:
        lengths_by_price: dict[float, list[float]] = {}
        for length in product.lengths:
            rows = listed.get(_size_and_grade(product), [])
            rows = [r for r in rows if length in r.lengths] or [
                r for r in rows if not r.lengths
            ]
            used.update(rows)
            offered = {row.price for row in rows}
            if not offered:
                kept.append(product)
            elif len(offered) > 1:
                twice.append(product)
            lengths_by_price.setdefault(max(offered, default=product.price), []).append(
                length
            )
        if len(lengths_by_price) > 1:
            split.append(product)
        for amount, lengths in lengths_by_price.items():
            products.append(replace(product, price=amount, lengths=tuple(lengths)))
    if not used:
        raise InputError(
            "no price is for the size, grade and length of a product of the setup"
        )
    # A row without a role gives two prices, of which one is enough to be used.
    used_rows = {(_size_and_grade(price)[1:], price.lengths) for price in used}
    unused = {(_size_and_grade(p)[1:], p.lengths): p for p in prices}
    spare = [price for key, price in unused.items() if key not in used_rows]
    groups: list[tuple[str, str, Sequence[Price | Product]]] = [
        ("The old price stays, in some or all lengths, for", "product", kept),
        ("Different lengths now have different prices, which splits", "product", split),
        ("The higher of two listed prices is taken for", "product", twice),
        ("The setup has no product for", "price", spare),
    ]
    notes = [
        f"{text} {counted(len(set(items)), noun)}, such as"
        f" {items[0].thickness:g} × {items[0].width:g} {items[0].grade}."
        for text, noun, items in groups
        if items
    ]
    return products, notes


def merged_products(
    old: Sequence[Product], new: Sequence[Price | Product], how: str
) -> tuple[list[Product], list[str]]:
    """The products that `merge_products` gives, and its warnings about them."""
    check_choice(how, "how", MERGES)
    if how == "prices":
        return _repriced(old, new)
    products = [item for item in new if isinstance(item, Product)]
    if len(products) < len(new):
        raise InputError("bare prices can only update prices", "how")
    return _added(old, products) if how == "add" else (products, [])


def new_grade_warning(name: str) -> str:
    return (
        f"The grade {shown(name)} is new. Until it is given rules, it allows any knots"
        " and no wane."
    )


def merge_products(
    setup: Setup, products: Sequence[Price | Product], how: str
) -> tuple[Setup, list[str]]:
    """A setup with a table's products, and warnings.

    `how` is ``"add"``, ``"replace"``, or ``"prices"``, which changes only the prices
    of products of the same role, nominal size, grade and length.
    """
    merged, warnings = merged_products(setup.all_products, products, how)
    new = dict.fromkeys(p.grade for p in merged if p.grade not in setup.grades)
    grades = {**setup.grades, **dict.fromkeys(new, Grade())}
    warnings += map(new_grade_warning, new)
    with located("with these products"):
        return replace(setup, grades=grades).with_products(merged), warnings
