"""Maps by the name of their valuation."""

import os

from flo_core.maps.exact import ExactMaps
from flo_core.maps.interface import ValueMaps
from flo_core.maps.stochastic import StochasticMaps
from flo_core.maps.valuations import chosen_valuation
from flo_core.model.errors import InputError
from flo_core.model.log import Log
from flo_core.model.setup import Setup


def make_maps(
    log: Log,
    setup: Setup,
    valuation: str | None = None,
    seed: int = 0,
    weights: str | os.PathLike[str] | None = None,
) -> ValueMaps:
    """The maps of one of `VALUATIONS`. `weights` is the network's file, for ``cnn``."""
    valuation = chosen_valuation(setup, valuation)
    if weights is not None and valuation != "cnn":
        raise InputError(
            f"only the cnn valuation uses them, not {valuation}", "weights"
        )
    if valuation == "stochastic":
        return StochasticMaps(log, setup, seed)
    return ExactMaps(log, setup)
