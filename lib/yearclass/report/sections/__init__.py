"""What the report says about each analysis, from result tables only."""
