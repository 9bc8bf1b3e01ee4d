"""The data sets of the course. Each call returns a new DataFrame."""

from importlib.resources import files

import pandas as pd

from teachstat.data.simulated import simulated_microarray, simulated_scores

__all__ = [
    "cherry_trees",
    "chick_weights",
    "co2_uptake",
    "crabs",
    "exponential_sample",
    "gas",
    "insect_sprays",
    "npk",
    "oats",
    "old_faithful",
    "orthodont",
    "oxide",
    "pigs",
    "poisons",
    "recovery",
    "ships",
    "simulated_microarray",
    "simulated_scores",
    "stools",
    "sugar_cane_reconstructed",
    "sugar_cane_summary",
    "tooth_growth",
    "warp_breaks",
]


def _load(name: str) -> pd.DataFrame:
    with (files("teachstat.data") / "files" / f"{name}.csv").open("rb") as file:
        return pd.read_csv(file)


def crabs() -> pd.DataFrame:
    """Hermit crabs counted on 25 transects at each of six coastal sites.

    Columns: ``site`` (1 to 6), ``transect`` (1 to 25, north to south), ``count``.

    Source: Kuehl, *Design of Experiments*, Example 4.1.

    Examples
    --------
    >>> crabs().shape
    (150, 3)
    """
    return _load("crabs")


def exponential_sample() -> pd.DataFrame:
    """Twenty simulated draws from an exponential distribution with scale 3. Column: ``x``.

    Source: Watthanacheewakul, "An Alternative Numerical Method for Finding the Value of
    Transformation Parameter in the Box-Cox Transformation", section IV.
    """
    return _load("exponential_sample")


def poisons() -> pd.DataFrame:
    """Survival of 48 animals given one of three poisons and one of four treatments.

    Columns: ``poison`` (1 to 3), ``treatment`` (A to D), ``time`` (in units of 10 hours).

    Source: Box and Cox (1964), JRSS B 26, 211–252, as distributed with R.
    """
    return _load("poisons")


def insect_sprays() -> pd.DataFrame:
    """Insects counted on 12 plots under each of six sprays. Columns: ``spray``, ``count``.

    Source: Beall (1942), Biometrika 32, 243–262, as distributed with R (``InsectSprays``).
    """
    return _load("insect_sprays")


def cherry_trees() -> pd.DataFrame:
    """Timber from 31 felled black cherry trees.

    Columns: ``girth`` (really the diameter, in inches), ``height`` (feet), ``volume`` (cubic feet).

    Source: R's ``trees``, from Ryan, Joiner and Ryan (1976), *The Minitab Student Handbook*.
    """
    return _load("cherry_trees")


def old_faithful() -> pd.DataFrame:
    """272 eruptions of the Old Faithful geyser.

    Columns: ``eruptions`` (the duration) and ``waiting`` (the time between eruptions), in minutes.

    Source: R's ``faithful``, from Härdle (1991), *Smoothing Techniques with Implementation in S*.
    """
    return _load("old_faithful")


def sugar_cane_summary() -> pd.DataFrame:
    """The mean and variance of dead-hearts of sugar cane per quadrat, in 60 sets of 36 quadrats.

    Columns: ``group`` (the cause: A any borer, B *Chilo infuscatellus*, C all causes), ``time``
    (the survey), ``treatment``, ``n``, ``mean``, ``variance``.

    A dead-heart is a shoot that has been killed, usually by a borer. A quadrat is a sampling plot.

    Source: Lin, "Distribution of Dead-Hearts of Sugar Cane and Transformation of Data", Table 1.
    """
    return _load("sugar_cane_summary")


def sugar_cane_reconstructed() -> pd.DataFrame:
    """Six reconstructed frequency tables of dead-hearts per quadrat. These are not observed data.

    Lin did not publish the raw counts. Each table here was found by exhaustive search to match the
    mean, variance, k, λ₁ and λ₂ printed for its set.

    Columns: ``group``, ``time``, ``treatment``, ``dead_hearts``, ``quadrats`` (the frequency).

    Source: reconstructed from Lin, "Distribution of Dead-Hearts of Sugar Cane and Transformation
    of Data", Table 1 and Appendix I.
    """
    return _load("sugar_cane_reconstructed")


def oats() -> pd.DataFrame:
    """Yield of oats in a split plot: 3 varieties on whole plots, 4 nitrogen levels, 6 blocks.

    Columns: ``block``, ``variety`` (on whole plots), ``nitrogen`` (on subplots, in cwt per acre),
    ``yield`` (in quarter pounds). The experimental units are ``["block", "variety"]``.

    Source: Yates (1935), JRSS Supplement 2, 181–247, as distributed with R's MASS (``oats``).
    """
    return _load("oats")


