"""The ways to value boards, by the names that users choose them by."""

from flo_core.model.setup import Setup
from flo_core.support.checks import check_choice

VALUATIONS = {
    "vmap": "exact nominal value, as if the line made no errors",
    "stochastic": "expected value under the line's errors",
    "rmap": "nominal value as R-Maps estimate it",
    "cnn": "expected value as a trained network estimates it",
}


def default_valuation(setup: Setup) -> str:
    """Expected value where the setup states its errors, else nominal value."""
    return "vmap" if setup.errors is None else "stochastic"


def chosen_valuation(setup: Setup, valuation: str | None) -> str:
    """A checked name, or for None the setup's default."""
    valuation = default_valuation(setup) if valuation is None else valuation
    check_choice(valuation, "valuation", VALUATIONS)
    return valuation
