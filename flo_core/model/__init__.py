"""Immutable data: logs, products, grades, saw lines, patterns and results."""
