import pytest

from codakc.fitting.spectrum.fit import calibrate
from tests.support.spectra import CALIBRATING, REGIONAL, TIED, envelopes_of


@pytest.fixture(scope="session")
def archive():
    return [envelopes_of(REGIONAL, quake) for quake in CALIBRATING]


@pytest.fixture(scope="session")
def known():
    return {quake.id: quake.mw for quake in TIED}


@pytest.fixture(scope="session")
def calibration(archive, known):
    return calibrate(archive, known).calibration
