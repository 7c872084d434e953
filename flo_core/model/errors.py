"""The errors under the name that released programs may have imported them by."""

from flo_core.support.errors import InputError, PatternError

__all__ = ["InputError", "PatternError"]
