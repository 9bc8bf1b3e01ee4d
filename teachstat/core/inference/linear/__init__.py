"""Linear models, including mixed models: coefficients, their covariance and degrees of freedom."""
