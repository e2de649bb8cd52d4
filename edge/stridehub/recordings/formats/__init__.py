"""Recognise a recording's format from its first lines. Each format has a module here."""

from collections.abc import Sequence
from pathlib import Path

from stridehub.errors import InputError
from stridehub.recordings.cells import DELIMITERS, MAX_COLUMNS, split_cells
from stridehub.recordings.formats import (
    androsensor,
    native,
    opengo,
    pedar,
    phyphox,
    physics_toolbox,
    physionet,
    sensor_logger,
)
from stridehub.recordings.formats.header import Candidate, Header
from stridehub.recordings.text import BLANK

FORMATS = (native, opengo, pedar, sensor_logger, androsensor, physics_toolbox, phyphox, physionet)
MOST_TITLE_CHARACTERS = 200


class UnknownFormatError(InputError):
    pass


def find_header(path: Path, head: Sequence[str]) -> Header:
    for offset, text in enumerate(head):
        for delimiter in (each for each in DELIMITERS if each in text.strip(BLANK)):
            cells = tuple(split_cells(text, delimiter))
            if len(cells) > MAX_COLUMNS:
                if delimiter == " ":
                    continue  # a long note
                raise InputError(
                    f"{path}, line {offset + 1}: more than {MAX_COLUMNS:,} columns. "
                    "Check that this is a recording."
                )
            plain = tuple(
                " ".join(c[:MOST_TITLE_CHARACTERS].lower().replace("_", " ").split()) for c in cells
            )
            line = Candidate(path, head, offset, delimiter, cells, plain)
            for each in FORMATS:
                header: Header | None = each.recognise(line)
                if header:
                    return header
    if not any(line.strip() for line in head):
        raise UnknownFormatError(f"{path}: the file is empty. Check the path.")
    raise UnknownFormatError(
        f"{path}, line 1: not a known recording. Give our CSV (time_s, and columns such as "
        "left_force_heel_n), PhysioNet's insole text, an OpenGo or Pedar export, or the "
        "accelerometer's export from phyphox, Sensor Logger, Physics Toolbox or AndroSensor."
    )