def oxide() -> pd.DataFrame:
    """Oxide thickness at 3 sites on each of 3 silicon wafers in 8 lots, from 2 sources.

    Columns: ``Source``, ``Lot``, ``Wafer`` (1 to 3 in each lot), ``Site``, ``Thickness``.
    The experimental units are ``["Lot", "Wafer"]``.

    Source: Littell, Milliken, Stroup and Wolfinger (1996), *SAS System for Mixed Models*, as
    distributed with R's nlme (``Oxide``).
    """
    return _load("oxide")


def orthodont() -> pd.DataFrame:
    """A distance in the skull, from X-rays of 16 boys and 11 girls at ages 8, 10, 12 and 14.

    Columns: ``distance`` (mm), ``age``, ``Subject``, ``Sex``.

    Source: Potthoff and Roy (1964), Biometrika 51, 313–326, as distributed with R's nlme
    (``Orthodont``).
    """
    return _load("orthodont")


def npk() -> pd.DataFrame:
    """Yield of peas with and without nitrogen, phosphate and potassium, in 6 blocks of 4 plots.

    Columns: ``block``, ``N``, ``P``, ``K`` (1 if applied), ``yield`` (pounds per plot). The
    three-factor interaction is confounded with the blocks.

    Source: R's ``npk``, from an exercise sheet of Imperial College, London.
    """
    return _load("npk")


def stools() -> pd.DataFrame:
    """The effort that each of 9 people needed to rise from each of 4 types of stool.

    Columns: ``effort`` (on the Borg scale), ``Type``, ``Subject``.

    Source: Devore (2000), *Probability and Statistics for Engineering and the Sciences*, 5th
    edition, as distributed with R's nlme (``ergoStool``).
    """
    return _load("stools")


def gas() -> pd.DataFrame:
    """A house's weekly use of gas, for 26 weeks before its walls were insulated and 30 after.

    Columns: ``Insul``, ``Temp`` (outside, in °C), ``Gas`` (thousands of cubic feet).

    Source: Derek Whiteside's records, in Hand and others (1993), *A Handbook of Small Data Sets*,
    as distributed with R's MASS (``whiteside``).
    """
    return _load("gas")


def ships() -> pd.DataFrame:
    """Damage to ships, by type, years of construction and period of operation.

    Columns: ``type``, ``year`` and ``period`` (the first year of each), ``service`` (the months at
    risk), ``incidents``. The combinations with no service are left out.

    Source: McCullagh and Nelder (1983), *Generalized Linear Models*, section 6.3.2, as distributed
    with R's MASS (``ships``).
    """
    return _load("ships")


def tooth_growth() -> pd.DataFrame:
    """The length of tooth-forming cells in 60 guinea pigs given vitamin C.

    Columns: ``len``, ``supp`` (OJ orange juice, VC ascorbic acid), ``dose`` (mg a day).

    Source: Bliss (1952), *The Statistics of Bioassay*, as distributed with R (``ToothGrowth``).
    """
    return _load("tooth_growth")


def pigs() -> pd.DataFrame:
    """Leucine in the plasma of 29 pigs, by source and amount of protein (unbalanced).

    Columns: ``source``, ``percent`` (of protein in the diet), ``conc`` (µg per ml).

    Source: Windels (1964), through Oehlert (2000), *A First Course in Design and Analysis of
    Experiments*, as distributed with R's emmeans (``pigs``), which omits six observations.
    """
    return _load("pigs")


def recovery() -> pd.DataFrame:
    """The time that 41 patients took to recover from surgery, under 4 heating blankets.

    Columns: ``blanket`` (``b0`` serves as the control), ``minutes``.

    Source: Westfall and others (1999), *Multiple Comparisons and Multiple Tests Using the SAS
    System*, as distributed with R's multcomp (``recovery``).
    """
    return _load("recovery")


def warp_breaks() -> pd.DataFrame:
    """Breaks in a fixed length of yarn on 54 looms, with two types of wool at three tensions.

    Columns: ``breaks``, ``wool`` (A or B), ``tension`` (L low, M medium, H high).

    Source: Tippett (1950), *Technological Applications of Statistics*, page 106, as distributed
    with R (``warpbreaks``).
    """
    return _load("warp_breaks")


def chick_weights() -> pd.DataFrame:
    """The weight at six weeks of 71 chicks, randomly assigned to six feed supplements.

    Columns: ``weight`` (grams), ``feed``.

    Source: Anonymous (1948), Biometrika 35, 214, as distributed with R (``chickwts``).
    """
    return _load("chick_weights")


def co2_uptake() -> pd.DataFrame:
    """The CO₂ uptake of 12 grass plants, each measured at 7 concentrations of CO₂.

    Columns: ``Plant``, ``Type`` (its origin: Quebec or Mississippi), ``Treatment`` (chilled
    overnight, or not), ``conc`` (the concentration), ``uptake`` (µmol per m² per second).

    Source: Potvin, Lechowicz and Tardif (1990), Ecology 71, 1389–1400, as distributed with R
    (``CO2``).
    """
    return _load("co2_uptake")
