"""A folder for each analysis, and beside them what they share."""
