"""Fixtures that tests in several folders share."""

from pathlib import Path

import pytest
from hypothesis import settings

from flo_core.io.formats.log_file import read_log
from flo_core.io.formats.setup_file import read_setup

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

CASES = Path(__file__).parent / "cases"
MEASURED = Path(__file__).parents[2] / "shared" / "data"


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
