"""The core's support for the window: changes by hand, and unrolled surfaces."""

import random
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from flo_core.grading.by_hand import editing, moving
from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.grading.by_hand.rearranging import SIDES, blank_board, closed_up
from flo_core.grading.by_hand.refitting import NoRoomError, fitted_again, moved_safely
from flo_core.grading.by_hand.regrading import regraded, with_draws
from flo_core.grading.by_hand.room import Room
from flo_core.grading.checkers.faults import boards_at_fault
from flo_core.grading.checkers.layout_rules import layout_faults
from flo_core.grading.explaining.unrolled import unroll
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.icpp.by_hand import BoardRun, board_runs, lay_out
from flo_core.icpp.solve import solve_icpp
from flo_core.model.grade import Grade
from flo_core.model.line import Line, SawingErrors
from flo_core.model.pattern import Board, Placement, View
from flo_core.model.product import Section
from flo_core.model.result import Result
from flo_core.support.errors import InputError
from flo_core.synthetic import generate_log
from tests.builders import cylinder, peg, product, setup_of

CENTRED = Placement(0, (0, 0))


def test_closing_up_satisfies_the_checker():
    """Boards of random sizes at random places end one kerf apart."""
    rng = np.random.default_rng(1)
    line = Line(3.6, boards_per_side_cut=2, edger_kerf=5)
    for _ in range(50):
        sizes = [
            ("main", n, *rng.uniform((20, 90), (50, 150))) for n in (0, 0, 1, 1, 1)
        ]
        for side in ("left", "right", "bottom", "top"):
            sizes += [(side, n, 19.5 + n, rng.uniform(30, 80)) for n in (0, 0, 1)]
        boards = [
            blank_board(
                cut, n, Section("main", round(t, 1), round(w, 1)), *rng.normal(0, 30, 2)
            )
            for cut, n, t, w in sizes
        ]
        assert layout_faults(boards, line)
        assert layout_faults(closed_up(boards, line), line) == []


def test_regrading_follows_the_geometry():
    """In a 200 mm cylinder, two 40 × 100 boards may rise 44.6 mm without wane."""
    log = cylinder()
    setup = setup_of(product(40, 100), product(50, 100))
    boards = tuple(Board("main", 0, -50, z, 100, 40) for z in (-42, 2))
    found = HandPattern.of(Result(boards, CENTRED))
    result, faults = regraded(log, setup, replace(found, rotation=33, shift=(0, 44)))
    assert (result.value, faults) == (pytest.approx(3.2), [])
    result, faults = regraded(log, setup, replace(found, rotation=33, shift=(0, 45)))
    assert result.value == pytest.approx(1.6)
    assert faults == ["board 2: it meets the rules of no product"]
    assert boards_at_fault(faults[0]) == (result.boards[1],)
    thicker = editing.resized_board(found, 0, Section("main", 50, 100), setup.line)
    result, faults = regraded(log, setup, thicker)
    assert (result.value, faults) == (pytest.approx(3.6), [])


def test_unrolled_surfaces_show_a_knot_and_wane_where_they_are():
    """The bottom face is seen from below, so its marks are mirrored."""
    log = cylinder(knots=(peg(20, 1000, 16),))
    board = Board("main", 0, -50, 50, 100, 40)
    top, _, bottom, _ = unroll(
        VirtualBoard(log, setup_of(product(40, 100)), CENTRED, board).defects
    )
    for surface, across in ((top, 70), (bottom, 30)):
        (knot,) = surface.knots
        assert knot.outline.min(axis=0) == pytest.approx([992, across - 8], abs=0.05)
        assert knot.outline.max(axis=0) == pytest.approx([1008, across + 8], abs=0.05)
    assert 100 * top.wane.mean() == pytest.approx(
        100 - 2 * np.sqrt(100**2 - 90**2), abs=1
    )
    assert not bottom.wane.any()


