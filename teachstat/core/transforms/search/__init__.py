"""Maximum likelihood estimation of a family's parameters, for one sample or thousands at once.

`base` has the likelihood and the choice of starting values, and `optimizer` maximises it.
`one_parameter`, `location_scale` and `hyperbolic` give each built-in family its own
parametrisation and analytic gradient.
"""

from teachstat.core.transforms.search.base import scaled_values, transformed_loglik

__all__ = ["scaled_values", "transformed_loglik"]
