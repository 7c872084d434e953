"""Saw cards: their blades free every board, and their text is the pattern's."""

import re
from dataclasses import replace
from datetime import date

import pytest
from matplotlib.text import Text

from flo_core.icpp.solve import solve_icpp
from flo_core.model.library import (
    ClassLogs,
    FixedPattern,
    Library,
    LibraryEntry,
    ProductOutput,
    SimulatedOutput,
)
from flo_core.model.line import Line
from flo_core.model.notation import pattern_label
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result
from flo_core.reports.cards import Card, library_cards, write_cards
from flo_core.reports.cards.page import card_figure
from flo_core.reports.cards.passes import ACROSS, UPWARDS, faces, saw_passes
from flo_core.reports.cards.words import pass_rows
from flo_core.support.errors import InputError
from flo_core.support.notes import Note
from tests.builders import cylinder, product, setup_of, with_line


def shown(card):
    return [own.get_text() for own in card_figure(card).findobj(Text)]


def assert_frees_every_board(boards, line):
    """Each board lies between the blades of one pass across, and of one upwards."""
    passes = saw_passes(boards, line)
    for board in (board.kept for board in boards):
        sides = ((ACROSS, board.x, board.dx), (UPWARDS, board.z, board.dz))
        for direction, low, size in sides:
            slabs = [
                s for own in passes if own.direction == direction for s in faces(own)
            ]
            assert pytest.approx((low, low + size), abs=0.011) in slabs


@pytest.mark.parametrize("diameter", [130, 250, 410])
def test_passes_of_ideal_patterns(case_setup, diameter):
    """They saw out exactly the boards, with a different kerf at each blade."""
    kerfs = {"vertical_kerfs": (4.2, 3.6), "second_kerf": 3.1, "edger_kerf": 5}
    setup = with_line(case_setup, **kerfs)
    assert_frees_every_board(solve_icpp(setup, diameter).boards, setup.line)


BY_HAND = (
    Board("main", 0, -50, -42, 100, 40, rip=(-50, 75)),
    Board("main", 0, -30, 2, 60, 40),
    Board("right", 0, 55, -30, 20, 70),
)


def test_passes_by_hand():
    """A rip is a pass, and so is edging, unless an edger chooses the width."""
    card = Card(Result(BY_HAND, Placement(0, (0, 0))), setup_of(product(40, 100)))
    assert [(row.name, row.sizes, *row.details) for row in pass_rows(card)] == [
        ("First saw", "100 | 20", "middle 12.5 right", "kerf 5"),
        ("Second saw", "40 | 40", "centred", "kerf 4"),
        ("Edge board 3", "70", "middle 5 up"),
        ("Rip board 1", "75", "middle 12.5 left"),
        ("Edge board 2", "60", "centred"),
    ]
    assert_frees_every_board(BY_HAND, Line(kerf=4))
    edged = card._replace(setup=with_line(card.setup, edger=True))
    names = [row.name for row in pass_rows(edged)]
    assert names[2:] == ["Rip board 1", "Edge board 2", "Edger"]


def test_offsets_count_from_the_logs_axis():
    """A pattern that was shifted by hand has its origin off that axis."""
    board = Board("main", 0, -50, -20, 100, 40)
    result = Result((board,), Placement(0, (6, -3)))
    rows = pass_rows(Card(result, setup_of(product(40, 100)), cylinder()))
    assert [row.details for row in rows] == [("middle 6 right",), ("middle 3 down",)]


def test_card_of_a_log_shows_users_text_as_it_is_and_nothing_of_the_search(tmp_path):
    name = r"$\bad{$"
    setup = replace(setup_of(product(40, 100, lengths=[3600], name=name)), name=name)
    board = Board("main", 0, -50, -20, 100, 40, 200, 3600, "A", 1.44, name, 40, 100)
    notes = (Note("Knots are made up.", level="warning"), "It took long.")
    result = Result((board,), Placement(15, (0, 0)), notes=notes, proven=True)
    card = Card(result, setup, replace(cylinder(), id=f"{name}\n木"))
    texts = shown(card)
    assert {name, f"Log {name} 木", f"{name}, 3600 mm from 200", notes[0]} <= set(texts)
    assert pattern_label(result.boards, setup) in texts
    assert not re.search("proven|took", " ".join(texts))
    write_cards([card], tmp_path / "card.svg")
    assert "<svg" in (tmp_path / "card.svg").read_text("utf-8")


def test_card_of_a_class_gives_its_limits_and_what_its_logs_gave():
    sold = product(40, 100)
    board = replace(Board("main", 0, -50, -20, 100, 40).as_ideal(sold), chance=0.8)
    output = SimulatedOutput(9, 0.016, (ProductOutput("", 40, 100, "A", 0.8, 0.32),))
    pattern = FixedPattern((board,), output, for_logs=True)
    entry = LibraryEntry(120, pattern, logs=ClassLogs(135, 9, 4))
    (card,) = library_cards(Library(setup_of(sold), (entry,)))
    text = " ".join(shown(card))
    for words in ("Class 120–135 mm", "Horns down", "in 80% of logs", "Recovery 20.0%"):
        assert words in text
    assert "Expected value 0.32" in text


def test_pdf_has_a_page_per_card(tmp_path, case_setup):
    """An empty pattern gets a page too, and an SVG refuses more than one."""
    cards = [Card(solve_icpp(case_setup, d), case_setup) for d in (50, 200)]
    write_cards(cards, tmp_path / "cards.pdf")
    assert (
        len(re.findall(rb"/Type /Page\b", (tmp_path / "cards.pdf").read_bytes())) == 2
    )
    with pytest.raises(InputError, match="an SVG holds one"):
        write_cards(cards, tmp_path / "cards.svg")


@pytest.mark.parametrize(
    ("rotation", "words"), [(90, "90° clockwise"), (300, "60° anticlockwise")]
)
def test_card_gives_the_size_recovery_date_and_turn(rotation, words):
    """The turn is checked on the geometry: where does the top of the scan end up?"""
    log = cylinder(200, taper=5)
    board = Board("main", 0, -50, -20, 100, 40, 0, 4000, "A", 1.6, "", 40, 100)
    placement = Placement(rotation, (0, 0))
    card = Card(Result((board,), placement), setup_of(product(40, 100)), log)
    text = " ".join(shown(card))
    assert "200 to 220 mm across, 4000 mm long, 0.139 m³" in text
    assert "Recovery 11.5%" in text
    assert date.today().isoformat() in text
    assert f"Seen from the large end, turn the log {words}" in text
    right, _ = placement.to_pattern(0, 0, 1)
    assert (right > 0) == (" clockwise" in words)


def test_no_card_is_written_of_a_pattern_that_fails_the_checker(tmp_path, case_setup):
    result = solve_icpp(case_setup, 200)
    first, *others = result.boards
    moved = replace(result, boards=(replace(first, x=first.x - 60), *others))
    with pytest.raises(InputError, match="pattern 2: the pattern fails the checker"):
        write_cards(
            [Card(result, case_setup), Card(moved, case_setup, title="pattern 2")],
            tmp_path / "cards.pdf",
        )
    assert list(tmp_path.iterdir()) == []
