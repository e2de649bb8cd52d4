"""Small text files (settings, layouts, calibrations, model cards): decoding and checked access."""

import codecs
import difflib
import json
import math
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

from stridehub.errors import InputError

MAX_DOCUMENT_BYTES = 16_000_000  # far above any real one; stops a wrong path filling the memory

T = TypeVar("T")
_REQUIRED: Any = object()
_TYPE_NAMES = {
    str: "text in quotes",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
    dict: "a table",
}


def detect_encoding(head: bytes) -> str:
    """Name the encoding of a text file from its first bytes."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # UTF-16 with no mark: our formats are mostly ASCII, so every other byte is zero.
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    return "utf-8-sig"


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be read ({error.strerror or error}). Check the path.")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_DOCUMENT_BYTES + 1)
    except OSError as error:
        raise unreadable(path, error) from error
    if len(content) > MAX_DOCUMENT_BYTES:
        raise InputError(f"{path}: too large to be the right file. Check the path.")
    return content


def read_text(path: Path) -> str:
    return decode_text(read_bytes(path), str(path))


def decode_text(content: bytes, place: str) -> str:
    try:
        text = content.decode(detect_encoding(content[:1024]))
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{place}, line {line}: not UTF-8 text. Save it as UTF-8.") from error
    return text.replace("\r\n", "\n").replace("\r", "\n")


def did_you_mean(word: str, choices: Collection[str]) -> str:
    spellings = {choice.casefold(): choice for choice in choices}
    if nearest := difflib.get_close_matches(word.casefold(), spellings, n=1):
        return f"Did you mean {spellings[nearest[0]]!r}?"
    return f"Choose from: {', '.join(choices)}." if choices else "There are none yet."


class Section:
    """One table of a document. Each read checks the type, and a fault names its place."""

    def __init__(self, values: object, place: str) -> None:
        if not isinstance(values, dict):
            raise InputError(f"{place}: expected a table of keys and values.")
        self.values: Mapping[str, Any] = values
        self.place = place

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")

    def get(self, key: str, kind: type[T], default: T = _REQUIRED) -> T:
        if key not in self.values:
            if default is _REQUIRED:
                raise self.error(f"{key!r} is missing. Add it, as {_TYPE_NAMES[kind]}.")
            return default
        value = self.values[key]
        if kind is float and type(value) is int and abs(value) < 1e300:
            value = float(value)
        if type(value) is not kind or (isinstance(value, float) and not math.isfinite(value)):
            raise self.error(f"{key!r} must be {_TYPE_NAMES[kind]}, not {value!r:.40}.")
        return value

    def between(self, key: str, low: int, high: int, default: int = _REQUIRED) -> int:
        value = self.get(key, int, default)
        if not low <= value <= high:
            raise self.error(f"{key!r} must be from {low} to {high}, not {value}.")
        return value

    def choice(self, key: str, choices: Collection[str], default: str = _REQUIRED) -> str:
        value = self.get(key, str, default).strip().lower()
        if value not in choices:
            raise self.error(f"{key!r} cannot be {value!r}. {did_you_mean(value, choices)}")
        return value

    def section(self, key: str) -> "Section":
        return Section(self.get(key, dict, {}), f"{self.place}, {key}")

    def sections(self, key: str) -> list["Section"]:
        if isinstance(self.values.get(key), dict):
            raise self.error(f"{key!r} must be a list of tables. In TOML, write [[{key}]].")
        items: list[object] = self.get(key, list, [])
        return [Section(item, f"{self.place}, {key} {n}") for n, item in enumerate(items, 1)]

    def allow_only(self, *keys: str) -> None:
        for key in self.values:
            if key not in keys:
                raise self.error(f"unknown key {key!r}. {did_you_mean(key, keys)}")

    def require_version(self, newest: int) -> None:
        version = self.get("format_version", int, 1)
        if not 1 <= version <= newest:
            raise self.error(
                f"format version {version} is unknown to this release, which reads up to "
                f"{newest}. Upgrade stridehub."
            )


def parse_json(text: str, place: str) -> Section:
    try:
        return Section(json.loads(text), place)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{place}: not valid JSON ({error}). Mend or replace it.") from error


def read_json(path: Path) -> Section:
    return parse_json(read_text(path), str(path))


def read_toml(path: Path) -> Section:
    try:
        return Section(tomllib.loads(read_text(path)), str(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}. Mend that line.") from error
