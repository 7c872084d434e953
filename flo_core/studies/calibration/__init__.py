"""Checking a setup against a test sawing, and fitting it to the tally."""
