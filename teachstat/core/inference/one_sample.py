"""The values for a one-sample or a paired test: the response, or the differences within pairs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError, finite
from teachstat.core.inference.repeated_measures import WideTable, find_subjects
from teachstat.core.model import Model

RELATIONS = {"two-sided": "differs from", "less": "is less than", "greater": "is greater than"}


@dataclass(frozen=True, kw_only=True, eq=False)
class OneSample:
    """One sample of values, which may be differences.

    Attributes
    ----------
    centered : array
        The values minus `origin`.
    rounding : float
        A bound on the floating-point error of each value.
    labels : Index
        The row or the pair that each value comes from.
    subject : str
        What the values are, for a title.
    """

    centered: Floats
    origin: float
    rounding: float
    labels: pd.Index
    is_paired: bool
    subject: str
    notes: tuple[str, ...]

    @classmethod
    def of(cls, model: Model, test: str, other_test: str) -> "OneSample":
        """The response of a model with no factor, or else the first group minus the second.

        An error message names `test`, and suggests `other_test` for independent groups.
        """
        rounding = 4 * float(model.response.rounding.max())
        if not model.by:
            model.require_independent_rows(
                f"{test} of one sample",
                "Use ts.means for the mean and its confidence interval, or test one mean for each "
                "block or unit.",
            )
            return cls(
                centered=model.centered,
                origin=model.response.origin,
                rounding=rounding,
                labels=model.data.index,
                is_paired=False,
                subject=model.name,
                notes=model.notes,
            )
        subjects = find_subjects(model, test, other_test)
        wide = WideTable.of(model, subjects, model.groups, test)
        # The table rounds the means of any replicates to 13 digits.
        return cls(
            centered=wide.values[:, 0] - wide.values[:, 1],
            origin=0.0,
            rounding=max(rounding, 2e-13 * float(abs(model.centered).max())),
            labels=pd.Index(wide.labels, name=subjects.name, tupleize_cols=False),
            is_paired=True,
            subject=f"{model.name} by {model.group_name}, within {subjects.name}",
            notes=(*model.notes, *wide.notes),
        )


def require_one_or_two_groups(model: Model, test: str, for_more_groups: str) -> None:
    """Raise DataError unless the model is one sample or two groups, with no covariates."""
    if model.covariates:
        raise DataError(
            f"{test} cannot adjust for a covariate, but the model has "
            f"{listing(map(quoted, model.covariates))}. Use ts.anova or ts.coefficients."
        )
    if model.by:
        model.require_groups(test)
    if len(model.groups) > 2:
        raise DataError(
            f"{test} compares 2 groups, but {quoted(model.group_name)} has {len(model.groups)}. "
            f"{for_more_groups}"
        )


def describe_difference(model: Model) -> str:
    """Which group is subtracted from which: ``'OJ' minus 'VC'``, or ``dose 1 minus dose 2``."""
    names = [
        quoted(level) if isinstance(level, str | tuple) else f"{model.group_name} {quoted(level)}"
        for level in model.groups.labels
    ]
    return " minus ".join(names)


def null_value(mu: Any) -> float:
    """`mu` as a float. A second sample in its place gets advice on how to give two samples."""
    if isinstance(mu, list | tuple | np.ndarray | pd.Series) and np.ndim(mu) > 0:
        raise DataError(
            "The second argument, mu, is the one number in the null hypothesis. To compare two "
            "samples, pass ts.Model.from_groups({'a': first, 'b': second}). If they are paired, "
            "pass their differences."
        )
    return finite("mu", mu)
