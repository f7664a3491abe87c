import pytest

from tests.support.archives import Sample


@pytest.fixture
def sample(tmp_path):
    return Sample(tmp_path)


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """The result from QuakeML, StationXML and miniSEED 2."""
    return Sample(tmp_path_factory.mktemp("clean")).measure()
