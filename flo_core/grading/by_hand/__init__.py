"""Patterns that someone has changed by hand, and what they are then worth."""
