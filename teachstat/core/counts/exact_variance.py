"""The exact variance of a transformed Poisson or binomial count."""

from collections.abc import Callable
from typing import Any

import numpy as np

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.counts.arguments import finite_array
from teachstat.core.display.wording import number, quoted
from teachstat.core.errors import DataError, whole

_MAX_VARIANCE = 1e10  # the sum then has over a million terms


def exact_variance(
    transform: Callable[[Floats], ArrayLike],
    mean: ArrayLike,
    *,
    n: int | None = None,
    relative: bool = False,
) -> Any:
    """The exact variance of t(X), where X is a Poisson or binomial count and t a transformation.

    Use it to see how well a transformation stabilises the variance at different means. It sums
    ``Var t(X) = Σ P(X = x) (t(x) − E t(X))²`` over the distribution of X, without simulation or a
    series approximation.

    Parameters
    ----------
    transform : Transform or callable
        One of `transforms`, or any function of an array.
    mean : float or array_like
        The mean of the count. For a binomial count this is np, not p.
    n : int, optional
        The number of trials of a binomial count. The default is the `n` of an arcsine (angular)
        transformation. If there is no `n`, the count is Poisson.
    relative : bool
        Divide by the transformation's `target_variance`, so that perfect stabilisation gives 1.

    Returns
    -------
    float or array
        It has the shape of `mean`.

    Raises
    ------
    DataError
        If the variance of the count is above 10¹⁰, because the sum would have too many terms.

    See Also
    --------
    stabilize : Choose a variance-stabilising transformation from the data.

    Examples
    --------
    >>> import teachstat as ts
    >>> ts.exact_variance(ts.transforms.FreemanTukeyRoot(), [0.5, 1, 2, 10]).round(3).tolist()
    [0.67, 0.94, 1.058, 0.99]
    """
    if isinstance(transform, type) or not callable(transform):
        raise DataError(
            "exact_variance needs a transformation such as ts.transforms.SquareRoot(), with its "
            f"brackets, or a function such as np.sqrt, not {quoted(transform)}."
        )
    target = getattr(transform, "target_variance", None) if relative else 1
    if target is None:
        raise DataError(
            "relative=True needs a square-root or arcsine (angular) transformation, which has a "
            "target variance. Leave out relative=True."
        )
    n = getattr(transform, "n", None) if n is None else whole("n", n, least=1)
    means, max_count = finite_array("mean", mean), np.inf if n is None else n
    impossible = means[(means < 0) | (means > max_count)]
    if impossible.size:
        allowed = "0 or more" if n is None else f"between 0 and n = {n}"
        raise DataError(f"The mean count must be {allowed}, not {quoted(impossible[0])}.")

    variances = np.zeros(means.shape)  # a count with mean 0, or mean n, has variance 0
    for i in np.flatnonzero((means > 0) & (means < max_count)):
        variances.flat[i] = _variance(transform, float(means.flat[i]), max_count) / target
    return variances if variances.ndim else float(variances)


def _variance(transform: Callable[[Floats], ArrayLike], mean: float, n: float) -> float:
    x, probabilities = _distribution(mean, n)
    with np.errstate(all="ignore"):
        t = np.asarray(transform(x), dtype=float)
    if t.shape != x.shape or not np.isfinite(t).all():
        raise DataError(
            f"The transformation must give one finite number for each count from {x[0]:.0f} to "
            f"{x[-1]:.0f}. For a logarithm, add a shift, as in ts.transforms.Log(shift=1)."
        )
    return float(probabilities @ (t - probabilities @ t) ** 2)


def _distribution(mean: float, n: float) -> tuple[Floats, Floats]:
    """The counts whose probability is not negligible, and those probabilities. n = ∞ is Poisson."""
    q = 1 - mean / n
    if mean * q > _MAX_VARIANCE:
        raise DataError(
            f"A mean of {number(mean)} has too many possible counts to sum over. For a mean this "
            "large, use the delta method: multiply the variance of the count by the squared "
            "derivative of the transformation at the mean."
        )
    half_width = 10 * np.sqrt(mean * q) + 25
    x = np.arange(np.floor(max(mean - half_width, 0)), np.ceil(min(mean + half_width, n)) + 1)
    ratios = mean / (x[:-1] + 1) * (1 - x[:-1] / n) / q  # P(x + 1)/P(x)
    log_weights = np.concatenate([[0], np.cumsum(np.log(ratios))])
    weights = np.exp(log_weights - log_weights.max())
    return x, weights / weights.sum()
