"""How the tests run, and fixtures that tests in several folders share."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import settings

from flo_core.io.formats.log_file import read_log
from flo_core.io.formats.setup_file import read_setup

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

CASES = Path(__file__).parent / "cases"
MEASURED = Path(__file__).parents[2] / "shared" / "data"

# What --quick leaves out: tests whose path and name hold one of these texts, tests
# that use one of these fixtures, and tests marked `slow`. One marked `quick` stays.
SLOW_NAMES = (
    "tests/cli/test_batch_command",
    "tests/cli/test_ideal_commands",
    "tests/cli/test_train_command",
    "tests/icpp/test_milp",
    "tests/io/test_fuzz",
    "tests/io/test_scans",
    "tests/maps/test_network",
    "tests/maps/test_training",
    "tests/maps/test_weights",
    "tests/search/test_compiling",
    "tests/search/test_methods",
    "tests/studies/",
    "test_examples",
    "dask",
    "scheduler",
)
SLOW_FIXTURES = {"new_user", "measured_log_path"}

# The reasons for which --forbid-skips lets a test skip: no installation mends them.
FAIR_SKIPS = ("beside this checkout", "has a full licence")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the slow tests")
    parser.addoption(
        "--forbid-skips",
        action="store_true",
        help="fail a test that skips for lack of a package, a screen or a licence",
    )


def pytest_sessionstart(session):
    """Compile the kernels once, rather than in each of xdist's workers."""
    if session.config.getoption("numprocesses"):
        from flo_core.search.compiling import prepare_kernels
        from flo_core.support.monitor import Monitor

        prepare_kernels(Monitor())


def _group(item):
    """The tests of a group run in one worker, one after the other."""
    shares_a_screen = sys.platform != "linux" or os.environ.get("DISPLAY")
    if shares_a_screen and item.nodeid.startswith("tests/app/"):
        return "window"  # Two windows would take the keyboard from each other.
    return item.path.stem  # A file's tests share its costly fixtures.


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        item.add_marker(pytest.mark.xdist_group(_group(item)))
        has_slow_name = any(name in item.nodeid for name in SLOW_NAMES)
        if "nomad" in item.name and find_spec("PyNomad") is None:
            item.add_marker(pytest.mark.skip(reason="NOMAD is not installed"))
        is_slow = has_slow_name or SLOW_FIXTURES.intersection(item.fixturenames)
        if is_slow and not item.get_closest_marker("quick"):
            item.add_marker(pytest.mark.slow)
    if hasattr(config, "workerinput"):
        # Files with slow tests go first, so that no worker is left alone at the end.
        slow_files = {item.path for item in items if item.get_closest_marker("slow")}
        items.sort(key=lambda item: item.path not in slow_files)
    if config.getoption("quick"):
        slow = [item for item in items if item.get_closest_marker("slow")]
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


def _fail_unfair_skip(report, config):
    if not report.skipped or hasattr(report, "wasxfail"):
        return
    _file, _line, reason = report.longrepr
    is_fair = any(words in reason for words in FAIR_SKIPS)
    if config.getoption("forbid_skips") and not is_fair:
        report.outcome = "failed"
        report.longrepr = f"--forbid-skips requires this test to run. {reason}"


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    report = yield
    # A `skipif` mark states in the open on which systems a test does not apply.
    if not any(mark.args[0] for mark in item.iter_markers("skipif")):
        _fail_unfair_skip(report, item.config)
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    _fail_unfair_skip(report, collector.config)
    return report


@pytest.fixture(scope="session")
def gurobi():
    """Skips unless Gurobi itself can solve here. Otherwise HiGHS would stand in."""
    gurobipy = pytest.importorskip("gurobipy")
    try:
        with gurobipy.Env(params={"OutputFlag": 0}):
            pass
    except gurobipy.GurobiError as error:
        pytest.skip(f"Gurobi cannot run: {error}")


@pytest.fixture(scope="session")
def cases():
    """The folder of setups and logs with known optima."""
    return CASES


@pytest.fixture(scope="session")
def case_setup():
    return read_setup(CASES / "wane-and-knots.toml")


@pytest.fixture(scope="session")
def knotty_log():
    return read_log(CASES / "knotty-320.json.gz")


@pytest.fixture(scope="session")
def measured_log_path():
    """A scanned log, which is other people's data and so not part of this project."""
    path = MEASURED / "gran-1.json.gz"
    if not path.exists():
        pytest.skip("the measured log is not beside this checkout")
    return path


@pytest.fixture(scope="session")
def measured_log(measured_log_path):
    return read_log(measured_log_path)
