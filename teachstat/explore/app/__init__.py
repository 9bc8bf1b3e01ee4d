"""The workbench: load a data file, and see its report and explorers without writing code."""

from teachstat.explore.app.workbench import workbench

__all__ = ["workbench"]
