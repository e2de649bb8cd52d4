import pytest

from stridehub.recordings.capture import joined
from stridehub.recordings.options import ReadOptions
from stridehub.recordings.reader import Recording
from stridehub.recordings.sampling import checked_batches
from stridehub.signals.blocks import place_of
from tests.support.belt import belt_block_of
from tests.support.exports import zipped
from tests.support.walks import simulate


@pytest.fixture(scope="session")
def belt():
    """20 s of a limp, at 50 Hz."""
    return belt_block_of(simulate(("limp", 20)), 50)


@pytest.fixture
def save(tmp_path):
    """Text, bytes, or a zip's members."""

    def save(content, name="walk.csv"):
        if isinstance(content, dict):
            return zipped(tmp_path / name, content)
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.fixture
def read_whole():
    """Each place's samples as one block, and the warnings."""

    def read(path, **options):
        recording, pieces = Recording(path, ReadOptions(**options)), {}
        for blocks in checked_batches(recording):
            for block in blocks:
                pieces.setdefault(place_of(block), []).append(block)
        return {place: joined(each) for place, each in pieces.items()}, recording.warnings

    return read
