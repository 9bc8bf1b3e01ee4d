"""The Welch-James test of each term of a factorial design, in Johansen's (1980) form."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Math, Table
from teachstat.core.distributions import f_sf
from teachstat.core.inference.coding import Coding
from teachstat.core.model import Model

COLUMNS = ["F", "df", "df_error", "pvalue"]


def welch_james(model: Model) -> pd.DataFrame:
    """A row for each term: ``F df df_error pvalue``, and the working ``T A c``.

    The model must have independent groups, each with a variance.
    """
    design, groups = model.design, model.groups
    design.require_estimable()

    # Each row of `effects` gives one sum-to-zero effect from the unweighted cell means.
    coding = Coding(design, sum_to_zero=True)
    effects = np.linalg.pinv(coding.matrix)
    means = groups.means(model.centered)
    means -= means.mean()
    rows = [
        _test(effects[coding.term_columns[term]], means, model.variances, groups.sizes)
        for term in design.terms
    ]
    names = pd.Index([term.name for term in design.terms], name="term")
    return pd.DataFrame(rows, names, [*COLUMNS, "T", "A", "c"])


def _test(contrasts: Floats, means: Floats, variances: Floats, n: np.ndarray) -> tuple[float, ...]:
    """Test that ``contrasts @ means`` is 0 in the population."""
    q = len(contrasts)
    # With √V C′ = QR, the covariance C V C′ is R′R, and h is the diagonal of QQ′.
    basis, root = np.linalg.qr(np.sqrt(variances / n)[:, None] * contrasts.T)
    wald = float(np.sum(np.linalg.solve(root.T, contrasts @ means) ** 2))
    a = float(np.sum(np.vecdot(basis, basis) ** 2 / (n - 1)))
    divisor, df_error = q + 2 * a - 6 * a / (q + 2), q * (q + 2) / (3 * a)
    f = wald / divisor
    return f, q, df_error, float(f_sf(f, q, df_error)), wald, a, divisor


def explain_formula() -> Sequence[Content]:
    """The Welch-James statistic in symbols."""
    return [
        "The Welch-James test applies the same idea to one term. The q rows of the matrix C are "
        "the term's contrasts of the cell means, and the diagonal matrix V holds the variances "
        "sᵢ²/nᵢ of those means. hᵢ is the ith diagonal entry of V C′(C V C′)⁻¹ C.",
        Math(r"T = (C \bar{y})' (C V C')^{-1} (C \bar{y}), \quad A = \sum_i \frac{h_i^2}{n_i - 1}"),
        Math(
            r"c = q + 2A - \frac{6A}{q + 2}, \quad F = \frac{T}{c}, \quad "
            r"\nu = \frac{q(q + 2)}{3A}"
        ),
    ]


def explain_numbers(table: pd.DataFrame) -> Sequence[Content]:
    """The working for each row of the table from `welch_james`."""
    shown = table[["df", "T", "A", "c", "F", "df_error", "pvalue"]]
    return [
        "The Welch-James test of each term:",
        Table(shown.rename(columns={"df": "q", "df_error": "ν"})),
    ]
