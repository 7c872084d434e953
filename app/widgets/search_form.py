"""The controls that say how a log is searched, for Inspect and for Compare."""

from typing import Any

from app.document.document import Document
from app.widgets.controls import Choice, Number
from flo_core.maps.valuations import VALUATIONS, default_valuation
from flo_core.model.result import DRAWS
from flo_core.search.methods import (
    DEFAULT_SECONDS,
    METHODS,
    SEED_METHODS,
    installed_methods,
)
from flo_core.support.wording import sentence

_IDEAL = "ideal"  # In place of a library's key.

METHOD_NAMES = {
    "exact": "Default search",
    "random": "Random seeds",
    "heuristic": "Heuristic seeds",
    "nomad": "NOMAD",
    "dfl": "DFL line search",
    "r-nomad": "NOMAD, restarted",
    "r-dfl": "DFL, restarted",
    "fixed": "Fixed patterns",
}
VALUATION_NAMES = {
    "vmap": "Nominal value",
    "stochastic": "Expected value",
    "rmap": "From R-Maps",
    "cnn": "Network",
}


class SearchForm:
    """Controls for the options of `optimize`, for their owner to lay out."""

    def __init__(self, document: Document, name: str) -> None:
        self._document = document
        self._kept_setup = ""
        methods = ((METHOD_NAMES.get(key, key), key) for key in installed_methods())
        self.method = Choice(methods, f"{name}.method", "How patterns are searched")
        self.method.explain({key: sentence(text) for key, text in METHODS.items()})
        valuations = ((VALUATION_NAMES.get(key, key), key) for key in VALUATIONS)
        self.valuation = Choice(
            [("Auto", ""), *valuations],
            f"{name}.valuation",
            "What is maximised. By default it is the expected value if the setup states"
            " the line's errors, and else the nominal value.",
        )
        self.valuation.explain(
            {key: sentence(text) for key, text in VALUATIONS.items()}
        )
        self.time_limit = Number(
            0,
            (0, 86_400),
            "s",
            f"{name}.time_limit",
            "A deadline for each log, maps and draws included. The best pattern so far"
            " is then kept. With no limit, a search of seeds stops after"
            f" {DEFAULT_SECONDS:g} s.",
            decimals=1,
            blank="No limit",
        )
        hint = (
            "How many draws of the line's errors give a pattern's expected value. With"
            " none, its nominal value is shown."
        )
        self.draws = Number(
            DRAWS, (0, 10**6), "", f"{name}.draws", hint, step=100, blank="None"
        )
        hint = "Of every random choice. The same seed gives the same draws."
        self.seed = Number(0, (0, 10**9), "", f"{name}.seed", hint)
        hint = "Stop a search of seeds after this many, which repeats exactly."
        self.evaluations = Number(
            0, (0, 10**9), "", f"{name}.evaluations", hint, step=100, blank="No limit"
        )
        hint = "The patterns that the fixed method chooses from"
        self.library = Choice((), f"{name}.library", hint)
        self.method.currentIndexChanged.connect(self._enable)
        document.changed.connect(self._on_change)
        self._on_change(frozenset({"libraries", "setup"}))

    def _on_change(self, changed: frozenset[str]) -> None:
        if changed & {"setup", "kept_setups"}:
            self._name_default()
        if "libraries" in changed:
            libraries = self._document.project.libraries.items()
            named = [(library.name, key) for key, library in libraries]
            ideal = "Ideal, made for each log"
            default = f"{named[0][0]} (auto)" if named else ideal
            others = [*named, (ideal, _IDEAL)] if named else []
            self.library.fill([(default, ""), *others])
            self._enable()

    def use_setup(self, kept_name: str) -> None:
        """Say what Auto stands for under a kept setup, or else the current one."""
        self._kept_setup = kept_name
        self._name_default()

    def _name_default(self) -> None:
        project = self._document.project
        kept = {setup.name: setup for setup in project.kept_setups}
        setup = kept.get(self._kept_setup, project.setup)
        default = VALUATION_NAMES[default_valuation(setup)]
        self.valuation.setItemText(0, f"{default.split()[0]} (auto)")

    def _enable(self) -> None:
        self.evaluations.setEnabled(self.method.key in SEED_METHODS)
        self.library.setEnabled(self.method.key == "fixed")

    def options(self) -> dict[str, Any]:
        """The keyword arguments of `optimize`."""
        project = self._document.project
        method = self.method.key
        options: dict[str, Any] = {
            "method": method,
            "valuation": self.valuation.key or None,
            "time_limit": self.time_limit.typed() or None,
            "seed": int(self.seed.typed()),
            "draws": int(self.draws.typed()),
        }
        if method in SEED_METHODS:
            options["evaluations"] = int(self.evaluations.typed()) or None
        if method == "fixed":
            key = self.library.key or next(iter(project.libraries), _IDEAL)
            options["library"] = project.libraries.get(key)
        if self.valuation.key == "cnn":
            options["weights"] = project.weights or None
        return options
