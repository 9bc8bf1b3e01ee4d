"""Tests of the assumptions of ANOVA: normality, equal variances, independence and no outliers."""
