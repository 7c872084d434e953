"""Warnings come for the usual slips, and not for sound input."""

from dataclasses import replace

import pytest

from flo_core.io.formats.log_file import read_log
from flo_core.io.formats.setup_file import bundled_setups, read_setup
from flo_core.io.plausibility import log_warnings, setup_warnings
from flo_core.model.grade import Grade
from flo_core.model.log import Knot
from flo_core.support.bundled import bundled_path
from flo_core.synthetic import generate_log
from tests.builders import product, setup_of


def test_bundled_files_raise_no_doubt(case_setup, knotty_log):
    """No false alarm on any sample log or setup."""
    logs = [knotty_log, *map(read_log, bundled_path("sample_logs").glob("*.gz"))]
    assert len(logs) > 10
    assert [warning for log in logs for warning in log_warnings(log)] == []
    for setup in (case_setup, *map(read_setup, bundled_setups())):
        assert setup_warnings(setup) == []


def test_measured_log_raises_no_doubt(measured_log):
    """Nor on a scanned log."""
    assert log_warnings(measured_log) == []


def with_knots(log, factors):
    return replace(log, knots=tuple(Knot(k.path * factors) for k in log.knots))


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        (lambda log: replace(log, y=log.y / 1000), "in metres"),
        (lambda log: replace(log, y=log.y / 10), "in centimetres"),
        (lambda log: replace(log, outline=log.outline / 10), "in centimetres"),
        (lambda log: replace(log, outline=log.outline / 2), "Knots reach"),
        (lambda log: replace(log, outline=log.outline * 2), "diameters instead"),
        (lambda log: replace(log, heartwood=log.heartwood * 2), "hold diameters"),
        (lambda log: with_knots(log, (1, 1, 1, 0.1)), "largest knot"),
        (lambda log: with_knots(log, (1, 10, 1, 1)), "beyond the log's ends"),
    ],
)
def test_slips_in_a_log(change, doubt):
    """Wrong units, and radii mixed up with diameters."""
    log = with_knots(generate_log(2, 200, species="pine"), 1)
    assert not log_warnings(log)
    assert doubt in " ".join(log_warnings(change(log)))


@pytest.mark.parametrize(
    ("setup", "doubt"),
    [
        (setup_of(product(25, 100), kerf=36), "kerf of 36 mm"),
        (setup_of(product(25, 100), vertical_kerfs=(4, 42)), "kerf of 42 mm"),
        (setup_of(product(25, 100), kerf=0.4), "only 0.4 mm"),
        (setup_of(product(5, 15), kerf=0), "cm or inches"),
        (setup_of(product(100, 25)), "swapped"),
        (setup_of(product(25, 100, lengths=(420,))), "centimetres"),
        (setup_of(product(25, 100, sawn_thickness=263)), "far above"),
        (setup_of(product(25, 100), product(25, 100, price=90)), "repeats product 1"),
        (setup_of(product(25, 99, price=2), product(25, 100), product(25, 75)), "m³"),
        (setup_of(product(25, 100), grades={"A": Grade(heartwood=0.9)}), "mean 90"),
    ],
)
def test_slips_in_a_setup(setup, doubt):
    """Each slip gives one warning, which says what to look at."""
    (warning,) = setup_warnings(setup)
    assert doubt in warning
