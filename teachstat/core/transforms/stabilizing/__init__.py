"""Lin's search for the transformation that makes the groups' variances most nearly equal."""

from teachstat.core.transforms.stabilizing.fitting import Stabilized, stabilize

__all__ = ["Stabilized", "stabilize"]
