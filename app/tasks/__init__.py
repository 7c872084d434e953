"""What jobs run. Each task takes a `Monitor` last, and runs in a worker process.

The window imports these modules only to name their functions. So numba, VTK, torch
and matplotlib are imported inside the functions, and results are plain data.
"""
