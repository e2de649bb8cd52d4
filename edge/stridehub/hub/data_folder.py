"""The data folder's lock. Whoever holds it is the database's only writer."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stridehub.errors import InputError

LOCK_NAME = "hub.lock"


@contextmanager
def try_lock(folder: Path) -> Iterator[bool]:
    """Yield whether the lock is ours. The kernel frees it however its holder ends."""
    try:
        folder.mkdir(mode=0o750, parents=True, exist_ok=True)  # it holds health data
        # On a read-only disk, a file that is only read can still be locked.
        is_read_only = os.statvfs(folder).f_flag & os.ST_RDONLY
        file = (folder / LOCK_NAME).open("r" if is_read_only else "a")
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be used as the data folder ({error.strerror}). "
            "Check the path, and that this user may write there."
        ) from error
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            locked = True
        except BlockingIOError:
            locked = False
        yield locked
