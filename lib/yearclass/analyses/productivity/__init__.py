"""The `productivity` analysis."""
