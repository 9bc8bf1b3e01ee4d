"""The built-in data sets, and the reading and saving of users' files."""

import lazy_loader

__getattr__ = lazy_loader.attach(__name__, ["datasets"])[0]
