"""Tasks for the tests of workers, in a module that other processes can import."""

import os
import time
from pathlib import Path

from flo_core.support.errors import InputError


def square_where(number):
    return number**2, os.getpid()


def refuse(number):
    raise InputError("is odd", f"item {number}")


def die_at_three(number):
    if number == 3:
        os._exit(1)
    return number


def die_once(marker):
    """End the process, unless an earlier one has left the marker."""
    if not Path(marker).exists():
        Path(marker).touch()
        os._exit(1)
    return "survived"


def nap(seconds):
    time.sleep(seconds)
    return os.getpid()
