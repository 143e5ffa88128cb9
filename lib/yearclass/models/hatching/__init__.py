"""Hatch dates and larval survival from otolith ages (Chan, Zhang and Bailey 2010)."""
