"""Products as a table that reads back as the same products, in mm or in inches."""

from collections.abc import Sequence
from itertools import pairwise

from flo_core.io.tables.csv_style import PLAIN_CSV, CsvStyle
from flo_core.io.tables.spreadsheet import Cell, Sheet, write_sheets
from flo_core.model.product import Product
from flo_core.support.checks import check_choice
from flo_core.support.units import FOOT, INCH, MBF
from flo_core.support.writing import PathLike

# The units of a section, of a length and of a price.
_UNITS = {"mm": ("mm", "mm", "per m³"), "inches": ("in", "ft", "per MBF")}


def lengths_text(lengths: Sequence[float]) -> str:
    """Lengths as a cell holds them: a range where they are evenly spaced."""
    steps = {round(b - a, 6) for a, b in pairwise(lengths)}
    if len(lengths) > 3 and len(steps) == 1 and (step := steps.pop()) > 0:
        return f"{lengths[0]:g}-{lengths[-1]:g} step {step:g}"
    return "; ".join(f"{length:g}" for length in lengths)


def _inches(size: float | None) -> float | None:
    """As a decimal, since Excel would make a date of 3/4."""
    if size is None:
        return None
    to_fraction = round(size / INCH * 32) / 32
    was_fraction = -0.05 < size - to_fraction * INCH - 1e-6 < 0.05
    return to_fraction if was_fraction else round(size / INCH, 4)


def per_mbf(price: float) -> float:
    """A stored price is rounded, which must not turn 500 into 499.9999992."""
    for decimals, rounding in ((0, 5e-5), (2, 1e-6)):
        if abs((plain := round(price * MBF, decimals)) / MBF - price) <= rounding:
            return plain
    return float(f"{price * MBF:.10g}")


def _row(product: Product, units: str) -> list[Cell]:
    sizes = [
        product.thickness,
        product.width,
        product.sawn_thickness,
        product.sawn_width,
    ]
    lengths, price = list(product.lengths), product.price
    if units == "inches":
        sizes = [_inches(size) for size in sizes]
        lengths = [round(length / FOOT, 4) for length in lengths]
        price = per_mbf(price)
    listed = lengths[0] if len(lengths) == 1 else lengths_text(lengths)
    return [product.name, product.role, *sizes, listed, product.grade, price]


def product_sheet(products: Sequence[Product], units: str = "mm") -> Sheet:
    """A row for each product, under headings that state their units."""
    check_choice(units, "units", _UNITS)
    section, length, price = _UNITS[units]
    sizes = ("Thickness", "Width", "Sawn thickness", "Sawn width")
    headings = ["Name", "Role", *(f"{size} ({section})" for size in sizes)]
    headings += [f"Lengths ({length})", "Grade", f"Price ({price})"]
    rows = [_row(product, units) for product in products]
    if any(product.off for product in products):
        headings.append("Off")
        for row, product in zip(rows, products, strict=True):
            row.append("yes" if product.off else "no")
    return Sheet("Products", headings, rows)


def write_products(
    products: Sequence[Product],
    path: PathLike,
    units: str = "mm",
    style: CsvStyle = PLAIN_CSV,
) -> None:
    """Write products atomically, as CSV or XLSX by the name's ending.

    With `units` of ``"inches"``, lengths are in feet and prices per MBF.
    """
    write_sheets([product_sheet(products, units)], path, style)
