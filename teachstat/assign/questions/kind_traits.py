"""What an instructor needs to know in choosing among the built-in kinds."""

_PLANTED = (
    "it simulates data that show exactly one of its patterns, and real data may show several or "
    "none"
)
# The kinds that analyse a table but cannot use the instructor's: the reason, and what to use.
NEEDS_SIMULATED_DATA = {
    "residual-plot": (_PLANTED, "which-condition"),
    "data-slip": ("it plants a data-entry error in its data", "outlier"),
    "sequence-plot": (_PLANTED, "durbin-watson"),
    "ladder-plot": (_PLANTED, "qq-plot"),
    "which-scale": (_PLANTED, "spread-power"),
    "dispersion-plot": (_PLANTED, "dispersion"),
    "interaction-plot": (_PLANTED, "unit-f"),
    "spread-plot": ("its answer depends on population SDs that it chooses", "brown-forsythe"),
    "bracket-plot": ("its table holds slopes that it chooses", "box-cox"),
    "covariate-plot": ("it needs a covariate, which a sample does not have", "anova"),
}

# The kinds whose answer one call on the model prints, with that function.
ONE_CALL = {
    "degrees-of-freedom": "ts.anova",
    "anova": "ts.anova",
    "unit-f": "ts.anova",
    "which-condition": "ts.check",
    "which-remedy": "ts.check",
    "qq-plot": "ts.check",
    "advise": "ts.check",
    "shapiro-wilk": "ts.normality",
    "outlier": "ts.outliers",
    "brown-forsythe": "ts.equal_variance",
    "spread-power": "ts.mean_variance",
    "box-cox": "ts.boxcox",
    "box-cox-interval": "ts.boxcox",
    "box-cox-plot": "ts.boxcox",
    "yeo-johnson": "ts.normalize",
    "freeman-tukey": "ts.transforms.FreemanTukeyAngular",
    "kruskal-wallis": "ts.kruskal",
    "welch": "ts.welch",
    "tukey": "ts.pairwise",
    "t-test": "ts.t_test",
    "sample-size": "ts.sample_size",
    "dispersion": "ts.glm",
    "common-k": "ts.common_k",
    "runs": "ts.runs",
    "durbin-watson": "ts.durbin_watson",
    "contrast": "ts.contrast",
    "back-transformed-mean": "ts.means",
}

# The kinds that the instructor writes in full, in which nothing is random.
WRITTEN_IN_SPEC = frozenset(["choice", "number", "free-text"])

# The kinds whose last paragraph differs between students, as by naming the groups to compare.
# An instructor's own text goes before that paragraph. In the other kinds it replaces it.
QUESTION_VARIES = frozenset(
    [
        "back-transformed-mean",
        "contrast",
        "error-term",
        "experimental-unit",
        "likelihood-plot",
        "rate-ratio",
        "t-test",
        "unit-f",
    ]
)
