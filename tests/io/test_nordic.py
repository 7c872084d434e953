"""The bundled Nordic setup, on the logs that it is meant for."""

import numpy as np

from flo_core.grading.virtual_board import VirtualBoard
from flo_core.io.formats.setup_file import read_setup
from flo_core.io.importers.logs import log_sources
from flo_core.io.importers.options import ImportOptions
from flo_core.model.pattern import Board, View


def test_sizes_have_green_allowances():
    """Every product is sawn 3 to 6% over, and sold in eleven lengths."""
    for product in read_setup("nordic").products:
        assert 1.03 < product.section.thickness / product.thickness < 1.06
        assert 1.03 < product.section.width / product.width < 1.06
        assert product.lengths == tuple(range(2700, 5701, 300))


def test_thinnest_and_shortest_logs_of_a_real_yard_give_boards(measured_log_path):
    """A board that makes a grade at the centre is a pattern, so no search is needed."""
    setup = read_setup("nordic")
    yard = measured_log_path.with_name("harvester-logs.csv")
    sizes = np.loadtxt(yard, delimiter=",", skiprows=1, usecols=(2, 4))
    sources, _ = log_sources(yard, ImportOptions(bark="8%", knots=True))
    _, thickness, width = setup.sections[0]
    board = Board("main", 0, -width / 2, -thickness / 2, width, thickness)
    for row in sizes.argsort(axis=0)[:15].ravel():
        log, _ = sources[row].load()
        virtual = VirtualBoard(log, setup, log.shape.placement(View(0)), board)
        assert virtual.graded().value > 0, log.id
