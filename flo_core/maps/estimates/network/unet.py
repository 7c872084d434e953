"""A small U-Net (Ronneberger, Fischer and Brox, 2015)."""

from itertools import pairwise

import torch
from torch import nn
from torch.nn import functional


def _convolution(inputs: int, outputs: int, stride: int = 1) -> nn.Module:
    layer = nn.Conv2d(inputs, outputs, 3, stride, padding=1)
    nn.init.kaiming_normal_(layer.weight, nonlinearity="relu")
    return nn.Sequential(layer, nn.ReLU(inplace=True))


class UNet(nn.Module):
    """From (1, inputs, size, size) to (1, outputs, size, size).

    `widths` gives the channels at each scale, finest first. Skip connections are
    added, where the original joins them, which halves the work on the way up.
    """

    def __init__(self, inputs: int, outputs: int, widths: tuple[int, ...]) -> None:
        super().__init__()
        self.first = nn.Sequential(
            nn.Conv2d(inputs, widths[0], 1), _convolution(widths[0], widths[0])
        )
        self.down = nn.ModuleList(
            nn.Sequential(_convolution(fine, coarse, 2), _convolution(coarse, coarse))
            for fine, coarse in pairwise(widths)
        )
        steps_up = list(pairwise(reversed(widths)))
        self.narrow = nn.ModuleList(nn.Conv2d(*step, 1) for step in steps_up)
        self.up = nn.ModuleList(_convolution(fine, fine) for _, fine in steps_up)
        self.last = nn.Conv2d(widths[0], outputs, 1)

    def forward(self, maps: torch.Tensor) -> torch.Tensor:
        maps = self.first(maps)
        skipped = []
        for down in self.down:
            skipped.append(maps)
            maps = down(maps)
        for narrow, up in zip(self.narrow, self.up, strict=True):
            finer = skipped.pop()
            widened = functional.interpolate(
                narrow(maps), finer.shape[2:], mode="bilinear", align_corners=True
            )
            maps = up(finer + widened)
        return self.last(maps)
