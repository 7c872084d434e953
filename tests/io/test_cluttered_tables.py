"""Titles, footnotes, remarks, side columns and totals are added to clean tables.

The figures stay the same, or else a question is asked. A clean table asks nothing.
"""

import csv
import io
import random

import pytest

from flo_core.io.importers.log_table import LOGS
from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.product_table import PRODUCTS
from flo_core.io.tables.reading.reader import Pasted, examine_table
from flo_core.io.tables.yard_and_orders import ORDERS, YARD

# fmt: off
HEADINGS = {
    "thickness": ["Thickness", "Stärke (mm)", "Tjocklek", "Épaisseur", "Paksuus"],
    "width": ["Width", "Breite (mm)", "Bredd", "Largeur", "Leveys"],
    "length": ["Length", "Länge (mm)", "Längd", "Longueur", "Pituus"],
    "grade": ["Grade", "Güte", "Kvalitet", "Qualité", "Laatu"],
    "price": ["Price", "Preis €/m³", "Pris", "Prix", "Hinta"],
    "diameter": ["Diameter", "Zopf (mm)", "Toppdiameter", "Fin bout", "Latva"],
    "logs": ["Logs", "Stück", "Antal", "Nombre", "Kpl"],
    "volume": ["Volume", "Menge (m³)", "Volym", "Volume (m³)", "Tilavuus"],
    "name": ["Order", "Auftrag", "Kund", "Commande", "Tilaus"],
    "id": ["Log", "Stammnummer", "Stocknr", "Grume", "Tukki nro"],
}
LINES = [
    "Price list 2026", "Valid until 30 June", "Planing is charged extra per metre",
    "Cutting to length is charged per piece", "Delivery 2 € per km", "Spruce", "Boards",
    "Impregnation is priced per m²", "Hobeln wird pro lfm berechnet", "Battens",
    "Length allowance in cm as agreed", "Widths in inches on request", "Kiln dried",
    "Freight per MBF, by arrangement", "Minimum order 2 m³", "Total stock, week 12",
    "Moisture 18% on average", "Frakt tillkommer per styck", "Packs of 120 pieces",
    "Planing price per metre on request", "Sizes in cm are shown on the labels",
    "Diameters in cm are rounded down", "Tel. 0123 456 789", "Grade rules as agreed",
]
SIDE_COLUMNS = {
    "MC": lambda rng: rng.choice([12, 18]), "Each": lambda rng: rng.randint(3, 40),
    "m": lambda rng: rng.randint(20, 900), "Rot": lambda rng: rng.choice([0, 1, 40]),
    "Basis": lambda rng: "FCA", "Position": lambda rng: rng.randint(1, 9),
    "Sort": lambda rng: rng.randint(1, 9), "In stock": lambda rng: rng.randint(1, 900),
    "Remark": lambda rng: rng.choice(["", "sold per piece", "total 4 packs", "mean"]),
    "Unit": lambda rng: "North mill", "Class": lambda rng: rng.randint(101, 109),
    "Weight (kg)": lambda rng: rng.randint(5, 90), "": lambda rng: rng.choice("xyz"),
    "Amount": lambda rng: rng.randint(100, 900), "Depth": lambda rng: rng.randint(1, 9),
    "Type": lambda rng: rng.choice(["Stamm", "Mittel", "Zopf"]),
}
# fmt: on


def clean_row(kind, number, rng):
    size = {"thickness": rng.choice([22, 38, 50, 75]), "width": 100 + 25 * number}
    log = {"diameter": 180 + 20 * number, "length": rng.choice([3700, 4300, 4900])}
    if kind is PRODUCTS:
        price = rng.randint(200, 240)
        return size | {"length": 4200, "grade": rng.choice("ABC"), "price": price}
    if kind is ORDERS:
        return size | {"name": f"K{number}", "volume": rng.randint(2, 60)}
    if kind is YARD:
        return log | {"logs": rng.randint(20, 900)}
    return log | {"id": f"T{number}", "diameter": rng.randint(160, 380)}


def clean_table(kind, rng):
    """Its headings and rows, with the columns in any order and language."""
    rows = [clean_row(kind, number, rng) for number in range(rng.randint(2, 7))]
    keys = rng.sample(list(rows[0]), len(rows[0]))
    language = rng.randrange(5)
    headings = [HEADINGS[key][language] for key in keys]
    return keys, [headings, *([row[key] for key in keys] for row in rows)]


def total_row(keys, rows, rng):
    """With or without a word, and with or without the means of the other figures."""
    has_means = rng.random() < 0.5
    total = []
    for key, cells in zip(keys, zip(*rows, strict=True), strict=True):
        if key in ("logs", "volume"):
            total.append(sum(cells))
        elif has_means and key in HEADINGS and isinstance(cells[0], int):
            total.append(round(sum(cells) / len(cells)))
        else:
            total.append("")
    if "" in total:
        words = ["Total", "Summa", "Gesamt", "Average"] + [""] * ("logs" in keys)
        total[total.index("")] = rng.choice(words)
    return total


def cluttered(keys, table, rng):
    keys, (headings, *rows) = list(keys), [list(row) for row in table]
    for heading in rng.sample(list(SIDE_COLUMNS), rng.randint(0, 2)):
        at = rng.randint(0, len(keys))
        keys.insert(at, heading)
        headings.insert(at, heading)
        for row in rows:
            row.insert(at, SIDE_COLUMNS[heading](rng))
    if rng.random() < 0.5:
        rows.append(total_row(keys, rows, rng))
    for _ in range(rng.randint(0, 2)):
        rows.insert(rng.randint(0, len(rows)), [rng.choice(LINES)])
    titles = [[line] for line in rng.sample(LINES, rng.randint(0, 2))]
    return [*titles, headings, *rows]


def as_text(table, rng):
    text = io.StringIO()
    width = max(map(len, table)) * rng.randint(0, 1)  # Excel fills each line up.
    writer = csv.writer(text, delimiter=rng.choice(",;\t"))
    writer.writerows(row + [""] * (width - len(row)) for row in table)
    return text.getvalue()


def figures(table):
    """A log knows the number of its row, which clutter changes."""
    return [{**vars(record), "row": 0} for record in table.records]


@pytest.mark.parametrize("kind", [PRODUCTS, YARD, ORDERS, LOGS], ids=lambda k: k.name)
def test_clutter_changes_nothing_unasked(kind):
    rng = random.Random(24)
    same = 0
    for _ in range(100):
        keys, table = clean_table(kind, rng)
        clean = examine_table(kind, Pasted(as_text(table, rng)), TableChoices())
        assert len(clean.rows) == len(table) - 1
        assert not clean.questions, table
        text = as_text(cluttered(keys, table, rng), rng)
        read = examine_table(kind, Pasted(text), TableChoices())
        is_same = figures(read) == figures(clean) and not list(read.faults())
        assert is_same or read.questions, text
        same += is_same
    assert same >= 90  # Asking is no excuse for reading wrongly.
