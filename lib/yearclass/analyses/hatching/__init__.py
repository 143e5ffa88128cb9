"""The `hatching` analysis."""
