"""Reading in chunks, the fast way and the careful way."""

import gzip
import random
import zlib
from pathlib import Path

import numpy as np
import pytest

from stridehub.errors import InputError
from stridehub.recordings.plain import read_plain
from stridehub.recordings.reader import BLOCK_ROWS, Recording
from stridehub.recordings.sources import CHUNK_BYTES
from stridehub.recordings.table import Table
from stridehub.recordings.text import MAX_LINE_CHARACTERS, read_lines

HEADER = "time_s,left_force_total_n,label\n"
ODD_CELLS = (
    *("-", ".", "-.", "+1", "--1", "1-", "1.2.3", "1.2345678.9", "12345678-9", "1_0", "0x1"),
    *(" ", " 2 ", "nan", "N/A", "inf", "1e16", "9999999999999999", "1,5", "1.234,5", "\u22121"),
    *("#", " # a", "#N/A", '"1"', '"a', "é", "\0", "\x1c1", "1\xa0", "\u0663", "/", ":", "c0"),
)
ROW_COUNT = 20_000  # several chunks


def decimal(rng):
    digits = "".join(rng.choices("0123456789", k=rng.randint(1, 15)))
    point = rng.randint(0, len(digits))
    return rng.choice(["", "-"]) + digits[:point] + rng.choice(["", ".", "."]) + digits[point:]


def long_number(rng):
    return rng.choice(["{!r}", "{:e}", " {:.3f}", "{:.18f}"]).format(rng.gauss(0, 100))


def random_table(rng):
    width, delimiter = rng.randint(1, 5), rng.choice(",;\t|")
    wanted = rng.sample(range(width), rng.randint(1, width))
    coders = {column: lambda cell: zlib.crc32(cell.encode()) for column in wanted[2:4]}
    makers = rng.choice([[decimal], [long_number], [decimal, decimal, long_number]])
    rows = [
        [rng.choice(makers)(rng) if rng.random() > 0.1 else "" for _ in range(width)]
        for _ in range(rng.randint(1, 6))
    ]
    row, fault = rng.choice(rows), rng.random()
    if fault < 0.5:
        row[rng.randrange(width)] = rng.choice(ODD_CELLS)
    elif fault < 0.6:
        rng.choice(rows).append(row.pop())  # the count of all cells stays right
    table = Table(Path("t"), delimiter, [f"c{n}" for n in range(width)], wanted, coders)
    return table, [delimiter.join(row) + "\n" for row in rows]


def outcome(table, lines):
    try:
        batches = list(table.read(lines, 1, 100, []))
    except InputError as error:
        return str(error)
    return [repr(row) for rows in batches for row in rows.tolist()]  # tells -0.0 from 0.0


def test_the_fast_and_careful_ways_agree():
    rng, fast_count = random.Random(0), 0
    for _ in range(3000):
        table, lines = random_table(rng)
        shape = table.delimiter, len(table.names), table.wanted, table.coders
        if read_plain("".join(lines), *shape) is not None:
            fast_count += 1
            commented = [*lines, "# a comment\n"]
            assert read_plain("".join(commented), *shape) is None
            assert outcome(table, lines) == outcome(table, commented), lines
    assert 1000 < fast_count < 2500


@pytest.fixture
def long_lines():
    return [HEADER] + [f"{row},{row % 7}.5,marché\n" for row in range(ROW_COUNT)]


@pytest.fixture
def read(tmp_path):
    def read(content, row_count=BLOCK_ROWS):
        path = tmp_path / "walk.csv"
        path.write_bytes(content if isinstance(content, bytes) else "".join(content).encode())
        recording = Recording(path)
        return [block.time_s for (block,) in recording.batches(row_count)], recording.warnings

    return read


@pytest.mark.parametrize(
    ("row_count", "sizes"), [(BLOCK_ROWS, [15_000, 5000]), (300, [300] * 66 + [200])]
)
def test_batches_have_the_rows_asked_for(read, long_lines, row_count, sizes):
    batches, _ = read(long_lines, row_count)
    assert [len(batch) for batch in batches] == sizes
    assert np.concatenate(batches).tolist() == list(range(ROW_COUNT))


def test_a_wide_file_comes_in_shorter_batches(read):
    header = "time_s" + "".join(f",left_force_s{n}_n" for n in range(199)) + "\n"
    batches, _ = read([header, *(f"{row}{',1' * 199}\n" for row in range(3000))])
    assert [len(batch) for batch in batches] == [2400, 600]


@pytest.mark.parametrize("label", ["a", '"a\nb\nc"'])
def test_a_late_fault_names_its_line(read, label):
    rows = "".join(f"{row},1,{label}\n" for row in range(ROW_COUNT))
    number = rows.count("\n") + 3
    with pytest.raises(InputError, match=f"line {number}, column left_force_total_n: 'x'"):
        read([HEADER, "\n", rows, "1e6,x,a\n"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("shift", range(4))
def test_a_chunk_may_end_inside_a_character_or_a_line_end(tmp_path, encoding, shift):
    lines = ["a" * shift + "\n"] + ["é\n"] * (CHUNK_BYTES // 3)
    (tmp_path / "a").write_bytes("".join(lines).replace("\n", "\r\n").encode(encoding))
    assert list(read_lines(tmp_path / "a", [])) == lines


def test_the_line_limit_holds_across_chunks(read, long_lines):
    long_lines[9001] = "9000,1,".ljust(MAX_LINE_CHARACTERS - 2, "a") + "\n"
    assert sum(map(len, read(long_lines)[0])) == ROW_COUNT
    long_lines[9001] = " " + long_lines[9001]
    with pytest.raises(InputError, match="line 9002: longer than"):
        read(long_lines)


def test_a_cut_off_gzip_keeps_every_whole_line(read, long_lines):
    packed = gzip.compress("".join(long_lines).encode())[:-5000]
    line_count = zlib.decompressobj(wbits=31).decompress(packed).count(b"\n")
    batches, (warning,) = read(packed)
    assert np.concatenate(batches).tolist() == list(range(line_count - 1))
    assert f"cut off after line {line_count};" in warning


def test_files_joined_end_to_end_are_read_as_one(read, long_lines):
    long_lines.insert(9000, "\ufeff" + HEADER)
    batches, warnings = read(long_lines)
    assert (sum(map(len, batches)), warnings) == (ROW_COUNT, [])
