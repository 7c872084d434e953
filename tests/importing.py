"""Everything in a file of logs, or in pasted text, read at once."""

from typing import NamedTuple

from flo_core.io.importers.logs import log_sources
from flo_core.io.tables.product_table import read_products
from flo_core.io.tables.reading.reader import Pasted


class Imported(NamedTuple):
    logs: tuple
    warnings: tuple


def import_logs(path, options=None):
    """A table's warnings are the file's; a scan's come with its one log."""
    sources, warnings = log_sources(path, options)
    loaded = [source.load() for source in sources]
    if not sources[0].row:
        warnings = loaded[0][1]
    return Imported(tuple(log for log, _ in loaded), tuple(warnings))


def parse_products(text):
    return read_products(Pasted(text))
