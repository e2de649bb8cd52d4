import csv
import gzip
import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stridehub.errors import InputError
from stridehub.recordings.reader import Recording
from stridehub.recordings.writer import csv_text, write_recording
from stridehub.signals.blocks import PressureBlock
from stridehub.signals.layouts import PHYSIONET_8
from tests.support.walks import OWN_LAYOUT, blocks_of, simulate

CLEAN = "time_s,left_force_heel_n,left_force_toe_n\n0.00,1.5,20.25\n0.02,2.5,30.25\n"
ROWS = [[0.0, 1.5, 20.25], [0.02, 2.5, 30.25]]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "walk.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        recording = Recording(path)
        blocks = [block for blocks in recording.batches() for block in blocks]
        return recording, blocks

    return read


def rows(block):
    return np.column_stack([block.time_s, block.force]).tolist()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        gzip.compress(CLEAN.encode()),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        ("Salle de séjour\n\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\n\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.upper(),
        "\n,,\n" * 40 + CLEAN,
        CLEAN.replace(",", " ").replace("time_s", '"time (s)"'),
        'time_s,label,left_force_heel_n,left_force_toe_n\n0,"a,\nb",1.5,20.25\n.02,5",2.5,30.25\n',
        CLEAN.rstrip(),
        "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
        "left_force_toe_n,time_s,left_force_heel_n\n20.25,0,1.5\n30.25,0.02,2.5\n",
    ],
)
def test_however_it_was_saved_the_samples_are_the_same(read, content):
    recording, (block,) = read(content)
    assert (rows(block), block.layout.sites, recording.warnings) == (ROWS, ("heel", "toe"), [])


def test_physionets_columns_land_on_their_feet_and_sites(read):
    _, (left, right) = read("\t".join(map(str, [0.01, *range(1, 17), 36, 100])) + "\r\n")
    assert (left.layout, left.foot, right.foot) == (PHYSIONET_8, "left", "right")
    assert rows(left) + rows(right) == [[0.01, *range(1, 9)], [0.01, *range(9, 17)]]


@pytest.mark.parametrize(
    ("extra", "warning"),
    [("0.04,3", "cut off"), ("0.02,9,9\n", "repeated"), ("-9,9,9\n", "backwards")],
)
def test_a_lost_row_is_reported(read, extra, warning):
    recording, (block,) = read(CLEAN + extra)
    assert rows(block) == ROWS
    assert warning in recording.warnings[0]


def test_a_last_line_cut_inside_a_number_is_not_misread(read):
    recording, (block,) = read("time_s,left_force_total_n,label\n0,512,a\n0.02,51")
    assert rows(block) == [[0, 512]]
    assert "Line 3, the last, is cut off" in recording.warnings[0]


@pytest.mark.parametrize("number", ["8.4610", "8.461E-1"])
@pytest.mark.parametrize("lost", range(5))
def test_a_cut_inside_the_last_cell_is_seen_among_numbers_of_one_form(read, number, lost):
    whole = "time_s,left_force_total_n" + "".join(f"\n{n / 50},{number}" for n in range(120))
    recording, (block,) = read(whole[: len(whole) - lost])
    assert block.force.ravel().tolist() == [float(number)] * (119 if lost else 120)
    assert recording.warnings == ["Line 121, the last, is cut off and was left out."] * bool(lost)


@pytest.mark.parametrize("cell", ["1,027.5", "1.027,5", "1\xa0027,5", "1\u202f027,5", "1'027.5"])
def test_thousands_may_be_grouped(read, cell):
    _, (block,) = read(f"time_s;left_force_total_n\n0;{cell}\n")
    assert rows(block) == [[0, 1027.5]]


