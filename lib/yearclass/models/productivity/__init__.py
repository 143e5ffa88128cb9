"""Ricker curves whose parameters change through time (Minto 2011, chapter 4)."""
