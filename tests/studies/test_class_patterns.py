"""Patterns for classes of logs, against enumeration, brute force and closed forms."""

import statistics
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from flo_core.grading.checkers.ideal_checker import broken_limits, check_library
from flo_core.grading.checkers.layout_rules import layout_faults
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.maps.class_maps import MapSum, fixed_view, laid_maps, searchable
from flo_core.model.grade import Grade
from flo_core.model.library import FixedPattern
from flo_core.model.line import SawingErrors
from flo_core.model.money import Money
from flo_core.model.pattern import Board
from flo_core.search.on_maps import MapSearch
from flo_core.search.optimizer import optimize
from flo_core.studies.libraries.editing import partly_rebuilt, rebuilt, with_pattern
from flo_core.studies.libraries.from_logs import library_from_logs
from flo_core.studies.libraries.ideal import ideal_library
from flo_core.studies.libraries.look_alikes import log_figures, log_mark, look_alikes
from flo_core.studies.libraries.simulation import simulate_library
from flo_core.studies.libraries.sorting import best_on, best_starts
from flo_core.studies.libraries.steps import step_edges
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.synthetic import generate_log
from tests.builders import cylinder, peg, product, setup_of, with_line
from tests.cluster import dask_cluster
from tests.search.enumeration import Enumeration, RandomMaps

SHORT = {"lengths": (1000,)}
SETUP = setup_of(
    product(40, 80, price=120, **SHORT),
    product(30, 60, **SHORT),
    product(40, 110, price=130, **SHORT),
    product(16, 50, "side", price=70, **SHORT),
    product(16, 80, "side", price=80, **SHORT),
    search={"pitch": 2},
    main_cuts=(1, 2),
)
BOWED = np.column_stack([np.zeros(11), 20 * (1 - np.linspace(-1, 1, 11) ** 2)])


def stem(diameter, name="", **parts):
    log = cylinder(diameter, 1000, gap=100, **parts)
    return replace(log, id=name or f"{diameter:g}", outline=log.outline[:, ::4])


def build(setup, logs, **options):
    """Such short logs draw a warning, which is passed over."""
    options = {"processes": 1, "least_logs": 2, "warn": [].append, **options}
    return library_from_logs(setup, logs, **options)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "line", [{}, {"symmetric_side_cuts": True, "centre_cut": True}]
)
def test_class_pattern_equals_enumeration(seed, line):
    """On the mean of small random maps of two sizes, nothing beats the pattern."""
    sizes = (product(3, 5), product(2, 4), product(2, 3, "side"))
    setup = setup_of(*sizes, kerf=1, main_cuts=(1, 2), **line)
    total, expected = MapSum(), 0
    for number, half in enumerate((6, 7, 6)):
        maps = RandomMaps(setup, 10 * seed + number, half).at(
            fixed_view(stem(99), setup)
        )
        stacked = np.concatenate([maps.flat, maps.upright])
        total.add(stacked)
        margin = (7 - half,) * 2
        expected = expected + np.pad(stacked, ((0, 0), margin, margin)) / 3
    mean = searchable(total.mean(), setup, 1)
    assert np.concatenate([mean.flat, mean.upright]) == pytest.approx(expected)
    (found,) = MapSearch(setup, mean).best()
    assert found.score == pytest.approx(Enumeration({0: mean}, setup.line).best())


