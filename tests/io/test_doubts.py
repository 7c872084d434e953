"""Each file of doubts/ is a kind of table that invites a wrong guess.

It gives the right figures, or a refusal that says what to do. Every question's flags
settle it, and give what the question says that they give.
"""

import argparse
import json
import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

from flo_core.cli.main import main
from flo_core.cli.options.tables import add_table_flags, table_choices
from flo_core.io.formats.setup_file import read_setup
from flo_core.io.importers.log_table import LOGS
from flo_core.io.importers.logs import log_sources
from flo_core.io.importers.options import ImportOptions
from flo_core.io.tables.product_table import PRICES, PRODUCTS
from flo_core.io.tables.reading.reader import examine_table, read_table
from flo_core.io.tables.yard_and_orders import ORDERS, YARD
from flo_core.support.errors import InputError
from flo_core.support.notes import of_kind

FOLDER = Path(__file__).with_name("doubts")
SETUP = read_setup(FOLDER / "setup.toml")
SMALL = "small_end_diameter"
SIXTEEN_FEET = (4876.8,)


def file(prefix):
    (path,) = FOLDER.glob(f"{prefix}-*")
    return path


def choices(kind, flags=""):
    """As the command line gives them. Orders and prices know the setup."""
    parser, table = argparse.ArgumentParser(), "orders" if kind is ORDERS else ""
    add_table_flags(parser, table)
    given = table_choices(parser.parse_args(shlex.split(flags)), table)
    known = SETUP.products if kind in (ORDERS, PRICES) else ()
    return replace(given, setup_products=known)


def records_of(table):
    """A row that is both a main and a side product counts once."""
    return [row.records[0] for row in table.rows if row.records]


