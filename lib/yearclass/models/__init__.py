"""Models of one population: arrays in, frozen dataclasses out."""
