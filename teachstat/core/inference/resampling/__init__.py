"""Tests whose null distribution comes from resampling the data."""