# The file, its kind, the right figures, and words of the warning that is due.
# With None, nothing may be asked.
# fmt: off
READ = [
    ("a1", ORDERS, {"volume": [2.16, 2.85]}, None),
    ("a4", ORDERS, {"volume": [2]}, None),
    ("a5", YARD, {"logs": [1, 1, 1]}, "Does it count logs?"),
    ("a6", YARD, {"logs": [1, 1, 1]}, "Does it count logs?"),
    ("a7", YARD, {"logs": [1, 1, 1]}, "Does it count logs?"),
    ("b1", LOGS, {SMALL: [237.5, 265]}, "volumes fit a diameter at mid-length"),
    ("b3", LOGS, {SMALL: [322, 262]}, "volumes fit a diameter at mid-length"),
    ("b4", LOGS, {SMALL: [239.95]}, "Where is column 'Diameter' measured?"),
    ("c1", LOGS, {SMALL: [236, 228]}, None),
    ("c2", LOGS, {SMALL: [240, 280]}, None),
    ("c4", LOGS, {SMALL: [240, 280]}, None),
    ("c5", YARD, {"diameter": [180, 200]}, None),
    ("d1", PRODUCTS, {"sawn_width": [None] * 3}, "below the nominal size"),
    ("d2", PRODUCTS, {"sawn_width": [None] * 2}, "below the nominal size"),
    ("e1", YARD, {"logs": [900, 600]}, "Row 4"),
    ("e2", YARD, {"logs": [900, 600]}, "Row 4"),
    ("e4", YARD, {"logs": [900, 600]}, "Is it a total?"),
    ("e5", ORDERS, {"volume": [2, 3]}, "--orders-keep 4"),
    ("f2", ORDERS, {"volume": [4]}, None),
    ("g1", PRODUCTS, {"price": [240, 255, 659.09]}, None),
    ("g3", ORDERS, {"volume": [2, 2.16]}, None),
    # Cones of 200 to 238.7 mm and of 240 to 278.7 mm hold 0.1629 and 0.2276 m³.
    ("g4", YARD, {"logs": [859, 417]}, "counted from the volume"),
    ("g5", PRODUCTS, {"price": [230, 140]}, "Is column 'Price' per piece?"),
    ("g6", YARD, {"cost": [62], "cost_per_log": [0]}, "at 8.38 a log"),
    ("h1", ORDERS, {"price": [564 / 2.16, 440 / 2.85]}, "the setup has 130"),
    ("h2", ORDERS, {"price": [564 / 2.16]}, "the setup has 130"),
    ("h4", ORDERS, {"price": [324 / 2.16]}, "Is column 'Price' per piece?"),
    ("i1", PRODUCTS, {"lengths": [(3600, 4200, 4800), (3000, 3600)]}, None),
    ("i3", PRODUCTS, {"lengths": [(3600, 4200, 4800), (3000, 3600)]}, None),
    ("i4", YARD, {"logs": [900, 400, 250, 600, 300, 100]}, None),
    ("i5", YARD, {"logs": [900, 600]}, "has no heading and is not read"),
    ("j1", PRODUCTS, {"price": [291.03, 289.85]}, "dressed size of a 2×4"),
    ("j2", PRODUCTS, {"price": [290.59, 289.71]}, "dressed size of a 2×4"),
    ("j3", ORDERS, {"volume": [15.4625]}, "dressed size of a 2×4"),
    ("l1", PRODUCTS, {"price": [1483.22, 1589.16]}, "per ft³?"),
    ("l2", PRODUCTS, {"price": [7969.35, 6743.3, 7973.86]}, None),
    ("l4", PRODUCTS, {"price": [287.5, 175]}, "includes tax"),
    ("l5", LOGS, {SMALL: [252]}, "over bark"),
    ("l6", YARD, {"logs": [859, 417]}, "Is column 'Quantity' in m³?"),
    ("n1", PRODUCTS, {"price": [230, 140]}, "per m?"),
    ("n3", PRODUCTS, {"price": [230, 140]}, "per piece?"),
    ("n4", PRODUCTS, {"price": [230, 150]}, "per m²?"),
    ("n5", PRODUCTS, {"price": [300, 290, 360]}, "--row-unit 5=m"),
    ("n6", PRODUCTS, {"price": [272.34, 272.34]}, None),
    ("o1", PRODUCTS, {"grade": ["Stamm", "Mittel", "Zopf"]}, None),
    ("o3", LOGS, {SMALL: [340, 280, 210]}, None),
    ("o4", PRODUCTS, {"grade": ["Prima", "Media", "Imballo"]}, None),
    ("o5", PRODUCTS, {"grade": ["# 1", "# 2 & Btr", "# 3"]}, None),
    ("o6", LOGS, {SMALL: [240, 255, 310]}, None),
    ("o7", ORDERS, {"volume": [20, 20, 20]}, "The setup has no 50 × 150"),
    ("p1", PRODUCTS, {"price": [230, 140]}, None),
    ("p3", LOGS, {"large_end_diameter": [278.7, 324.1]}, None),
    ("p4", LOGS, {"large_end_diameter": [278.7, 324.1, 258.7]}, None),
    ("p5", ORDERS, {"volume": [2], "grade": [""]}, None),
    ("p6", PRODUCTS, {"lengths": [(4200,)]}, None),
    ("q1", PRODUCTS, {"grade": ["I", "II", "III"] * 2,
                      "price": [230, 210, 175, 250, 225, 185]}, None),
    ("q2 --every-row grade=A", PRODUCTS, {
        "price": [360.21] * 5 + [357.56, 359.15, 360.21, 358.7, 359.55],
        "lengths": [(2438.4,), (3048,), (3657.6,), (4267.2,), SIXTEEN_FEET] * 2}, None),
    ("q3 --every-row length=8ft", PRODUCTS, {
        "thickness": [25.4] * 3, "width": [152.4, 203.2, 254], "grade": ["No. 2"] * 3,
        "price": [593.29, 635.66, 699.23]}, None),
    ("q4 --every-row length=8ft --every-row width=6in", PRODUCTS, {
        "thickness": [25.4, 31.8, 38.1, 50.8, 25.4, 50.8],
        "price": [1949.4, 2034.1, 2161.3, 2373.1, 1737.5, 2203.6]}, None),
    ("q5", PRODUCTS, {"grade": ["A", "B", "C"], "price": [320, 260, 190]}, None),
    ("q5 --every-row grade=A --column 3=price", PRODUCTS, {"price": [320]}, None),
    ("q6", YARD, {"logs": [40, 120, 60, 30, 140, 70],
                  "length": [3700, 4300, 4900] * 2}, None),
    ("r1 --column 1=size --every-row grade=ABC --every-row length=4.2m", PRODUCTS,
     {"width": [50, 100], "price": [272, 264]}, None),
    ("r2 --column Description=size --every-row grade=C24", PRODUCTS,
     {"lengths": [(4800,)] * 2, "price": [475.73, 477.21]}, None),
    ("r2", PRODUCTS, {"grade": ["C24"] * 2, "price": [475.73, 477.21]}, None),
    ("r3", PRODUCTS, {"width": [101.6, 152.4], "lengths": [SIXTEEN_FEET] * 2},
     "Per piece: row 2 gives"),
    ("r4", PRODUCTS, {"thickness": [25, 50], "lengths": [(6000,)] * 2}, None),
    ("s4", PRODUCTS, {"grade": ["A", "B"], "price": [320, 260]}, None),
    ("s5", PRODUCTS, {"thickness": [50] * 3}, "is taken from above"),
    ("t1", PRODUCTS, {"price": [230, 150]}, "not used: Position"),
    ("t2", PRODUCTS, {"price": [140, 250]}, None),
    ("t3", PRODUCTS, {"thickness": [80, 100], "width": [160, 200]}, None),
    ("t6", YARD, {"diameter": [180, 220, 280]}, None),
    ("t7", ORDERS, {"volume": [2.16]}, None),
    ("t8", LOGS, {"length": [43, 49]}, "In decimetres: row 2 gives"),
    ("t9", PRODUCTS, {"price": [230, 150]}, None),
]
REFUSED = [
    ("a3", ORDERS, "counts pieces, so the row needs exactly one length"),
    ("f1", YARD, "Count it once, in its first row"),
    ("j4", PRODUCTS, "M may be a metre or a thousand board feet"),
    ("k1", PRODUCTS, "the longest and a step"),
    ("k2", PRODUCTS, "the longest and a step, as in 8-20 ft"),
    ("k3", PRODUCTS, "the longest and a step"),
    ("k4", PRODUCTS, "may be a range of widths"),
    ("n7", PRODUCTS, "In metres: row 2 gives 50.8 × 152.4 C24, 4200 mm"),
    ("q2", PRODUCTS, "--every-row grade="),
    ("s1", PRODUCTS, "--every-row grade="),
    ("s2", PRODUCTS, "--every-row length="),
    ("s3", PRODUCTS, "random lengths need the shortest, the longest and a step"),
    ("s6", PRODUCTS, "needs a step"),
    ("t4", LOGS, "no column is headed 'small end diameter', 'length'"),
]
# fmt: on


