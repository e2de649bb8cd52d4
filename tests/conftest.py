import os

# As the commands do, and before numpy loads: idle threads would spin on the other workers' cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from tests.support import data, models

# The hub's trainer runs at the lowest priority, and would starve beside busier tests.
os.nice(max(15 - os.nice(0), 0))

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"Nothing may be skipped under CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def recordings():
    """The folder of real recordings."""
    folder = data.folder()
    if folder is None:
        pytest.skip(data.MISSING)
    return folder


@pytest.fixture(scope="session")
def tflite_runtime():
    if not models.has_tflite_runtime():
        pytest.skip(models.NO_TFLITE_RUNTIME)


def pytest_make_parametrize_id(val, argname):
    """Bytes may hold the time, as gzip's do, and every worker must collect the same names."""
    return argname if isinstance(val, bytes) else None
