"""Looking inside one log from Python: its V-Maps, and why a board missed a grade."""

from flo_core.grading.virtual_board import OfferVerdict, VirtualBoard
from flo_core.maps.factory import make_maps
from flo_core.maps.interface import ViewMaps
from flo_core.model.log import Log
from flo_core.model.pattern import Board, View
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.support.checks import check_count, check_number
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.support.records import plain
from flo_core.support.writing import PathLike


def value_maps(
    log: Log,
    setup: Setup,
    rotation: float = 0,
    *,
    valuation: str | None = None,
    seed: int = 0,
    weights: PathLike | None = None,
) -> ViewMaps:
    """What a board of each section is worth at each place in a log, at one rotation.

    ``maps.of(section)[i, j]`` is for a board whose lower-left corner is at
    ``maps.lattice.positions[i]`` across and ``[j]`` up, in mm from the log's axis. With
    ``[money]``, a cell is what the board adds to the net value. The keywords are those
    of `optimize`.
    """
    rotation, seed = plain(rotation), plain(seed)
    check_number(rotation, "rotation")
    check_count(seed, "seed", 0, 2**63)
    maps = make_maps(log, setup, valuation, seed, weights)
    prepare_kernels(Monitor())
    return maps.at(View(float(rotation)))


def explain_board(
    log: Log, setup: Setup, result: Result, board: Board
) -> list[OfferVerdict]:
    """Why a board of a result is not sold as each better product, the best first.

    Each verdict has the `offer` that was missed, and the `failures` in its way.
    """
    if result.placement is None:
        raise InputError("an ideal pattern lies in no log, so it has no defects")
    return VirtualBoard(log, setup, result.placement, board).rejections()
