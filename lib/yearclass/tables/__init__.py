"""The result tables: their declared schemas and how they are stored."""
