"""``flo compare``: the same logs in several ways, or over a range of one setting."""

import argparse
from collections.abc import Callable
from functools import partial
from itertools import product

from flo_core.cli.console import print_json, progress_bar, warn
from flo_core.cli.options import arguments as shared
from flo_core.cli.options.importing import add_import_flags
from flo_core.cli.options.log_inputs import log_sources
from flo_core.cli.options.search import add_search_options, search_options
from flo_core.cli.options.setup import add_units, with_units
from flo_core.cli.options.tables import add_csv_flag
from flo_core.cli.stopping import target
from flo_core.cli.text.comparison import print_comparison
from flo_core.io.importers.logs import LogSource
from flo_core.io.inputs import load_setup
from flo_core.io.outputs import check_outputs, sheet_paths
from flo_core.io.tables.csv_style import csv_style
from flo_core.io.tables.spreadsheet import check_spreadsheet_name
from flo_core.model.setup import Setup
from flo_core.search.methods import SEED_METHODS, installed_methods
from flo_core.studies.comparison.data import SCANNER_LOGS, Comparison
from flo_core.studies.comparison.export import SHEET_NAMES, write_comparison
from flo_core.studies.comparison.run import Contender, compare, study_setting
from flo_core.studies.comparison.settings import find_setting, stepped, stored_level
from flo_core.studies.comparison.stored import printed_table
from flo_core.support.errors import InputError
from flo_core.support.notes import at_level

_Study = Callable[..., Comparison]
_RANGE = {"from": "the first value", "to": "the last value", "step": "between values"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Repeat --setup, --method or --valuation: every combination is tried, and the"
        " first is the baseline. With none repeated and no --vary, all methods are"
        " compared."
    )
    add = parser.add_argument
    add("logs", nargs="+", metavar="LOGS", help="folders, tables of logs, or files")
    add("--setup", action="append", metavar="FILE", help="(default: bundled)")
    add_units(parser)
    shared.add_json(parser)
    add("--export", metavar="FILE", help="write tables, as .csv or .xlsx")
    add_csv_flag(parser)
    add(
        "--picture",
        metavar="FILE",
        help="draw a log's patterns side by side, or a study: .png, .svg or .pdf",
    )
    add(
        "--id",
        metavar="NAME",
        help="the log to draw (default: the one with the largest difference)",
    )
    study = parser.add_argument_group("a study of one setting")
    study.add_argument(
        "--vary",
        metavar="KEY",
        help="any number of the setup, such as line.kerf, errors.rotation,"
        " grades.A.face_knot or products.3.price; or prices or prices.A, in percent",
    )
    for name, meaning in _RANGE.items():
        study.add_argument(f"--{name}", type=float, metavar="X", help=meaning)
    study.add_argument(
        "--values", type=float, nargs="+", metavar="X", help="in place of a range"
    )
    scanners = parser.add_argument_group("what a scanner would be worth")
    scanners.add_argument(
        "--scanners",
        action="store_true",
        help="saw the logs by sorted classes (those of --library, or the best ones), by"
        " their shape, and by CT",
    )
    scanners.add_argument(
        "--most-logs",
        type=shared.positive_count,
        metavar="N",
        help=f"saw at most N, spread over the diameters (default: {SCANNER_LOGS})",
    )
    add_search_options(parser, several=True)
    add_import_flags(parser)


def _methods(arguments: argparse.Namespace) -> list[str]:
    """With nothing else to compare, all methods."""
    if arguments.method:
        return list(arguments.method)
    repeated = [len(own or ()) > 1 for own in (arguments.setup, arguments.valuation)]
    return ["exact"] if arguments.vary or any(repeated) else installed_methods()


def _contenders(arguments: argparse.Namespace) -> list[Contender]:
    """Every combination, each with the options that it has a use for."""
    paths = arguments.setup or [None]
    setups = {path: with_units(load_setup(path, warn), arguments) for path in paths}
    choices = (paths, _methods(arguments), arguments.valuation or [None])
    given = search_options(arguments)
    unused = {"evaluations", "library", "weights"}
    contenders = []
    for combination in product(*choices):
        path, method, valuation = combination
        uses = {
            "evaluations": method in SEED_METHODS,
            "library": method == "fixed",
            "weights": valuation == "cnn",
        }
        unused -= {key for key, is_used in uses.items() if is_used}
        options = {key: value for key, value in given.items() if uses.get(key, True)}
        options |= {"method": method, "valuation": valuation}
        varied = zip(combination, choices, strict=True)
        name = ", ".join(own for own, every in varied if len(every) > 1)
        contenders.append(Contender(name, setups[path], options))
    for key in sorted(unused):
        if given.get(key) is not None:
            raise InputError("none of the compared methods uses it", f"--{key}")
    if arguments.vary and len(contenders) > 1:
        raise InputError(
            "a study takes one --setup, --method and --valuation", "--vary"
        )
    if not arguments.vary and len(contenders) == 1:
        advice = "repeat --setup, --method or --valuation, or give --vary"
        raise InputError(f"there is nothing to compare: {advice}")
    return contenders


