"""Monte Carlo studies. Each takes a seed, and simulates many samples at once."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
