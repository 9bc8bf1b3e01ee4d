"""Does an unused column identify clusters of correlated observations, such as tanks of fish?"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.distributions import f_sf
from teachstat.core.errors import DataError
from teachstat.core.evidence.unused_columns import (
    could_be_treatment,
    is_block_name,
    is_nested,
    is_unit_name,
    label_columns,
)
from teachstat.core.fixes import Fix
from teachstat.core.model import Model
from teachstat.core.model.design import cells_of, is_constant
from teachstat.core.model.factors import Factor
from teachstat.core.model.groups import Groups

LEVEL = 0.025  # shared among all the columns, so that unrelated ones are seldom reported
_Columns = dict[Hashable, Factor]


@dataclass(frozen=True, eq=False)
class Candidate:
    """One way to form clusters, with the F test that their means differ.

    Attributes
    ----------
    names : tuple
        The column that identifies the clusters, after any columns in which its labels restart.
    units : list
        The model's units with these added.
    groups : Groups
        The clusters.
    pvalue, correlation : float
        The F test, and the intraclass correlation.
    """

    names: tuple[Hashable, ...]
    units: list[Any]
    groups: Groups
    pvalue: float
    correlation: float


@dataclass(frozen=True, eq=False)
class Clustering:
    """The likeliest clusters.

    Attributes
    ----------
    names, groups, correlation
        As for a `Candidate`.
    fix : Fix
        The `units` that allow for these clusters, and for any further levels that were found.
    pvalue : float
        With Bonferroni's adjustment for the number of `candidates` that were tested.
    is_significant : bool
    is_experimental_unit : bool
        Whether the table leaves little doubt that the clusters are units, and not a treatment, a
        position, or a numbering that restarts in each group.
    response : str
        The name of the response that was tested, which may be a transformed one.
    """

    names: tuple[Hashable, ...]
    groups: Groups
    correlation: float
    fix: Fix
    pvalue: float
    candidates: int
    is_significant: bool
    is_experimental_unit: bool
    response: str

    @property
    def column(self) -> Hashable:
        return self.names[-1]


def find_clustering(model: Model) -> Clustering | None:
    """The strongest evidence of clusters, or else a column whose layout or name suggests them."""
    if not (model.has_variation and model.design.is_nested):
        return None
    columns = label_columns(model)
    candidates = _candidates(model, columns)
    significant = _most_significant(candidates)
    single = {c.names[0]: c for c in candidates if len(c.names) == 1 and c.names[0] in columns}
    nested = [c for c in single.values() if not model.units and is_nested(model, c.groups)]
    largest_nested = min(nested, key=lambda c: len(c.groups), default=None)
    best = significant or largest_nested or _named_like_a_unit(model, candidates, columns)
    if best is None:
        return None

    units = _with_further_levels(model, best.units) if significant else best.units
    name = best.names[-1]
    is_crossed = name in single and not is_nested(model, single[name].groups)
    is_ambiguous = is_crossed and could_be_treatment(model, name, name not in units)
    return Clustering(
        names=best.names,
        groups=best.groups,
        correlation=best.correlation,
        fix=Fix("units", _as_argument(units)),
        pvalue=min(1.0, best.pvalue * len(candidates)),
        candidates=len(candidates),
        is_significant=significant is not None,
        is_experimental_unit=best in nested or (significant is not None and not is_ambiguous),
        response=model.name,
    )


def _most_significant(candidates: list[Candidate]) -> Candidate | None:
    best = min(candidates, key=lambda candidate: candidate.pvalue, default=None)
    return best if best and best.pvalue * len(candidates) < LEVEL else None


def _named_like_a_unit(
    model: Model, candidates: list[Candidate], columns: _Columns
) -> Candidate | None:
    """Subjects are taken to be numbered within the groups, and blocks to span the groups."""
    named = [c for c in candidates if c.names[-1] in columns and is_unit_name(c.names[-1])]
    within_groups = [c for c in named if c.names[:-1] == model.by]
    preferred = [c for c in within_groups if not is_block_name(c.names[-1])]
    preferred += [c for c in named if len(c.names) == 1]
    return preferred[0] if preferred else None


def _with_further_levels(model: Model, units: list[Any]) -> list[Any]:
    """Add these units, and search again for up to two more levels, such as wafers within lots."""
    for _ in range(2):
        try:
            mixed = model.changed(units=_as_argument(units))
        except DataError:
            break
        further = _most_significant(_candidates(mixed, label_columns(mixed)))
        if further is None:
            break
        units = further.units
    return units


def _as_argument(units: list[Any]) -> Any:
    is_one_column = len(units) == 1 and not isinstance(units[0], tuple)
    return units[0] if is_one_column else units


def _candidates(model: Model, columns: _Columns) -> list[Candidate]:
    """Each way to add one level of units, inside the model's own units or around them."""
    return [*_inner_candidates(model, columns), *_outer_candidates(model, columns)]


