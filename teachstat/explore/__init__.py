"""Interactive figures. Each function opens a built-in example when it is called with no data."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
