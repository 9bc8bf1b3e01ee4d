"""The response of a generalized linear model, checked against its family."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real

import numpy as np
import pandas as pd

from teachstat.core.arrays import ArrayLike, Floats, Ints
from teachstat.core.counts.frequency_table import is_not_count, require_counts
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.inference.glm.families import Binomial, ExponentialFamily, Normal
from teachstat.core.inference.glm.links import Link
from teachstat.core.model import Model
from teachstat.core.tables import columns

PerRow = Hashable | ArrayLike | None  # a column's name, one number, or a number for each row
_NOTHING_TO_MODEL = "so there is nothing to model. Check that this is the right column."


@dataclass(frozen=True, eq=False)
class Observed:
    """The response in the form in which it is fitted.

    Observations with the same row of the model matrix have the same mean, so the fit needs only
    their average and their total weight.

    Attributes
    ----------
    y : array
        The proportion of successes, the count, or the rescaled measurement.
    trials : array
        The number of trials of each observation, which is 1 except in the binomial family.
    rows : array of int
        Each observation's row of the model matrix.
    origin, unit : float
        The rescaling of a measurement: ``model.y = origin + unit × y``.
    offset : array or 0
        The log of each row's exposure, which is added to the linear predictor.
    """

    y: Floats
    trials: Floats
    rows: Ints
    origin: float = 0.0
    unit: float = 1.0
    offset: Floats | float = 0.0

    @property
    def has_offset(self) -> bool:
        """Whether any row has an offset other than 0."""
        return bool(np.any(self.offset))

    @cached_property
    def weights(self) -> Floats:
        """The number of observations or trials for each row of the model matrix."""
        return np.bincount(self.rows, self.trials).astype(float)

    @cached_property
    def means(self) -> Floats:
        """The mean response for each row of the model matrix."""
        first_pass = np.bincount(self.rows, self.trials * self.y) / self.weights
        deviations = self.y - first_pass[self.rows]  # a second pass removes the rounding error
        return first_pass + np.bincount(self.rows, self.trials * deviations) / self.weights


def prepare_response(
    model: Model, family: ExponentialFamily, link: Link, trials: PerRow, rows: Ints
) -> Observed:
    """Check that the response suits the family, and convert it for fitting."""
    if isinstance(family, Binomial):
        return _proportions(model, trials, rows)
    if trials is not None:
        raise DataError(
            f"trials does not apply to the {family.title} family. Leave it out, or use ",
            Fix("family", "binomial"),
            ".",
        )
    if family.is_continuous:
        return _measurements(model, family, link, rows)
    require_counts(model, f"The {family.title} family")
    if not model.y.any():
        raise DataError(f"Every count in {quoted(model.name)} is 0, {_NOTHING_TO_MODEL}")
    return Observed(model.y, np.ones(model.n), rows)


def _proportions(model: Model, trials: PerRow, rows: Ints) -> Observed:
    require_counts(model, "The binomial family")
    m = _trials(model, trials)
    if not model.y.any():
        raise DataError(f"Every trial in {quoted(model.name)} is a failure, {_NOTHING_TO_MODEL}")
    if not (model.y < m).any():
        raise DataError(f"Every trial in {quoted(model.name)} is a success, {_NOTHING_TO_MODEL}")
    return Observed(model.y / m, m, rows)


def _measurements(model: Model, family: ExponentialFamily, link: Link, rows: Ints) -> Observed:
    if not isinstance(family, Normal):
        _require_positive_values(model, family)
    if isinstance(family, Normal) and link.name == "identity":
        origin, y = model.response.origin, model.centered
    else:
        _require_positive_means(model, link)
        origin, y = 0.0, model.y
    unit = 2.0 ** math.frexp(np.abs(y).mean())[1]  # division by a power of 2 is exact
    return Observed(y / unit, np.ones(model.n), rows, origin, unit)


def _require_positive_values(model: Model, family: ExponentialFamily) -> None:
    invalid = model.y <= 0
    if invalid.any():
        raise DataError(
            f"The {family.title} family needs positive values, but {quoted(model.name)} has "
            f"{plural(int(invalid.sum()), 'value')} of 0 or less, such as "
            f"{quoted(model.y[invalid][0])} in row {quoted(model.data.index[invalid][0])}. For "
            "counts, use ",
            Fix("family", "poisson"),
            " or ",
            Fix("family", "negative-binomial"),
            ".",
        )


def _require_positive_means(model: Model, link: Link) -> None:
    means = model.groups.means(model.y)
    if (means <= 0).any():
        first = int(np.argmax(means <= 0))
        where = f" in group {quoted(model.groups.labels[first])}" if model.by else ""
        raise DataError(
            f"The {link.name} link needs positive means, but the mean of {quoted(model.name)}"
            f"{where} is {number(means[first])}. Use ",
            Fix("link", "identity"),
            ".",
        )


def _trials(model: Model, trials: PerRow) -> Floats:
    """The number of trials in each row."""
    name, index = quoted(model.name), model.data.index
    if trials is None:
        if model.y.max() > 1:
            raise DataError(
                f"The binomial family needs the number of trials, because {name} has values up to "
                f"{quoted(model.y.max())}. Use ",
                Fix("trials"),
                " with a column's name or a number. Without it, every value must be 0 or 1.",
            )
        return np.ones(model.n)
    column = _value_for_each_row(model, trials, "trials")
    m = columns.numbers(column)
    invalid = np.isnan(m) | is_not_count(m) | (m == 0)
    if invalid.any():
        raise DataError(
            f"The number of trials must be a whole number of at least 1, but {quoted(column.name)} "
            f"is {_first_invalid(m, invalid, index)}. Correct or remove such rows."
        )
    too_many = model.y > m
    if too_many.any():
        raise DataError(
            f"{name} has more successes than trials in {plural(int(too_many.sum()), 'row')}: "
            f"{quoted(model.y[too_many][0])} out of {quoted(m[too_many][0])} in row "
            f"{quoted(index[too_many][0])}. trials must count both successes and failures."
        )
    return m


def with_exposure(observed: Observed, model: Model, link: Link, exposure: PerRow) -> Observed:
    """The same response, with a mean that is proportional to each row's exposure."""
    if link.name != "log" or np.any(observed.trials != 1):
        raise DataError(
            "An exposure multiplies the mean, so it needs the log link and no trials. For counts "
            "per unit of time or area, use ",
            Fix("link", "log"),
            " with the Poisson or negative binomial family.",
        )
    column = _value_for_each_row(model, exposure, "exposure")
    values = columns.numbers(column)
    invalid = ~(values > 0)
    if invalid.any():
        raise DataError(
            f"The exposure must be positive, but {quoted(column.name)} is zero, negative or "
            f"missing in {plural(int(invalid.sum()), 'row')}. For example, it is "
            f"{_first_invalid(values, invalid, model.data.index)}. A rate is undefined without "
            "exposure, so leave out such rows. Give the exposure itself, not its log."
        )
    return replace(observed, offset=np.log(values))


def _first_invalid(values: Floats, invalid: np.ndarray, index: pd.Index) -> str:
    """The first invalid value and its row, such as "missing in row 3"."""
    value = values[invalid][0]
    return f"{'missing' if np.isnan(value) else quoted(value)} in row {quoted(index[invalid][0])}"


def _value_for_each_row(model: Model, given: PerRow, argument: str) -> pd.Series:
    """A value for each row in use, from a column's name, one number or a list."""
    index = model.data.index
    if isinstance(given, Real):
        return pd.Series(given, index, name=argument)
    if isinstance(given, str):
        return model.data[columns.find_column(model.data, given)]
    if np.ndim(given) == 1:  # type: ignore[arg-type]
        column = pd.Series(given, name=argument)
        has_labels = isinstance(given, pd.Series) and column.index.is_unique
        if has_labels and index.is_unique and index.isin(column.index).all():
            return column.loc[index]
        if len(column) == model.n:
            return column.set_axis(index)
        if len(column) == len(model.kept):  # it includes the rows that the model dropped
            return column[model.kept].set_axis(index)
    raise DataError(
        f"{argument} must be a column's name, one number, or a flat list with a number for each of "
        f"the {len(model.kept)} rows."
    )
