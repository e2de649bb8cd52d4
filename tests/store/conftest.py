from contextlib import closing

import pytest

from stridehub.store.database import DATABASE_NAME, open_for_writing
from tests.support.days import add_wearer


@pytest.fixture
def ada(tmp_path):
    """A database that holds Ada and her shoes."""
    with closing(open_for_writing(tmp_path / DATABASE_NAME)) as db:
        add_wearer(db)
        yield db
