"""Survival variability: fits in batches of stocks, then one pool."""
