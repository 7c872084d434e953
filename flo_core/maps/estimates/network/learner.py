"""A network in training: its steps, its error on held-out logs, and its state."""

import math
from collections.abc import Iterable

import numpy as np
import torch

from flo_core.maps.estimates.network.archive import Arrays
from flo_core.maps.estimates.network.examples import PARTS, top_values
from flo_core.maps.estimates.network.inputs import Inputs
from flo_core.maps.estimates.network.model import (
    ValueNetwork,
    load_arrays,
    to_arrays,
    trained_network,
)
from flo_core.maps.estimates.network.optimiser import Optimiser
from flo_core.maps.estimates.network.weights import Weights
from flo_core.model.setup import Setup

Example = tuple[Inputs, np.ndarray]

_RATE = 0.005
_RATE_WHEN_TRAINED = 0.002
_WARM_STEPS = 20
_COOLING_SHARE = 0.8
_LONGEST_GRADIENT = 0.05


def best_device() -> str:
    """An NVIDIA or AMD GPU if torch sees one. Apple's lacks a gradient that we need."""
    return "cuda" if torch.cuda.is_available() else "cpu"


class Learner:
    """Trains a network for `setup` in `steps` steps, from nothing or from `start`."""

    def __init__(
        self, setup: Setup, steps: int, seed: int, start: Weights | None, threads: int
    ) -> None:
        torch.set_num_threads(threads)
        self.device = best_device()
        self._sections = setup.sections
        self._steps = steps
        with torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(seed)
            network = trained_network(start, setup) if start else ValueNetwork(setup)
        self._network = network.to(self.device)
        self._optimiser = Optimiser(self._network)
        self._rate = _RATE_WHEN_TRAINED if start else _RATE
        tops = top_values(setup)
        self._worth = self._tensor(tops / tops.max())[:, None, None]

    def _tensor(self, array: np.ndarray) -> torch.Tensor:
        return torch.as_tensor(array, dtype=torch.float32, device=self.device)

    def _predicted(self, example: Example) -> tuple[torch.Tensor, torch.Tensor]:
        """The network's shares, and the true ones."""
        inputs, targets = example
        shares = self._network(*map(self._tensor, inputs), self._sections)
        return shares, self._tensor(targets) / PARTS

    def learn(self, example: Example, number: int) -> None:
        """Take step `number`, counted from 1."""
        shares, truth = self._predicted(example)
        # Only cells that may hold a board count, and most those that a search would
        # pick. Weighting by the truth instead would teach it to overestimate.
        counted = (truth > 0) * self._worth
        if not counted.any():
            return
        squares = counted * (0.3 + shares.detach()) * (shares - truth) ** 2
        (squares.sum() / (counted.sum() + 100)).backward()
        torch.nn.utils.clip_grad_norm_(self._network.parameters(), _LONGEST_GRADIENT)
        cooling = (1 - (number - 1) / self._steps) / _COOLING_SHARE
        self._optimiser.step(self._rate * min(number / _WARM_STEPS, 1, cooling), number)

    @torch.no_grad()
    def error(self, examples: Iterable[Example]) -> float | None:
        """The root-mean-square error, in top values, of cells that may hold a board."""
        total = 0.0
        cells = 0
        for example in examples:
            shares, truth = self._predicted(example)
            errors = (shares - truth)[truth > 0]
            total += float(errors.square().sum())
            cells += len(errors)
        return math.sqrt(total / cells) if cells else None

    def weights(self) -> Arrays:
        return to_arrays(self._network.state_dict())

    def state(self) -> Arrays:
        return self.weights() | to_arrays(self._optimiser.state)

    def restore(self, state: Arrays) -> None:
        load_arrays(self._network.state_dict() | self._optimiser.state, state)
