"""What to settle before trusting the recommendation."""

from collections.abc import Iterator

from pandas.api.types import is_numeric_dtype

from teachstat.core.diagnosis.attempts import NotRun, attempt
from teachstat.core.diagnosis.case import Case, changes
from teachstat.core.diagnosis.counts import likely_exposure
from teachstat.core.diagnosis.independence import has_repeated_times
from teachstat.core.diagnosis.kinship import Kinship
from teachstat.core.diagnosis.refits import Refit, literal
from teachstat.core.diagnosis.remedies import run
from teachstat.core.diagnosis.spare import lone_units
from teachstat.core.diagnosis.verdicts import (
    PROBLEM,
    sentence,
)
from teachstat.core.display.wording import label, plural, quoted


class Cautions(Case):
    """Questions about the data and the design, on which the whole answer hangs."""

    def __iter__(self) -> Iterator[str]:
        yield from self._far_values()
        if isinstance(failure := attempt("", self.model.require_variation), NotRun):
            yield failure.reason
            return
        if self.analyses and isinstance(plain := self.analyses[0].test, NotRun):
            yield plain.reason
        if kin := self.found.kin:
            yield self._kinship(kin)
        elif name := lone_units(self.model):
            yield (
                f"Each group is a single {quoted(name)}. Was the treatment given to each as a "
                "whole? Then nothing is replicated, and no test can tell the treatment's effect "
                "from the difference between those units."
            )
        elif has_repeated_times(self.model):
            yield (
                f"Several rows of a group share each {quoted(self.model.order)}. Were the same "
                "subjects measured again and again? Then add a column that names them, and give it "
                "as units. Until then every p-value here may be far too small."
            )
        elif self.neighbours and self.is_grave:
            yield self.neighbours
        if any(r.compares == "mean counts" for r in self.analyses) and (
            effort := likely_exposure(self.model)
        ):
            yield (
                f"The values rise in step with {quoted(effort)}. Is that how long, or over how "
                "much, each row was counted? Then compare rates in place of counts: "
                f'ts.glm(model, "poisson", dispersion="pearson", exposure={literal(effort)}).'
            )

    def _far_values(self) -> Iterator[str]:
        for far in self.found.far:
            value = label(far.value)
            seen = (
                f"{value} is in {plural(far.count, 'row')}, far from every other value. Is it a "
                "code for a missing value?"
            )
            cure = f"read the file again and pass missing={value}"
            if far.value in self.found.refit.codes:
                yield (
                    f"{seen} The recommendation takes it to be one, and leaves it out; the checks "
                    f"and plots still hold it. To drop it everywhere, {cure}."
                )
            else:
                yield f"{seen} If so, {cure}. Everything here takes it to be a real measurement."

    def _kinship(self, kin: Kinship) -> str:
        refit, scale, shared = self.found.refit, self.found.plan.scale, kin.shared
        cure = f"pass units={kin.units!r}"
        if kin.is_alike:
            seen = f"Rows with the same {shared} are alike (r = {kin.correlation:.2f})"
            seen += ", so they are not independent." if kin.is_sure else "."
        else:
            seen = f"Rows with the same {shared} may belong together."
        ask = "Do they come from one subject, plot, tank or block?"
        if not self.analyses:
            return f"{seen} {ask} Then {cure}, or an interval for the mean will be too narrow."
        if "units" in refit.arguments and self.recommended:
            naive = self.analyses[0]
            if scale or refit.codes or len(refit.arguments) > 1:
                units = self.model.units
                naive = run("anova", refit, scale, self.analysed.changed(units=units))
            _, moved = changes(naive, self.recommended, self.alpha)
            verb = "allows for that" if kin.is_alike else "takes it that they do"
            return (
                f"{seen}{f' {ask}' * (not kin.is_alike)} The recommendation {verb}"
                + f", and gives {moved}" * bool(moved)
                + f". To check that model, {cure}."
            )
        if kin.is_alike and not kin.is_sure and len(kin.names) == 1:
            ask = f"Does each label of {quoted(kin.column)} mean the same subject, plot or batch "
            ask += "wherever it appears?"
        words = f"{seen} {ask} If so, {cure}"
        other = attempt("", lambda: Refit(self.analysed).changed(units=kin.units).model)
        tried = None if isinstance(other, NotRun) else run("anova", refit, scale, other)
        if tried and isinstance(tried.test, NotRun):
            return f"{seen} {tried.test.reason}"
        if tried and self.recommended:
            words += f", which gives {changes(self.recommended, tried, self.alpha)[1]}"
        treatment = " If it is a treatment, add it to the factors."
        if self.model.order is None and is_numeric_dtype(self.model.data[kin.column]):
            treatment += f" If it only counts off time or position, pass order={kin.column!r}."
        return f"{words}." + treatment * (kin.is_alike and not kin.is_sure)

    @property
    def is_grave(self) -> bool:
        """Whether the order is known to matter, or the rows are plainly in clumps."""
        verdict = self.verdicts["independence"]
        return verdict.status == PROBLEM or (
            "alike" in verdict.fault and verdict.test.pvalue < 0.01
        )

    @property
    def neighbours(self) -> str:
        """What to make of correlated neighbours, unless the recommendation allows for them."""
        verdict = self.verdicts["independence"]
        if not verdict.fault or self.found.kin or self.found.plan.method == "gls":
            return ""
        seen = sentence(verdict.fault)
        harm = "may be too small" if "alike" in verdict.fault else "may be wrong"
        harm = f"every p-value here {harm}, whatever the scale or test."
        if self.model.units and self.recommended:
            serial = run("gls", self.found.refit, self.found.plan.scale)
            if serial.test:
                moved = changes(self.recommended, serial, self.alpha)[1]
                return f"{seen} So {harm} Allowing for that, {serial.code} gives {moved}."
        if self.model.order is not None:
            return f"{seen} So {harm}"
        return (
            f"{seen} Do neighbouring rows come from the same subject, plot or tank, or follow each "
            f"other in time? Add a column that says so, and give it as units or as order. If they "
            f"do, {harm}"
        )
