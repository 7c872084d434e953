"""``flo compare``: the same logs under several setups, methods or valuations."""

import argparse
from functools import partial
from itertools import product
from typing import Any

from flo_core.cli import arguments as shared
from flo_core.cli.console import print_json, print_table, progress_bar, warn
from flo_core.cli.log_inputs import list_logs, load_log
from flo_core.cli.search_options import add_search_options, search_options
from flo_core.io.formats.setup_file import read_setup
from flo_core.io.importers.logs import LogSource
from flo_core.model.log import Log
from flo_core.search.methods import METHODS, SEED_METHODS
from flo_core.studies.comparison import Comparison, Contender, compare
from flo_core.support.errors import InputError
from flo_core.support.wording import counted

FORMAT, VERSION = "flo-comparison", 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Repeat --setup, --method or --valuation: every combination is tried, and the"
        " first is the baseline. With none repeated, all methods are compared."
    )
    parser.add_argument("logs", nargs="+", metavar="LOGS", help="log files or folders")
    parser.add_argument(
        "--setup", action="append", metavar="FILE", help="(default: bundled)"
    )
    shared.add_json(parser)
    add_search_options(parser, several=True)


def _contenders(arguments: argparse.Namespace) -> list[Contender]:
    setups = arguments.setup or [None]
    valuations = arguments.valuation or [None]
    is_single = len(setups) == len(valuations) == 1
    methods = arguments.method or (list(METHODS) if is_single else ["exact"])
    if is_single and len(methods) == 1:
        raise InputError(
            "there is nothing to compare: repeat --setup, --method or --valuation"
        )
    given = search_options(arguments)
    unused = {"evaluations", "library", "weights"}
    contenders = []
    for path, method, valuation in product(setups, methods, valuations):
        uses = {
            "evaluations": method in SEED_METHODS,
            "library": method == "fixed",
            "weights": valuation == "cnn",
        }
        unused -= {key for key, is_used in uses.items() if is_used}
        options = {key: value for key, value in given.items() if uses.get(key, True)}
        varied = zip(
            (path, method, valuation), (setups, methods, valuations), strict=True
        )
        name = ", ".join(own for own, every in varied if len(every) > 1)
        options |= {"method": method, "valuation": valuation}
        contenders.append(Contender(name, read_setup(path), options))
    for key in sorted(unused):
        if given.get(key) is not None:
            raise InputError("none of the compared methods uses it", f"--{key}")
    return contenders


def _as_table(comparison: Comparison) -> dict[str, Any]:
    contenders = [
        {
            "name": name,
            "values": comparison.values(index).tolist(),
            "difference": comparison.difference(index)._asdict(),
            "share_of_optimum": comparison.share_of_optimum(index),
            "recovery": comparison.recovery(index),
            "seconds": comparison.seconds(index),
            "grade_mix": comparison.grade_mix(index),
            "size_mix": comparison.size_mix(index),
        }
        for index, name in enumerate(comparison.names)
    ]
    return {
        "format": FORMAT,
        "version": VERSION,
        "expected": comparison.is_expected,
        "logs": [log.id for log in comparison.logs],
        "contenders": contenders,
    }


def _summary_row(comparison: Comparison, index: int) -> list[str]:
    gain, margin = comparison.difference(index)
    difference = f"{gain:+.3f}" + ("" if margin is None else f" ± {margin:.3f}")
    share = comparison.share_of_optimum(index)
    return [
        comparison.names[index],
        f"{comparison.values(index).mean():.3f}",
        difference if index else "baseline",
        "" if share is None else f"{share:.1%}",
        f"{comparison.recovery(index):.1%}",
        f"{comparison.seconds(index):.1f}",
    ]


def _print_report(comparison: Comparison) -> None:
    indices = range(len(comparison.names))
    logs = counted(len(comparison.logs), "log")
    kind = "expected" if comparison.is_expected else "nominal"
    print(f"Mean {kind} value of {logs}, with 95% intervals.")
    print("'Of optimum' is the score on the maps, as a share of the proven best.\n")
    headings = ["", ">Value", ">Difference", ">Of optimum", ">Recovery", ">Seconds"]
    print_table(headings, (_summary_row(comparison, index) for index in indices))
    for title, mix in (("Grade", comparison.grade_mix), ("Size", comparison.size_mix)):
        mixes = [mix(index) for index in indices]
        keys = dict.fromkeys(key for volumes in mixes for key in volumes)
        rows = ([key, *(f"{m.get(key, 0):.3f}" for m in mixes)] for key in keys)
        print()
        print_table([f"{title}, m³", *(f">{name}" for name in comparison.names)], rows)


def _log(source: LogSource) -> Log:
    return source.load()[0]


def run(arguments: argparse.Namespace) -> int:
    contenders = _contenders(arguments)
    sources = list_logs(arguments.logs)
    for source in sources:  # A bad file should not end a run of hours.
        load_log(source)
    with progress_bar() as monitor:
        comparison = compare([partial(_log, s) for s in sources], contenders, monitor)
    if len(comparison.logs) < len(sources):
        warn(f"stopped after {len(comparison.logs)} of {len(sources)} logs")
    notes = (
        n for log in comparison.logs for result in log.results for n in result.notes
    )
    for note in dict.fromkeys(notes):
        warn(note)
    if arguments.json:
        print_json(_as_table(comparison))
    elif comparison.logs:
        _print_report(comparison)
    return 0
