"""The bytes of a recording: a file, gzipped or not, or the tables in a zip or a folder."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from stridehub.documents import unreadable
from stridehub.errors import InputError

# Below the line limit, so that only a line that crosses chunks can exceed it. The arrays made
# from a chunk this size also stay in the processor's cache.
CHUNK_BYTES = 96_000
MOST_UNPACKED_BYTES = 16_000_000_000  # two weeks of two shoes at 100 Hz
# Deflate reaches about 1,000 times only on endless repeats; rising times keep well below.
MOST_PACKING, ANY_PACKING_BYTES = 400, 10_000_000
MOST_TABLES = 200  # in a zip or a folder; an app writes one for each sensor
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".asc")
GZIP_MAGIC, ZIP_MAGIC, OLD_EXCEL_MAGIC = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SPREADSHEET = "is a spreadsheet. Export or save it as CSV."
# zipfile reports damage in all these ways.
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, NotImplementedError, ValueError, OverflowError)


class Source:
    """One table's bytes."""

    def __init__(
        self, path: Path, size: int = 0, unzip: Callable[[], IO[bytes]] | None = None
    ) -> None:
        self.path = path  # for messages; a zip stands in it as a folder would
        self._size, self._unzip = size, unzip
        self._counter = _Counter(io.BytesIO())

    @property
    def share_read(self) -> float:
        """0 for a pipe, whose length is unknown."""
        return min(self._counter.count / self._size, 1.0) if self._size else 0.0

    def chunks(self) -> Iterator[bytes]:
        with ExitStack() as files:
            opened = self._unzip() if self._unzip else self.path.open("rb", buffering=0)
            self._counter = _Counter(files.enter_context(opened))
            raw = io.BufferedReader(self._counter)
            if self._unzip or not raw.peek(2).startswith(GZIP_MAGIC):
                yield from _in_chunks(raw)
                return
            unpacked = 0
            for chunk in _in_chunks(files.enter_context(gzip.GzipFile(fileobj=raw))):
                unpacked += len(chunk)
                _check_packing(self.path, self._counter.count, unpacked)
                yield chunk


def find_sources(path: Path) -> tuple[list[Source], bool]:
    """The tables that `path` holds, and whether it is a zip or folder of them."""
    try:
        if path.is_dir():
            files = [each for each in sorted(path.iterdir()) if _is_table(each.name)]
            sources = [Source(each, each.stat().st_size) for each in files if each.is_file()]
        elif (magic := _magic(path)) == ZIP_MAGIC:
            sources = _zip_members(path)
        elif magic == OLD_EXCEL_MAGIC:
            raise InputError(f"{path}: {SPREADSHEET}")
        else:
            return [Source(path, path.stat().st_size)], False
    except OSError as error:
        raise unreadable(path, error) from error
    if len(sources) > MOST_TABLES:
        raise InputError(f"{path}: holds more than {MOST_TABLES} tables. Give one recording.")
    return sources, True


def _magic(path: Path) -> bytes:
    if not path.is_file():
        return b""  # a pipe can be read only once
    with path.open("rb") as file:
        return file.read(len(ZIP_MAGIC))


def _is_table(name: str) -> bool:
    """macOS adds a hidden twin of each file."""
    file = PurePosixPath(name.replace("\\", "/"))
    return file.suffix.lower() in TABLE_SUFFIXES and not file.name.startswith(".")


def _zip_members(path: Path) -> list[Source]:
    try:
        archive = zipfile.ZipFile(path)
    except ZIP_FAULTS as error:
        raise InputError(f"{path}: the zip is cut off or damaged. Copy it again.") from error
    if {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
        raise InputError(f"{path}: {SPREADSHEET}")
    members = [each for each in archive.infolist() if _is_table(each.filename)]
    for each in members:
        # zipfile stops at the stated size, and with these two methods unpacks little at a time.
        if each.flag_bits & 1 or each.compress_type not in (
            zipfile.ZIP_STORED,
            zipfile.ZIP_DEFLATED,
        ):
            raise InputError(f"{path}: has a password or a rare compression. Unzip it first.")
        _check_packing(path, each.compress_size, each.file_size)
    _check_packing(path, path.stat().st_size, sum(each.file_size for each in members))
    return [
        Source(path.joinpath(*_parts(each.filename)), each.file_size, partial(archive.open, each))
        for each in members
    ]


def _parts(name: str) -> list[str]:
    printable = "".join(each if each.isprintable() else "?" for each in name)
    return printable.replace("\\", "/").split("/")


def _check_packing(path: Path, packed: int, unpacked: int) -> None:
    if unpacked > min(max(MOST_PACKING * packed, ANY_PACKING_BYTES), MOST_UNPACKED_BYTES):
        raise InputError(
            f"{path}: unpacks to more than {MOST_PACKING} times its size, or than "
            f"{MOST_UNPACKED_BYTES / 1e9:.0f} GB. If it is a recording, unpack it first."
        )


def _in_chunks(binary: io.BufferedIOBase) -> Iterator[bytes]:
    chunk = b""
    try:
        # One large `read` would lose all that it had unpacked before a fault.
        while more := binary.read1(CHUNK_BYTES - len(chunk)):
            chunk += more
            if len(chunk) == CHUNK_BYTES:
                yield chunk
                chunk = b""
    except (EOFError, OSError, zlib.error):
        yield chunk
        raise
    yield chunk


class _Counter(io.RawIOBase):
    """A pipe cannot tell its position."""

    def __init__(self, file: Any) -> None:
        self._file, self.count = file, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count: int = self._file.readinto(buffer)
        self.count += count
        return count
