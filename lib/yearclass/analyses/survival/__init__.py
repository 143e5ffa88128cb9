"""The `survival` analysis: a study's table in, result tables out."""
