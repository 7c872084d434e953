"""What an edger adds to the maps of one draw, roughly: fresh draws count it exactly.

A board's cell takes the value of the best board that the edger could make in its place.
That is exact for a ripped main board, and for a vertical cut of one board. Any other
side board is given only its own width and a margin, since the room that it really has
depends on the rest of the pattern.
"""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from flo_core.grading.edging import has_edging
from flo_core.maps.layers import oriented_sections
from flo_core.model.product import Section
from flo_core.model.setup import Setup

_MARGIN = 4.0  # mm either way
# Of places that the edger makes equal, the one that needs it least is planned.
_UNEDGED_SHARE = 0.02


def _best_ahead(values: np.ndarray, cells: int) -> np.ndarray:
    """Each row raised to the best of itself and the next `cells` rows."""
    values, covered = values.copy(), 0
    while covered < min(cells, len(values) - 1):
        step = min(covered + 1, cells - covered)
        values[:-step] = np.maximum(values[:-step], values[step:])
        covered += step
    return values


def _best_within(
    maps: Sequence[np.ndarray], sections: Sequence[Section], pitch: float
) -> list[np.ndarray]:
    """For each of some sections, by width: the best of them within a board's width."""
    best = [maps[0].copy()]
    for n in range(1, len(maps)):
        room = round(sections[n].width / pitch) - round(sections[n - 1].width / pitch)
        best.append(np.maximum(maps[n], _best_ahead(best[-1], room)))
    for n in reversed(range(len(maps) - 1)):
        if sections[n].width == sections[n + 1].width:
            best[n] = best[n + 1]
    return best


def _with_margin(values: np.ndarray, pitch: float) -> np.ndarray:
    cells = round(_MARGIN / pitch)
    return _best_ahead(_best_ahead(values, cells)[::-1], cells)[::-1]


def add_edging(maps: np.ndarray, setup: Setup, pitch: float) -> None:
    """Raise one view's maps, stacked as `oriented_sections`, by the line's edging."""
    line, oriented = setup.line, oriented_sections(setup)
    if not has_edging(line):
        return
    # Every map with a board's width along its first axis.
    by_width = [m.T if up else m for m, (_, up) in zip(maps, oriented, strict=True)]
    edged: dict[int, np.ndarray] = {}

    def flitch_of(index: int) -> tuple[bool, float]:
        section, upright = oriented[index]
        return upright, section.thickness

    def best_within(indices: list[int]) -> dict[int, np.ndarray]:
        sections = [oriented[index][0] for index in indices]
        best = _best_within([by_width[index] for index in indices], sections, pitch)
        return dict(zip(indices, best, strict=True))

    order = sorted(range(len(maps)), key=lambda i: (flitch_of(i), oriented[i][0].width))
    for (upright, _), group in groupby(order, flitch_of):
        indices = list(group)
        sides = [index for index in indices if oriented[index][0].role == "side"]
        if line.re_edging and len(sides) < len(indices):
            edged |= {i: m for i, m in best_within(indices).items() if i not in sides}
        if not (line.edger and sides):
            continue
        if upright and line.boards_per_side_cut == 1:
            anywhere = np.max([by_width[index].max(axis=0) for index in sides], axis=0)
            edged |= dict.fromkeys(sides, anywhere)
        else:
            edged |= {i: _with_margin(m, pitch) for i, m in best_within(sides).items()}
    for index, values in edged.items():
        by_width[index] *= np.float32(_UNEDGED_SHARE)
        by_width[index] += np.float32(1 - _UNEDGED_SHARE) * values
