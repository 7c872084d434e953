"""Exact V-Maps, from sweeping a log with parallel planes."""
