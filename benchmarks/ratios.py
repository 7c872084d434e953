"""Comparing two ways on the same logs."""

import numpy as np


def ratio_and_error(values, reference):
    """A ratio of sums of two or more paired samples, and its standard error."""
    values, reference = np.asarray(values), np.asarray(reference)
    ratio = values.sum() / reference.sum()
    spread = (values - ratio * reference).std(ddof=1)
    return ratio, spread / reference.mean() / len(values) ** 0.5
