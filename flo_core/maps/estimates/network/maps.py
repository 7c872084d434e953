"""V-Maps of expected value, as the network estimates them."""

import numpy as np
import torch

from flo_core.maps.admissible import loosest_products
from flo_core.maps.estimates.network.examples import top_values
from flo_core.maps.estimates.network.inputs import (
    LogInputs,
    coarse_lattice,
    guessed_rules,
    unseen_rules,
)
from flo_core.maps.estimates.network.model import ValueNetwork
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.maps.sweep.exact import ExactMaps, fit_lattice
from flo_core.model.log import Log
from flo_core.model.pattern import View
from flo_core.model.setup import Setup

_LEAST_SHARE = 1e-3  # A cell of 0 would forbid a board that may be placed.


def cubic_matrix(fine: Lattice, coarse: Lattice) -> np.ndarray:
    """Shape (fine size, coarse size): Catmull-Rom interpolation along one axis."""
    apart = abs(fine.positions[:, None] - coarse.positions) / coarse.pitch
    near = (1.5 * apart - 2.5) * apart * apart + 1
    far = ((2.5 - 0.5 * apart) * apart - 4) * apart + 2
    return np.select([apart < 1, apart < 2], [near, far]).astype(np.float32)


class NetworkMaps:
    """The network's V-Maps, from one that suits the setup. See `ValueMaps`.

    The network gives every value. Where a board may be placed at all comes from an
    exact sweep of the loosest grades, as it does in `StochasticMaps`.
    """

    is_expected = True
    is_estimate = True
    follows_curves = False

    def __init__(self, log: Log, setup: Setup, network: ValueNetwork) -> None:
        self.lattice = fit_lattice(log, setup)
        self.sections = setup.sections
        self._admissible = ExactMaps(log, loosest_products(setup), self.lattice)
        coarse = coarse_lattice(self.lattice)
        self._inputs = LogInputs(log, network.setup, coarse)
        self._network = network.requires_grad_(False)
        self._tops = torch.tensor(top_values(setup), dtype=torch.float32)[:, None, None]
        self._widen = torch.from_numpy(cubic_matrix(self.lattice, coarse))
        self.notes: tuple[str, ...] = (
            "The pattern was chosen by a network's estimates."
            " The values shown are from virtual boards.",
        )
        for key in unseen_rules(setup):
            self.notes += (f"The network cannot see {key}: no D-Map shows it.",)
        for rule in guessed_rules(setup):
            self.notes += (
                f"The network can only guess at {rule}: it does not see where along"
                " a board a knot lies.",
            )
        if setup.line.edger or setup.line.re_edging:
            self.notes += ("The network chooses as if there were no edger.",)

    def at(self, view: View) -> ViewMaps:
        """The maps of a view."""
        torch.set_num_threads(1)  # The search has a thread on each core already.
        maps = self._admissible.at(view)
        shown, lengths = map(torch.from_numpy, self._inputs.at(view))
        self._fill(maps.flat, self._network(shown, lengths, self.sections))
        if sides := self.sections[maps.num_main :]:
            # An upright board is a flat one in the log's mirror image about x = z.
            self._fill(maps.upright, self._network(shown.mT, lengths, sides).mT)
        return maps

    def _fill(self, maps: np.ndarray, shares: torch.Tensor) -> None:
        """Replace each positive cell. The maps are of the last so many sections."""
        tops = self._tops[-len(maps) :]
        for cells, share, top in zip(torch.from_numpy(maps), shares, tops, strict=True):
            fine = self._widen @ share @ self._widen.T
            cells.sign_().mul_(fine.clamp_(_LEAST_SHARE, 1).mul_(top))
