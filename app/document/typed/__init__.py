"""Setups and tables as they are typed, cell by cell, mistakes included."""
