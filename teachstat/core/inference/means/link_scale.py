"""The link scale of a generalized linear model, on which its means are averaged and compared."""

from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.display.wording import quoted
from teachstat.core.inference.glm.estimates import Estimates


@dataclass(frozen=True, eq=False)
class LinkScale:
    """The way back from the link scale. It has the methods of a `BackTransformation`."""

    fit: Estimates

    @property
    def quantity(self) -> str:
        """What the model's μ is: a mean, a probability or a rate."""
        if self.fit.family == "binomial":
            return "probability"
        return "rate" if self.fit._solution.observed.has_offset else "mean"

    @property
    def name(self) -> str:
        """The name of the values in `measured`."""
        names = {"probability": "{} (proportion)", "rate": "{} per unit of exposure", "mean": "{}"}
        return names[self.quantity].format(self.fit.model.name)

    @property
    def measured(self) -> Floats:
        """The observations on the scale of μ: proportions if there are trials, or rates."""
        observed = self.fit._solution.observed
        offsets = np.broadcast_to(observed.offset, observed.means.shape)[observed.rows]
        return observed.origin + observed.unit * observed.y / np.exp(offsets)

    @property
    def has_ratios(self) -> bool:
        """Whether a difference on the link scale is the logarithm of a ratio."""
        return self.fit.link in ("log", "logit")

    def back(self, predictors: Floats) -> Floats:
        """The inverse link. A value outside the link's range gives the nearest possible mean."""
        link = self.fit._solution.link
        with np.errstate(all="ignore"):
            return link.mean(np.maximum(predictors, link.min_predictor))

    def ratios(self, differences: ArrayLike) -> Floats | None:
        """With a log or logit link, these differences as ratios; otherwise None."""
        if not self.has_ratios:
            return None
        with np.errstate(over="ignore"):
            return np.exp(np.asarray(differences, dtype=float))

    def ratio_words(self) -> str:
        """A phrase for what `ratios` compares, such as "odds of 'survived'"."""
        nouns = {"mean": "means", "rate": "rates", "probability": "probabilities"}
        noun = "odds" if self.fit.link == "logit" else nouns[self.quantity]
        return f"{noun} of {quoted(self.fit.model.name)}"
