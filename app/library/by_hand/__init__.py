"""Patterns that the user brings: typed, pasted, imported or put together by hand."""
