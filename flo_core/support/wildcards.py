"""``*`` and ``?`` on the command line, which Windows' shells leave to the program."""

import glob
import sys
from collections.abc import Iterable


def expand_wildcards(words: Iterable[str]) -> list[str]:
    """Put the files that a word matches in its place. Other words stay as they are."""
    expanded = []
    for word in words:
        is_pattern = ("*" in word or "?" in word) and not word.startswith("-")
        # On Windows a bracket is an ordinary part of a name.
        matches = glob.glob(word.replace("[", "[[]")) if is_pattern else []
        expanded += sorted(matches) or [word]
    return expanded


def command_words() -> list[str]:
    """The program's arguments, as a Unix shell would have passed them."""
    words = sys.argv[1:]
    return expand_wildcards(words) if sys.platform == "win32" else words
