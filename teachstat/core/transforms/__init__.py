"""Transformations of the response. Each can be called, and has `inverse` and `derivative`.

The formulas are in ``power``, ``families``, ``hyperbolic``, ``stabilizers`` and ``angular``.
The functions that estimate their parameters are in ``boxcox``, ``normalizing`` and ``stabilizing``.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
