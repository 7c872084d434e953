"""A setup's maps, split into what each grade adds to each."""

from typing import NamedTuple

import numpy as np

from flo_core.grading.surfaces import surface_kinds
from flo_core.maps.sweep.trim_bits import TrimWord
from flo_core.model.grade import Grade, SurfaceRules
from flo_core.model.product import Offer, Section, section_extent
from flo_core.model.setup import Setup

_MOST_OFFERS = 32  # in a layer: kept maps have a bit for each


class Layer(NamedTuple):
    """One grade's share of one map, for one word of trims.

    `surfaces` holds the rules of the horizontal and of the vertical surfaces, whose
    widths are the board's extent along x and z. Offer k is worth `offer_values[k]` in
    the trims of `offer_masks[k]`.
    """

    map_index: int
    grade: Grade
    surfaces: tuple[SurfaceRules, SurfaceRules]
    offer_masks: np.ndarray
    offer_values: np.ndarray
    offers: tuple[Offer, ...]

    @property
    def extent(self) -> tuple[float, float]:
        return float(self.surfaces[0].width), float(self.surfaces[1].width)


def oriented_sections(setup: Setup) -> list[tuple[Section, bool]]:
    """(section, is upright) for each map of a view: the flat ones, then the upright."""
    sides = [section for section in setup.sections if section.role == "side"]
    return [(s, False) for s in setup.sections] + [(s, True) for s in sides]


def list_layers(setup: Setup, word: TrimWord, has_heartwood: bool) -> list[Layer]:
    """The layers of one word, grade by grade. Prices do not change any order here."""
    masks = {length: word.mask(length) for length in set(word.trims.length)}
    offers: dict[tuple[str, int], dict[int, Offer]] = {}
    maps = oriented_sections(setup)
    for index, (section, _) in enumerate(maps):
        for offer in setup.offers[section]:  # The best comes first.
            name = offer.product.grade
            can_pass = has_heartwood or not setup.grades[name].heartwood
            if can_pass and offer.length in masks:
                by_mask = offers.setdefault((name, index), {})
                by_mask.setdefault(masks[offer.length], offer)
    layers = []
    for (name, index), by_mask in sorted(offers.items()):
        grade = setup.grades[name]
        section, upright = maps[index]
        extent = section_extent(section, upright)
        flat, steep = map(grade.on_surface, surface_kinds(*extent, upright), extent)
        for first in range(0, len(by_mask), _MOST_OFFERS):
            own_masks = sorted(by_mask)[first : first + _MOST_OFFERS]
            own = tuple(by_mask[mask] for mask in own_masks)
            gains = np.array([offer.gain for offer in own], np.float32)
            surfaces, offer_masks = (flat, steep), np.array(own_masks, np.uint64)
            layers.append(Layer(index, grade, surfaces, offer_masks, gains, own))
    return layers
