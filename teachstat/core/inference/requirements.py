"""The check shared by methods for a one-way layout, such as Welch's test and the rank tests."""

from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.model import Model


def require_one_way_layout(model: Model, test: str, least: int = 1) -> tuple[str, ...]:
    """Raise DataError unless the model has independent groups and no covariates.

    Each group needs at least `least` observations. Return the notes that the result should carry.
    """
    require_independent_groups(model, test, least)
    if len(model.by) == 1:
        return model.notes
    note = (
        f"The {len(model.groups)} cells of {model.group_name} are compared as the groups of one "
        "factor, so main effects and interactions are not tested separately."
    )
    return (*model.notes, note)


def require_independent_groups(model: Model, test: str, least: int = 1) -> None:
    """The checks of `require_one_way_layout`, without its notes."""
    model.require_groups(test, least)
    model.require_independent_rows(
        test,
        "Use ts.anova and ts.pairwise(m, 'tukey'). For a rank test within blocks or units, use "
        "ts.friedman. If each unit received one treatment, you can also analyse m.unit_means().",
    )
    if model.covariates:
        raise DataError(
            f"{test} cannot adjust for a covariate, but the model has "
            f"{listing(map(quoted, model.covariates))}. Build the model without covariates, or "
            "keep them and use ts.anova or ts.glm."
        )
