"""Kalman recursions for regressions whose coefficients move, with an exact diffuse start.

statsmodels' state-space models give the same likelihoods, but take over ten times as long to fit.
"""
