"""Additive, continuous and threshold GAMs of log survival (Ciannelli et al. 2004)."""