def test_promise_and_figures_are_those_of_virtual_boards():
    """The promise is the mean in the logs that chose, the figure that in the rest."""
    logs = [generate_log(n, 150 + n, 1000, "spruce", 36) for n in range(8)]
    (entry,) = build(SETUP, logs, first=150, last=150).entries
    values = {True: [], False: []}
    for log in logs:
        placement = log.shape.placement(fixed_view(log, SETUP))
        boards = (VirtualBoard(log, SETUP, placement, b) for b in entry.pattern.boards)
        values[log_mark(log) in entry.logs.marks].append(sum(b.value for b in boards))
    real = entry.pattern.simulated
    assert (entry.logs.choosing, real.logs, real.generated) == (4, 4, 0)
    assert entry.pattern.promised == pytest.approx(statistics.mean(values[True]))
    assert real.value == pytest.approx(statistics.mean(values[False]))
    students_t = 3.182446  # for 19 in 20, from four logs
    assert 2 * real.value_stderr == pytest.approx(
        students_t * statistics.stdev(values[False]) / 2, abs=1e-6
    )
    assert sum(share.share for share in real.mix) == pytest.approx(
        2
    )  # grades and sizes
    assert entry.ideal.simulated.logs == 4
    promises = [pattern.promised for pattern in entry.patterns]
    assert promises == sorted(promises, reverse=True)
    assert len({pattern.boards for pattern in entry.patterns}) == 3
    assert all(p.made_by == "logs" for p in entry.patterns)


def test_a_pattern_avoids_the_knots_that_every_log_has():
    """The ideal pattern runs into a knot on top of each log, unlike the class's."""
    grades = {"A": Grade(face_knot=5, edge_knot=5)}
    setup = replace(SETUP, grades=grades)
    logs = [stem(170, str(n), knots=(peg(0, 500, 12),)) for n in range(4)]
    (entry,) = build(setup, logs).entries
    assert entry.pattern.simulated.value == pytest.approx(entry.pattern.promised)
    assert entry.pattern.simulated.value > 1.1 * entry.ideal.simulated.value


def test_logs_that_chose_never_judge():
    """Sawing the same logs again counts only those that did not choose."""
    logs = [stem(150 + n) for n in range(6)]
    library = build(SETUP, logs)
    again, notes = simulate_library(library, logs, warn=[].append)
    assert again.entries[0].pattern.simulated.logs == 3
    assert "they chose their class's patterns: 3 logs" in notes[0]


def test_every_limit_of_the_line_holds():
    """Class patterns keep to it, and so do ideal ones that are asked to."""
    limits = {"symmetric_side_cuts": True, "centre_cut": True, "vertical_cuts": (0, 1)}
    setup = with_line(SETUP, **limits)
    free = ideal_library(setup, [175, 215], processes=1)
    assert all(broken_limits(setup, entry.pattern.boards) for entry in free.entries)
    held = ideal_library(
        setup, [175, 215], within_line=True, alternatives=1, processes=1
    )
    from_logs = build(setup, [stem(175), stem(176)])
    for library in (held, from_logs):
        check_library(library)
        patterns = [p for entry in library.entries for p in entry.patterns]
        assert all(
            p.boards and not layout_faults(p.boards, setup.line) for p in patterns
        )


def test_side_boards_for_each_log_follow_its_size():
    """In a wide class they earn more than fixed ones, around an unmoved main block."""
    logs = [stem(size) for size in range(140, 200, 5)]
    fixed, free = (
        build(SETUP, logs, first=140, last=140, step=60, side_boards=way).entries[0]
        for way in ("fixed", "per-log")
    )
    assert free.pattern.side_boards == "per-log"
    assert free.pattern.simulated.value > 1.02 * fixed.pattern.simulated.value


def test_money_drops_boards_that_are_worth_less_than_chips():
    """Side boards at 70 and 80 lose to chips at 75. The net value is by hand."""
    setup = replace(SETUP, money=Money(chips=75, log_cost=90, board_cost=0.01))
    (entry,) = build(setup, [stem(160, "a"), stem(160, "b")]).entries
    for pattern in (entry.pattern, entry.ideal):
        assert {board.cut for board in pattern.boards} == {"main"}
    boards, real = entry.pattern.boards, entry.pattern.simulated
    taken = sum((b.dx + 4) * (b.dz + 4) for b in boards) * 1e-6
    net = real.value + 75 * (real.log_volume - taken) - 90 * real.log_volume
    assert real.net_value == pytest.approx(net - 0.01 * len(boards))
    assert entry.pattern.promised == pytest.approx(real.net_value, rel=1e-5)