def test_a_listed_pattern_is_placed_as_the_solver_places_it():
    """One board more sticks out, and is said to."""
    setup = setup_of(product(40, 100), product(20, 80, "side"))
    best = solve_icpp(setup, 240)
    runs = board_runs(best.boards)
    pattern, faults = lay_out(setup, 240, runs)
    assert (pattern.boards, faults) == (best.boards, [])
    _, faults = lay_out(
        setup, 240, [*runs, BoardRun("main", 0, Section("main", 40, 100), 1)]
    )
    assert "outside the circle" in faults[0]


def _stacks():
    """Two main cuts of three boards, and a side board to the left and one on top."""
    boards = [
        Board("main", cut, x, z, 100, 40)
        for cut, x in enumerate((-102, 2))
        for z in (-64, -20, 24)
    ]
    boards += [Board("left", 0, -126, -40, 20, 80), Board("top", 0, -40, 68, 80, 20)]
    return HandPattern.of(Result(tuple(boards), CENTRED))


def _corners(pattern):
    return [(each.board.x, each.board.z) for each in pattern.boards]


def test_a_dragged_board_slides_snaps_changes_places_or_changes_cuts():
    pattern, line = _stacks(), Line(4)
    before = _corners(pattern)
    slid = _corners(moving.moved_board(pattern, 0, (3, 10), line))
    assert slid[:6] == [(-102, -54), (-102, -10), (-102, 34), *before[3:6]]
    assert slid[7] == (-40, 78)  # The top cut rides on the higher stack.
    assert moving.moved_board(pattern, 0, (0, 1), line) == pattern
    swapped = _corners(moving.moved_board(pattern, 0, (0, 50), line))
    assert swapped == [before[1], before[0], *before[2:]]
    joined = moving.moved_board(pattern, 0, (104, -30), line)
    assert _corners(joined)[:6] == [(2, -108), *before[1:6]]
    exchanged = _corners(moving.moved_cut(pattern, 0, (104, 0), line))
    assert exchanged == [*before[3:6], *before[:3], *before[6:]]


def test_any_run_of_edits_keeps_every_kerf():
    """By the independent checker. A line's other limits may be broken, and are told."""
    rng = random.Random(3)
    mains = [product(40, 100), product(50, 100), product(40, 125.5), product(50, 125.5)]
    sides = [product(20, 80, "side"), product(20, 60, "side")]
    setup = setup_of(*mains, *sides, kerf=3.6, edger_kerf=5, narrow_main_boards=True)
    line = setup.line
    pattern = editing.fitted_to_kerfs(_stacks(), line)
    for _ in range(400):
        index = rng.randrange(len(pattern.boards))
        board = pattern.boards[index].board
        size = rng.choice([s for s in setup.sections if s.role == board.section.role])
        step = (rng.randint(-120, 120), rng.randint(-120, 120))
        end = rng.choice((-1, 1))
        cut_size = rng.choice(editing.cut_sizes(setup, board.cut))
        edits = [
            partial(moving.moved_board, pattern, index, step, line),
            partial(moving.moved_cut, pattern, index, step, line),
            partial(editing.resized_board, pattern, index, size, line),
            partial(editing.resized_cut, pattern, index, cut_size, setup),
            partial(
                editing.stretched, pattern, index, rng.randrange(2), end, step[0], setup
            ),
            partial(editing.with_board_beside, pattern, index, size, end, line),
            partial(editing.with_cut, pattern, board.cut, size, line, end),
        ]
        if sum(each.board.cut == "main" for each in pattern.boards) > 8:
            edits.append(partial(editing.without_board, pattern, index, line))
        pattern = rng.choice(edits)()
        faults = layout_faults([each.board for each in pattern.boards], line)
        assert [f for f in faults if "kerf" in f or "numbered" in f] == []


