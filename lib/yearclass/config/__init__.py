"""The config file's schema, one module a section. Light enough for the Snakefile."""
