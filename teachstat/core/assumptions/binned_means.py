"""Binned means, which show the trend in a plot of residuals."""

import numpy as np

from teachstat.core.arrays import Floats


def binned_means(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The means of x and y in up to 10 bins of x. Each bin has about 4 or more points.

    The bins have about equal counts, but equal values of x stay in one bin. So if there are only a
    few groups, each group is a bin.

    >>> [m.tolist() for m in binned_means(np.repeat([1.0, 5.0], 4), np.arange(8.0))]
    [[1.0, 5.0], [1.5, 5.5]]
    """
    rounded = np.round((x - x.min()) / (np.ptp(x) or 1), 9)
    _, bins, counts = np.unique(rounded, return_inverse=True, return_counts=True)
    if len(counts) > 10 or counts.min() < 4:
        # Merge the distinct values of x into bins, by their percentile ranks.
        n_bins = np.clip(round(len(x) ** 0.5 * 0.8), 1, 10)
        percentiles = (np.cumsum(counts) - counts / 2) / len(x)
        _, bin_of_value = np.unique((percentiles * n_bins).astype(int), return_inverse=True)
        bins = bin_of_value[bins]
    sizes = np.bincount(bins)
    return np.bincount(bins, x) / sizes, np.bincount(bins, y) / sizes
