"""Habitat area and position from a depth grid and polygons. Measuring needs the `habitat` extra."""
