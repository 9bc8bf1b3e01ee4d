"""Interpret a user's table: find its columns, convert them to numbers, and stack wide layouts.

This package works on DataFrames alone. `teachstat.core.model` builds on it.
"""