def test_removing_keeps_the_other_boards_decisions():
    line = Line(4)
    pattern = _stacks()
    pattern = pattern.with_board(2, replace(pattern.boards[2], is_locked=True))
    fewer = editing.without_board(pattern, 1, line)
    assert (fewer.locked, _corners(fewer)[:2]) == ((1,), [(-102, -20), (-102, 24)])
    one_cut = editing.without_cut(pattern, 4, line)
    assert layout_faults([each.board for each in one_cut.boards], line) == []
    with pytest.raises(InputError, match="at least one main board"):
        editing.without_cut(one_cut, 0, line)


def test_a_bow_is_kept_through_changes():
    log = cylinder()
    bowed = log.shape.placement(View(0, bow=6))
    pattern = HandPattern.of(Result((Board("main", 0, -50, -20, 100, 40),), bowed))
    placed = replace(pattern, rotation=40, shift=(3, 0)).placed(log.shape)
    assert placed.placement == log.shape.placement(View(40, bow=6))
    assert (placed.boards[0].x, placed.boards[0].z) == (-47, -20)


def test_expected_value_follows_the_product_that_was_chosen():
    """No error spoils this board, so every draw earns just the chosen price."""
    log = cylinder()
    products = (product(40, 100, price=200), product(40, 100, grade="B", price=50))
    grades = {"A": Grade(), "B": Grade()}
    setup = setup_of(*products, grades=grades, errors=SawingErrors())
    pattern = HandPattern.of(Result((Board("main", 0, -50, -20, 100, 40),), CENTRED))
    sold = pattern.with_board(0, replace(pattern.boards[0], grade="B", length=4000))
    for each, value in ((pattern, 3.2), (sold, 0.8)):
        graded, _ = regraded(log, setup, each)
        assert with_draws(log, setup, each, graded).expected_value == pytest.approx(
            value
        )


def _waney_setup(**line):
    mains = [(t, w, "main") for t in (40, 50) for w in (100, 125, 150)]
    sides = [(t, w, "side") for t in (19, 25) for w in (50, 75, 100, 125)]
    products = [product(*size, lengths=(1500, 1800, 2100)) for size in mains + sides]
    grades = {"A": Grade(wane_width=8, wane_depth="30%", wane_length=40)}
    line |= {"horizontal_cuts": (0, 3), "narrow_main_boards": False}
    return setup_of(*products, grades=grades, **line)


def _cant():
    """Two 50 × 150 main boards, two cuts above, one below and one on the left."""
    boards = [Board("main", 0, -75, z, 150, 50) for z in (-62, -8)]
    boards += [
        Board("top", 0, -62.5, 46, 125, 25),
        Board("top", 1, -37.5, 75, 75, 19),
        Board("bottom", 0, -50, -85, 100, 19),
        Board("left", 0, -98, -37.5, 19, 75),
    ]
    return HandPattern.of(Result(tuple(boards), CENTRED))


def test_the_room_holds_just_the_boards_that_virtual_boards_accept():
    """It may err by its margin, and then only on the safe side."""
    rng = random.Random(1)
    log, setup = generate_log(2, 200, 2200, "pine", 36, sweep=8), _waney_setup()
    placement = log.shape.placement(View(30, bow=9))
    room, verdicts = Room(log, setup, placement), []
    for _ in range(150):
        section = rng.choice(setup.sections)
        cut = "main" if section.role == "main" else rng.choice(("left", "top"))
        board = blank_board(cut, 0, section, rng.uniform(-70, 70), rng.uniform(-70, 70))
        is_sold = VirtualBoard(log, setup, placement, board).value > 0
        verdicts.append((room.holds(board), is_sold))
    assert (True, False) not in verdicts
    assert verdicts.count((False, True)) <= 5
    assert min(verdicts.count((True, True)), verdicts.count((False, False))) > 30


