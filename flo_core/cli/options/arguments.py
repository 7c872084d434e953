"""Options and argument types that several commands share."""

import argparse
import math


def positive_number(text: str) -> float:
    """An argparse type: a finite number above 0."""
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise argparse.ArgumentTypeError(f"must be a number above 0, not '{text}'")
    return number


def whole_number(text: str) -> int:
    """An argparse type: 0, 1, 2 and so on."""
    if not text.strip().isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number, not '{text}'")
    return int(text)


def positive_count(text: str) -> int:
    """An argparse type: 1, 2, 3 and so on."""
    if whole_number(text) == 0:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def add_setup(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--setup",
        metavar="FILE",
        help="products, grades and line: a file, or the name of a bundled setup"
        " (default: thesis)",
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--json", action="store_true", help="print JSON, and nothing else"
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed",
        type=whole_number,
        default=0,
        metavar="N",
        help="of all random choices (default: 0)",
    )


def add_workers(parser: argparse.ArgumentParser) -> None:
    """Where tasks run: the keyword arguments of `map_tasks`."""
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="send the work to this Dask scheduler, on a trusted network",
    )
    group.add_argument(
        "--processes",
        type=positive_count,
        metavar="N",
        help="work in N processes on this computer (default: one for each core)",
    )