def test_errors_make_a_pattern_leave_a_margin():
    """Under an alignment error the tight ideal pattern loses boards."""
    setup = replace(SETUP, errors=SawingErrors(alignment=5))
    (entry,) = build(setup, [stem(150, str(n)) for n in range(16)]).entries
    assert entry.pattern.simulated.value > 1.1 * entry.ideal.simulated.value
    assert entry.pattern.simulated.value == pytest.approx(
        entry.pattern.promised, rel=0.1
    )


def test_a_class_follows_the_curve_of_its_logs():
    """Swept logs earn more with curve sawing, and just what the maps promised."""
    logs = [replace(stem(150, str(n)), pith=BOWED) for n in range(2)]
    straight, curved = (
        build(with_line(SETUP, least_curve_radius=radius), logs).entries[0].pattern
        for radius in (None, 5)
    )
    assert curved.simulated.value > 1.1 * straight.simulated.value
    assert curved.simulated.value == pytest.approx(curved.promised)


def test_small_classes_are_topped_up_and_say_so():
    """An empty class is all generated, and every figure counts its generated logs."""
    library = build(SETUP, [stem(151)], first=150, last=160, least_logs=6)
    assert [entry.logs.in_yard for entry in library.entries] == [1, 0]
    for entry, generated in zip(library.entries, (5, 6), strict=True):
        assert entry.logs.generated + entry.pattern.simulated.generated == generated
        assert f"topped up with {generated} generated" in entry.notes[0]


def test_generated_logs_are_like_their_model():
    """They have its length, sweep and knots, at a diameter of their own class."""
    model = log_figures(generate_log(3, 240, 3000, "pine", 36))
    for like in look_alikes([model], (200, 210), 3, np.random.default_rng(1)):
        own = log_figures(like.build())
        assert 200 <= own.diameter < 210
        for key in (
            "length",
            "sweep",
            "taper",
            "knot_diameter",
            "heartwood",
            "ovality",
        ):
            assert getattr(own, key) == pytest.approx(getattr(model, key), rel=0.06)


@pytest.mark.parametrize("seed", range(5))
def test_best_starts_equal_brute_force(seed):
    """For every number of classes, on random worths."""
    rng = np.random.default_rng(seed)
    worths = [rng.uniform(0, 1 + np.arange(7 - first)) for first in range(7)]

    def earned(starts):
        return sum(worths[a][b - a - 1] for a, b in pairwise([*starts, 7]))

    for count, starts in enumerate(best_starts(worths, 7)):
        every = ((0, *rest) for rest in combinations(range(1, 7), count))
        assert earned(starts) == pytest.approx(max(map(earned, every)))


def test_class_limits_equal_brute_force_on_a_small_yard():
    """Each way to cut it in three is solved from its own logs. None earns more."""
    counts = {110: 2, 125: 4, 140: 2, 160: 6, 175: 2, 200: 2}
    logs = [stem(d, f"{d}-{n}") for d, count in counts.items() for n in range(count)]
    library = build(SETUP, logs, classes=3, alternatives=0)
    maps = {d: laid_maps(stem(d), SETUP, 2, None) for d in counts}

    def earned(limits):
        total = 0
        for lower, upper in pairwise([*limits, 999]):
            own = MapSum()
            for diameter in filter(lambda d: lower <= d < upper, counts):
                own.add(maps[diameter], counts[diameter])
            total += best_on(SETUP, own.mean())[1] * own.weight
        return total / len(logs)

    every = [(110, *rest) for rest in combinations([*counts][1:], 2)]
    limits = [entry.diameter for entry in library.entries]
    sorting = library.sorting
    assert earned(limits) == pytest.approx(max(map(earned, every)), rel=1e-5)
    assert [*map(sorting.value, every)] == pytest.approx(
        [*map(earned, every)], rel=1e-5
    )
    values = [point.value for point in sorting.by_classes]
    assert values[0] < values[2] < values[5]
    assert sorting.each_log.value == pytest.approx(values[5], rel=1e-5)


