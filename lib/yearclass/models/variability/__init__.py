"""Survival variability and spawner abundance (Minto, Myers and Blanchard 2008)."""
