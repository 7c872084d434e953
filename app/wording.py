"""Phrases that the whole window words the same way."""

from flo_core.model.product import Section
from flo_core.model.setup import Setup
from flo_core.support.wording import counted


def and_more(total: int, noun: str) -> str:
    """What follows the first of `total` faults, when only that one is told."""
    return f" And {counted(total - 1, f'more {noun}')}." if total > 1 else ""


def section_name(setup: Setup, section: Section) -> str:
    """A sawn size by the size that it is sold as."""
    products = setup.products_by_section.get(section)
    sold = products[0] if products else section
    return setup.display.section(sold.thickness, sold.width)
