"""Whole log yards: every log optimised, with tables and a report."""
