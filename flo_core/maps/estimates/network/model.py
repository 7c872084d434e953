"""The network: one U-Net for all sections, and a small head for each.

The U-Net turns D-Maps into features. A head reads them along the four surfaces of its
board, and gives the board's mean value under the errors of measuring knots. A last
layer, with nothing to learn, spreads that by the errors of turning and aligning.
"""

import math
from collections.abc import Mapping, Sequence

import torch
from torch import nn
from torch.nn import functional

from flo_core.maps.estimates.dmaps import KINDS
from flo_core.maps.estimates.network.archive import Arrays
from flo_core.maps.estimates.network.inputs import PITCH, channel_names, needed_kinds
from flo_core.maps.estimates.network.unet import UNet
from flo_core.maps.estimates.network.weights import Weights
from flo_core.model.line import SawingErrors
from flo_core.model.product import Section
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError

_WIDTHS = (16, 32, 48)
_WORST = 32  # features of which a head gets the largest value on faces and on edges
_MEAN = 4  # features of which it gets means
# On the faces, on the edges, means, the distances from the axis, and the log's length.
_HEAD_INPUTS = [_WORST, _WORST, 4 * _MEAN, 2, 2]
_HIDDEN = (32, 16)
_TURNS = (-2.1, -1.05, 0.0, 1.05, 2.1)  # in standard deviations of the rotation error


def _pair_maxima(maps: torch.Tensor, axis: int, apart: int) -> torch.Tensor:
    """The larger of each cell and the one `apart` further along x (0) or z (1)."""
    kernel, dilation = [1, 1], [1, 1]
    kernel[axis], dilation[axis] = 2, apart
    return functional.max_pool2d(maps, kernel, 1, 0, dilation)


def _run_maxima(
    maps: torch.Tensor, axis: int, spans: set[int]
) -> dict[int, torch.Tensor]:
    """By span, the largest of each cell and the next `span` along an axis."""
    maxima = {}
    reached = 0
    for span in sorted(spans):
        while reached < span:
            step = min(reached + 1, span - reached)
            maps = _pair_maxima(maps, axis, step)
            reached += step
        maxima[span] = maps
    return maxima


def _by_cell(maps: torch.Tensor) -> torch.Tensor:
    """From (1, features, x, z) to (cells, features), which needs no copy."""
    return maps.permute(0, 2, 3, 1).reshape(-1, maps.shape[1])


def _mean_matrix(cells: torch.Tensor, span: int) -> torch.Tensor:
    """Shape (2 * places, size): means over each run of cells, then over its ends."""
    ahead = cells - cells[:-span, None]
    run = ((ahead >= 0) & (ahead <= span)) / (span + 1)
    return torch.cat([run, ((ahead == 0) | (ahead == span)) / 2])


class _Head(nn.Module):
    """From what lies on a board's surfaces to its share of the top value."""

    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(sum(_HEAD_INPUTS), _HIDDEN[0])
        self.second = nn.Linear(*_HIDDEN)
        self.last = nn.Linear(_HIDDEN[1], 1)

    def forward(self, parts: list[torch.Tensor], lengths: torch.Tensor) -> torch.Tensor:
        """Each part has shape (cells, features). Joining them would be slower."""
        *weights, of_lengths = self.first.weight.split(_HEAD_INPUTS, dim=1)
        hidden = self.first.bias + of_lengths @ lengths
        for part, weight in zip(parts, weights, strict=True):
            hidden = torch.addmm(hidden, part, weight.T)
        hidden = functional.silu(self.second(functional.silu(hidden)))
        return torch.sigmoid(hidden @ self.last.weight[0] + self.last.bias)


