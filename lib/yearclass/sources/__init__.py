"""One reader per assessment format. All return the same Stock records."""
