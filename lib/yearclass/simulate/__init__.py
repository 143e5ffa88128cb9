"""Simulated data with known truth: the demo and the simulation studies."""
