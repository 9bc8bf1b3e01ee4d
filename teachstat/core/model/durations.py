"""A name that has moved, for the modules that still import it from here."""

from teachstat.core.tables.durations import in_seconds

__all__ = ["in_seconds"]
