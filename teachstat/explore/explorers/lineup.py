"""The lineup explorer: find the real diagnostic plot among plots simulated from the model."""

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
from teachstat.explore.explorers.notes import residual_notes
from teachstat.plots import style
from teachstat.plots.lineup import LineupPanel
from teachstat.plots.thinning import thin_ranks, thin_rows

_PLOTS = {"QQ plots": "qq", "residual plots": "residuals"}
_N_PLOTS = 20
_MAX_POINTS = 400  # in each plot


def lineup(
    model: Sample | None = None, *, plot: str = "qq", seed: int = 0, density: float = 1
) -> Explorer:
    """Hide a model's QQ plot or residual plot among 19 plots of simulated data.

    Use it to judge whether a pattern in a plot could be due to chance. The 19 plots are simulated
    from the same design, with independent normal errors. If the assumptions hold, a first guess is
    correct with probability 1/20, so a correct guess is a test result with p = 0.05.

    Parameters
    ----------
    model : Model or numbers, optional
        By default, the survival times of the poisons experiment.
    plot : {"qq", "residuals"}
        Residuals are plotted against the fitted values, or for one sample against the row order.
    seed : int
        Give each viewer a different seed, so that their lineups are independent.
    density : float
        The resolution of ``png()``. A value of 2 doubles its width and height in pixels.

    Returns
    -------
    Explorer
        Its ``controls`` are:

        - ``guess``: the number of the chosen plot, or 0 for none
        - ``plot``: as above. Changing it starts a new lineup
        - ``reveal``: a button that shows the answer and locks the guess
        - ``new``: a button that simulates a new lineup

        Its ``values`` are ``guess`` and ``revealed``. After the reveal there are also ``answer``,
        ``correct`` and ``pvalue``.

    See Also
    --------
    qq : How a QQ plot is built.
    teachstat.normality : A numerical test of normality.

    Notes
    -----
    Points have tooltips only after the reveal. Without a kernel the guess is not locked, and a
    saved page contains the answer, so do not use a saved page for assessment.

    For a model with units, the plots show the residuals within units. Pass ``model.unit_means()``
    for the residuals of the units.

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
    hint_actions = (("click", "Plot"), ("press", "reveal"))
    size = (8.4, 4.1)
    page_frames, page_variants = 420, 7
    redraws = ("plot", "new")

    def __init__(self, model: Model, plot: str, seed: int, density: float) -> None:
        self.model, self._seed, self._round = model, seed, 0
        self._final_guess: int | None = None
        self._is_first_look = True
        revealed = controls.switch("Revealed")
        controls.show(revealed, False)
        super().__init__(
            {
                "guess": controls.slider("Your guess", 0, 0, _N_PLOTS),
                "reveal": controls.button("Reveal", "Show which plot is the real one"),
                "new": controls.button("New lineup", "Simulate new plots, in a new order"),
                "revealed": revealed,
            },
            {"plot": controls.choice("Show", _PLOTS, plot)},
            density=density,
        )
        self.on_click("new", self._start_again)

    def changed(self, name: str) -> None:
        if name == "plot":
            self._start_again()
        elif name == "revealed":
            self.controls["guess"].disabled = self.controls["reveal"].disabled = self["revealed"]
            self._final_guess = self["guess"] if self["revealed"] else None
            if not self["revealed"]:  # a new lineup after a reveal
                self._is_first_look = False

    def _start_again(self) -> None:
        self._round += 1
        self.controls["revealed"].value = False
        self.controls["guess"].value = 0

    def draw(self, figure: Figure) -> Step:
        model, is_qq = self.model, self["plot"] == "qq"
        hidden = Lineup.of(model, self._seed, self._round, int(is_qq), size=_N_PLOTS)
        if is_qq:
            ranks = thin_ranks(model.n, _MAX_POINTS)
            x, xlabel = normal_scores(model.n, ranks), "normal quantile"
        else:
            x, xlabel = _x_axis(model)
        plots, plotted_rows = [], []
        for residuals in map(hidden.residuals, range(_N_PLOTS)):
            rows = np.argsort(residuals)[ranks] if is_qq else thin_rows(residuals, _MAX_POINTS)
            plots.append((x if is_qq else x[rows], residuals[rows]))
            plotted_rows.append(rows)
        ax = figure.subplots()
        panel = LineupPanel(ax, plots, slope=int(is_qq))
        ax.set(xlabel=xlabel, ylabel=f"scaled residual of {style.plain(model.name, 30)}")
        self.moving(*panel.artists)
        self.record("guess", "revealed")
        self.jump("reveal", revealed=True)
        self.pick((ax, panel.sides), "guess", label="Plot")
        self.describe(model)
        # Tooltips before the reveal would show which plot is real.
        self.hover(panel.real, lambda: plotted_rows[hidden.position] if self["revealed"] else [])

        def step() -> Readout:
            guess = self["guess"] if self._final_guess is None else self._final_guess
            panel.show(guess - 1 if guess else None, hidden.position if self["revealed"] else None)
            if self["revealed"]:
                return self._result(guess, hidden)
            return self._question(guess, hidden)

        return step

    def _question(self, guess: int, hidden: Lineup) -> Readout:
        sentence = (
            f"One of these plots shows the real residuals. The other {_N_PLOTS - 1} were simulated "
            "from the model, with all its assumptions met. If the real data also meet them, a "
            f"guess is correct 1 time in {_N_PLOTS}. A correct guess gives p = {hidden.pvalue:g}."
        )
        sentence = " ".join([sentence, *residual_notes(self.model)])
        tiles = {"your guess": str(guess or "none yet"), "the real plot": "hidden"}
        return Readout(sentence, {"guess": guess or None, "revealed": False}, tiles)

    def _result(self, guess: int, hidden: Lineup) -> Readout:
        answer = hidden.position + 1
        claim = "normality" if self["plot"] == "qq" else "the model's assumptions"
        pvalue: float | None = hidden.pvalue
        found = (
            f"You found it. That happens by chance 1 time in {_N_PLOTS} (p = {hidden.pvalue:g})."
        )
        if not guess:
            pvalue = None
            conclusion = "You made no guess, so nothing was tested."
        elif guess != answer:
            pvalue = 1.0
            conclusion = (
                f"You chose {guess}, so this lineup gives no evidence against {claim}. That does "
                "not prove that the assumptions hold."
            )
        elif self._is_first_look:
            conclusion = (
                f"{found} This is evidence against {claim}, provided that you had not seen the "
                "real plot before."
            )
        else:
            conclusion = (
                f"{found} But you have seen these residuals before. Only a first look is a valid "
                "test."
            )
        sentences = [f"The real plot is number {answer}, in the solid green frame.", conclusion]
        values = {
            "guess": guess or None,
            "revealed": True,
            "answer": answer,
            "correct": guess == answer,
            "pvalue": pvalue,
        }
        tiles = {"your guess": str(guess or "none"), "the real plot": str(answer)}
        return Readout(" ".join([*sentences, *residual_notes(self.model)]), values, tiles)


def _x_axis(model: Model) -> tuple[Floats, str]:
    """The x values and label of a residual plot: the fitted values, unless they are all equal."""
    fitted = model.centered - model.residuals
    if np.ptp(fitted) > 1e-9 * np.ptp(model.centered):
        return fitted, "fitted value"
    if len(model.groups) > 1:
        return model.groups.codes.astype(float), style.plain(model.group_name)
    order = "row" if model.order is None else style.plain(model.order)
    return np.argsort(model.sequence).astype(float), order
