"""Tests for density-dependent survival between two ages (Bjornstad et al. 1999)."""