def test_an_empty_cell_is_no_sample_and_never_zero(read):
    _, (block,) = read(CLEAN + "0.04,,\n0.06,,40\n")
    assert rows(block) == [*ROWS, [0.06, 2.5, 40]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b\n1,2\n", "line 1: not a known recording"),
        (CLEAN.splitlines()[0] + "\n", "no rows"),
        (CLEAN + "0.04,abc,1\n", "line 4, column left_force_heel_n: 'abc'"),
        (CLEAN + "0.04,inf,1\n", "line 4, column left_force_heel_n: 'inf'"),
        (CLEAN + "0.04,1,2,3\n", "line 4: 4 cells"),
        (CLEAN + '0.04,1,"2\n0.06,1,2\n', "never closed"),
        ("x" + "\t0" * 18 + "\n0.01" + "\t0" * 18 + "\n", "line 1, column time_s"),
        (CLEAN.replace("toe_n", "heel_n"), "appears twice"),
        (CLEAN.replace("toe_n", "toe_raw"), "mixes"),
        ("time_s,left_acc_x_m_s2\n0,1\n", "left_acc_y_m_s2 is missing"),
        ("time_s,left_force_a_n,format_version\n0,1,2\n", "newer release"),
        ("x" * 200_000, "longer than"),
        (gzip.compress(CLEAN.encode())[:10] + b"damaged" * 9, "damaged"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_bad_file_is_refused_with_its_place(read, content, message):
    with pytest.raises(InputError, match=f"walk.csv.*{message}"):
        read(content)


@given(st.integers(0, len(CLEAN)), st.binary(max_size=8), st.integers(0, 5))
def test_any_damage_gives_finite_samples_or_a_clear_error(read, at, junk, cut):
    try:
        _, blocks = read(CLEAN[:at].encode() + junk + CLEAN[at + cut :].encode())
    except InputError:
        return
    assert all(np.isfinite(rows(block)).all() for block in blocks)


@pytest.mark.parametrize("name", ["walk.csv", "walk.csv.gz"])
def test_what_is_written_is_read_back(tmp_path, name):
    written = blocks_of(simulate(("limp", 3)))
    write_recording(tmp_path / name, [written], label="limp", simulated=True)
    recording = Recording(tmp_path / name)
    (found,) = recording.batches()
    assert recording.simulated
    for before, after in zip(written, found, strict=True):
        assert (after.foot, after.layout) == (before.foot, before.layout)
        assert after.force == pytest.approx(before.force, abs=0.0051)


def rows_with_own_layout():
    blocks = blocks_of(simulate(("normal-gait", 1)))
    block = replace(next(b for b in blocks if isinstance(b, PressureBlock)), layout=OWN_LAYOUT)
    text = "".join(csv_text([[block]], label="walk", simulated=False))
    return block, list(csv.reader(text.splitlines()))


def saved(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_shoes_own_layout_travels_with_its_recording(read, delimiter):
    written, table = rows_with_own_layout()
    recording, (block,) = read(saved(table, delimiter))
    assert (block.layout, recording.warnings) == (OWN_LAYOUT, [])
    assert block.force == pytest.approx(written.force, abs=0.01)


def test_a_layout_that_is_lost_or_does_not_fit_is_reported(read):
    _, table = rows_with_own_layout()
    recording, (block,) = read(saved([table[0], *table[2:]]))
    assert block.layout.lengthwise is None
    assert "places are lost" in recording.warnings[0]
    with pytest.raises(InputError, match="cell8 is in only one of left_layout and the force"):
        read(saved([[row[0], *row[2:]] for row in table]))


def test_a_belt_keeps_its_accelerations_where_its_gyroscope_is_empty(read):
    names = [f"belt_acc_{a}_m_s2" for a in "xyz"] + [f"belt_gyr_{a}_deg_s" for a in "xyz"]
    _, (block,) = read(f"time_s,{','.join(names)}\n0,1,2,9,,,\n1,,,,4,5,6\n2,1,2,8,4,5,6\n")
    assert block.acc_m_s2.tolist() == [[1, 2, 9], [1, 2, 8]]
    assert block.gyr_deg_s.tolist() == [[0, 0, 0], [4, 5, 6]]
