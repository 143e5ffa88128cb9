"""Data checks: what looks wrong in a stock, or between two."""
