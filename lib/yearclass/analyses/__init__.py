"""Each analysis, from data and settings to its result tables."""
