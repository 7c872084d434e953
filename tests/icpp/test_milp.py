"""The MILP against the exact solver, and its two solvers."""

import math
import sys

import highspy
import pytest

from flo_core.icpp.milp.formulation import POLYGON_GAP, IcppModel
from flo_core.icpp.problem import make_problem, priced_items
from flo_core.icpp.solve import milp_text, solve_icpp
from flo_core.io.formats.setup_file import read_setup
from flo_core.support.monitor import Monitor
from tests.icpp.instances import random_setup, setup_of

SMALL = setup_of(("main", 40, 100, 100), ("main", 30, 70, 130), ("side", 20, 60, 90))


@pytest.fixture(params=["highs", "gurobi"])
def solver(request):
    if request.param == "gurobi":
        request.getfixturevalue("gurobi")
    return request.param


@pytest.mark.parametrize("seed", range(100, 112))
def test_agrees_with_the_exact_solver(seed, solver):
    """Value and bound lie between the exact optima of circles just in and outside."""
    setup, diameter = random_setup(seed, scale=20), 190.3 + seed % 5
    milp = solve_icpp(setup, diameter, solver)
    assert milp.run["solver"] == solver
    inside, exact, outside = (
        solve_icpp(setup, round(diameter + change, 1)).value
        for change in (-0.6, 0, 2 * POLYGON_GAP + 0.4)
    )
    slack = 1e-5
    assert inside - slack <= milp.value <= exact + slack
    assert exact - slack <= milp.bound <= outside + slack
    assert milp.proven == (milp.bound < milp.value + slack)


def test_pattern_in_the_polygon_only_is_not_reported():
    """Two boards need 0.09 mm more than there is, so one is sawn, and said so."""
    setup = setup_of(("main", 82.4, 28.5, 100), kerf=0)
    assert 100.1 < math.hypot(57, 82.4) < 100.2
    results = [solve_icpp(setup, d, "highs") for d in (100.1, 100.2)]
    assert [len(result.boards) for result in results] == [1, 2]
    assert results[0].bound == pytest.approx(results[1].value)
    assert not results[0].proven
    assert "not the true circle" in results[0].notes[0]


def test_s1_fits_the_free_gurobi_licence(cases):
    """Scenario S1 needs under 2,000 variables and constraints, up to 600 mm."""
    setup = read_setup(cases / "icpp-s1.toml")
    model = IcppModel(make_problem(setup, 600, priced_items(setup))).model
    assert max(len(model.variables), len(model.constraints)) <= 2000


def test_highs_stands_in_for_missing_gurobi(monkeypatch):
    """Without gurobipy the pattern comes from HiGHS, and the result says so."""
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    result = solve_icpp(SMALL, 170, "gurobi")
    assert result.run["solver"] == "highs"
    assert result.notes[0] == "Gurobi is not installed, so HiGHS was used."
    assert result.value == pytest.approx(solve_icpp(SMALL, 170).value)


def test_highs_stands_in_for_a_small_licence(gurobi):
    """A model beyond the free licence goes to HiGHS, with its size as the reason."""
    sides = [("side", 20, 60 + n, 90) for n in range(220)]
    setup = setup_of(("main", 40, 100, 100), *sides)
    result = solve_icpp(setup, 400, "gurobi", time_limit=0.3)
    if result.run["solver"] == "gurobi":
        pytest.skip("this Gurobi has a full licence")
    assert "so HiGHS was used" in result.notes[0]


@pytest.mark.parametrize("is_warm", [False, True])
def test_live_reports_warm_start_and_cancellation(cases, solver, is_warm):
    """A cancelled solve keeps its first incumbent or its start, under a valid bound."""
    setup = read_setup(cases / "icpp-s4.toml")
    best = solve_icpp(setup, 400)
    start = best if is_warm else None
    monitor = Monitor(on_result=lambda _: monitor.cancel())
    result = solve_icpp(setup, 400, solver, start=start, monitor=monitor)
    assert result.run["solver"] == solver
    assert "cancelled" in result.notes[-1]
    assert (best.value - 1e-9 if is_warm else 0) < result.value <= best.value + 1e-9
    assert result.bound > best.value


def test_error_in_a_callback_is_raised(cases):
    """The solver does not swallow a listener's error."""
    monitor = Monitor(on_result=lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve_icpp(read_setup(cases / "icpp-s4.toml"), 400, "highs", monitor=monitor)


@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_exported_model_has_the_same_optimum(tmp_path, kind):
    """The file, read and solved afresh, gives the exact solver's value."""
    path = tmp_path / f"model.{kind}"
    path.write_text(milp_text(SMALL, 170, kind))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(solve_icpp(SMALL, 170).value)
