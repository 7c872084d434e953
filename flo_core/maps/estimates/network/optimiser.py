"""The rule by which training moves the weights.

Matrices take steps of Muon (K. Jordan and others, 2024): momentum, made orthogonal.
It learns this task in fewer steps than Adam, which the other parameters use. The Muon
in torch takes no convolutions, and is missing from the older releases that we support.
"""

import torch
from torch import nn

_MOMENTUM = 0.92
_MEMORY = 0.99
_MATRIX_GAIN = 2.0


def orthogonalised(matrix: torch.Tensor) -> torch.Tensor:
    """A matrix with its singular values brought near 1, by Newton-Schulz steps."""
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        square = matrix @ matrix.T
        factor = torch.addmm(square, square, square, beta=-4.775, alpha=2.0315)
        matrix = torch.addmm(matrix, factor, matrix, beta=3.4445)
    return matrix


class Optimiser:
    """Steps a network's parameters. `state` is all that a checkpoint must keep."""

    def __init__(self, network: nn.Module) -> None:
        self._parameters = dict(network.named_parameters())
        self.state = {
            f"{moment} {name}": torch.zeros_like(parameter)
            for name, parameter in self._parameters.items()
            for moment in ("mean", "square")
        }

    @torch.no_grad()
    def step(self, rate: float, number: int) -> None:
        """Take step `number`, counted from 1, and clear the gradients."""
        for name, parameter in self._parameters.items():
            gradient, parameter.grad = parameter.grad, None
            if gradient is None:  # The head of a section that is larger than the log.
                continue
            mean = self.state[f"mean {name}"].lerp_(gradient, 1 - _MOMENTUM)
            if parameter.ndim > 1 and len(parameter) > 1:
                ahead = orthogonalised(gradient.lerp(mean, _MOMENTUM).flatten(1))
                parameter.sub_(ahead.view(parameter.shape), alpha=rate * _MATRIX_GAIN)
            else:
                square = self.state[f"square {name}"].lerp_(gradient**2, 1 - _MEMORY)
                size = (square / (1 - _MEMORY**number)).sqrt_().add_(1e-8)
                parameter.addcdiv_(mean, size, value=-rate / (1 - _MOMENTUM**number))
