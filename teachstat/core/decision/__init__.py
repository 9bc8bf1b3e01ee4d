"""The second stage of `check`: choose one analysis from the evidence, and fit it.

`policy` chooses. `decide` then fits the analysis, its estimates and the sensitivity analyses.
Nothing here reads or writes a sentence.
"""
