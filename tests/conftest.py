import os
from pathlib import Path

# Before NumPy loads: the matrices are small, and tests run in parallel.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402

from support.real_data import SHARED, myers_database, north_atlantic_database  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared() -> Path:
    if not (SHARED / "data").is_dir():
        pytest.skip(f"no real data at {SHARED}: set YEARCLASS_REFERENCE to run this test")
    return SHARED


@pytest.fixture(scope="session")
def myers(shared):
    return myers_database()


@pytest.fixture(scope="session")
def north_atlantic(shared):
    return north_atlantic_database()
