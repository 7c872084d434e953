"""Ideal cutting patterns in a circle, their libraries and production plans."""
