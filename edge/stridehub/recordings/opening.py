"""From a path to the one table, or the phone's tables, that make up its recording."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from stridehub.errors import InputError
from stridehub.recordings.formats import UnknownFormatError, sensor_logger
from stridehub.recordings.options import ReadOptions
from stridehub.recordings.phone import Phone
from stridehub.recordings.series import Series
from stridehub.recordings.sources import Source, find_sources
from stridehub.recordings.text import Text, read_chunks
from stridehub.recordings.times import Origin


def open_rows(path: Path, options: ReadOptions, warnings: list[str]) -> Series | Phone:
    sources, is_collection = find_sources(path)
    origin = Origin()
    if not is_collection:
        tables = [Series(sources[0], options, origin, warnings)]
    else:
        tables = []
        for source in sources:
            with suppress(UnknownFormatError):  # notes, and the other sensors
                tables.append(Series(source, options, origin, warnings))
        tables = [each for each in tables if each.first_times]
    if tables and all(each.header.sensors for each in tables):
        return Phone(path, tables, options.phone or _stated_phone(sources), warnings)
    if len(tables) == 1:
        return tables[0]
    if not tables:
        raise InputError(f"{path}: holds no recording that we know. Check the path.")
    names = ", ".join(each.path.name for each in tables[:3])
    raise InputError(f"{path}: holds several recordings, such as {names}. Give one of them.")


def _stated_phone(sources: Sequence[Source]) -> str | None:
    for source in sources:
        if source.path.name.lower() == sensor_logger.METADATA_NAME and len(sources) > 1:
            return sensor_logger.phone_of(Text(read_chunks(source, [])).head())
    return None
