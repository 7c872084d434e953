"""Warnings about input that is valid, but probably not what was meant."""

from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from flo_core.model.log import Log
from flo_core.model.product import Product
from flo_core.model.setup import Setup
from flo_core.support.wording import counted

# Sawlogs outside these ranges, in mm, are rare enough to ask about.
_DIAMETERS = (80, 1000)
_SHORTEST_LOG = 1300
_STEEPEST_TAPER = 45  # mm per m
_THINNEST_BOARD = 8
_SMALLEST_BATTEN = 25
_SHORTEST_BOARD = 700


def size_warnings(small_end: float, large_end: float, length: float) -> dict[str, str]:
    """Doubts about a log's size in mm, by what each is about."""
    if 4 <= small_end <= 48 and 6 <= length <= 44:
        sizes = f"The log is {small_end:.4g} mm across and {length:.4g} mm long."
        return {
            "inches": f"{sizes} Are those inches and feet? Then put (in) and (ft)"
            " in the headings, or set the units to inches."
        }
    doubts = {}
    if length < _SHORTEST_LOG:
        unit = "metres" if length < 14 else "centimetres"
        unit = "decimetres" if 14 <= length < 130 else unit
        doubts["length"] = f"The log is {length:.4g} mm long. Is that in {unit}?"
    across = f"The small end is {small_end:.4g} mm across."
    if small_end < 1.5:
        doubts["diameter"] = f"{across} Is that in metres?"
    elif small_end < _DIAMETERS[0]:
        doubts["diameter"] = f"{across} Is that in centimetres, or a radius?"
    elif small_end > _DIAMETERS[1]:
        doubts["diameter"] = f"{across} Is that a girth, or twice the diameter?"
    elif not doubts and (large_end - small_end) / length * 1000 > _STEEPEST_TAPER:
        ends = f"The ends are {small_end:.4g} and {large_end:.4g} mm across"
        doubts["taper"] = f"{ends}, a very steep taper. Is one of them a radius?"
    return doubts


def _knot_warnings(log: Log) -> Iterator[str]:
    """Knots grow out to about the bark, so they show an outline of the wrong scale."""
    knots = log.knots or ()
    if len(knots) < 5:
        return
    tips = np.array([knot.path[-1] for knot in knots])
    rows = np.searchsorted(log.y, tips[:, 1]).clip(0, len(log.y) - 1)
    reach = np.hypot(*(tips[:, [0, 2]] - log.pith[rows]).T)
    furthest = np.percentile(reach / log.outline[rows].mean(axis=1), 90)
    if furthest > 1.6:
        yield (
            f"Knots reach {furthest:.2g} times as far from the pith as the bark does."
            " Are knots and outline in the same unit and coordinates?"
        )
    elif furthest < 0.2:
        yield "No knot leaves the middle of the log. Are the knots' positions in mm?"
    elif furthest < 0.55 and all(knot.dead_from is None for knot in knots):
        yield (
            "Every knot is sound, yet they end halfway to the bark. Does the outline"
            " hold diameters instead of radii?"
        )
    if np.mean((tips[:, 1] < log.y[0]) | (tips[:, 1] > log.y[-1])) > 0.5:
        yield "Most knots lie beyond the log's ends. Is their y that of the slices?"
    largest = max(knot.path[:, 3].max() for knot in knots)
    if largest < 5:
        yield f"The largest knot is {largest:.2g} mm across. Is that in cm or m?"


def log_warnings(log: Log) -> list[str]:
    """Sentences about what is implausible in a log."""
    small, large = np.sort(2 * log.outline[[0, -1]].mean(axis=1))
    warnings = [*size_warnings(small, large, log.length).values(), *_knot_warnings(log)]
    if log.heartwood is not None and log.heartwood.mean() > 1.02 * log.outline.mean():
        warnings.append("The heartwood is wider than the log. Does it hold diameters?")
    return warnings


def _product_doubts(product: Product, usual_price: float) -> Iterator[tuple[str, str]]:
    """Each doubt's kind and sentence."""
    section = product.section
    shortest = min(product.lengths)
    if product.thickness < _THINNEST_BOARD:
        yield "thin", f"is {product.thickness:g} mm thick. Is that in cm or inches?"
    elif product.thickness < _SMALLEST_BATTEN and product.width <= 30:
        size = f"{product.thickness:g} × {product.width:g}"
        yield "thin", f"is only {size} mm. Is that in cm or inches?"
    elif product.thickness > product.width:
        yield "swapped", "is thicker than it is wide. Are the two swapped?"
    if shortest < _SHORTEST_BOARD:
        yield "short", f"is {shortest:g} mm long. Is that in centimetres?"
    if section.thickness * section.width > 1.5 * product.thickness * product.width:
        sawn = f"{section.thickness:g} × {section.width:g}"
        yield "allowance", f"is sawn at {sawn}, far above its nominal size."
    if product.price and not 1 / 30 < product.price / usual_price < 30:
        usual = f"the median is {usual_price:g}. Are all prices per m³?"
        yield "price", f"has a price of {product.price:g}, but {usual}"


def product_warnings(products: Sequence[Product]) -> list[str]:
    """Sentences about implausible products: one of each kind, with its count."""
    usual_price = median([p.price for p in products if p.price] or [1])
    found: dict[str, list[str]] = {}
    prices: dict[tuple[object, ...], tuple[int, float]] = {}
    for number, product in enumerate(products, 1):
        doubts = dict(_product_doubts(product, usual_price))
        for length in product.lengths:
            key = (product.section, product.thickness, product.width, product.grade)
            first, price = prices.setdefault((*key, length), (number, product.price))
            if price != product.price:
                doubts["twice"] = (
                    f"repeats product {first} at another price; the higher one counts."
                )
        for kind, text in doubts.items():
            sentence = f"Product {number}, {product.label}, {text}"
            found.setdefault(kind, []).append(sentence)
    return [first_with_count(texts, "product") for texts in found.values()]


def first_with_count(warnings: Sequence[str], noun: str) -> str:
    """The first of some like warnings, standing for them all."""
    first, *others = warnings
    if not others:
        return first
    return f"{first} The same goes for {counted(len(others), f'more {noun}')}."


def setup_warnings(setup: Setup) -> list[str]:
    """Sentences about what is implausible in a setup."""
    line = setup.line
    warnings = product_warnings(setup.products)
    own = (line.first_kerf, line.second_kerf, line.main_cut_kerf, line.edger_kerf)
    every = (line.kerf, *own, *line.vertical_kerfs, *line.horizontal_kerfs)
    kerfs = [kerf for kerf in every if kerf] or [0]
    thinnest = min(section.thickness for section in setup.sections)
    if max(kerfs) >= thinnest:
        warnings.append(
            f"A kerf of {max(kerfs):g} mm is as thick as the thinnest board,"
            f" {thinnest:g} mm, or thicker. Is a decimal point missing?"
        )
    if 0 < min(kerfs) < 0.8:
        warnings.append(f"A kerf is only {min(kerfs):g} mm. Is that in cm or inches?")
    for name, grade in setup.grades.items():
        for key in ("wane_length", "heartwood"):
            if 0 < (share := getattr(grade, key) or 0) < 1:
                rule = f"In grade {name}, {key} is a percentage."
                warnings.append(f"{rule} Does {share:g} mean {100 * share:g}?")
    return warnings
