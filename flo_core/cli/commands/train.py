"""``flo train``: weights of the network for a setup."""

import argparse
import shlex

from flo_core.cli.console import progress_bar, warn
from flo_core.cli.options import arguments as shared
from flo_core.cli.options.importing import add_import_flags
from flo_core.cli.options.log_inputs import log_sources
from flo_core.io.inputs import load_log, load_setup
from flo_core.io.outputs import check_outputs
from flo_core.maps.estimates.network.training import (
    LOGS,
    STEPS,
    STEPS_WHEN_TRAINED,
    train,
)
from flo_core.maps.estimates.network.weights import bundled_weights
from flo_core.support.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", metavar="WEIGHTS", help="the .npz file to write")
    shared.add_setup(parser)
    logs = parser.add_mutually_exclusive_group()
    logs.add_argument(
        "--logs",
        nargs="+",
        metavar="PATH",
        help="files or folders of logs to learn from",
    )
    logs.add_argument(
        "--count",
        type=shared.positive_count,
        default=LOGS,
        metavar="N",
        help=f"make N synthetic logs instead (default: {LOGS})",
    )
    parser.add_argument(
        "--steps",
        type=shared.positive_count,
        metavar="N",
        help=f"of learning (default: {STEPS}, or with --from {STEPS_WHEN_TRAINED})",
    )
    parser.add_argument(
        "--from",
        dest="start",
        metavar="WEIGHTS",
        help="start from these weights; 'bundled' means those that ship",
    )
    parser.add_argument(
        "--work",
        metavar="FOLDER",
        help="keep ground truth and checkpoints here, for later runs too",
    )
    shared.add_seed(parser)
    shared.add_workers(parser)
    add_import_flags(parser)


def _command(arguments: argparse.Namespace) -> str:
    """The command, without the options that leave the weights as they are."""
    words = ["flo", "train", arguments.output]
    if arguments.logs:
        words += ["--logs", *arguments.logs]
    options = {
        "--count": None if arguments.logs else arguments.count,
        "--setup": arguments.setup,
        "--bark": arguments.bark,
        "--species": arguments.species,
        "--unit": arguments.unit,
        "--from": arguments.start,
        "--steps": arguments.steps,
        "--seed": arguments.seed,
    }
    for option, value in options.items():
        if value is not None:
            words += [option, str(value)]
    if arguments.knots:
        words.append("--knots")
    return shlex.join(words)


def run(arguments: argparse.Namespace) -> int:
    if not arguments.output.lower().endswith(".npz"):
        # A setup or a log given here by mistake would be overwritten.
        raise InputError("the weights' file must end in .npz", arguments.output)
    setup = load_setup(arguments.setup, warn)
    sources = log_sources(arguments.logs or [], arguments, setup)
    # --from may name the output: that trains a network further, in place.
    check_outputs([arguments.output], [arguments.setup, *(s.path for s in sources)])
    logs = [load_log(source, warn) for source in sources]
    start = bundled_weights() if arguments.start == "bundled" else arguments.start
    with progress_bar(lambda v: f"error {v.error:.1%} at step {v.step}") as monitor:
        weights = train(
            setup,
            arguments.output,
            logs=logs or arguments.count,
            steps=arguments.steps,
            start=start,
            seed=arguments.seed,
            work=arguments.work,
            cores=arguments.processes,
            scheduler=arguments.scheduler,
            command=_command(arguments),
            monitor=monitor,
        )
    if weights is None:
        warn("the training is not finished; the same command goes on from here")
        return 130
    record = weights.training
    print(
        f"Wrote {arguments.output}, after {record['steps']} steps on"
        f" {record['training_logs']} {record['logs']} logs.\nOn the"
        f" {record['validation_logs']} held out, a cell is off by"
        f" {record['validation_error']:.1%} of its section's top value"
        " (root mean square)."
    )
    return 0
