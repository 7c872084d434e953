"""The setup that a command is given, and the units of the sizes that it shows."""

import argparse
from dataclasses import replace

from flo_core.cli.console import warn
from flo_core.io.inputs import load_setup
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError, located
from flo_core.support.units import UNIT_SYSTEMS, Unit


def add_units(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--units",
        choices=UNIT_SYSTEMS,
        help="to show and type sizes in; JSON stays in mm (default: as the setup)",
    )


def with_units(setup: Setup, arguments: argparse.Namespace) -> Setup:
    """A setup under ``--units``, if the command has that and it is given."""
    units = getattr(arguments, "units", None)
    return replace(setup, units=units) if units else setup


def command_setup(arguments: argparse.Namespace) -> Setup:
    """The setup of ``--setup`` and ``--units``, with its warnings on standard error."""
    return with_units(load_setup(arguments.setup, warn), arguments)


def parsed_size(text: str, flag: str, unit: Unit) -> float:
    """A flag's size above 0, as it is stored: ``250``, ``9 7/8``, ``16ft``."""
    with located(flag):
        size = unit.parse(text)
        if size <= 0:
            raise InputError(f"must be a number above 0, not '{text}'")
    return size
