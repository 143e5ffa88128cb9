# The libraries that jobs import, for `--software-deployment-method conda`. Otherwise jobs use the
# environment that Yearclass is installed in. Keep in step with pyproject.toml.
channels: [conda-forge]
dependencies:
  - python>=3.11
