"""The bundled network against stochastic maps, on logs that it has not seen."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from flo_core.grading.checkers.checker import check_result
from flo_core.io.formats.setup_file import read_setup
from flo_core.maps.estimates.network.examples import top_values
from flo_core.maps.factory import make_maps
from flo_core.model.pattern import View
from flo_core.search.optimizer import optimize
from flo_core.synthetic import generate_log
from tests.builders import cylinder, with_search

pytest.importorskip("torch")


@pytest.fixture(scope="module")
def setup():
    return read_setup(None)


def assert_close_to_stochastic(log, setup, view, most=0.05):
    """Flat and upright maps alike are near the truth, and far nearer than its mean."""
    guess = make_maps(log, setup, "cnn").at(view)
    truth = make_maps(log, with_search(setup, knot_draws=3), "stochastic").at(view)
    tops = top_values(setup)[:, None, None]
    for own, true in ((guess.flat, truth.flat), (guess.upright, truth.upright)):
        allowed = true > 0
        assert np.array_equal(own > 0, allowed)
        own, true = ((maps / tops[-len(maps) :])[allowed] for maps in (own, true))
        assert np.sqrt(np.mean((own - true) ** 2)) < min(most, true.std() / 2)


@pytest.mark.parametrize(
    ("length", "pitch", "view"),
    [(4000, 1, View(20)), (5130, 2, View(115, (0.004, -0.002))), (4300, 5, View(70))],
)
def test_maps_agree_at_any_length_pitch_and_slope(setup, length, pitch, view):
    """None of these needs other weights."""
    log = generate_log(length, 260, length)
    assert_close_to_stochastic(log, with_search(setup, pitch=pitch), view)


def test_maps_agree_on_the_measured_log(setup, measured_log):
    """It is unlike the synthetic logs that the network learnt from."""
    assert_close_to_stochastic(measured_log, setup, View(40), most=0.07)


def test_weights_serve_a_setup_with_fewer_sections(setup):
    """The maps that remain are the same."""
    log, kept = generate_log(903, 200), setup.sections[7]
    fewer = replace(setup, products=setup.products_by_section[kept])
    some, every = (make_maps(log, s, "cnn").at(View(0)) for s in (fewer, setup))
    assert some.of(kept).any()
    assert some.of(kept).sum() == pytest.approx(every.of(kept).sum(), rel=1e-3)


def test_threads_get_the_same_maps(setup):
    """Two at once, from a cold start, give what one gives."""
    log, views = generate_log(904, 180), [View(a) for a in (0, 30, 60, 90)]
    alone = map(make_maps(log, setup, "cnn").at, views)
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(make_maps(log, setup, "cnn").at, views))
    for a, b in zip(alone, together, strict=True):
        assert np.array_equal(a.flat, b.flat)
        assert np.array_equal(a.upright, b.upright)


def test_a_log_thinner_than_every_board_has_empty_maps(setup):
    """Its map is smaller than the boards that the heads read."""
    assert not make_maps(cylinder(12), setup, "cnn").at(View(0)).flat.any()


def test_its_pattern_earns_more_under_errors_than_the_nominal_optimum(setup):
    """It also earns about what the network promised, and claims no proof."""
    log, setup = generate_log(905, 250), with_search(setup, rotation_step=90)
    own, nominal = (optimize(log, setup, valuation=v) for v in ("cnn", "vmap"))
    assert check_result(log, setup, own) == []
    assert own.expected_value > 1.03 * nominal.expected_value
    assert own.objective == pytest.approx(own.expected_value, rel=0.06)
    assert not own.proven
