"""Patterns as mills write them: saw by saw, or as a centre and its sides.

`words` reads the figures, `reading` gives them the setup's sizes, `cut_list` lays the
boards out, and `writing` goes the other way.
"""

from flo_core.model.notation.cut_list import CutList
from flo_core.model.notation.reading import parse_pattern
from flo_core.model.notation.saw_settings import SawSetting, saw_settings
from flo_core.model.notation.words import PatternText
from flo_core.model.notation.writing import pattern_label, write_pattern

__all__ = [
    "CutList",
    "PatternText",
    "SawSetting",
    "parse_pattern",
    "pattern_label",
    "saw_settings",
    "write_pattern",
]
