"""Fit several families of transformations to one model, and rank them by AIC."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.display import Bullets, Content, Document, Math, Message, Table, tex
from teachstat.core.display.wording import listing
from teachstat.core.errors import DataError, finite
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import Result
from teachstat.core.transforms.base import Transform
from teachstat.core.transforms.family import find_families
from teachstat.core.transforms.normalizing.fitting import normalize, tie_notes
from teachstat.core.transforms.normalizing.result import TransformFit, model_aic, model_loglik

_SIMILAR_AIC = 2  # two families whose AICs differ by less than this fit about equally well


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TransformComparison(Result):
    """The result of `compare_transforms`.

    Attributes
    ----------
    table : DataFrame
        One row for ``raw`` (no transformation) and one for each family, in order of increasing
        AIC. The columns are ``parameters``, ``loglik``, ``aic``, ``delta_aic``, ``skewness``,
        ``kurtosis`` and ``note``. A family that could not be fitted comes last, with the reason
        in ``note``.
    fits : dict of TransformFit
        The families that were fitted, by name.
    best : TransformFit
        The family with the lowest AIC, even if ``raw`` has a lower one. A fit that is `spiked` is
        chosen only if all fits are.
    params, loglik, transform, model
        Those of `best`.
    """

    table: pd.DataFrame
    fits: dict[str, TransformFit]
    _family_notes: dict[str, Message]  # the table's notes, with their fixes

    @property
    def best(self) -> TransformFit:
        return min(self.fits.values(), key=lambda fit: (fit.spiked, fit.aic))

    @property
    def params(self) -> dict[str, float]:
        return self.best.params

    @property
    def loglik(self) -> float:
        return self.best.loglik

    @property
    def transform(self) -> Transform:
        return self.best.transform

    @property
    def model(self) -> Model:
        return self.best.model

    def _recommendation(self) -> str:
        unreliable = [name for name, fit in self.fits.items() if fit.spiked]
        reliable = self.table.drop(index=unreliable).dropna(subset="aic")
        similar = reliable[reliable["aic"] < reliable["aic"].min() + _SIMILAR_AIC]
        lowest, simplest = reliable.index[0], similar["parameters"].idxmin()

        winner = "the untransformed data have" if lowest == "raw" else f"the {lowest} family has"
        if self.table.index[0] in unreliable:
            sentences = [
                f"The AIC is unreliable for {listing(unreliable)}.",
                f"Among the rest, {winner} the lowest AIC.",
            ]
        else:
            sentences = [f"Of those compared, {winner} the lowest AIC."]
        if simplest == "raw":
            sentences.append("No transformation fits clearly better than the untransformed data.")
        elif simplest != lowest:
            sentences.append(
                f"The {simplest} family has fewer parameters, and its AIC is less than "
                f"{_SIMILAR_AIC} higher."
            )
        return " ".join(sentences)

    def _ranking(self) -> Table:
        numbers = self.table.dropna(subset="aic").drop(columns="note").round(2)
        return Table(numbers.rename(columns={"aic": "AIC", "delta_aic": "ΔAIC"}), digits=7)

    def _remarks(self) -> list[Content]:
        """The families' notes as a list. Families with the same note share one item."""
        families_by_note: dict[Message, list[str]] = {}
        for name in self.table.index:
            note = self._family_notes.get(name)
            if note:
                families_by_note.setdefault(note, []).append(name)
        items = [f"{', '.join(names)}: " + note for note, names in families_by_note.items()]
        return [Bullets(items)] if items else []

    def _body(self) -> Sequence[Content]:
        return [self._ranking(), self._recommendation(), *self._remarks()]

    def explain(self) -> Document:
        """The worked solution: why the likelihoods are comparable, and the best family's AIC."""
        best = self.best
        n_model = best.original.design.full.rank + 1
        return self._worked(
            [f"Which transformation of {best.original.name} best satisfies the assumptions?"],
            [
                "Each log-likelihood ℓ includes the Jacobian of its transformation, so all of them "
                "measure the fit to the same untransformed data. Extra parameters can always "
                "increase ℓ, so Akaike's information criterion (AIC) adds a penalty for each of "
                "the k parameters. A lower AIC is better, and ΔAIC is the excess over the lowest:",
                Math(r"\mathrm{AIC} = -2\ell + 2k"),
            ],
            [
                f"The model has {n_model} parameters, including the error variance, and "
                f"{best.family} adds {best.estimated}:",
                Math(
                    rf"\mathrm{{AIC}} = -2 ({tex(best.loglik, 6)}) + 2 \cdot "
                    rf"{n_model + best.estimated} = {tex(best.aic, 6)}"
                ),
                self._ranking(),
                *self._remarks(),
            ],
            [self._recommendation()],
        )


