"""Tests of the conditions: normality, equal variances and independence."""
