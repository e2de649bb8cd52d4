"""Zips, pipes, limits and progress."""

import gzip
import os
import pty
import subprocess
import tracemalloc
import zipfile

import pytest

from stridehub.api import analyze
from stridehub.errors import InputError
from stridehub.recordings.cells import MAX_COLUMNS
from stridehub.recordings.options import ReadOptions
from stridehub.recordings.reader import Recording
from stridehub.recordings.sources import MOST_TABLES
from tests.support.processes import BIN, stridehub

HEADER = "time_s,left_force_total_n\n"


def rows(count):
    return HEADER + "".join(f"{row / 100},{row % 7}\n" for row in range(count))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: {"a.csv": HEADER + "\n" * 30_000_000}, "unpacks to more than 400 times"),
        (lambda: gzip.compress(HEADER.encode() + b"\n" * 30_000_000), "unpacks to more than"),
        (lambda: {f"{n}.csv": "" for n in range(MOST_TABLES + 1)}, "more than 200 tables"),
        (lambda: "time_s" + ",left_force_a_n" * MAX_COLUMNS + "\n", "more than 2,000 columns"),
        (lambda: {"xl/workbook.xml": ""}, "is a spreadsheet"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(100), "is a spreadsheet"),
        (lambda: {"notes.txt": "Tuesday"}, "holds no recording"),
        (lambda: b"PK\x03\x04" + bytes(100), "cut off or damaged"),
        (lambda: {"a.csv": HEADER + "0,x\n"}, r"walk\.csv/a\.csv, line 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_a_recording_is_refused(save, content, message):
    path = save("")
    if isinstance(made := content(), dict):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in made.items():
                archive.writestr(name, text)
    else:
        save(made)
    with pytest.raises(InputError, match=message):
        analyze(path)


def test_a_zip_whose_data_is_damaged_is_refused(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", rows(100))
    path.write_bytes(path.read_bytes().replace(b"0.5,1", b"0.5,9"))
    with pytest.raises(InputError, match="damaged"):
        analyze(path)


def test_a_pipe_can_be_read():
    assert "stdin: 3 s" in stridehub("analyze", "/dev/stdin", input=rows(300)).stdout


def test_a_longer_file_takes_no_more_memory_and_reports_its_progress(save):
    def peak_bytes(count):
        path, shares = save(rows(count)), []
        tracemalloc.start()
        for _ in Recording(path, ReadOptions(progress=lambda _, s: shares.append(s))).batches():
            pass
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert (shares, shares[-1]) == (sorted(shares), 1)
        return peak, len(shares)

    (short, _), (long, report_count) = peak_bytes(60_000), peak_bytes(300_000)
    assert long < 1.2 * short
    assert report_count > 15


def test_a_terminal_gets_a_bar_and_a_log_does_not(save):
    path, (screen, terminal) = save(rows(200_000)), pty.openpty()
    command = [BIN / "stridehub", "analyze", path, "--json"]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, check=True)
    shown = os.read(screen, 100_000).decode()
    os.close(screen)
    os.close(terminal)
    assert shown.count("walk.csv  [") > 5
    assert "100%" in shown
    assert stridehub("analyze", path, "--json").stderr == ""