def compare_transforms(
    m: Sample, families: Iterable[str | type[Transform]] | str | None = None, *, shift: float = 0
) -> TransformComparison:
    """Fit several families of transformations, and rank them by ``AIC = −2ℓ + 2k``.

    Use it when the residuals are not normal and you do not know which family to try.

    Parameters
    ----------
    m : Model or array-like
        A model, or one sample. The model may have covariates and blocks. For a model with
        `units`, use `boxcox`.
    families : list of str or class, optional
        The families to fit. The default is all of them, including any that you have defined.
    shift : float
        For ``"box-cox"`` only: a constant that is added to the response first. Counts with zeros
        need ``shift=1``.

    Returns
    -------
    TransformComparison
        With `table`, `fits`, `best` and `explain`. The `params`, `loglik`, `transform` and `model`
        of `best` are also attributes of the comparison.

    See Also
    --------
    normalize : Fit one family. Its notes describe the method and its limits.

    Notes
    -----
    The log-likelihoods are those of the untransformed data, so they can be compared with each
    other and with the row ``raw``. The skewness and kurtosis are those of the residuals. A family
    that cannot be fitted has a row with the reason in the column ``note``. `best` avoids a fit
    that is `spiked`, because its AIC is unreliable.

    Fitting all ten built-in families takes under a second for 300 observations, and about 10
    seconds for 100,000.

    References
    ----------
    Tsai, Liou, Simak and Cheng (2017), On hyperbolic transformations to normality, Computational
    Statistics and Data Analysis 115, 250–266.

    Examples
    --------
    >>> import teachstat as ts
    >>> waiting = ts.datasets.old_faithful()["waiting"]
    >>> ts.compare_transforms(waiting, ["box-cox", "hyperbolic"]).table.index.tolist()
    ['hyperbolic', 'box-cox', 'raw']
    """
    model, names = as_model(m), [family.name for family in find_families(families)]
    shift = finite("shift", shift)
    model.require_variation()
    if not names:
        raise DataError("families is empty. Name at least one, such as ['box-cox'].")

    fits, failures = {}, {}
    for name in names:
        try:
            fits[name] = normalize(model, name, shift=shift if name == "box-cox" else 0)
        except DataError as error:
            failures[name] = error.message
    if not fits:
        raise DataError(failures[names[0]])

    # Notes on the data are shown once, and each family keeps only its own.
    shared_notes = (*model.notes, *tie_notes(model))
    family_notes = {name: "Not fitted. " + reason for name, reason in failures.items()}
    for name, fit in fits.items():
        family_notes[name] = Message.joined(note for note in fit.notes if note not in shared_notes)
    return TransformComparison(
        title=f"Comparison of transformations of {model.name}",
        notes=shared_notes,
        table=_table(model, fits, list(failures), family_notes),
        fits=fits,
        _family_notes=family_notes,
    )


def _table(
    model: Model, fits: dict[str, TransformFit], failed: list[str], notes: dict[str, Message]
) -> pd.DataFrame:
    """One row for the untransformed data and one for each family, sorted by AIC."""
    columns = ["parameters", "loglik", "aic", "skewness", "kurtosis"]
    loglik = model_loglik(model)
    rows = {
        "raw": [0, loglik, model_aic(model, loglik, 0), *skewness_and_kurtosis(model.residuals)]
    }
    for name, fit in fits.items():
        rows[name] = [fit.estimated, fit.loglik, fit.aic, fit.skewness, fit.kurtosis]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns, dtype=float)
    table = table.reindex([*rows, *failed]).astype({"parameters": "Int64"})
    table.insert(3, "delta_aic", table["aic"] - table["aic"].min())
    table["note"] = [str(notes.get(name, "")) for name in table.index]
    return table.sort_values("aic", kind="stable").rename_axis("family")
