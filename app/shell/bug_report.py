"""What a report of a bug should say about the computer that it came from."""

import platform
import sys

from PySide6.QtWidgets import QApplication


def copy_bug_report(details: str = "") -> None:
    from importlib.metadata import distributions  # It is slow to import.

    versions = sorted(f"{each.name} {each.version}" for each in distributions())
    lines = [details, platform.platform(), sys.version, *versions]
    QApplication.clipboard().setText("\n".join(lines))
