"""A mill's table of patterns: read, judged, and written again."""

import json
from dataclasses import replace
from datetime import date
from itertools import product as each_of

import pytest
from openpyxl import Workbook

from flo_core import (
    InputError,
    PatternText,
    broken_limits,
    generate_log,
    library_from_logs,
    library_from_patterns,
    load_setup,
    read_library,
    simulate_library,
    write_library,
    write_patterns,
)
from flo_core.cli.main import main
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.io.inputs import list_logs
from flo_core.io.tables.pattern_table import read_patterns
from flo_core.io.tables.reading.reader import Pasted
from flo_core.model.library import FixedPattern, Library, LibraryEntry
from flo_core.model.line import SawingErrors
from flo_core.model.pattern import Board, View
from tests.builders import cylinder, product, setup_of, with_line, with_search

LENGTHS = (2400, 3000, 3600, 4000)
SETUP = setup_of(
    *(product(t, w, lengths=LENGTHS) for t in (38, 50) for w in (100, 150)),
    *(product(t, w, "side", lengths=LENGTHS) for t in (19, 25) for w in (50, 75, 100)),
)


@pytest.fixture(scope="module")
def logs():
    return [generate_log(n, diameter=200 + 5 * n, sweep=4) for n in range(4)]


def typed(setup, logs, *cells):
    patterns = {190: PatternText(*cells)}
    return library_from_patterns(setup, patterns, logs, processes=1)


def places(pattern):
    return [(b.cut, b.cut_index, b.x, b.z, b.dx, b.dz) for b in pattern.boards]


BY_HAND = (
    Board("left", 0, -73, -37.5, 19, 75),
    Board("main", 0, -50, -52, 100, 50),
    Board("main", 0, -50, 2, 100, 50),
    Board("right", 0, 54, -37.5, 19, 75),
    Board("bottom", 0, -25, -81, 50, 25),
    Board("top", 0, -25, 56, 50, 25),
)


@pytest.mark.parametrize(
    "cells",
    [("19x75/100/19x75", "25x50 2*50 25x50"), ("19x75", "25x50", "2 ex 50x100")],
)
def test_a_typed_pattern_earns_what_its_virtual_boards_do(logs, cells):
    value = 0.0
    for log in logs:
        placement = log.shape.placement(View(log.shape.horns_down))
        value += sum(VirtualBoard(log, SETUP, placement, b).gain for b in BY_HAND)
    real = typed(SETUP, logs, *cells).entries[0].pattern.simulated
    assert real.logs == 4
    assert real.value == pytest.approx(1000 * value / sum(log.length for log in logs))


def test_it_earns_the_same_as_by_hand_with_errors_and_an_edger(logs):
    setup = replace(with_line(SETUP, edger=True, re_edging=True), errors=SawingErrors())
    boards = tuple(b.as_ideal(setup.products_by_section[b.section][0]) for b in BY_HAND)
    entry = LibraryEntry(190, FixedPattern(boards, made_by="hand", for_logs=True))
    by_hand = Library(setup, (entry, LibraryEntry(300, FixedPattern())))
    sawn = simulate_library(by_hand, logs).library.entries[0].pattern.simulated
    own = typed(setup, logs, "19x75", "25x50", "2 ex 50x100").entries[0].pattern
    assert own.simulated.value == pytest.approx(sawn.value)
    assert sawn.value > 0


def test_an_open_width_is_the_one_that_earns_most(logs):
    logs = logs[:2]

    def earned(*cells):
        return typed(SETUP, logs, *cells).entries[0].pattern.simulated.value

    stated = [
        earned(f"25x{side}", f"19x{top}", "3 ex 38x100")
        for side, top in each_of((50, 75, 100), repeat=2)
    ]
    assert earned("25", "19", "3 ex 38x100") == pytest.approx(max(stated))
    assert min(stated) < 0.9 * max(stated)
    # A library that was read without logs is fitted when it first meets some.
    later = simulate_library(typed(SETUP, None, "25", "19", "3 ex 38x100"), logs)
    assert later.library.entries[0].pattern.simulated.value == pytest.approx(
        max(stated)
    )


def test_open_widths_keep_to_nested_cuts():
    """The inner 25 earns most when narrow, and the 19 outside it when wide."""
    dear = product(25, 50, "side", price=500), product(19, 75, "side", price=900)
    setup = replace(SETUP, products=(*SETUP.products, *dear))
    for is_nested, widths in ((False, [50, 75]), (True, [100, 75])):
        nested = with_line(setup, nested_side_cuts=is_nested)
        entry = typed(nested, [cylinder(260)], "100/25/19", "50").entries[0]
        assert [b.dz for b in entry.pattern.boards if b.cut == "right"] == widths


TABLE = """Diameter\tCentre\tFirst saw\tSecond saw
200\t2 ex 50x150\t19\t25
150\t\t19/100/19\t19 19 19 2*38
"""


