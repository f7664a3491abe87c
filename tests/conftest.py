import os
from pathlib import Path

import pytest

from codakc import load_calibration

# Two test processes on two cores gain nothing from thread pools of their own.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def data():
    """The folder of real records."""
    folder = os.environ.get("CODAKC_DATA")
    if not folder:
        pytest.skip("CODAKC_DATA does not name the folder of real records")
    return Path(folder)


@pytest.fixture(scope="session")
def kamchatka():
    return load_calibration("kamchatka")
