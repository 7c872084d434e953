"""Maps by the name of their valuation."""

import os
from dataclasses import replace

from flo_core.maps.estimates.network.weights import (
    read_weights,
    refuse_stale,
    require_torch,
)
from flo_core.maps.estimates.rmap_values import RuleValueMaps
from flo_core.maps.interface import ValueMaps
from flo_core.maps.stochastic import StochasticMaps
from flo_core.maps.store import MapStore
from flo_core.maps.sweep.exact import ExactMaps
from flo_core.maps.valuations import chosen_valuation
from flo_core.model.line import NO_ERRORS
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor
from flo_core.synthetic.scanner import has_unknown_knots, seen_log


def check_valuation(
    setup: Setup, valuation: str | None, weights: str | os.PathLike[str] | None = None
) -> str:
    """The valuation's name, once it is known to work for a setup, whatever the log."""
    valuation = chosen_valuation(setup, valuation)
    if valuation == "cnn":
        require_torch()
        refuse_stale(setup, weights)
    elif weights is not None:
        cause = f"only the cnn valuation uses them, not {valuation}"
        raise InputError(cause, "weights")
    return valuation


def _is_nominal_mean(log: Log, setup: Setup, valuation: str) -> bool:
    """Whether a board's nominal value is still a mean, over knots that nobody sees."""
    has_knot_rules = any(grade.has_knot_rules for grade in setup.used_grades.values())
    is_unknown = has_unknown_knots(seen_log(log, setup), setup)
    return valuation == "vmap" and has_knot_rules and is_unknown


def search_setup(log: Log, setup: Setup, valuation: str) -> Setup:
    """The setup whose errors a search is to sample and draw."""
    if _is_nominal_mean(log, setup, valuation):
        return replace(setup, errors=NO_ERRORS)
    return setup


def make_maps(
    log: Log,
    setup: Setup,
    valuation: str | None = None,
    seed: int = 0,
    weights: str | os.PathLike[str] | None = None,
    store: MapStore | None = None,
    monitor: Monitor | None = None,
) -> ValueMaps:
    """The maps of one of `VALUATIONS`, of the log as the line's scanner sees it.

    `weights` is the network's file, for ``cnn``. `store` and `monitor` serve the exact
    sweeps: see `ExactMaps`.
    """
    valuation = check_valuation(setup, valuation, weights)
    log = seen_log(log, setup)
    if valuation == "cnn":
        from flo_core.maps.estimates.network.maps import (
            NetworkMaps,  # These load torch.
        )
        from flo_core.maps.estimates.network.model import trained_network

        trained = read_weights(weights)
        with located("the bundled weights" if weights is None else str(weights)):
            network = trained_network(trained)
        return NetworkMaps(log, setup, network)
    if valuation == "rmap":
        return RuleValueMaps(log, setup)
    if valuation == "stochastic" or _is_nominal_mean(log, setup, valuation):
        setup = search_setup(log, setup, valuation)
        return StochasticMaps(log, setup, seed, store=store, monitor=monitor)
    return ExactMaps(log, setup, store=store, monitor=monitor)
