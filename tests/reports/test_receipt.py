"""A receipt adds up in whole cents, and each line is within a cent of the truth."""

import numpy as np
import pytest

from flo_core import generate_log, optimize, read_setup
from flo_core.reports.receipt import board_cents, receipt, whole_cents
from flo_core.reports.summary import leading_figure
from tests.builders import with_search


def test_cents_add_up_and_stay_within_one_of_their_amounts():
    rng = np.random.default_rng(0)
    for _ in range(300):
        amounts = rng.uniform(-30, 30, rng.integers(1, 12))
        total = round(100 * amounts.sum())
        cents = whole_cents(amounts.tolist(), total)
        assert sum(cents) == total
        assert np.all(abs(cents - 100 * amounts) < 1)


@pytest.mark.parametrize("name", ["mill", "thesis"])
@pytest.mark.parametrize("draws", [0, 40])
def test_each_total_is_the_sum_above_it_and_the_last_one_leads(name, draws):
    setup = with_search(read_setup(name), pitch=2)
    log = generate_log(5, 230)
    result = optimize(log, setup, rotation=0, valuation="vmap", draws=draws)
    lines, running = receipt(result, setup), 0
    for line in lines:
        if line.is_total:
            assert line.cents == running
        else:
            running += line.cents
    assert lines[-1].text == f"{leading_figure(result).amount:.2f}"
    assert sum(board_cents(result, setup)) == lines[0].cents
    assert lines[0].cents == pytest.approx(100 * result.value, abs=1)