def test_steps_merge_where_the_yard_is_thin():
    """A wide yard keeps its fine steps where most of its wood is."""
    diameters = [*range(100, 600), *[250, 255, 260] * 200]
    edges = step_edges(diameters, 12)
    assert len(edges) == 57
    assert {100, 255, 260, 600} <= set(edges)
    with pytest.raises(InputError, match="at most 2"):
        step_edges([200, 200, 201], 3)


@pytest.mark.slow
def test_a_table_of_diameters_on_several_processes(tmp_path):
    """Workers give the library that one process does."""
    rows = "".join(f"{150 + 3 * n},{160 + 3 * n},1000\n" for n in range(8))
    (tmp_path / "logs.csv").write_text(f"diameter,large end diameter,length\n{rows}")
    one, two = (
        build(SETUP, tmp_path / "logs.csv", step=15, processes=n) for n in (1, 2)
    )
    assert [entry.logs.in_yard for entry in one.entries] == [5, 3]
    assert one == two


@pytest.mark.slow
def test_sorting_on_a_dask_cluster(tmp_path):
    """Its worker gives the library that this process does."""
    logs = [stem(size) for size in (150, 151, 170, 171)]
    with dask_cluster(tmp_path, workers=1) as cluster:
        remote = build(SETUP, logs, classes=2, scheduler=cluster.address)
    assert remote == build(SETUP, logs, classes=2)


def test_the_fixed_method_takes_a_class_pattern_along_the_curve():
    """It places the main block of the log's own class, on a bow where that pays."""
    setup = with_line(SETUP, least_curve_radius=5)
    logs = [replace(stem(150, str(n)), pith=BOWED) for n in range(2)]
    library = build(setup, logs, alternatives=0)
    result = optimize(logs[0], setup, method="fixed", library=library)
    assert abs(result.placement.bow) == pytest.approx(20)
    assert result.value >= library.entries[0].pattern.simulated.value - 1e-6


def test_cancelling_keeps_finished_classes():
    """Each is reported as it comes, and the library says that it is not whole."""
    monitor = Monitor(on_result=lambda entry: monitor.cancel())
    library = build(SETUP, [stem(d) for d in (150, 151, 160, 161)], monitor=monitor)
    assert [entry.diameter for entry in library.entries] == [150]
    assert library.notes[0].kind == "cancelled"


def test_a_pattern_by_hand_outlives_every_rebuild():
    """As the pattern or as an alternative, and when the classes change under it."""
    logs = [stem(150 + 2 * n) for n in range(10)]
    library = build(SETUP, logs)
    board = Board("main", 0, -40, -20, 80, 40).as_ideal(SETUP.products[0])
    by_hand = FixedPattern((board,), made_by="hand", for_logs=True)
    entry = with_pattern(SETUP, library.entries[1], by_hand)
    assert rebuilt(library, library.with_entry(entry)).entries[1].pattern == by_hand
    edited = library.with_entry(with_pattern(SETUP, entry, entry.alternatives[0]))
    for merge in (rebuilt, partly_rebuilt):
        for limits in ([150, 160], [150, 156], [164]):
            merged = merge(build(SETUP, logs, limits=limits), edited)
            check_library(merged)
            assert sum(e.patterns.count(by_hand) for e in merged.entries) == 1


def test_an_ideal_pattern_by_hand_moves_to_a_class_that_it_fits():
    """One that the line cannot saw stays valid in a library that is built from logs."""
    ideal = ideal_library(SETUP, [255], processes=1)
    by_hand = replace(ideal.entries[0].pattern, made_by="hand")
    assert broken_limits(SETUP, by_hand.boards)
    before = ideal.with_entry(replace(ideal.entries[0], pattern=by_hand))
    merged = rebuilt(build(SETUP, [stem(d) for d in (250, 251, 260, 261)]), before)
    check_library(merged)
    assert [by_hand in entry.patterns for entry in merged.entries] == [False, True]
