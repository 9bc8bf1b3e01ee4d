"""Distributions for counts, their maximum likelihood fits, and binomial approximations."""
