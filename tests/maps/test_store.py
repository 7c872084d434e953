"""A store of maps changes no result, and sweeps again only when it must."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core import MapStore, generate_log, optimize, read_setup
from flo_core.maps.sweep.exact import ExactMaps
from flo_core.maps.sweep.view_sweep import ViewSweep
from flo_core.model.pattern import View
from tests.builders import with_line, with_search


def repriced(setup, grade, factor):
    products = (
        replace(p, price=p.price * factor) if p.grade == grade else p
        for p in setup.products
    )
    return replace(setup, products=tuple(products))


@pytest.mark.parametrize("valuation", ["vmap", "stochastic"])
def test_store_is_used_exactly_while_it_is_valid(monkeypatch, valuation):
    log, store = generate_log(44, diameter=180), MapStore()
    setup = replace(with_search(read_setup(), rotation_step=180, pitch=2), errors=None)
    stricter = {**setup.grades, "B": replace(setup.grades["B"], face_knot=8)}
    sweeps, grids = [], ViewSweep.grids
    monkeypatch.setattr(
        ViewSweep, "grids", lambda *given: sweeps.append(1) or grids(*given)
    )
    runs = [
        (log, setup, True),
        (log, with_line(setup, kerf=3, main_cuts=(1, 1)), False),
        (log, repriced(setup, "A", 1.5), False),
        (log, repriced(setup, "A", 0.2), False),
        (log, repriced(setup, "A", 0), True),
        (log, replace(setup, grades=stricter), True),
        (generate_log(45, diameter=180), setup, True),
    ]
    for own_log, own_setup, must_sweep in runs:
        sweeps.clear()
        kept = optimize(own_log, own_setup, valuation=valuation, draws=0, store=store)
        assert bool(sweeps) == must_sweep
        fresh = optimize(own_log, own_setup, valuation=valuation, draws=0)
        assert (kept.boards, kept.objective) == (fresh.boards, fresh.objective)


@pytest.mark.parametrize("name", ["thesis", "nordic"])
def test_kept_maps_equal_fresh_ones_at_any_prices(monkeypatch, name):
    """Random prices reorder every section's offers. Nordic trims need two words."""
    log, setup = generate_log(46, 240, 5200, "pine"), read_setup(name)
    store, view, rng = MapStore(), View(25), np.random.default_rng(0)
    ExactMaps(log, setup, store=store).at(view)
    products = (replace(p, price=rng.uniform(1, 300)) for p in setup.products)
    setup = replace(setup, products=tuple(products))
    fresh = ExactMaps(log, setup).stacked(view)
    monkeypatch.delattr(ViewSweep, "grids")
    assert len(np.unique(fresh)) > 20
    assert np.array_equal(ExactMaps(log, setup, store=store).stacked(view), fresh)