def _study_values(arguments: argparse.Namespace) -> list[float]:
    """Empty if no study is asked for."""
    limits = [getattr(arguments, name) for name in _RANGE]
    given = sum(limit is not None for limit in limits)
    if not arguments.vary:
        if given or arguments.values:
            raise InputError("say with --vary which setting takes these values")
        return []
    if arguments.values and not given:
        return list(arguments.values)
    if given == len(_RANGE) and not arguments.values:
        return stepped(*limits)
    raise InputError("needs either --from, --to and --step, or --values", "--vary")


def _check_outputs(arguments: argparse.Namespace, sources: list[LogSource]) -> None:
    outputs = [arguments.picture]
    if arguments.export:
        check_spreadsheet_name(arguments.export)
        outputs += sheet_paths(SHEET_NAMES, arguments.export)
    if arguments.picture:
        from flo_core.reports.picture import picture_format  # It is slow to import.

        picture_format(arguments.picture)
    elif arguments.id:
        raise InputError("says which log --picture draws, so give that too", "--id")
    read = [*(arguments.setup or ()), arguments.library, arguments.weights]
    check_outputs(outputs, read + [source.path for source in sources])


def _write(arguments: argparse.Namespace, comparison: Comparison) -> None:
    if comparison.logs and arguments.export:
        style = csv_style(arguments.csv)
        write_comparison(comparison, target(arguments.export), csv_style=style)
    if comparison.logs and arguments.picture:
        write_comparison(comparison, target(arguments.picture), arguments.id)


def _scanner_study(arguments: argparse.Namespace) -> tuple[Setup, _Study]:
    from flo_core.studies.comparison.scanners import study_scanners  # It is slow.

    given = (arguments.setup, arguments.method, arguments.valuation)
    if _study_values(arguments) or any(len(own or ()) > 1 for own in given):
        cause = "takes one --setup, --method and --valuation, and no --vary"
        raise InputError(cause, "--scanners")
    path, method, valuation = (own[0] if own else None for own in given)
    setup = with_units(load_setup(path, warn), arguments)
    options = search_options(arguments) | {"method": method, "valuation": valuation}
    return setup, partial(
        study_scanners,
        setup=setup,
        library=options.pop("library", None),
        options=options,
        most_logs=arguments.most_logs or SCANNER_LOGS,
    )


def _study(arguments: argparse.Namespace) -> tuple[Setup, _Study]:
    """The baseline's setup, and the study that is asked for, given all but its logs."""
    if arguments.scanners:
        return _scanner_study(arguments)
    if arguments.most_logs:
        raise InputError("goes with --scanners", "--most-logs")
    values = _study_values(arguments)
    contenders = _contenders(arguments)
    setup, options = contenders[0].setup, contenders[0].options
    if not values:
        return setup, partial(compare, contenders=contenders)
    key = find_setting(setup, arguments.vary).key
    values = [stored_level(key, value, setup.display) for value in values]
    return setup, partial(
        study_setting, setup=setup, key=arguments.vary, values=values, options=options
    )


def run(arguments: argparse.Namespace) -> int:
    setup, study = _study(arguments)
    sources = log_sources(arguments.logs, arguments, setup)
    _check_outputs(arguments, sources)
    with progress_bar(rescue=partial(_write, arguments)) as monitor:
        comparison = study(sources, monitor=monitor, warn=warn)
    if monitor.is_cancelled:
        warn(f"only {len(comparison.logs)} of {len(sources)} logs are compared")
    for note in at_level(comparison.notes, "warning", "info"):
        warn(note)
    if arguments.json:
        for warning in comparison.warnings:
            warn(warning)
        print_json(printed_table(comparison))
    elif comparison.logs:
        print_comparison(comparison)
    _write(arguments, comparison)
    return 0 if arguments.scanners or len(comparison.logs) == len(sources) else 1
