"""Why nothing can be cut from a log."""

from flo_core.maps.interface import ValueMaps
from flo_core.model.log import Log
from flo_core.model.pattern import View
from flo_core.model.setup import Setup


def evident_reason(log: Log, setup: Setup) -> str | None:
    """A reason that needs no maps, if there is one."""
    mains = [product for product in setup.products if product.role == "main"]
    if not mains:
        return "The setup has no main product, and every pattern needs a main board."
    if not any(product.price for product in mains):
        return "Every main product has a price of 0."
    lengths = [
        offer.length
        for section, offers in setup.offers.items()
        for offer in offers
        if section.role == "main"
    ]
    if not lengths:
        return "No main product is worth more than its chips and its cost."
    shortest, length = min(lengths), setup.display.length
    if shortest > log.length + 1e-6:
        return (
            f"The log is {length.text(log.length)} long, too short for any main"
            f" product: the shortest length is {length.text(shortest)}."
        )
    return None


def searched_reason(
    log: Log, setup: Setup, maps: ValueMaps, view: View, is_exhaustive: bool
) -> str:
    """The reason why a search found nothing, as one view shows it."""
    at = maps.at(view)
    if at.flat[: at.num_main].any():
        if not is_exhaustive:
            return (
                "Main boards fit in this log, but this search found no whole pattern."
            )
        return (
            "Main boards fit in this log, but no pattern meets the line's limits, such"
            " as its least numbers of cuts."
        )
    mains = [section for section in setup.sections if section.role == "main"]
    smallest = min(mains, key=lambda section: section.thickness**2 + section.width**2)
    units = setup.display
    size = units.section(smallest.thickness, smallest.width)
    return (
        "No place was found where a main board meets the rules of a grade. The small"
        f" end is {units.diameter.text(log.shape.small_end_diameter)} across, and the"
        f" smallest main section is {size} {units.size.name}."
    )
