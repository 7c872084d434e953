"""The thesis' mixed integer program for ideal patterns, and its solvers."""
