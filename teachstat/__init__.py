"""Learn whether an ANOVA's assumptions hold, and what to do when they don't.

Start with a `Model` of your data, then `check` it:

>>> import teachstat as ts
>>> model = ts.Model(ts.datasets.crabs(), "count", by="site")
>>> report = ts.check(model)
>>> round(report.equal_variance.pvalue, 3)
0.015
"""

import sys

import lazy_loader

from teachstat.aliases import Aliases

__version__ = "1.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
sys.meta_path.append(Aliases())
