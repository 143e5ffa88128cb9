"""The `forecast` analysis."""