def cases(rows):
    return [pytest.param(*row, id=row[0]) for row in rows]


def test_every_file_has_a_test():
    tested = {row[0][:2] for row in READ + REFUSED} | {"m1", "m2", "m4", "t5"}
    assert {path.name[:2] for path in FOLDER.glob("*-*")} == tested


@pytest.mark.parametrize(("command", "kind", "wanted", "warning"), cases(READ))
def test_right_figures(command, kind, wanted, warning):
    table = read_table(kind, file(command[:2]), choices(kind, command[2:]))
    for key, values in wanted.items():
        found = [getattr(record, key) for record in records_of(table)]
        is_figure = isinstance(values[0], int | float)
        assert found == (pytest.approx(values, rel=5e-5) if is_figure else values)
    if warning:
        assert warning in " ".join(table.warnings)
    else:
        assert not of_kind(table.warnings, "question")


@pytest.mark.parametrize(("prefix", "kind", "message"), cases(REFUSED))
def test_refusals_say_what_to_do(prefix, kind, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_table(kind, file(prefix), choices(kind))


@pytest.mark.parametrize(
    ("command", "kind"), cases(row[:2] for row in READ + REFUSED if row[-1])
)
def test_the_printed_flags_settle_each_question(command, kind):
    """The first answer's also leave the figures as they are."""
    path, given = file(command[:2]), command[2:]
    table = examine_table(kind, path, choices(kind, given))
    for question in table.questions:
        wording = question.wording(table.headings, table.flag_start)
        for index, flags in enumerate(re.findall(r"\. Say (.*)", wording)):
            again = examine_table(kind, path, choices(kind, f"{given} {flags}"))
            assert question.text not in [own.text for own in again.questions]
            assert not list(again.faults())
            if not question.refuses:
                assert (again.records == table.records) == (index == 0)


def test_one_price_for_each_size_of_the_setup_in_a_range():
    """45 × 100 is in neither row, by its lengths and by its thickness."""
    thin = replace(SETUP.products[1], thickness=22)
    given = replace(choices(PRICES), setup_products=(SETUP.products[0], thin))
    prices = read_table(PRICES, file("s6"), given).records
    assert {(p.thickness, p.width, *p.lengths, p.price) for p in prices} == {
        (22, 95, 3000, 210),
        (22, 95, 4000, 210),
    }


def scan(path, flags=""):
    (source,), _ = log_sources(path, ImportOptions(table=choices(LOGS, flags)))
    log, warnings = source.load()
    shape = log.shape
    sizes = (shape.small_end_diameter, shape.large_end_diameter, log.length)
    return sizes, of_kind(warnings, "question")


@pytest.mark.parametrize(("prefix", "count"), [("m1", 1), ("m2", 0), ("m4", 1)])
def test_a_scans_first_column_is_no_coordinate(prefix, count):
    sizes, questions = scan(file(prefix))
    assert sizes == pytest.approx((240, 280, 4000), rel=0.015)
    assert len(questions) == count


def test_the_flags_choose_a_scans_columns():
    _, (question,) = scan(file("m1"))
    right, wrong = (scan(file("m1"), f) for f in re.findall(r"Say (.*)", question))
    assert (right[0][2], wrong[0][2]) == pytest.approx((4000, 1966), abs=1)
    assert right[1] == wrong[1] == []


def test_a_long_table_of_numbers_is_not_taken_for_a_scan():
    with pytest.raises(InputError, match="no column is headed 'small end diameter'"):
        log_sources(file("t4"))


def test_quoted_decimal_commas_in_a_scan(tmp_path):
    rows = (line.split()[1:] for line in file("m1").read_text().splitlines())
    lines = (",".join(f'"{n.replace(".", ",")}"' for n in row) for row in rows)
    (tmp_path / "scan.csv").write_text("\n".join(["x,y,z", *lines]))
    assert scan(tmp_path / "scan.csv")[0] == pytest.approx((240, 280, 4000), rel=0.015)


def test_a_mesh_states_its_unit_in_a_comment(tmp_path):
    rows = (line.split()[1:] for line in file("m1").read_text().splitlines())
    lines = ("v " + " ".join(str(float(n) / 25.4) for n in row) for row in rows)
    (tmp_path / "scan.obj").write_text("\n".join(["# 1 unit = 25.4 mm", *lines]))
    assert scan(tmp_path / "scan.obj")[0] == pytest.approx((240, 280, 4000), rel=0.015)


@pytest.mark.slow
def test_a_yards_flags_reach_the_same_table_among_a_plans_logs(capsys):
    yard = str(file("t5"))
    setup = ["--setup", str(FOLDER / "setup.toml"), "--processes", "1"]
    columns = ["--column", "1=diameter", "--column", "2=length"]
    words = ["plan", yard, "--logs", yard, *setup, *columns, "--time-limit", "1"]
    assert main([*words, "--json"]) == 0
    assert sum(s["logs"] for s in json.loads(capsys.readouterr().out)["sawings"]) == 2
