"""Synthetic logs, and the samples that were made from them."""

import numpy as np
import pytest

from flo_core import generate_log, optimize, read_log, read_setup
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


def test_samples_are_labelled_and_made_again_by_their_names():
    assert len(SAMPLES) == 12
    for path in SAMPLES:
        log = read_log(path)
        _, species, diameter, seed = log.id.split("-")
        again = generate_log(int(seed), int(diameter), log.length, species)
        assert log.source.startswith("Synthetic")
        np.testing.assert_allclose(log.outline, again.outline, atol=0.11)


def test_every_bundled_grade_is_sawn_from_some_sample():
    """Under the bundled setup as it is, for the logs that between them show all."""
    setup, grades = read_setup(), set()
    for path in SAMPLES:
        is_knotty = "pine-185" in path.name or "pine-240" in path.name
        used = setup if is_knotty else with_search(setup, rotation_step=180)
        grades |= {board.grade for board in optimize(read_log(path), used).boards}
    assert grades == set(setup.grades)
