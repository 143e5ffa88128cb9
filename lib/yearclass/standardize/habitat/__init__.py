"""Habitat area from a depth grid and a polygon. Needs the `habitat` extra."""
