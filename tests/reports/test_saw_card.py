"""Saw cards: their blades free every board, and their text is the pattern's."""

import re
from dataclasses import replace
from datetime import date

import pytest
from matplotlib.text import Text

from flo_core.icpp.solve import solve_icpp
from flo_core.model.line import Line
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result
from flo_core.reports.cards import Card, write_cards
from flo_core.reports.saw_card import card_figure
from flo_core.reports.saw_passes import saw_passes
from flo_core.support.errors import InputError
from tests.builders import cylinder, product, setup_of, with_line


def assert_frees_every_board(boards, line):
    """Each face meets a blade of a pass that its board is in, and no blade cuts one."""
    passes = saw_passes(boards, line)
    for board in boards:
        for axis, low, size in (("x", board.x, board.dx), ("z", board.z, board.dz)):
            kerfs = [
                (blade.position - blade.kerf / 2, blade.position + blade.kerf / 2)
                for saw_pass in passes
                if saw_pass.axis == axis and board in saw_pass.boards
                for blade in saw_pass.blades
            ]
            assert any(b == pytest.approx(low) for _, b in kerfs)
            assert any(a == pytest.approx(low + size) for a, _ in kerfs)
            assert all(b < low + 1e-6 or a > low + size - 1e-6 for a, b in kerfs)


@pytest.mark.parametrize("diameter", [130, 250, 410])
def test_blades_of_ideal_patterns(case_setup, diameter):
    """The passes saw out exactly the boards, with a different kerf at each blade."""
    kerfs = {"vertical_kerfs": (4.2, 3.6), "second_kerf": 3.1, "edger_kerf": 5}
    setup = with_line(case_setup, **kerfs)
    assert_frees_every_board(solve_icpp(setup, diameter).boards, setup.line)


def test_blades_by_hand():
    """A narrow main board is edged, and the block's own faces are not sawn twice."""
    boards = [Board("main", 0, -50, -42, 100, 40), Board("main", 0, -30, 2, 60, 40)]
    passes = saw_passes(boards, Line(kerf=4))
    positions = [[blade.position for blade in own.blades] for own in passes]
    assert positions == [[-52, 52], [-44, 44], [0], [-32, 32]]
    assert_frees_every_board(boards, Line(kerf=4))


def test_card_of_a_log_shows_users_text_as_it_is(tmp_path):
    """Names with dollar signs are drawn unparsed, beside trims and blade positions."""
    name = r"$\bad{$"
    setup = replace(setup_of(product(40, 100, lengths=[3600], name=name)), name=name)
    board = Board("main", 0, -50, -20, 100, 40, 200, 3600, "A", 1.44, name, 40, 100)
    result = Result((board,), Placement(15, (0, 0)), notes=(name,))
    card = Card(result, setup, replace(cylinder(), id=name))
    texts = {text.get_text() for text in card_figure(card).findobj(Text)}
    assert {name, f"Saw card: log {name}", "3600 at 200", "−52  52"} <= texts
    write_cards([card], tmp_path / "card.svg")
    assert "<svg" in (tmp_path / "card.svg").read_text("utf-8")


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
    text = " ".join(own.get_text() for own in card_figure(card).findobj(Text))
    assert "200 to 220 mm across, 4000 mm long, 0.139 m³. Recovery 11.5%" in text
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
