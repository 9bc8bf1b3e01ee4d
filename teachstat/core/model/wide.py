"""Names that have moved, for the modules that still import them from here."""

from teachstat.core.tables.wide import Wide, is_replicate

__all__ = ["Wide", "is_replicate"]
