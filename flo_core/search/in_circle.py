"""Ideal patterns under every limit of the line, by the exact search in a circle."""

import math
from collections.abc import Sequence

import numpy as np

from flo_core.grading.checkers.ideal_checker import check_ideal
from flo_core.icpp.problem import Item
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.maps.layers import oriented_sections
from flo_core.model.library import WITHIN_LINE, FixedPattern
from flo_core.model.pattern import View
from flo_core.model.product import section_extent
from flo_core.model.setup import Setup
from flo_core.search.on_maps import MapSearch
from flo_core.search.parts.grid import is_on_lattice
from flo_core.support.errors import PatternError


def _circle_maps(setup: Setup, diameter: float, items: Sequence[Item]) -> ViewMaps:
    """Each item's value wherever its board lies within the circle."""
    pitch = setup.search.pitch
    lattice = Lattice(pitch, math.ceil(diameter / 2 / pitch) + 1)
    # A board between two cells reads the nearer one, and must still fit.
    margin = 0 if is_on_lattice(setup) else pitch / 2
    values = {item.product.section: item.value for item in items}
    corners = lattice.positions
    maps = []
    for section, is_upright in oriented_sections(setup):
        x, z = (
            np.maximum(-corners, corners + extent) + margin
            for extent in section_extent(section, is_upright)
        )
        fits = np.hypot(x[:, None], z) <= diameter / 2 + 1e-9
        maps.append(fits * np.float32(values.get(section, 0)))
    flat, upright = np.split(np.array(maps, np.float32), [len(setup.sections)])
    return ViewMaps(View(0), lattice, setup.sections, flat, upright)


def patterns_within_line(
    setup: Setup, diameter: float, items: Sequence[Item], count: int = 1
) -> list[FixedPattern]:
    """The best patterns of `items` in a circle, under every limit of the line."""
    products = {item.product.section: item.product for item in items}
    search = MapSearch(setup, _circle_maps(setup, diameter, items))
    patterns = []
    for found in search.best(count, may_centre=False):  # That could leave the circle.
        boards = tuple(b.as_ideal(products[b.section]) for b in found.boards)
        if faults := check_ideal(setup, diameter, boards, WITHIN_LINE):
            raise PatternError("; ".join(faults))
        patterns.append(FixedPattern(boards, made_by=WITHIN_LINE))
    return patterns
