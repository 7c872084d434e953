"""The options that say how a log is optimised, for every command that does so."""

import argparse
from collections.abc import Mapping
from typing import Any

from flo_core.cli.options import arguments as shared
from flo_core.io.formats.library_file import read_library
from flo_core.maps.valuations import VALUATIONS
from flo_core.search.methods import DEFAULT_SECONDS, METHODS
from flo_core.studies.searching import SEARCH_OPTIONS


def _described(choices: Mapping[str, str]) -> str:
    return "; ".join(f"{name}: {text}" for name, text in choices.items())


def add_search_options(parser: argparse.ArgumentParser, several: bool = False) -> None:
    """With `several`, --method and --valuation may be repeated, and give lists."""
    group = parser.add_argument_group("search")
    action = "append" if several else "store"
    group.add_argument(
        "--method",
        action=action,
        choices=list(METHODS),
        default=None if several else "exact",
        metavar="NAME",
        help=f"{_described(METHODS)} (default: exact)",
    )
    group.add_argument(
        "--valuation",
        action=action,
        choices=list(VALUATIONS),
        metavar="NAME",
        help=f"{_described(VALUATIONS)} (default: stochastic if the setup has [errors],"
        " else vmap)",
    )
    group.add_argument(
        "--time-limit",
        type=shared.positive_number,
        metavar="S",
        help="return the best so far after S seconds for a log; a seed search gets them"
        " after its maps (default: none, or"
        f" {DEFAULT_SECONDS:g} for the seed searches)",
    )
    group.add_argument(
        "--evaluations",
        type=shared.positive_count,
        metavar="N",
        help="stop a seed search after N seeds, which repeats exactly",
    )
    group.add_argument(
        "--draws",
        type=shared.whole_number,
        metavar="N",
        help="of the line's errors, for the expected value; 0 for none (default: 200)",
    )
    group.add_argument(
        "--rotation", type=float, metavar="DEG", help="try only this rotation"
    )
    group.add_argument("--library", metavar="FILE", help="patterns for --method fixed")
    group.add_argument("--weights", metavar="FILE", help="network for --valuation cnn")
    shared.add_seed(parser)


def search_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of `optimize`."""
    options = {key: getattr(arguments, key) for key in SEARCH_OPTIONS}
    if arguments.library is not None:
        options["library"] = read_library(arguments.library)
    return {key: value for key, value in options.items() if value is not None}
