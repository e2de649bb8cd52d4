import pytest

from tests.support.broker import PROGRAM, Mosquitto


@pytest.fixture(autouse=True)
def _needs_mosquitto():
    if PROGRAM is None:
        pytest.skip("needs Mosquitto")


@pytest.fixture
def mosquitto(tmp_path):
    with Mosquitto(tmp_path / "broker") as broker:
        yield broker
