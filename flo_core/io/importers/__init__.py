"""Logs from scanners' files and from tables."""
