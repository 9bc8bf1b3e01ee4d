"""Pick the real diagnostic plot from among plots simulated under the model."""

import numpy as np
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.quantiles import normal_scores
from teachstat.core.errors import one_of, whole
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.simulate.lineup import Lineup
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.designs import residual_notes
from teachstat.plots import style
from teachstat.plots.lineup import LineupPanel
from teachstat.plots.thinning import thin_ranks, thin_rows

_PLOTS = {"QQ plots": "qq", "residual plots": "residuals"}
_SIZE = 20
_MOST_POINTS = 400  # in each plot


def lineup(
    model: Sample | None = None, *, plot: str = "qq", seed: int = 0, density: float = 1
) -> Explorer:
    """Hide a model's QQ or residual plot among 19 simulated under its conditions.

    If the conditions hold, a first guess is right 1 time in 20, so a right guess is a test result
    with p = 0.05.

    Parameters
    ----------
    model : Model or numbers, optional
        By default the survival times of the poisons experiment.
    plot : {"qq", "residuals"}
        Residuals are plotted against fitted values; for one sample, against the order of the rows.
    seed : int
        Give each viewer another seed for an independent lineup.
    density : float
        2 gives a sharper picture for a projector, and takes longer to draw.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.lineup()
    >>> explorer.controls["guess"].value = 7
    >>> "answer" in explorer.values
    False
    >>> explorer.controls["reveal"].click()
    >>> 1 <= explorer.values["answer"] <= 20
    True
    """
    if model is None:
        model = Model(datasets.poisons(), "time", by=["poison", "treatment"])
    plot = one_of("plot", plot, _PLOTS.values())
    return LineupExplorer(as_model(model), plot, whole("seed", seed), density)


class LineupExplorer(Explorer):
    title = "Lineup"
    hint = "Which plot is least like the others? Click it, and then press Reveal."
    size = (8.0, 4.4)
    redraws = ("plot", "new")

    def __init__(self, model: Model, plot: str, seed: int, density: float) -> None:
        self.model, self._seed, self._round = model, seed, 0
        self._final_guess: int | None = None
        self._is_first_look = True
        revealed = controls.switch("Revealed")
        controls.show(revealed, False)
        super().__init__(
            {"guess": controls.slider("Your guess (0 for none)", 0, 0, _SIZE, wide=True)},
            {
                "plot": controls.choice("Show", _PLOTS, plot),
                "reveal": controls.button("Reveal", "Show which plot is the real one"),
                "new": controls.button("New lineup", "Simulate again, and hide it elsewhere"),
                "revealed": revealed,
            },
            density=density,
        )
        self.on_click("new", self._start_again)

    def changed(self, name: str) -> None:
        if name == "plot":
            self._start_again()
        elif name == "revealed":
            self.controls["guess"].disabled = self.controls["reveal"].disabled = self["revealed"]
            self._final_guess = self["guess"] if self["revealed"] else None
            self._is_first_look &= self["revealed"]

    def _start_again(self) -> None:
        self._round += 1
        self.controls["revealed"].value = False
        self.controls["guess"].value = 0

    def draw(self, figure: Figure) -> Step:
        model, is_qq = self.model, self["plot"] == "qq"
        hidden = Lineup.of(model, self._seed, self._round, int(is_qq), size=_SIZE)
        if is_qq:
            ranks = thin_ranks(model.n, _MOST_POINTS)
            x, xlabel = normal_scores(model.n, ranks), "normal quantile"
        else:
            x, xlabel = _horizontal(model)
        plots, shown = [], []
        for residuals in map(hidden.residuals, range(_SIZE)):
            rows = np.argsort(residuals)[ranks] if is_qq else thin_rows(residuals, _MOST_POINTS)
            plots.append((x if is_qq else x[rows], residuals[rows]))
            shown.append(rows)
        ax = figure.subplots()
        panel = LineupPanel(ax, plots, slope=int(is_qq))
        ax.set(xlabel=xlabel, ylabel=f"scaled residual of {style.plain(model.name, 30)}")
        self.moving(*panel.artists)
        self.record("guess", "revealed")
        self.jump("reveal", revealed=True)
        self.pick((ax, panel.sides), "guess", label="Plot")
        # Only after the reveal, or pointing would give the real plot away.
        self.describe(model)
        self.hover(panel.real, lambda: shown[hidden.position][: model.n * self["revealed"]])

        def step() -> Readout:
            guess = self["guess"] if self._final_guess is None else self._final_guess
            panel.show(guess - 1 if guess else None, hidden.position if self["revealed"] else None)
            return (self._verdict if self["revealed"] else self._question)(guess, hidden)

        return step

    def _question(self, guess: int, hidden: Lineup) -> Readout:
        sentence = (
            f"One of these plots shows the real residuals. The other {_SIZE - 1} were simulated "
            "from the model, with its conditions met. If the real errors meet them too, a guess "
            f"is right 1 time in {_SIZE}, so a right guess counts as p = {hidden.pvalue:g}."
        )
        sentence = " ".join([sentence, *residual_notes(self.model)])
        tiles = {"your guess": str(guess or "none yet"), "the real plot": "hidden"}
        return Readout(sentence, {"guess": guess or None, "revealed": False}, tiles)

    def _verdict(self, guess: int, hidden: Lineup) -> Readout:
        answer = hidden.position + 1
        claim = "normality" if self["plot"] == "qq" else "the model's conditions"
        sentence = f"The real plot is number {answer}, in the solid green frame."
        if not guess:
            sentence += " You made no guess, so nothing was tested."
        elif guess != answer:
            sentence += (
                f" You chose {guess}, so this lineup gives no evidence against {claim}. That does "
                "not prove that all is well."
            )
        else:
            sentence += f" You found it. Luck does that 1 time in {_SIZE}"
            sentence += (
                f", so this is evidence against {claim} (p = {hidden.pvalue:g}), provided that "
                "you chose it before you had seen which plot is real."
                if self._is_first_look
                else f" (p = {hidden.pvalue:g}), but you have been shown these residuals before. "
                "Only a first look is a fair test."
            )
        sentence = " ".join([sentence, *residual_notes(self.model)])
        values = {
            "guess": guess or None,
            "revealed": True,
            "answer": answer,
            "correct": guess == answer,
            "pvalue": hidden.pvalue if guess == answer else 1.0 if guess else None,
        }
        tiles = {"your guess": str(guess or "none"), "the real plot": str(answer)}
        return Readout(sentence, values, tiles)


def _horizontal(model: Model) -> tuple[Floats, str]:
    """What to plot residuals against: the fitted values, unless they are all the same."""
    fitted = model.centered - model.residuals
    if np.ptp(fitted) > 1e-9 * np.ptp(model.centered):
        return fitted, "fitted value"
    if len(model.groups) > 1:
        return model.groups.codes.astype(float), style.plain(model.group_name)
    order = "row" if model.order is None else style.plain(model.order)
    return np.argsort(model.sequence).astype(float), order
