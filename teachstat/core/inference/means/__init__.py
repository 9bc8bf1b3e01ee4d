"""Estimated marginal means, their confidence intervals, and contrasts among them."""
