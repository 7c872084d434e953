"""Flexible log cutting: from a scanned log to its best cutting pattern."""
