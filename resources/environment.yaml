# The libraries that jobs import, for `--software-deployment-method conda`. Otherwise jobs use the
# environment that Yearclass is installed in. Keep in step with pyproject.toml.
channels: [conda-forge]
dependencies:
  - python>=3.11
  - basemap-data>=2.0,<3
  - cftime>=1.6,<2
  - charset-normalizer>=3.3,<4
  - defusedxml>=0.7,<1
  - fonttools>=4.22,<5
  - h5netcdf>=1.3,<2
  - h5py>=3.11,<4
  - jinja2>=3.1,<4
  - matplotlib-base>=3.9,<4
  - numba>=0.61,<1
  - numpy>=2.0,<3
  - openpyxl>=3.1,<4
  - pandas>=3.0,<4
  - pyarrow>=18,<27
  - pydantic>=2.9,<3
  - pyogrio>=0.10,<1
  - pyproj>=3.6,<4
  - python-calamine>=0.3,<1
  - pyyaml>=6,<7
  - scipy>=1.14,<2
  - shapely>=2,<3
  - statsmodels>=0.14,<1
