import pytest

from tests.support.home import furnished


@pytest.fixture
def home(tmp_path):
    with furnished(tmp_path) as rig:
        yield rig
