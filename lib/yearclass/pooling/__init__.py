"""Models across populations: arrays in, frozen dataclasses out."""