def _inner_candidates(model: Model, columns: _Columns) -> Iterator[Candidate]:
    design = model.design
    combinations: list[tuple[Hashable, ...]] = [(name,) for name in columns]
    if model.units:
        combinations += [(name,) for name in model.by]
    else:  # labels may restart in each group or block
        containers: list[tuple[Hashable, ...]] = [(name,) for name in design.named]
        if len(model.by) > 1:
            containers.append(model.by)
        combinations += [(*outer, name) for name in columns for outer in containers]
        combinations += [(name, block) for block in model.blocks for name in model.by]

    factors, seen = {**design.named, **columns}, set()
    for names in combinations:
        groups = cells_of(model.n, [*design.units[-1:], *(factors[name] for name in names)])
        partition = groups.per_row(groups.first_rows).tobytes()
        if partition in seen:
            continue
        seen.add(partition)
        if result := cluster_test(model, groups):
            unit = names if len(names) > 1 else names[0]
            yield Candidate(names, [*model.units, unit], groups, *result)


def _outer_candidates(model: Model, columns: _Columns) -> Iterator[Candidate]:
    if not model.units:
        return
    largest = model.design.units[0].groups
    for name, labels in columns.items():
        if len(labels.levels) == len(largest) or not is_constant(labels.codes, largest):
            continue
        inner = [_without(name, unit) for unit in model.units]
        is_new = inner == list(model.units) and not is_nested(model, labels.groups)
        if is_new and could_be_treatment(model, name, restarts_in_groups=False):
            continue  # such as the subjects' sex
        try:
            means = _outermost_means(model)
        except DataError:
            return
        if result := cluster_test(means, Groups(labels.levels, labels.codes[largest.first_rows])):
            yield Candidate((name,), [name, *inner], labels.groups, *result)


def _outermost_means(model: Model) -> Model:
    return _outermost_means(model.unit_means()) if model.units else model


def _without(name: Hashable, unit: Any) -> Any:
    """A combination of columns need not repeat `name`, once that is a unit outside it."""
    if not isinstance(unit, tuple):
        return unit
    rest = tuple(column for column in unit if column != name)
    return rest if len(rest) > 1 else rest[0]


def cluster_test(model: Model, clusters: Groups) -> tuple[float, float] | None:
    """The p-value for adding a mean for each cluster, and the intraclass correlation."""
    if len(clusters) == model.n or not model.has_variation:
        return None
    design = model.design
    try:
        with_clusters = design.projection(design.terms, within=clusters)
    except DataError:
        return None
    df_between, df_within = with_clusters.rank - design.full.rank, model.n - with_clusters.rank
    if df_between < 1 or df_within < 2:
        return None

    def f_ratio(residuals: Floats) -> float:
        ss_within = float((with_clusters.residuals(residuals) ** 2).sum())
        ss_between = max(residuals @ residuals - ss_within, 0)
        return ss_between / df_between / max(ss_within / df_within, 1e-100)

    pvalue = f_sf(f_ratio(_robust_residuals(model)), df_between, df_within)
    f, size = f_ratio(model.residuals / np.sqrt(model.mse)), model.n / len(clusters)
    return float(pvalue), float((f - 1) / (f - 1 + size))


def _robust_residuals(model: Model) -> Floats:
    """Residuals that neither an outlier nor a group with a large variance can dominate."""
    residuals = model.residuals
    if model.design.is_cell_means and model.groups.sizes.min() >= 4:
        sds = np.sqrt(np.where(model.variances > 0, model.variances, np.inf))
        residuals = residuals / model.groups.per_row(sds)
    limit = 2.5 * np.sqrt(residuals @ residuals / model.design.df_residual)
    return model.design.residuals(np.clip(residuals, -limit, limit))
