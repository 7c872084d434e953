"""Searches for the best cutting pattern of a log."""
