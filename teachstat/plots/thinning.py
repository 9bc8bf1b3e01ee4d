"""Which points to draw when there are too many. The statistics always use every row."""

import numpy as np

from teachstat.core.arrays import Floats, Ints

MOST_POINTS = 2000


def thin_ranks(n: int, most: int = MOST_POINTS) -> Ints:
    """Up to `most` of the ranks 0 … n − 1, including those at both ends.

    The share that is kept falls gradually towards the middle. A sudden drop would look like a gap
    in the data.
    """
    if n <= most:
        return np.arange(n)
    last, steps = n - 1, np.arange(most // 2)
    low = steps + ((last / 2 - steps[-1]) * (steps / steps[-1]) ** 3).astype(int)
    return np.union1d(low, last - low)


def thin_rows(values: Floats, most: int = MOST_POINTS) -> Ints:
    """Up to `most` rows, in row order, including those with the most extreme `values`."""
    return np.sort(np.argsort(values)[thin_ranks(len(values), most)])
