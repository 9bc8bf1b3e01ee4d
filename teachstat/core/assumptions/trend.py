"""A rough line through a scatter of residuals, to guide the eye."""

import numpy as np

from teachstat.core.arrays import Floats


def binned_means(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The means of x and y in up to 10 slices of x with about equal counts, and at least about 4.

    Equal values of x stay in one slice, so a few groups each get a point of their own.

    >>> [m.tolist() for m in binned_means(np.repeat([1.0, 5.0], 4), np.arange(8.0))]
    [[1.0, 5.0], [1.5, 5.5]]
    """
    rounded = np.round((x - x.min()) / (np.ptp(x) or 1), 9)
    _, slices, counts = np.unique(rounded, return_inverse=True, return_counts=True)
    if len(counts) > 10 or counts.min() < 4:
        most = np.clip(round(len(x) ** 0.5 * 0.8), 1, 10)
        middles = (np.cumsum(counts) - counts / 2) / len(x)
        slices = np.unique((middles * most).astype(int), return_inverse=True)[1][slices]
    sizes = np.bincount(slices)
    return np.bincount(slices, x) / sizes, np.bincount(slices, y) / sizes