def test_a_pattern_that_breaks_a_limit_is_kept_and_marked(tmp_path):
    library, warnings = read_patterns(Pasted(TABLE), SETUP)
    assert [entry.diameter for entry in library.entries] == [150, 200]
    assert [
        w for w in warnings if "Row 3" in w and "horizontal cuts a side" in w.lower()
    ]
    write_library(library, tmp_path / "own.json")
    again = read_library(tmp_path / "own.json")
    assert again == library
    assert list(broken_limits(SETUP, again.entries[0].pattern.boards)) == [
        "horizontal_cuts"
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("250\t2 ex 63x150\t\t", "row 4, column 'Centre': .* no main product 63 mm"),
        ("250\t\t19/100/19\t2 x", "row 4, column 'Second saw': ends too soon"),
        ("200\t2 ex 38x100\t\t", "row 4, column 'Diameter': row 2 has the same class"),
        ("250\t\t6*100\t50", "row 4: no line can saw this pattern"),
    ],
)
def test_a_bad_pattern_is_named_by_its_row(row, message):
    with pytest.raises(InputError, match=message):
        read_patterns(Pasted(TABLE + row), SETUP)


def test_a_pattern_that_a_spreadsheet_took_for_a_date(tmp_path):
    book = Workbook()
    book.active.append(["diameter", "first saw", "second saw"])
    book.active.append([8, date(2001, 1, 6), "2*2"])
    book.save(tmp_path / "dates.xlsx")
    with pytest.raises(InputError, match=r"row 2.*has made a date of it"):
        read_patterns(tmp_path / "dates.xlsx", load_setup("american"))


def test_inches_and_millimetres_give_one_pattern():
    american = load_setup("american")
    tables = (
        "diameter,first saw,second saw\n9,1/6/1,1x4 3*2 1",
        "SED (cm),primary,secondary\n22.86,25.4/152.4/25.4,25.4x101.6 3*50.8 25.4",
    )
    one, other = (read_patterns(Pasted(text), american)[0] for text in tables)
    assert one.entries == other.entries
    assert one.entries[0].diameter == 228.6


@pytest.mark.parametrize(
    ("name", "file"), [("thesis", "a.csv"), ("american", "a.xlsx"), ("mill", "a.csv")]
)
def test_a_built_library_reads_back_from_its_table(name, file, tmp_path):
    setup = with_search(load_setup(name), pitch=4)
    logs = [generate_log(n, diameter=d, sweep=6) for n, d in enumerate((230, 340) * 2)]
    options = {"least_logs": 2, "alternatives": 0, "processes": 1}
    built = library_from_logs(setup, logs, limits=[225, 335], **options)
    for form in ("saws", "centre"):
        write_patterns(built, tmp_path / file, form)
        again, _ = read_patterns(tmp_path / file, setup)
        for entry, read in zip(built.entries, again.entries, strict=True):
            assert read.diameter == entry.diameter
            assert len(entry.pattern.boards) > 3
            assert sorted(places(read.pattern)) == sorted(places(entry.pattern))


def test_the_command(tmp_path, capsys):
    table, logs = tmp_path / "patterns.csv", tmp_path / "logs.csv"
    table.write_text(TABLE.replace("\t", ";"))
    logs.write_text("small end,length\n160,4200\n210,4200\n330,4200\n140,4200\n")
    flags = ["library", "--patterns", str(table), "--setup", "nordic", "--json"]
    exported = tmp_path / "again.csv"
    assert main([*flags, "--logs", str(logs), "--export-patterns", str(exported)]) == 0
    content = json.loads(capsys.readouterr().out)
    thin, thick = content["entries"]
    assert [e["pattern"]["simulated"]["logs"] for e in (thin, thick)] == [1, 2]
    assert list(thin["broken_limits"]) == ["horizontal_cuts"]
    assert thick["written"]["second_saw"] == "25x150 2*50 25x150"
    assert any("left out: 1 of 4 logs" in note for note in content["notes"])
    assert "200,19x" in exported.read_text("utf-8-sig")
    assert main([*flags, "--classes", "3"]) == 2
    assert main([*flags, "--export-patterns", str(table)]) == 2


def test_the_example_is_labelled_and_its_line_can_saw_its_patterns(tmp_path):
    assert main(["example", str(tmp_path / "line")]) == 0
    files = sorted((tmp_path / "line").iterdir())
    assert all("xample" in file.read_text("utf-8").splitlines()[0] for file in files)
    names = ("logs.csv", "patterns.csv", "setup.toml")
    logs, patterns, setup = (tmp_path / "line" / name for name in names)
    library, warnings = read_patterns(patterns, load_setup(setup))
    assert (len(library.entries), warnings) == (10, ())
    assert len(list_logs(logs, None, pytest.fail)) == 600
    setup.write_text("mine")
    assert main(["example", str(tmp_path / "line")]) == 2
    assert setup.read_text() == "mine"
