"""Kernels for the rule on a surface's wane at both corners together.

Chords are as in `chord_kernels`, and `bits` as in `outline_kernels`. Lengths are in mm.
"""

import math
from typing import NamedTuple

import numpy as np

from flo_core.maps.sweep.mark_kernels import Spacing
from flo_core.support.kernels import kernel


class WoodWidths(NamedTuple):
    """The bark's chords, reduced to what decides how much wood a surface has.

    `tightest` has shape (planes, stretches, 3). Of the slices that have one chord in a
    plane, it holds the highest start, the lowest end and the least length. Each slice
    with more chords is a row of `hollowed`: plane, stretch, and a range of `spans`.
    """

    tightest: np.ndarray
    hollowed: np.ndarray
    spans: np.ndarray


@kernel
def wood_widths(
    places: np.ndarray,
    spans: np.ndarray,
    slice_stretch: np.ndarray,
    stretches: int,
    planes: int,
) -> WoodWidths:
    tightest = np.full((planes, stretches, 3), np.inf)
    tightest[:, :, 0] = -np.inf
    hollowed, found, opening = np.empty((len(places) // 2, 4), np.int64), 0, 0
    for chord in range(len(places)):
        k, s, following = places[chord, 0], places[chord, 1], chord + 1
        if (
            following < len(places)
            and places[following, 0] == k
            and places[following, 1] == s
        ):
            continue
        if chord == opening:
            own, (lo, hi) = tightest[k, slice_stretch[s]], spans[chord]
            own[0], own[1], own[2] = (
                max(own[0], lo),
                min(own[1], hi),
                min(own[2], hi - lo),
            )
        else:
            row, found = hollowed[found], found + 1
            row[0], row[1], row[2], row[3] = k, slice_stretch[s], opening, following
        opening = following
    return WoodWidths(tightest, hollowed[:found], spans)


@kernel
def spoil_by_wood_width(
    bits: np.ndarray,
    wood: WoodWidths,
    stretch_masks: np.ndarray,
    least: float,
    width: float,
    positions: Spacing,
) -> None:
    """Clear the trims with a slice in which a surface has under `least` mm of wood.

    A slice that misses a plane is left to the rule on each corner.
    """
    first, pitch, number = positions
    for k in range(len(bits)):
        row = bits[k]
        for stretch, (lo, hi, length) in enumerate(wood.tightest[k]):
            if length == np.inf:
                continue
            start = min(max(math.ceil((lo + least - width - first) / pitch), 0), number)
            stop = min(max(math.floor((hi - least - first) / pitch) + 1, 0), number)
            keep = ~stretch_masks[stretch]
            for i in range(np.uint32(number if length < least else start)):
                row[i] &= keep
            for i in range(np.uint32(stop), np.uint32(number)):
                row[i] &= keep
    for k, stretch, opening, closing in wood.hollowed:
        for i in range(number):
            if bits[k, i] & stretch_masks[stretch]:
                start, total = first + i * pitch, 0.0
                for lo, hi in wood.spans[opening:closing]:
                    total += max(min(hi, start + width) - max(lo, start), 0.0)
                if total < least:
                    bits[k, i] &= ~stretch_masks[stretch]
