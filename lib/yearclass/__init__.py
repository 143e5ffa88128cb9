"""Meta-analysis of fish recruitment. The public Python API is the module `api`."""

__version__ = "1.0.0"
