"""From Stock records to one database on a common scale."""
