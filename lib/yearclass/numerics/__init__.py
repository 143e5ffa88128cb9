"""Numerical methods that several models share. Nothing here knows about fish."""
