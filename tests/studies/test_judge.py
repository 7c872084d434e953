"""The judge of fixed patterns, on a line with an edger, against virtual boards."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from flo_core.grading.as_made import boards_as_made
from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.io.formats.library_file import library_from_table, library_to_table
from flo_core.model.library import FixedPattern
from flo_core.model.line import SawingErrors
from flo_core.model.money import Money
from flo_core.model.pattern import Board
from flo_core.reports.ideal_sheets import library_sheets
from flo_core.search.optimizer import optimize
from flo_core.studies.libraries.judging import LaidLog, Standing, WorkingPrices
from flo_core.studies.libraries.look_alikes import has_chosen
from flo_core.studies.libraries.naming import judged_pattern, without_idle_cuts
from flo_core.studies.libraries.verdict import Verdict
from flo_core.support.estimates import LogSample
from flo_core.synthetic import generate_log
from tests.builders import product, with_line
from tests.studies.test_class_patterns import SETUP, SHORT, build, stem

MONEY = Money(chips=10, sawdust=5, log_cost=30, board_cost=0.01, rip_cost=0.02)
EDGED = replace(
    with_line(SETUP, edger=True, re_edging=True),
    products=(*SETUP.products, product(40, 60, price=110, **SHORT)),
    money=MONEY,
)
# A log under 118 mm is too thin for the main board, unless that is ripped.
WIDE = FixedPattern(
    (Board("main", 0, -55, -20, 110, 40), Board("top", 0, -25, 24, 50, 16)),
    made_by="hand",
    for_logs=True,
)


def verdict_of(setup, pattern, logs, prices=None, weights=None):
    rng = np.random.default_rng(0)
    laid = (
        LaidLog(log, setup, rng, Standing(weight))
        for log, weight in zip(logs, weights or [1] * len(logs), strict=True)
    )
    return Verdict(setup, (log.saw(pattern, prices) for log in laid))


@pytest.mark.quick
def test_boards_are_named_for_what_they_usually_become():
    """Of four logs, three are too thin for the main board, and one for any other."""
    logs = [stem(100), stem(100), stem(92), stem(130)]
    main, side = judged_pattern(WIDE, verdict_of(EDGED, WIDE, logs)).boards
    assert (main.dx, main.width, main.rip[1], main.chance) == (110, 80, 80, 1)
    assert (side.width, side.chance) == (50, 0.75)
    heavy = verdict_of(EDGED, WIDE, logs, weights=[1, 1, 1, 7])
    main, side = judged_pattern(WIDE, heavy).boards
    assert (main.width, main.rip) == (110, None)
    assert (side.dx, side.width, side.chance) == (80, 80, 0.9)


def test_without_an_edger_a_board_keeps_its_size_and_says_how_seldom_it_comes():
    logs = [stem(100), stem(100), stem(92), stem(130)]
    main, side = judged_pattern(WIDE, verdict_of(SETUP, WIDE, logs)).boards
    assert (main.width, main.rip, main.chance) == (110, None, 0.25)
    assert (side.width, side.chance) == (50, 0.75)


@pytest.mark.parametrize("loss", [0, 10])
def test_the_record_adds_up(loss):
    """Products, wood and costs give the net value, under errors and with rips."""
    setup = replace(with_line(EDGED, loss=loss), errors=SawingErrors())
    logs = [generate_log(n, 112 + 3 * n, 1000, "pine", 36) for n in range(5)]
    verdict = verdict_of(setup, WIDE, logs)
    output = verdict.output()
    rips = verdict.per_metre([log.rips for log in verdict.logs]).value
    sawn = sum(row.metres for row in output.products) / setup.line.kept_share
    assert rips > 0
    assert output.volumes.log == pytest.approx(np.mean([o.shape.volume for o in logs]))
    assert output.volumes.boards == pytest.approx(output.volume)
    assert output.net_value == pytest.approx(
        MONEY.net_value(output.value, sawn, output.volumes, rips)
    )
    assert all(row.stderr is not None for row in output.products)


def test_the_edger_works_to_other_prices_than_those_that_are_paid():
    """Told that only the narrowest size sells, it makes that, at its true price."""
    wanted = [p if p.width <= 60 else replace(p, price=0) for p in EDGED.products]
    wanted = [replace(p, price=3 * p.price) for p in wanted]
    plain, steered = (
        verdict_of(EDGED, WIDE, [stem(130)], prices).output()
        for prices in (None, WorkingPrices(EDGED, wanted))
    )
    assert {row.width for row in plain.products} == {110, 80}
    assert {row.width for row in steered.products} == {60, 50}
    assert steered.value == pytest.approx((110 * 40 * 60 + 70 * 16 * 50) * 1e-6)
    assert steered.net_value == pytest.approx(
        MONEY.net_value(steered.value, 2, steered.volumes, rips=1)
    )


def test_a_library_with_an_edger_reports_what_its_logs_give():
    """Its figures and names are those of virtual boards in the logs that judged."""
    logs = [generate_log(n, 120 + 2 * n, 1000, "spruce", 36) for n in range(12)]
    library = build(EDGED, logs, limits=[120])
    check_library(library)
    (entry,) = library.entries
    judging = [log for log in logs if not has_chosen(entry, log)]
    made = []
    for log in judging:
        laid = LaidLog(log, EDGED, np.random.default_rng())
        planned = laid.planned_boards(entry.pattern)
        for board in boards_as_made(log, EDGED, laid.placement, planned):
            if board.grade:
                made.append(board)
                virtual = VirtualBoard(log, EDGED, laid.placement, board)
                assert virtual.value == pytest.approx(board.value)
    output = entry.pattern.simulated
    assert output.value == pytest.approx(sum(b.value for b in made) / len(judging))
    for board in entry.pattern.boards:
        if board.cut != "main":
            cut = (board.cut, board.cut_index)
            widths = Counter(b.width for b in made if (b.cut, b.cut_index) == cut)
            assert widths[board.width] == max(widths.values())
            assert board.chance == pytest.approx(
                widths.total() / len(judging), abs=1e-6
            )
    assert library_from_table(library_to_table(library)) == library
    boards = next(sheet for sheet in library_sheets(library) if sheet.name == "Boards")
    assert "Comes in logs (%)" in boards.headings
    result = optimize(logs[0], EDGED, method="fixed", library=library)
    assert result.boards
    assert all(board.chance is None for board in result.boards)


@pytest.mark.quick
def test_a_sorting_with_an_edger_reports_what_its_classes_give():
    """In a yard of twins, the curve is what the library's own classes earn."""
    counts = {110: 2, 125: 4, 160: 6, 175: 2}
    logs = [stem(d, f"{d}-{n}") for d, count in counts.items() for n in range(count)]
    library = build(EDGED, logs, classes=4, alternatives=0)
    earned = [e.logs.in_yard * e.pattern.simulated.earned for e in library.entries]
    one, *_, four = library.sorting.by_classes
    assert four.value == pytest.approx(sum(earned) / len(logs))
    assert library.sorting.value(four.limits) == pytest.approx(four.value)
    assert one.value < four.value == pytest.approx(library.sorting.each_log.value)


