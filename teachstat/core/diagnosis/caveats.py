"""What to keep in mind beside the recommendation.

Each claim about another analysis rests on having run it on these data.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from teachstat.core.diagnosis.attempts import NotRun, attempt
from teachstat.core.diagnosis.case import Case, changes
from teachstat.core.diagnosis.cautions import Cautions
from teachstat.core.diagnosis.independence import MILD_RHO, Ordering
from teachstat.core.diagnosis.policy import has_long_tails, is_binary
from teachstat.core.diagnosis.recommendation import RANKS, Recommendation
from teachstat.core.diagnosis.remedies import run, source
from teachstat.core.diagnosis.strays import strays
from teachstat.core.diagnosis.verdicts import (
    PROBLEM,
    UNCLEAR,
    assess,
    sentence,
    shape_of,
)
from teachstat.core.display.wording import listing, number, p_text, quoted
from teachstat.core.inference.sphericity import sphericity

_FEW_DF = 15


@dataclass(frozen=True, eq=False)
class Caveats(Case):
    """What the recommendation leaves unmended, and what else could be done."""

    cautions: Cautions

    def __iter__(self) -> Iterator[str]:
        if not self.analysed.has_variation:
            return
        if self.recommended:
            if not is_binary(self.model):
                yield from self._unmended()
                yield from self._repeated()
                yield from self._strays(self.recommended)
            yield from self._ordinary_means(self.recommended)
            yield from self._counts()
        elif not self.model.design.terms:
            yield self._one_sample()
        if self.analysed.design.df_residual < _FEW_DF:
            yield (
                "With so few values the checks miss all but gross faults. Look at the plots, and "
                "rely on what is known about such measurements."
            )
        kin, verdict = self.found.kin, self.verdicts["independence"]
        if not self.cautions.is_grave and (neighbours := self.cautions.neighbours):
            yield neighbours
        elif not (kin or verdict.fault or self.model.units):
            mixed = "The evidence on independence is mixed: look at the residuals in order. "
            yield mixed * (verdict.status == UNCLEAR and self.model.order is not None) + (
                "Independence comes from how the data were collected, and no test can prove it. "
                "If several rows come from one subject, plot or tank, name that column as units"
                + "; if they follow in time or position, name it as order" * (not self.model.order)
                + "."
            )

    def _unmended(self) -> Iterator[str]:
        after, model, plan = self.after, self.analysed, self.found.plan
        lead = f"on the scale of {plan.scale.name}, " if plan.scale else ""

        def fault(key: str) -> str:
            verdict = after[key]
            return sentence(f"{lead}{verdict.fault} ({p_text(verdict.test.pvalue)})")

        if "linearity" in after and after["linearity"].status == PROBLEM:
            missing = "an interaction" + " with the blocks or units" * bool(
                model.blocks or model.units
            )
            if model.covariates:
                missing = "a squared covariate" + " or a product" * (len(model.covariates) > 1)
            yield f"{fault('linearity')} The model may lack {missing}: mend that, and check again."
        if plan.method in ("anova", "gls") and after["equal_variance"].status == PROBLEM:
            is_even = np.ptp(model.groups.sizes) == 0
            yield (
                f"{fault('equal_variance')} This analysis pools one variance, so its intervals are "
                + ("only rough." if is_even else "rough, and its p-values may be well out.")
                + " Report the spreads as a finding."
            )
        if "units" in after and after["units"].status == PROBLEM:
            means = f"{source(self.found.refit, plan.scale)}.unit_means()"
            yield f"{fault('units')} To check the units' means: ts.check({means})."
        is_blamed = after["outliers"].status == PROBLEM and len(strays(model, self.alpha)) == 1
        if after["normality"].status == PROBLEM and plan.method not in RANKS and not is_blamed:
            if shape_of(model)[1] <= -1 and len(np.unique(model.centered)) > 7:
                yield f"{fault('normality')} If there are clumps, look for a missing factor."
            elif has_long_tails(model):
                yield f"{fault('normality')} Treat a p-value near α with care."

    def _repeated(self) -> Iterator[str]:
        """Whether the differences between a subject's measurements are equally variable."""
        model, plan = self.analysed, self.found.plan
        if plan.method == "gls":
            yield (
                "The correlation is itself estimated, so with short series this test still rejects "
                "too often. Treat a p-value near α with care."
            )
        if plan.method != "anova" or len(model.units) != 1:
            return
        if self.found.kin and model.order is not None and self.recommended:
            yield from self._within_units(self.recommended)
        if not model.by:
            return
        test = attempt("", lambda: sphericity(model))
        if isinstance(test, NotRun) or not (test.pvalue < self.alpha or test.huynh_feldt < 0.75):
            return
        corrected = (f"{p_text(p)} for {quoted(t)}" for t, p in test.corrected.items())
        yield (
            f"Some pairs of a subject's measurements are more alike than others (ε = "
            f"{test.greenhouse_geisser:.2f}), so the tests within subjects reject too often. Quote "
            f"the Greenhouse-Geisser corrections: {listing(corrected)}, from "
            f"ts.sphericity({source(self.found.refit, plan.scale)})."
        )

    def _within_units(self, recommended: Recommendation) -> Iterator[str]:
        """Correlation in time that is left once the units that were found are in the model."""
        test = Ordering.of(self.analysed).test(self.analysed)
        if isinstance(test, NotRun) or test.pvalue >= self.alpha:
            return
        if (test.expected - test.statistic) / 2 < MILD_RHO:
            return
        serial = run("gls", self.found.refit, self.found.plan.scale)
        yield (
            f"Even within a unit, neighbours in {quoted(self.model.order)} are alike "
            f"({p_text(test.pvalue)}), so tests of change over time may reject too often."
            + f" {serial.code} allows for that, and gives "
            f"{changes(recommended, serial, self.alpha)[1]}." * bool(serial.test)
        )

    def _strays(self, recommended: Recommendation) -> Iterator[str]:
        model, plan = self.analysed, self.found.plan
        if self.after["outliers"].status != PROBLEM or not (found := strays(model, self.alpha)):
            if self.verdicts["outliers"].status == PROBLEM and plan.scale and not self.found.far:
                yield f"On the scale of {plan.scale.name} no value stands out, so keep every row."
            return
        several = len(found.positions) > 1
        words = sentence(
            f"{found.words(self.found.refit.model)} {'stand' if len(found) > 1 else 'stands'} apart"
        )
        if plan.method == "welch" and self.after["equal_variance"].status in (PROBLEM, UNCLEAR):
            words += " That may only reflect a group with a wide spread."
        rest = attempt("", lambda: model.changed(found.others))
        if not isinstance(rest, NotRun):
            without = run(plan.method, self.found.refit, plan.scale, rest)
            is_flipped, moved = changes(recommended, without, self.alpha)
            outcome = "which changes the conclusion" if is_flipped else "and no conclusion changes"
            them = "them" if several else "it"
            words += f" Without {them} this analysis gives {moved}, {outcome}." * bool(moved)
        yield (
            f"{words} Check the record{'s' * several}. Correct a mistake, but keep a real value, "
            "and report the analysis both ways."
        )

    def _ordinary_means(self, recommended: Recommendation) -> Iterator[str]:
        """Groups of different shapes can differ in ranks or logs, and still have equal means."""
        if recommended.compares == "means" or self.found.refit.code != "model":
            return
        welch = next((r for r in self.analyses if r.method == "Welch" and r.pvalues), None)
        if welch and recommended.pvalue < self.alpha <= welch.pvalue:
            yield (
                f"Welch's test finds no evidence that the ordinary means differ "
                f"({p_text(welch.pvalue)}). So report a difference in {recommended.compares}, and "
                "do not claim one in averages or totals."
            )

    def _counts(self) -> Iterator[str]:
        glm = next((r for r in self.analyses if r.compares == "mean counts" and r.fit), None)
        if not (glm and glm.fit and self.found.scale) or self.found.refit.code != "model":
            return
        dispersion = glm.fit.pearson / glm.fit.df_residual
        yield (
            f"If the values are counts, {glm.code} compares their ordinary means"
            + f" ({p_text(glm.pvalue)})" * (len(glm.pvalues) == 1)
            + f". They vary {number(dispersion, 2)} times as much as Poisson counts."
        )

    def _one_sample(self) -> str:
        shape, scale = self.verdicts["normality"], self.found.plan.scale
        lead = "There is one sample, so nothing to compare."
        if self.found.refit.codes:
            shape = assess(self.found.refit.model, self.alpha)["normality"]
        if scale and self.after["normality"].status != PROBLEM:
            return (
                f"{lead} {scale.name} is closer to normal than the values are. {scale.grounds} "
                f"Use model.transformed(ts.transforms.{scale.code})."
            )
        if shape.status == PROBLEM:
            return f"{lead} {sentence(shape.fault)} Describe them by a histogram and quartiles."
        if not shape.test:
            return f"{lead} There are too few values to check any condition."
        return f"{lead} The checks give no reason to avoid methods for normal data."
