"""The `convexity` analysis: a study's table in, result tables out."""