def test_a_row_of_a_yard_weighs_as_many_logs_as_it_stands_for(tmp_path):
    """A large pile decides its class's pattern, and an empty one is left out."""

    def entry(thin, thick):
        rows = f"110,1000,{thin}\n" * 2 + f"170,1000,{thick}\n" * 2 + "300,1000,0\n"
        (tmp_path / "yard.csv").write_text(f"diameter (mm),length (mm),logs\n{rows}")
        return build(SETUP, tmp_path / "yard.csv", limits=[100]).entries[0]

    thin, thick = entry(900, 1), entry(1, 900)
    assert (thin.logs.in_yard, thin.logs.upper) == (1802, 171)
    assert thick.pattern.simulated.value > 2 * thin.pattern.simulated.value
    assert len(thick.pattern.boards) > len(thin.pattern.boards)


def test_generated_logs_add_no_certainty():
    """Two given logs give no error, however many are generated like them."""
    logs = [generate_log(n, 150 + n, 1000, "spruce", 36) for n in range(2)]
    (entry,) = build(SETUP, logs, limits=[150], least_logs=16).entries
    assert entry.pattern.simulated.logs == 8
    assert entry.pattern.simulated.value_stderr is None


@pytest.mark.parametrize(("families", "copies"), [(4, 1), (12, 1), (6, 5)])
def test_two_errors_reach_the_truth_19_times_in_20(families, copies):
    """For few logs of uneven weight and length, and for logs that come in families."""
    rng, hits, trials = np.random.default_rng(families), 0, 2000
    for _ in range(trials):
        keys = np.repeat(np.arange(families), copies)
        lengths = rng.uniform(3, 6, families)[keys]
        luck = rng.normal(0, 1, families)[keys] + rng.normal(0, 0.3, len(keys))
        sample = LogSample(rng.uniform(1, 2, families)[keys], keys.tolist())
        low, high = sample.ratio(lengths * (10 + luck), lengths).interval
        hits += low <= 10 <= high
    assert math.isclose(hits / trials, 0.955, abs_tol=0.025)


def test_an_outer_cut_that_no_log_gives_is_left_out_if_the_line_allows():
    main = Board("main", 0, -50, -20, 100, 40, chance=1.0)
    top = Board("top", 0, -40, 24, 80, 20, chance=0.5)
    idle = Board("top", 1, -40, 48, 80, 20, chance=0.0)
    below = [replace(b, cut="bottom", z=-b.z - 20, chance=0.1) for b in (top, idle)]
    boards = (main, *below, top, idle)
    line = replace(SETUP.line, kerf=4, horizontal_cuts=(0, 2), vertical_cuts=(0, 2))
    assert without_idle_cuts(boards, line) == boards[:-1]
    assert without_idle_cuts(boards, replace(line, symmetric_side_cuts=True)) == boards
