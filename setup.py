"""Finds the packages. All else about the build is in pyproject.toml.

Its own search would miss the bundled folders, which stand beside flo_core.
"""

from setuptools import find_packages, setup

code = find_packages(include=["app", "app.*", "flo_core", "flo_core.*"])
setup(packages=[*code, "flo_core.docs", "flo_core.resources", "flo_core.sample_logs"])
