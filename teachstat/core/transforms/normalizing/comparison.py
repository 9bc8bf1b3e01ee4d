"""Every family of transformations fitted to one model, side by side."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.display import Bullets, Content, Document, Math, Table, tex
from teachstat.core.display.wording import listing
from teachstat.core.errors import DataError, finite
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import Result
from teachstat.core.transforms.base import Transform
from teachstat.core.transforms.family import find_families
from teachstat.core.transforms.normalizing.fitting import normalize, tie_notes
from teachstat.core.transforms.normalizing.result import TransformFit, aic_of, untransformed_loglik

_CLOSE = 2  # AICs nearer than this do not separate two families


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TransformComparison(Result):
    """The result of `compare_transforms`.

    Attributes
    ----------
    table : DataFrame
        A row for ``raw`` and for each family, by rising AIC: ``parameters loglik aic delta_aic
        skewness kurtosis note``. A family that cannot apply comes last, with a note of why.
    fits : dict of TransformFit
        By name, for the families that apply.
    best : TransformFit
        The family with the lowest AIC, whether or not it beats ``raw``, passing over any that is
        `spiked`. Its `params`, `loglik`, `transform` and `model` are attributes here too.
    """

    table: pd.DataFrame
    fits: dict[str, TransformFit]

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

    def _advice(self) -> str:
        table = self.table
        spiked = [name for name, fit in self.fits.items() if fit.spiked]
        trusted = table.drop(index=spiked).dropna(subset="aic")
        close = trusted[trusted["aic"] < trusted["aic"].min() + _CLOSE]
        first, simplest = trusted.index[0], close["parameters"].idxmin()
        opening = "The"
        if table.index[0] in spiked:
            opening = f"Leaving aside {listing(spiked)}, whose AIC cannot be relied on, the"
        words = f"{opening} lowest AIC is that of {'the raw data' if first == 'raw' else first}."
        if simplest == "raw":
            return f"{words} No transformation is clearly better than none."
        if simplest != first:
            return f"{words} But {simplest} is within {_CLOSE} of it, and is simpler."
        return words

    def _shown(self) -> list[Content]:
        numbers = self.table.dropna(subset="aic").drop(columns="note").round(2)
        numbers = numbers.rename(columns={"aic": "AIC", "delta_aic": "above the best"})
        alike = self.table.groupby("note", sort=False).groups
        remarks = [f"{', '.join(names)}: {note}" for note, names in alike.items() if note]
        return [Table(numbers, digits=7), *([Bullets(remarks)] if remarks else [])]

    def _body(self) -> Sequence[Content]:
        table, *remarks = self._shown()
        return [table, self._advice(), *remarks]

    def explain(self) -> Document:
        """The worked solution: why the likelihoods are comparable, and the best family's AIC."""
        best = self.best
        own = best.original.design.full.rank + 1
        return self._worked(
            [f"Which family brings {best.original.name} closest to the model's conditions?"],
            [
                "Each log-likelihood ℓ includes the log slopes of its transformation, so all of "
                "them measure the fit to the same, untransformed data. More parameters can always "
                "raise ℓ, so each of the k parameters is charged for. Lower is better:",
                Math(r"\mathrm{AIC} = -2\ell + 2k"),
            ],
            [
                f"The model has {own} parameters with its variance, and {best.family} adds "
                f"{best.estimated}:",
                Math(
                    rf"\mathrm{{AIC}} = -2 ({tex(best.loglik, 6)}) + 2 \cdot "
                    rf"{own + best.estimated} = {tex(best.aic, 6)}"
                ),
                *self._shown(),
            ],
            [self._advice()],
        )


def compare_transforms(
    m: Sample, families: Iterable[str | type[Transform]] | str | None = None, *, shift: float = 0
) -> TransformComparison:
    """Fit each family with `normalize`, and rank them by ``AIC = −2ℓ + 2k``.

    The log-likelihoods are those of the untransformed data, so they can be compared with each
    other and with the row ``raw``. Skewness and kurtosis are those of the residuals.

    Parameters
    ----------
    m : Model or numbers
    families : list of str, optional
        By default all of them, any of your own included.
    shift : float
        Added to the response for ``"box-cox"``. Counts with zeros need ``shift=1``.

    Returns
    -------
    TransformComparison
        With `table`, `fits` and `best`.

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
    fits, reasons = {}, {}
    for name in names:
        try:
            fits[name] = normalize(model, name, shift=shift if name == "box-cox" else 0)
        except DataError as error:
            reasons[name] = str(error)
    if not fits:
        raise DataError(next(iter(reasons.values()), "families is empty. Name at least one."))

    shared = [*model.notes, *tie_notes(model)]
    raw = untransformed_loglik(model)
    rows = {"raw": [0, raw, aic_of(model, raw, 0), *skewness_and_kurtosis(model.residuals), ""]}
    for name, fit in fits.items():
        own = " ".join(note for note in fit.notes if note not in shared)
        rows[name] = [fit.estimated, fit.loglik, fit.aic, fit.skewness, fit.kurtosis, own]
    rows |= {name: [None] * 5 + [f"Not fitted. {reason}"] for name, reason in reasons.items()}
    numeric = dict.fromkeys(["parameters", "loglik", "aic", "skewness", "kurtosis"], float)
    table = pd.DataFrame.from_dict(rows, orient="index", columns=[*numeric, "note"])
    table = table.astype(numeric | {"parameters": "Int64"}).sort_values("aic", kind="stable")
    table.insert(3, "delta_aic", table["aic"] - table["aic"].min())
    return TransformComparison(
        title=f"Transformations of {model.name}, compared",
        notes=tuple(shared),
        table=table.rename_axis("family"),
        fits=fits,
    )
