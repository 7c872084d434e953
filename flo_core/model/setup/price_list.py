"""Changes to many products at once, and their prices as a grid of size by grade."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from flo_core.model.product import ROLES, Product, Role
from flo_core.model.setup import Setup
from flo_core.support.checks import check_flag, check_number, check_text, shown
from flo_core.support.errors import InputError, located
from flo_core.support.units import Units

_SIZE = re.compile(r"([\d*][^x×]*)[x×]\s*([\d*][^x×]*)")
MOST_PERCENT = 1000


def changed_price(price: float, percent: float, units: Units) -> float:
    """`percent` more, to a whole cent in the unit that prices are shown in."""
    check_number(percent, "percent", -100, MOST_PERCENT)
    unit = units.board_price
    if percent == 0:
        return price
    cents = round(unit.number(price) * (100 + percent), 6)
    changed = unit.stored(math.floor(cents + 0.5) / 100)  # Half a cent goes up.
    return float(f"{changed:.12g}")


def _is_named_by(product: Product, word: str, units: Units) -> bool:
    if word.casefold() in (
        product.grade.casefold(),
        product.role,
        product.name.casefold(),
    ):
        return True
    if not (match := _SIZE.fullmatch(word.lower())):
        return False
    return all(
        text.strip() == "*" or abs(units.size.parse(text) - size) < 0.1 - 1e-6
        for text, size in zip(
            match.groups(), (product.thickness, product.width), strict=True
        )
    )


def _with_changed(
    setup: Setup, where: str, change: Callable[[Product], Product]
) -> Setup:
    check_text(where, "where")
    products = setup.all_products
    chosen = set(products)
    # A comma before a digit may be a decimal mark, unless a space follows it.
    for word in filter(None, map(str.strip, re.split(r",(?!\d)|(?<!\d),", where))):
        with located("where"):
            chosen = {p for p in chosen if _is_named_by(p, word, setup.display)}
        if not chosen:
            first = products[0]
            size = setup.display.section(first.thickness, first.width)
            raise InputError(
                f"no product is {shown(where)}. Give a size, grade, role or name, with"
                f" commas between, as in '{size}, {first.grade}'",
                "where",
            )
    return setup.with_products([change(p) if p in chosen else p for p in products])


def change_prices(setup: Setup, percent: float, where: str = "") -> Setup:
    """A setup with prices raised by `percent`, to whole cents. Below 0 lowers them.

    `where` chooses products by all of its parts, as in ``"50x150, A, main"``. A part is
    a nominal size in the setup's units, a grade, a role or a name. In a size, ``*``
    stands for any thickness or width. Without `where`, all prices change.
    """

    def change(product: Product) -> Product:
        price = changed_price(product.price, percent, setup.display)
        return replace(product, price=price)

    return _with_changed(setup, where, change)


def switch_products(setup: Setup, where: str, *, off: bool) -> Setup:
    """A setup with products switched off or on. `where` is as in `change_prices`."""
    check_flag(off, "off")
    return _with_changed(setup, where, lambda product: replace(product, off=off))


def shown_lengths(lengths: Sequence[float], units: Units) -> str:
    """``2700-5700 step 300`` where they are evenly spaced, or else a list."""
    figure = units.length.figure
    steps = {round(b - a, 6) for a, b in pairwise(lengths)}
    if len(lengths) > 3 and len(steps) == 1 and (step := steps.pop()) > 0:
        return f"{figure(lengths[0])}-{figure(lengths[-1])} step {figure(step)}"
    return ", ".join(map(figure, lengths))


class GridRow(NamedTuple):
    """A size. It has `lengths` only where a grade's price depends on them."""

    role: Role
    thickness: float
    width: float
    lengths: tuple[float, ...] = ()


def price_grid(
    products: Sequence[Product],
) -> Mapping[GridRow, Mapping[str, list[int]]]:
    """By size and then by grade, the indices of its products. Main sizes come first."""
    counts = Counter((GridRow(p.role, p.thickness, p.width), p.grade) for p in products)
    by_length = {size for (size, _), count in counts.items() if count > 1}
    grid: dict[GridRow, dict[str, list[int]]] = {}
    for index, product in enumerate(products):
        row = GridRow(product.role, product.thickness, product.width)
        if row in by_length:
            row = row._replace(lengths=product.lengths)
        grid.setdefault(row, {}).setdefault(product.grade, []).append(index)
    return dict(
        sorted(grid.items(), key=lambda item: (ROLES.index(item[0].role), item[0]))
    )


def price_text(products: Sequence[Product], units: Units) -> str:
    """Of one cell of the grid: the price that counts, which is the highest one on."""
    if not products:
        return ""
    best = max(products, key=lambda product: (not product.off, product.price))
    return units.board_price.figure(best.price, 2)
