"""The poisons data made unbalanced, with a made-up covariate, counts and numbers of trials.

In R: u <- poisons[-c(1, 2, 7, 20, 33, 34, 46), ]; u$x <- (seq_len(nrow(u)) * 7) %% 11
      u$c <- round(u$time * u$time * 20); u$m <- u$c + u$x + 1
"""

import numpy as np

import teachstat as ts


def unbalanced_poisons():
    u = ts.datasets.poisons().drop(index=[0, 1, 6, 19, 32, 33, 45])
    u["x"] = np.arange(1, len(u) + 1) * 7 % 11
    u["c"] = np.round(u["time"] * u["time"] * 20)
    u["m"] = u["c"] + u["x"] + 1
    return u
