"""Questions on finding the Box-Cox estimate of λ as the root of the log-likelihood's slope."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.bank.multiple_choice import Option, multiple_choice
from teachstat.assign.questions.bank.scenarios import pick
from teachstat.assign.questions.drawings import Plot
from teachstat.assign.questions.problems import Choice, Number
from teachstat.assign.questions.registry import kind, require
from teachstat.core.display import Math, tex
from teachstat.core.roots import quarter_step
from teachstat.core.transforms.boxcox import boxcox


@kind("quarter-step", topic="roots")
def next_quarter_step(rng: Generator) -> Number:
    """The next point of the quarter-step method."""
    n = pick(rng, 15, 20, 25, 30)
    slope = boxcox(rng.exponential(size=n)).score
    low, high = round(rng.uniform(-1.2, -0.1), 2), round(rng.uniform(0.6, 1.9), 2)
    f_low, f_high = float(slope(low)), float(slope(high))
    require(f_low > 0 > f_high)
    require(not 0.8 < abs(f_low / f_high) < 1.25, "|f| was nearly the same at both ends")
    best, other = (low, high) if abs(f_low) < abs(f_high) else (high, low)
    x = quarter_step(slope, low, high, max_evaluations=3).steps["x"].iloc[2]
    return Number(
        text=(
            f"The Box-Cox estimate for a simulated sample of {n} waiting times is the root of f, "
            f"the slope of the log-likelihood. So far f({low:g}) = {f_low:.3f} and "
            f"f({high:g}) = {f_high:.3f}.\n\nWhich λ does the quarter-step method try next?"
        ),
        answer=x,
        tolerance=0.001,
        mistakes={
            "That is the midpoint, which bisection would try.": (low + high) / 2,
            "You stepped from the wrong end. Start from the one where |f| is smaller.": (
                other + (best - other) / 4
            ),
            "You stepped outwards. The signs differ, so the root is between the two points.": (
                best - (other - best) / 4
            ),
            "That is where the line through the two points crosses 0: the secant method.": (
                np.interp(0, [f_high, f_low], [high, low])
            ),
        },
        hints=[
            "The signs differ, so the two points bracket the root.",
            "The method assumes that the root is nearer the end of the bracket where |f| is "
            "smaller.",
            "From that end, go a quarter of the way to the other end.",
        ],
        solution=[
            f"f changes sign, so the root is between {low:g} and {high:g}. |f| is smaller at "
            f"B = {best:g}, so go a quarter of the way from there to C = {other:g}:",
            Math(
                rf"B + \frac{{C - B}}{{4}} = {tex(best)} + \frac{{{tex(other - best)}}}{{4}} "
                rf"= {tex(x, 5)}"
            ),
            f"At the new point f = {slope(x):.3f}, so this point replaces the end "
            f"{low if slope(x) > 0 else high:g}, at which f has the same sign.",
        ],
        code=f"best, other = {best!r}, {other!r}\nbest + (other - best) / 4",
    )


@kind("bracket-plot", topic="roots", plot=True)
def bracket_plot(rng: Generator) -> Choice:
    """Where the likelihood peaks, from the slope of the log-likelihood at three points."""
    places = ("left of A", "A to B", "B to C", "right of C")
    fit = boxcox(rng.exponential(size=25))
    rising = int(rng.integers(4))  # how many of the three points are left of the peak
    steps = np.arange(3) - rising + rng.uniform(0.25, 0.75)
    x = (fit.lmbda + rng.uniform(0.2, 0.35) * steps).round(2)
    f = np.round(fit.score(x), 2)

    def feedback(place: int) -> str:
        if place < rising:
            return f"The slope at {'ABC'[place]} is positive, so the peak is further right."
        return f"The slope at {'ABC'[place - 1]} is negative, so the peak is further left."

    return multiple_choice(
        {name: Option("", feedback(place)) for place, name in enumerate(places)},
        places[rising],
        text=(
            "A search for the Box-Cox estimate of a simulated sample has calculated f, the slope "
            "of the log-likelihood, at three values of λ. The likelihood has one peak.\n\nWhere "
            "is the peak?"
        ),
        data=pd.DataFrame({"point": list("ABC"), "lmbda": x, "slope": f}),
        picture=Plot("lettered", "The slope at A, B and C.", x=x, y=f, names=("λ", "slope f")),
        hints=[
            "The plot shows the slope, so the highest point is not the peak of the likelihood.",
            "The slope is positive to the left of the peak, and negative to the right.",
        ],
        solution=(
            f"The peak is where the slope passes through 0. The slope is positive at {rising} of "
            f"the 3 points, so the answer is '{places[rising]}'. Continuing the search gives "
            f"λ = {fit.lmbda:.2f}."
        ),
    )
