"""The compiled draws equal plain virtual boards, with and without an edger."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from flo_core import generate_log, optimize, read_setup
from flo_core.grading.draws import ErrorDraws, draw_sales, mislaid
from flo_core.grading.edging import best_row
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.model.grade import Grade
from flo_core.model.line import SawingErrors
from flo_core.model.pattern import Board, View
from flo_core.model.rules import KNOT_MEASURES
from tests.builders import product, setup_of, with_line, with_search
from tests.rule_cases import RULE_CASES, fluted_log, setup_with, tangled_case


def each_draw(log, setup, placement, boards, draws):
    """The compiled gains, and a plain grader of any board, for each draw."""
    source = ErrorDraws(log, setup)
    batch = source.next_batch(draws)
    gains = source.sell(placement, boards, batch).gains
    for draw, lie in enumerate(mislaid(log, placement, batch.mishaps)):
        geometry = replace(log.geometry, knots=batch.knots.of(draw))

        def plain(board, lie=lie, geometry=geometry):
            return VirtualBoard(log, setup, lie, board, geometry)

        yield gains[draw], plain


def compare_scattered_boards(log, setup, view, count):
    rng, boards = np.random.default_rng(1), []
    for index in rng.integers(len(setup.sections), size=count):
        role, thickness, width = setup.sections[index]
        cut = "main" if role == "main" else str(rng.choice(["top", "left"]))
        dx, dz = (thickness, width) if cut == "left" else (width, thickness)
        x, z = rng.uniform(-115, 115, 2) - (dx / 2, dz / 2)
        slope = (0, 0.002 * (cut == "left"))
        boards.append(Board(cut, 0, x, z, dx, dz, slope=slope))
    grades = set()
    for gains, plain in each_draw(log, setup, log.shape.placement(view), boards, 2):
        virtual = [plain(board) for board in boards]
        assert gains.tolist() == [board.gain for board in virtual]
        grades |= {board.graded().grade for board in virtual}
    return grades


@pytest.mark.parametrize("rule", RULE_CASES)
def test_each_rule_equals_virtual_boards(rule):
    """On a slope and along a curve, with missed knots and two words of trims."""
    errors, search = SawingErrors(missed_knots=10), {"trim_step": 40}
    setup = setup_with(RULE_CASES[rule], errors=errors, search=search)
    view = View(37, (0.002, -0.001), bow=9)
    assert compare_scattered_boards(fluted_log(), setup, view, 70) >= {"tested", "any"}


@pytest.mark.parametrize("measure", KNOT_MEASURES)
def test_tangled_knots_equal_virtual_boards(measure):
    log, setup = tangled_case(measure)
    assert compare_scattered_boards(log, setup, View(20), 300) >= {"A", "B", ""}


def best_by_trying_all(plain, planned, sections, room, most, kerf=4):
    """Every board at every mm, and every pair of them."""
    options = []
    for role, _, width in sections:
        for start in np.arange(room[0], room[1] - width + 0.01).tolist():
            if planned.is_upright:
                board = replace(planned, z=start, dz=width)
            else:
                cut = "main" if role == "main" else "top"
                board = replace(planned, cut=cut, x=start, dx=width)
            options.append((start, start + width, plain(board).gain))
    best = max(gain for _, _, gain in options)
    for a, b in combinations(sorted(options), 2) if most > 1 else ():
        if b[0] >= a[1] + kerf:
            best = max(best, a[2] + b[2])
    return best


@pytest.mark.parametrize("most", [1, 2])
def test_an_edger_makes_the_best_of_each_flitch(most):
    """The better grade has a rule that only plain virtual boards know."""
    grades = {
        "A": Grade(face_knot=15, knot_measure="across", split_length=100),
        "B": Grade(wane_width=8, wane_depth=8, wane_length=40),
    }
    sizes = [("main", 40, 150), ("main", 40, 90), ("side", 40, 60)]
    sizes += [("side", 20, 50), ("side", 20, 110)]
    products = [
        product(thickness, width, role, grade, price, (2500, 3600))
        for role, thickness, width in sizes
        for grade, price in (("A", 300), ("B", 100))
    ]
    line = {"edger": True, "re_edging": True, "boards_per_side_cut": most}
    setup = setup_of(*products, grades=grades, search={"trim_step": 300}, **line)
    main = Board("main", 0, -75, 20, 150, 40)
    top, left = Board("top", 0, -25, 64, 50, 20), Board("left", 0, -99, -25, 20, 50)
    thin = [section for section in setup.sections if section.thickness == 20]
    thick = [section for section in setup.sections if section.thickness == 40]
    log = fluted_log()
    placement = log.shape.placement(View(10))
    for gains, plain in each_draw(log, setup, placement, [main, top, left], 2):
        found = [gains[0], gains[1 : 1 + most].sum(), gains[1 + most :].sum()]
        assert found == pytest.approx(
            [
                best_by_trying_all(plain, main, thick, (-75, 75), 1),
                best_by_trying_all(plain, top, thin, (-75, 75), most),
                best_by_trying_all(plain, left, thin, (-150, 150), most),
            ]
        )
        assert sum(found) > sum(plain(board).gain for board in (main, top, left))


def test_the_best_row_equals_enumeration():
    rng = np.random.default_rng(0)
    for _ in range(100):
        starts, widths = rng.integers(0, 60, 8), rng.integers(5, 25, 8)
        gains = rng.integers(0, 9, 8).astype(float)

        def fits(row, starts=starts, widths=widths):
            pairs = combinations(sorted(row, key=starts.__getitem__), 2)
            return all(starts[b] >= starts[a] + widths[a] + 3 for a, b in pairs)

        rows = [r for n in range(4) for r in combinations(range(8), n) if fits(r)]
        row = best_row(starts, widths, gains, 3, 3)
        assert tuple(sorted(row)) in rows
        assert gains[row].sum() == max(gains[list(r)].sum() for r in rows)


@pytest.mark.parametrize(
    ("key", "name"), [("edger", "nordic"), ("re_edging", "thesis")]
)
def test_an_edger_never_lowers_a_draw(key, name):
    log = generate_log(8, 280)
    setup = with_search(read_setup(name), rotation_step=180, pitch=2)
    setup = with_line(setup, boards_per_side_cut=2)
    result = optimize(log, setup, valuation="vmap", draws=0)
    without, edged = (
        draw_sales(log, own, result.placement, result.boards, draws=40).values.sum(
            axis=1
        )
        for own in (setup, with_line(setup, **{key: True}))
    )
    assert np.all(edged >= without - 1e-9)
    assert edged.mean() > without.mean()


def test_threads_do_not_change_the_draws():
    log, setup = fluted_log(), setup_with(RULE_CASES["knots by mean"])
    pattern = (log.shape.placement(View(0)), [Board("main", 0, -50, 70, 100, 40)])
    one, two = (draw_sales(log, setup, *pattern, draws=130, threads=n) for n in (1, 2))
    assert one.sold.shape == (130, 1)
    assert np.array_equal(one.sold, two.sold)
    assert len(np.unique(one.sold)) > 1