def test_a_side_board_dragged_through_the_pattern_changes_places():
    log, setup, pattern = cylinder(225, 2200), _waney_setup(), _cant()
    room = Room(log, setup, CENTRED)
    for down, place, other in ((-25, ("top", 0), 2), (-160, ("bottom", 0), 4)):
        refit, obstacle = moved_safely(
            pattern,
            lambda share, by=down: moving.moved_board(
                pattern, 3, (0, share * by), setup.line
            ),
            room,
        )
        result, faults = regraded(log, setup, refit.pattern)
        assert (obstacle, faults) == (None, [])
        cuts = [(board.cut, board.cut_index) for board in result.boards]
        assert (cuts[3], cuts[other]) == (place, ("top", 1))


def test_narrowing_the_main_boards_fits_the_wider_side_boards_again():
    log, setup, pattern = cylinder(225, 2200), _waney_setup(), _cant()
    asked = editing.stretched(pattern, 0, 0, 1, -50, setup)
    unfitted, faults = regraded(log, setup, asked)
    assert faults[0] == "top cut 1 is wider than the main block"
    assert boards_at_fault(faults[0]) == (unfitted.boards[2],)
    refit = fitted_again(pattern, asked, Room(log, setup, CENTRED), [0])
    result, faults = regraded(log, setup, refit.pattern)
    assert (faults, refit.left_out) == ([], ())
    assert 2 in refit.resized
    assert [board.dx for board in result.boards[:2]] == [100, 100]


@pytest.mark.parametrize(
    "line", [{}, {"edger": True, "re_edging": True, "boards_per_side_cut": 2}]
)
def test_no_run_of_edits_puts_a_board_out_of_the_wood(line):
    """By virtual boards, in a crooked log."""
    rng = random.Random(5)
    log, setup = generate_log(2, 240, 2200, "pine", 36, sweep=5), _waney_setup(**line)
    pattern = replace(_cant(), placement=log.shape.placement(View(0)))
    room, changes = Room(log, setup, pattern.placement), 0
    for _ in range(60):
        index = rng.randrange(len(pattern.boards))
        role = pattern.boards[index].board.section.role
        size = rng.choice([s for s in setup.sections if s.role == role])
        step, end = np.array([rng.gauss(0, 40), rng.gauss(0, 60)]), rng.choice((-1, 1))
        before = pattern
        if rng.random() < 0.5:
            move = partial(
                rng.choice([moving.moved_board, moving.moved_cut]), before, index
            )
            refit, _ = moved_safely(
                before,
                lambda s, m=move, by=step: m(tuple((s * by).round()), setup.line),
                room,
            )
            assert not refit.left_out
        else:
            asked = rng.choice(
                [
                    editing.resized_in_cut(before, index, size, setup),
                    editing.stretched(
                        before, index, rng.randrange(2), end, step[0], setup
                    ),
                    editing.with_cut(
                        before, rng.choice(SIDES), setup.sections[-1], setup.line
                    ),
                ]
            )
            try:
                refit = fitted_again(before, asked, room, [index])
            except NoRoomError:
                continue
        result, faults = regraded(log, setup, refit.pattern)
        assert all(board.grade for board in result.boards)
        assert [f for f in faults if "kerf" in f or "wider than" in f] == []
        pattern = refit.pattern.listed_as(result.boards, log.shape)
        changes += pattern != before
    assert changes > 15


def test_a_pattern_by_hand_lists_what_the_edger_makes():
    """A 150 mm board with its side in the bark is ripped, and a side board widened."""
    log, setup = cylinder(200, 2200), _waney_setup(edger=True, re_edging=True)
    boards = (Board("main", 0, -35, -20, 150, 40), Board("top", 0, 0, 24, 50, 19))
    pattern = HandPattern.of(Result(boards, CENTRED))
    result, faults = regraded(log, setup, pattern)
    main, top = result.boards
    assert (faults, main.dx, main.kept.dx, top.dx) == ([], 150, 125, 125)
    sold = pattern.with_board(0, replace(pattern.boards[0], grade="A", length=1500))
    main = regraded(log, setup, sold)[0].boards[0]
    assert (main.width, main.length) == (125, 1500)
