"""A model's terms as the columns of a matrix, and its groups as combinations of those columns."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from itertools import product

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import label, listing, quoted
from teachstat.core.errors import DataError, did_you_mean
from teachstat.core.model.columns import Factor
from teachstat.core.model.design import Design, Term, cells_of


class Coding:
    """The model matrix: an intercept, then each term's columns.

    Without covariates the rows of a cell are all alike, so the matrix has one row for each cell.
    Covariates are centred and scaled, which keeps the matrix well conditioned. A column that the
    blocks make redundant is left out.

    Parameters
    ----------
    design : Design
    references : mapping
        From a factor's name to the position of the level that gets no column; by default 0.
    sum_to_zero : bool
        Whether the reference level is coded −1 in every column, rather than 0.
    by_row : bool
        Whether to give each observation a row even without covariates.

    Attributes
    ----------
    names : list of str
    matrix : array
    rows : array of int
        Each observation's row of `matrix`.
    spans : dict
        Each term's columns.
    """

    def __init__(
        self,
        design: Design,
        references: Mapping[Hashable, int] | None = None,
        sum_to_zero: bool = False,
        by_row: bool = False,
    ) -> None:
        self.design = design
        by_row = by_row or bool(design.covariates)
        design.require_room(design.n if by_row else len(design.cells), design.terms)
        self._contrasts: dict[Hashable, Floats] = {}
        level_names = {}
        for name, factor in design.named.items():
            left_out = (references or {}).get(name, 0)
            contrasts = np.delete(np.eye(len(factor.levels)), left_out, axis=1)
            contrasts[left_out] = -1 if sum_to_zero else 0
            self._contrasts[name] = contrasts
            kept = factor.levels[:left_out] + factor.levels[left_out + 1 :]
            level_names[name] = [f"{name}[{label(level)}]" for level in kept]

        names, owners = ["Intercept"], [Term((), 1)]
        for term in design.terms:
            parts = [level_names.get(name, [str(name)]) for name in term.columns]
            names += [":".join(words[::-1]) for words in product(*parts[::-1])]
            owners += [term] * (len(names) - len(owners))

        shown = np.arange(design.n) if by_row else design.cells.first_rows
        self.rows = shown if by_row else design.cells.codes
        whole = self._whole(
            {name: factor.codes[shown] for name, factor in design.named.items()}
            | {name: values[shown] for name, values in design.covariates.items()},
            len(shown),
        )
        self._kept: Ints = np.arange(len(names))
        self._aliases = None
        if design.blocks and len(names) > design.fixed.rank:
            self._kept = _independent_columns(whole)
            self._aliases = np.linalg.lstsq(whole[:, self._kept], whole)[0]
        self.matrix = whole if self._aliases is None else whole[:, self._kept]
        self.names = [names[column] for column in self._kept]
        owners = [owners[column] for column in self._kept]
        self.spans = {t: [i for i, owner in enumerate(owners) if owner is t] for t in design.terms}

    @cached_property
    def to_units(self) -> Floats:
        """Turns the coefficients into those of the covariates as given."""
        to_units = np.eye(len(self.names))
        plain = {t.columns: span for t, span in self.spans.items()} | {(): [0]}
        for term, span in self.spans.items():
            if term.is_covariate:
                values = self.design.covariates[term.columns[-1]]
                to_units[span, span] = 1 / np.ptp(values)
                if len(plain.get(term.factors, ())) == len(span):
                    to_units[plain[term.factors], span] = -values.mean() / np.ptp(values)
        return to_units

    def _whole(self, settings: Mapping[Hashable, np.ndarray], count: int = 1) -> Floats:
        """Rows with every column, even the redundant ones."""
        count = max(map(len, settings.values()), default=count)
        blocks: list[Floats] = [np.ones((count, 1))]
        for term in self.design.terms:
            block: Floats = np.ones((count, 1))
            for name in term.columns:
                if name in self._contrasts:
                    contrasts = self._contrasts[name]
                    part = (
                        contrasts[settings[name]] if name in settings else contrasts.mean(0)[None]
                    )
                else:
                    values = self.design.covariates[name]
                    part = np.reshape(settings.get(name, values.mean()) - values.mean(), (-1, 1))
                    part = part / np.ptp(values)
                block = (part[:, :, None] * block[:, None, :]).reshape(count, -1)
            blocks.append(block)
        return np.hstack(blocks)

    def at(self, settings: Mapping[Hashable, Ints | Floats]) -> Floats:
        """Rows for these level positions and covariate values. Each gives a least-squares mean.

        Other factors are averaged equally, and other covariates are at their means. A mean that
        the blocks leave undetermined has a row of NaN.
        """
        rows = self._whole(settings)
        if self._aliases is None:
            return rows
        blocks = self.design.blocks
        if len(blocks) > 1:  # nested blocks: only some combinations exist
            present = cells_of(self.design.n, blocks).first_rows
            average = self._whole({b.name: b.codes[present] for b in blocks}).mean(axis=0)
            used = [term.columns[0] for term in self.design.terms if term.is_block]
            count = 1 + sum(self._contrasts[name].shape[1] for name in used)
            rows[:, :count] = average[:count]
        kept = rows[:, self._kept]
        return np.where(
            (abs(kept @ self._aliases - rows).max(axis=1) < 1e-8)[:, None], kept, np.nan
        )

    @property
    def cells(self) -> Floats:
        """A row for each group."""
        first = self.design.groups.first_rows
        return self.at({factor.name: factor.codes[first] for factor in self.design.factors})

    def levels_of(self, factor: Factor) -> Floats:
        """A row for each level of a factor."""
        return self.at({factor.name: np.arange(len(factor.levels))})

    def columns(self, terms: Sequence[Term]) -> Floats:
        """The matrix of the intercept and some of the terms."""
        return self.matrix[:, [0, *(column for term in terms for column in self.spans[term])]]


def _independent_columns(matrix: Floats) -> Ints:
    """The columns that are not combinations of those before them."""
    basis = np.zeros(matrix.shape[::-1])
    kept: list[int] = []
    for place, column in enumerate(matrix.T):
        rest, found = column, basis[: len(kept)]
        for _ in range(2):
            rest = rest - (found @ rest) @ found
        if (length := np.linalg.norm(rest)) > 1e-9 * np.linalg.norm(column):
            basis[len(kept)] = rest / length
            kept.append(place)
    return np.array(kept)


def find_factor(design: Design, name: Hashable) -> Factor:
    """The factor or block called `name`."""
    for factor in design.named.values():
        if str(factor.name) == str(name):
            return factor
    names = [factor.name for factor in design.factors]
    known = f"Its factors are {listing(map(quoted, names))}." if names else "Name one with by=."
    raise DataError(f"The model has no factor {quoted(name)}.{did_you_mean(name, names)} {known}")
