"""Small random setups, and their optima by plain enumeration."""

import random
from functools import cache
from itertools import combinations_with_replacement, product

from flo_core.model.grade import Grade
from flo_core.model.icpp_limits import IcppLimits
from flo_core.model.line import Line
from flo_core.model.product import Product
from flo_core.model.setup import Setup


def setup_of(*rows, kerf=4, **limits):
    """A setup from rows of role, thickness, width and price."""
    products = tuple(Product(r, t, w, (4000,), "A", price) for r, t, w, price in rows)
    return Setup(products, {"A": Grade()}, Line(kerf=kerf), icpp=IcppLimits(**limits))


def random_setup(seed, scale):
    """Uneven prices, a kerf per blade and mixed limits, for circles of 10 * `scale`."""
    rng = random.Random(seed)

    def size(least, most):
        return round(rng.uniform(least, most) * scale, 1)

    mains = [("main", size(1, 3), size(1.5, 6)) for _ in range(rng.randint(1, 3))]
    thicknesses = [size(1, 1.6), size(1, 2)]
    sides = [("side", rng.choice(thicknesses), size(1, 5)) for _ in range(3)]
    products = tuple(
        Product(*row, (4000,), "A", round(rng.choice([1, 1, 8]) * rng.uniform(50, 200)))
        for row in mains + sides
    )
    line = Line(
        kerf=size(0.1, 0.4),
        main_cut_kerf=size(0, 0.4),
        second_kerf=size(0.1, 0.4),
        vertical_kerfs=(size(0.1, 0.4),),
        edger_kerf=size(0.1, 0.4),
    )
    limits = IcppLimits(
        main_cuts=rng.choice([(1, 2), (1, 2), (1, 1), (2, 2)]),
        boards_per_block=rng.choice([2, 20]),
        boards_per_vertical_cut=rng.choice([(3, 2, 1), (1, 2), ()]),
        boards_per_horizontal_cut=rng.choice([(2, 1), (2, 1), (1,), ()]),
        compulsory_side_cuts=rng.random() < 0.25,
    )
    return Setup(products, {"A": Grade()}, line, icpp=limits)


def enumerate_blocks(setup, diameter):
    """The best value for each set of main boards, trying every position of everything.

    It tests corners against the circle, and shares nothing with the solvers.
    """
    line, limits, size = setup.line, setup.icpp, round(10 * diameter)
    places = range(-(size // 2), size // 2 + 1)
    best = {}
    for p in setup.products:
        key = (p.role, round(10 * p.thickness), round(10 * p.width))
        best[key] = max(best.get(key, 0), p.value(1000))
    mains, sides = (
        [(*k[1:], v) for k, v in best.items() if k[0] == r] for r in ("main", "side")
    )

    def inside(x, z, dx, dz):
        return 4 * (max(x**2, (x + dx) ** 2) + max(z**2, (z + dz) ** 2)) <= size**2

    @cache
    def beyond(face, depth, span):
        """Cuts beyond a face: horizontal ones within a span, or else vertical ones."""
        counts = (
            limits.boards_per_horizontal_cut if span else limits.boards_per_vertical_cut
        )
        if depth == len(counts):
            return 0
        value = -1e9 if limits.compulsory_side_cuts and depth == 0 else 0
        inner = face + round(10 * line.kerf_inside(not span, depth))
        for count in range(1, counts[depth] + 1):
            for row in combinations_with_replacement(sides, count):
                t = row[0][0]
                length = sum(w for _, w, _ in row) + (count - 1) * round(
                    10 * line.edger_kerf
                )
                starts = range(span[0], span[1] - length + 1) if span else places
                if all(b[0] == t for b in row) and any(
                    inside(inner, s, t, length) for s in starts
                ):
                    own = sum(v for _, _, v in row)
                    value = max(value, own + beyond(inner + t, depth + 1, span))
        return value

    kerf, between = round(10 * line.second_kerf), round(10 * line.main_cut_kerf)
    stacks = [
        (t, w, n, n * (t + kerf) - kerf, n * v)
        for t, w, v in mains
        for n in range(1, limits.boards_per_block + 1)
        if n * t < size
    ]
    found = {}
    for cuts in range(limits.main_cuts[0], limits.main_cuts[1] + 1):
        for block, left in product(combinations_with_replacement(stacks, cuts), places):
            x, ranges = left, []
            for _, w, _, h, _ in block:
                ranges.append([(z, z + h) for z in places if inside(x, z, w, h)])
                x += w + between
            span = (left, x - between)
            for ends in product(*ranges):
                value = sum(stack[4] for stack in block)
                value += beyond(-left, 0, None) + beyond(span[1], 0, None)
                value += beyond(max(top for _, top in ends), 0, span)
                value += beyond(-min(bottom for bottom, _ in ends), 0, span)
                if value > found.get(block, 0):
                    found[block] = value
    return sorted(found.values(), reverse=True)
