"""``flo optimize``: the best cutting pattern of one log."""

import argparse

from flo_core.cli import arguments as shared
from flo_core.cli.console import print_json, progress_bar, warn
from flo_core.cli.import_flags import add_import_flags
from flo_core.cli.log_inputs import add_log_choice, log_sources, one_log
from flo_core.cli.result_text import print_result
from flo_core.cli.search_options import add_search_options, search_options
from flo_core.io.formats.result_file import result_to_table, write_result
from flo_core.io.inputs import load_setup
from flo_core.io.outputs import check_outputs
from flo_core.model.log import Log
from flo_core.model.result import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "log", metavar="LOG", help="a log file, a CT or laser scan, or a table of logs"
    )
    add_log_choice(parser)
    shared.add_setup(parser)
    shared.add_json(parser)
    parser.add_argument("--output", metavar="FILE", help="save the result as JSON")
    parser.add_argument(
        "--picture", metavar="FILE", help="draw the pattern as .png, .svg or .pdf"
    )
    add_search_options(parser)
    add_import_flags(parser)


def _print_report(log: Log, result: Result) -> None:
    shape = log.shape
    ends = f"{shape.small_end_diameter:.0f} to {shape.large_end_diameter:.0f} mm"
    print(f"{log.id}: {ends} across, {log.length:g} mm long, {shape.volume:.3f} m³")
    if result.boards and result.placement is not None:
        view = shape.view(result.placement)
        rotation, slope = view.rotation, view.slope
        lie = f"Turned {rotation:.4g}°"
        if any(slope):
            lie += f", sloping {slope[0] * 1000:g} and {slope[1] * 1000:g} mm/m"
        recovery = result.volume / shape.volume
        seconds = sum(result.seconds.values())
        print(f"{lie}; recovery {recovery:.1%}; {seconds:.1f} s. Lengths are in mm.\n")
    print_result(result)


def run(arguments: argparse.Namespace) -> int:
    sources = log_sources(arguments.log, arguments)
    log = one_log(sources, arguments)
    setup = load_setup(arguments.setup, warn)
    options = search_options(arguments)
    read = [arguments.setup, arguments.library, arguments.weights]
    read += [source.path for source in sources]
    check_outputs([arguments.output, arguments.picture], read)
    # These two take a second to import, which bad input should not wait for.
    if arguments.picture:
        from flo_core.reports.picture import picture_format, write_picture

        picture_format(arguments.picture)
    from flo_core.search.optimizer import optimize

    with progress_bar(lambda best: f"best so far {best.objective:.3f}") as monitor:
        result = optimize(log, setup, monitor=monitor, **options)
    if arguments.json:
        print_json(result_to_table(result))
    else:
        _print_report(log, result)
    if arguments.output:
        write_result(result, arguments.output)
    if arguments.picture:
        write_picture(result, setup, arguments.picture, log)
    return 0
