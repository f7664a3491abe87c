import pytest

from tests.support.instruments import Station


@pytest.fixture
def station(tmp_path):
    return Station(tmp_path)


@pytest.fixture(scope="session")
def true_kc(tmp_path_factory):
    """The class from the broadband sensor that really made the record."""
    found = Station(tmp_path_factory.mktemp("true")).record()
    assert found["used"]
    return pytest.approx(found["kc"], abs=0.02)