class ValueNetwork(nn.Module):
    """Predicts the stochastic V-Maps of flat boards, as shares of their top values."""

    def __init__(self, setup: Setup) -> None:
        super().__init__()
        self.setup = setup
        self._errors = setup.errors or SawingErrors()
        # A kind keeps its channels under any rules, so training can start from others.
        every = channel_names(KINDS)
        needed = needed_kinds(setup, setup.sections)
        self._channels = [every.index(name) for name in channel_names(needed)]
        self.trunk = UNet(_WORST, _WORST + _MEAN, _WIDTHS)
        self.heads = nn.ModuleDict({head_name(s): _Head() for s in setup.sections})
        # torch documents this form of `to`, but its type hints lack it.
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(
        self, maps: torch.Tensor, lengths: torch.Tensor, sections: Sequence[Section]
    ) -> torch.Tensor:
        """From the parts of `Inputs` to shape (sections, size, size), by corner."""
        size = maps.shape[1]
        cells = torch.arange(size, device=maps.device) - size // 2
        away = (cells.abs() * (PITCH / 100)).expand(size, size)
        shown = maps.new_zeros(1, _WORST, size, size)
        shown[0, self._channels] = maps
        shown[0, -2] = away
        shown[0, -1] = away.T
        shown = shown.contiguous(memory_format=torch.channels_last)
        learnt, averaged = self.trunk(shown).split([_WORST, _MEAN], dim=1)
        worst = shown + learnt
        averaged = averaged[0].contiguous()

        spans = [
            (max(1, round(s.width / PITCH)), max(1, round(s.thickness / PITCH)))
            for s in sections
        ]
        fitting = [span for span in spans if max(span) < size]
        along_x = _run_maxima(worst, 0, {dx for dx, _ in fitting})
        along_z = _run_maxima(worst, 1, {dz for _, dz in fitting})
        shares = []
        for section, (dx, dz) in zip(sections, spans, strict=True):
            if (dx, dz) not in fitting:
                shares.append(maps.new_zeros(size, size))
                continue
            nx, nz = size - dx, size - dz
            # Over the cross-section, the faces, the edges and the corners.
            means = _mean_matrix(cells, dx) @ averaged @ _mean_matrix(cells, dz).T
            means = means.view(_MEAN, 2, nx, 2, nz).permute(0, 1, 3, 2, 4)
            centres = torch.cartesian_prod(cells[:nx] + dx / 2, cells[:nz] + dz / 2)
            parts = [
                _by_cell(_pair_maxima(along_x[dx], 1, dz)),
                _by_cell(_pair_maxima(along_z[dz], 0, dx)),
                means.reshape(-1, nx * nz).T,
                centres.abs() * (PITCH / 100),
            ]
            share = self.heads[head_name(section)](parts, lengths)
            shares.append(functional.pad(share.view(nx, nz), (0, dz, 0, dx)))
        return self._handled(torch.stack(shares), cells, sections)

    def _handled(
        self, shares: torch.Tensor, cells: torch.Tensor, sections: Sequence[Section]
    ) -> torch.Tensor:
        """The mean of maps under the errors of aligning and turning the log."""
        # The cells' own size, and reading between them, blur by half a cell already.
        variance = max((self._errors.alignment / PITCH) ** 2 - 0.25, 1e-3)
        blur = torch.exp(-((cells - cells[:, None]) ** 2) / (2 * variance))
        blur = blur / blur[len(cells) // 2].sum()
        shares = (blur @ shares @ blur)[:, None]

        # A board's centre moves round the axis. In these units the map spans -1 to 1.
        half = len(cells) // 2
        sizes = shares.new_tensor([(s.thickness, s.width) for s in sections])
        to_centre = sizes / (2 * PITCH * half)
        to_centre = to_centre[:, None, None]
        at = cells / half
        corners = torch.stack(torch.meshgrid(at, at, indexing="xy"), dim=2)  # z, x
        weights = [math.exp(-(turn**2) / 2) for turn in _TURNS]
        total = torch.zeros_like(shares)
        for turn, weight in zip(_TURNS, weights, strict=True):
            angle = math.radians(turn * self._errors.rotation)
            cos, sin = math.cos(angle), math.sin(angle)
            rotation = shares.new_tensor([[cos, sin], [-sin, cos]])
            grid = corners @ rotation + (to_centre @ rotation - to_centre)
            moved = functional.grid_sample(shares, grid, align_corners=True)
            total = total.add(moved, alpha=weight / sum(weights))
        return total[:, 0]


def head_name(section: Section) -> str:
    """A name without dots, which torch reserves: the sizes are in tenths of a mm."""
    return f"{section.role} {section.thickness * 10:.0f} {section.width * 10:.0f}"


def to_arrays(tensors: Mapping[str, torch.Tensor]) -> Arrays:
    return {name: t.detach().cpu().numpy().copy() for name, t in tensors.items()}


def load_arrays(tensors: Mapping[str, torch.Tensor], arrays: Arrays) -> None:
    """Fill each tensor from the array of its name."""
    for name, tensor in tensors.items():
        if name not in arrays or arrays[name].shape != tensor.shape:
            raise InputError(f"must be an array of shape {tuple(tensor.shape)}", name)
        tensor.copy_(torch.from_numpy(arrays[name].astype("float32")))


def _most_like(section: Section, others: Sequence[Section]) -> Section:
    """The nearest in size, among those of the same role if there are any."""
    same_role = [other for other in others if other.role == section.role]
    size = (section.thickness, section.width)
    return min(
        same_role or others, key=lambda s: math.dist((s.thickness, s.width), size)
    )


def trained_network(weights: Weights, setup: Setup | None = None) -> ValueNetwork:
    """The network of some weights, or one for `setup` that starts from them.

    A section that they were not trained for gets the head of the one most like it.
    """
    network = ValueNetwork(setup or weights.setup)
    arrays = dict(weights.arrays)
    for section in set(network.setup.sections) - set(weights.setup.sections):
        like = _most_like(section, weights.setup.sections)
        old, new = f"heads.{head_name(like)}.", f"heads.{head_name(section)}."
        for name, array in weights.arrays.items():
            if name.startswith(old):
                arrays[name.replace(old, new)] = array
    load_arrays(network.state_dict(), arrays)
    return network
