"""A recording's text, whatever its encoding and line ends."""

import codecs
import gzip
import io
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from stridehub.documents import detect_encoding, unreadable
from stridehub.errors import InputError
from stridehub.recordings.sources import CHUNK_BYTES, ZIP_FAULTS, Source

MAX_LINE_CHARACTERS = 100_000  # two 99-cell insoles need about 5,000
HEADER_SEARCH_LINES = 50
BLANK = " \t\n,;"  # all that a spreadsheet's empty row holds


class Text:
    """Pieces of text, each of whole lines, to be taken by the line or by the chunk."""

    def __init__(self, pieces: Iterable[str]) -> None:
        self._pieces = filter(None, pieces)
        self._rest = ""

    def line(self) -> str:
        """Empty at the end."""
        line, end, self._rest = (self._rest or next(self._pieces, "")).partition("\n")
        return line + end

    def head(self) -> list[str]:
        """The next lines, as many as may stand above a header. Blank ones hardly count."""
        lines, filled_count = [], 0
        for line in islice(iter(self.line, ""), 20 * HEADER_SEARCH_LINES):
            lines.append(line)
            if (filled_count := filled_count + bool(line.strip(BLANK))) == HEADER_SEARCH_LINES:
                break
        return lines

    def chunk(self) -> str:
        """Enough lines to be worth parsing together. Empty at the end."""
        pieces = [self._rest] if self._rest else []
        size, self._rest = len(self._rest), ""
        while size < CHUNK_BYTES / 2 and (piece := next(self._pieces, "")):
            pieces.append(piece)
            size += len(piece)
        return "".join(pieces)


def read_lines(path: Path, warnings: list[str]) -> Iterator[str]:
    """Yield each line with its line end, which only the last can lack."""
    for chunk in read_chunks(Source(path), warnings):
        yield from io.StringIO(chunk)


def read_chunks(source: Source, warnings: list[str]) -> Iterator[str]:
    """Yield the same lines, many at a time."""
    path, number, unfinished = source.path, 0, ""
    try:
        for piece in _decode(source.chunks()):
            if len(unfinished) + (piece.find("\n") + 1 or len(piece)) >= MAX_LINE_CHARACTERS:
                raise InputError(
                    f"{path}, line {number + 1}: longer than {MAX_LINE_CHARACTERS:,} characters. "
                    "Check that this is a recording."
                )
            if whole := piece.rfind("\n") + 1:
                number += piece.count("\n")
                yield unfinished + piece[:whole]
                unfinished = ""
            unfinished += piece[whole:]
        if unfinished:
            yield unfinished
    except EOFError:
        warnings.append(f"The compressed file is cut off after line {number}; the rest is lost.")
    except (gzip.BadGzipFile, *ZIP_FAULTS) as error:
        raise InputError(
            f"{path}, after line {number}: the compressed data is damaged. Copy the file again."
        ) from error
    except OSError as error:
        raise unreadable(path, error) from error


def _decode(chunks: Iterator[bytes]) -> Iterator[str]:
    first = next(chunks, b"")
    # Only a label or a title can be other than ASCII, so a legacy code page is harmless.
    characters = codecs.getincrementaldecoder(detect_encoding(first[:1024]))("replace")
    decoder = io.IncrementalNewlineDecoder(characters, translate=True)
    yield decoder.decode(first)
    yield from map(decoder.decode, chunks)
    yield decoder.decode(b"", final=True)
