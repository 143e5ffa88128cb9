"""Kalman recursions for regressions whose coefficients move, with an exact diffuse start."""
