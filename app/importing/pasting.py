"""Telling a pasted table, which gets a preview, from a few pasted cells."""

import re

_LINES_LOOKED_AT = 60


def is_whole_table(text: str) -> bool:
    """Whether a line of words, in any language, stands over a line of figures."""
    separators = "\t" if "\t" in text else "[;,|]"
    has_headings = False
    for line in text.splitlines()[:_LINES_LOOKED_AT]:
        cells = [cell for cell in re.split(separators, line) if cell.strip()]
        figures = [cell for cell in cells if re.match(r"\W*\d", cell)]
        if has_headings and len(figures) > 1:
            return True
        has_headings = has_headings or (len(cells) > 1 and not figures)
    return False
