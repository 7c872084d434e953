"""Synthetic logs, and the samples that were made from them."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core import generate_log, read_log, read_setup, value_maps
from flo_core.support.bundled import bundled_path
from tests.builders import with_search

SAMPLES = sorted(bundled_path("sample_logs").glob("*.json.gz"))


@pytest.mark.parametrize("seed", range(6))
def test_generated_logs_have_the_size_asked_for_and_plausible_parts(seed):
    diameter, length = 160 + 68 * seed, 2400 + 715 * seed
    log = generate_log(seed, diameter, length)
    shape = log.shape
    assert (log.length, shape.small_end_diameter) == pytest.approx(
        (length, diameter), rel=0.01
    )
    assert 4 < (shape.large_end_diameter - diameter) / length * 1000 < 26
    assert 6 < len(log.knots) / length * 1000 < 30
    assert 0.45 < log.heartwood.mean() / log.outline.mean() < 0.72
    assert np.all(log.heartwood < log.outline)


def test_seed_decides_the_log():
    assert np.array_equal(generate_log(3).outline, generate_log(3).outline)
    assert not np.array_equal(
        generate_log(3, 300).outline, generate_log(4, 300).outline
    )


def test_a_seed_gives_the_log_that_it_always_gave():
    """Users make their logs again from seeds. These sums are from release 0.1.0."""
    log = generate_log(3)
    assert (log.id, len(log.knots)) == ("synthetic-pine-208-3", 38)
    assert log.outline.sum() == pytest.approx(5405751.4, abs=5)
    assert abs(log.pith).sum() == pytest.approx(2407.5, abs=1)


def test_sweep_bends_the_same_tree():
    plain, bent = generate_log(3, 200), generate_log(3, 200, sweep=14)
    assert bent.shape.sweep == pytest.approx(14, rel=0.02)
    assert len(bent.knots) == len(plain.knots)
    np.testing.assert_allclose(bent.outline, plain.outline, atol=0.11)


def test_samples_are_labelled_and_made_again_by_their_names():
    assert len(SAMPLES) == 16
    for path in SAMPLES:
        log = read_log(path)
        _, species, diameter, seed, *bent = log.id.split("-")
        sweep = float(bent[0].removeprefix("sweep")) if bent else None
        again = generate_log(int(seed), int(diameter), log.length, species, sweep=sweep)
        assert log.source.startswith("Synthetic")
        np.testing.assert_allclose(log.outline, again.outline, atol=0.11)
        np.testing.assert_allclose(log.pith, again.pith, atol=0.11)


@pytest.mark.parametrize("name", ["thesis", "nordic", "mill", "american"])
def test_every_bundled_grade_is_the_best_for_some_board_of_a_sample(name):
    """Otherwise its limits are too strict to meet, or no looser than a better one's."""
    setup = with_search(read_setup(name), pitch=4)
    unused = set(setup.grades)
    for path in SAMPLES:
        maps = value_maps(read_log(path), replace(setup, errors=None), 0)
        for section, offers in setup.offers.items():
            cells = np.unique(maps.of(section))
            unused -= {o.product.grade for o in offers if np.float32(o.gain) in cells}
        if not unused:
            break
    assert not unused
