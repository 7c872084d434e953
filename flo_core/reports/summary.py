"""What a result may claim, in the same words wherever it is shown."""

from typing import NamedTuple

from flo_core.io.contents import recorded_setup
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.support.notes import of_kind
from flo_core.support.units import METRIC, Units
from flo_core.support.wording import counted


class Figure(NamedTuple):
    """An amount of money under its name, with its standard error if it is a mean."""

    name: str
    amount: float
    error: float | None = None

    def text(self, units: Units, decimals: int = 2) -> str:
        """``17.15 ± 0.10 EUR``."""
        if not self.error:
            return units.money(self.amount, decimals)
        # An error of less than half a cent is still no 0.
        is_small = round(self.error, decimals) == 0
        error = units.money(self.error, decimals + 2 * is_small)
        return f"{self.amount:,.{decimals}f} ± {error}"


def figures(result: Result) -> list[Figure]:
    """A result's amounts of money. The first leads, and the others explain it."""
    is_drawn = result.expected_value is not None
    named = [
        ("Expected net value", result.expected_net_value, result.expected_net_stderr),
        ("Nominal net value" if is_drawn else "Net value", result.net_value, None),
        ("Expected value", result.expected_value, result.expected_stderr),
        ("Nominal value" if is_drawn else "Value", result.value, None),
    ]
    return [Figure(name, at, error) for name, at, error in named if at is not None]


def leading_figure(result: Result) -> Figure:
    """The one figure for lists, panels, cards and exports."""
    return figures(result)[0]


def is_proven(result: Result) -> bool:
    """Whether the word may be used. Older files also say it of expected values."""
    return result.proven and not result.is_chosen_by_expected_value


def shown_bound(result: Result) -> float | None:
    """The bound on nominal value, if there is one. No other bound is shown."""
    if result.is_chosen_by_expected_value or result.bound is None:
        return None
    # Older files kept a bound that held only for the nearest cells, with a note.
    return None if of_kind(result.notes, "off-lattice") else result.bound


def _decimals(result: Result) -> int:
    """Whole cents for a log. Ideal patterns, per metre, differ by less."""
    return 3 if result.placement is None else 2


def _steps_text(result: Result, setup: Setup | None) -> str:
    """What a proof covers. That of an ideal pattern has no steps."""
    if result.placement is None:
        return ""
    if setup is None:
        return " at the setup's steps"
    options, pitch = result.run.get("options", {}), f"{setup.search.pitch:g} mm"
    turn = (
        "this rotation" if "rotation" in options else f"{setup.search.rotation_step:g}°"
    )
    scope = ", before edging" if of_kind(result.notes, "proof-scope") else ""
    return f" at {turn} and {pitch}{scope}"


def claim_text(result: Result, setup: Setup | None = None) -> str:
    """How sure it is that no pattern is better.

    `setup` is the one that the result was found with; by default the one it records.
    """
    setup = setup or recorded_setup(result)
    units = setup.display if setup else METRIC
    if result.is_chosen_by_expected_value:
        return "the best that was found, with no proof"
    # With draws beside it, say which of the two values the claim is about.
    subject = "" if result.expected_value is None else "nominal value "
    if is_proven(result):
        return f"{subject}proven best{_steps_text(result, setup)}"
    bound = shown_bound(result)
    if bound is None:
        return "no bound"
    steps = _steps_text(result, setup)
    most = units.money(bound, _decimals(result))
    return f"{subject}at most {most}{steps}, a gap of {result.gap:.1%}"


def summary_text(result: Result, setup: Setup | None = None) -> str:
    """One line: boards, values and claim."""
    setup = setup or recorded_setup(result)
    units = setup.display if setup else METRIC
    amounts = ", ".join(
        f"{figure.name.lower()} {figure.text(units, _decimals(result))}"
        for figure in figures(result)
    )
    if not result.boards:
        return f"no boards, {'value 0' if result.net_value is None else amounts}"
    boards = counted(len(result.boards), "board")
    return f"{boards}, {amounts}; {claim_text(result, setup)}"
