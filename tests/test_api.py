import json

import numpy as np
import pytest

from stridehub import api
from tests.support.processes import stridehub
from tests.support.walks import simulated_file

LISTS = ("strides", "steps", "walks", "belt_walks")
COLUMNS = ["left_force_total_n", "time_s"]


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    return simulated_file(tmp_path_factory.mktemp("api") / "walk.csv", "limp", 25, imus=True)


def test_analyze_gives_what_the_command_prints(walk):
    printed = stridehub("analyze", walk, "--json", "--weight", "swing=1").stdout
    assert api.analyze(str(walk), weights={"swing": 1}) == json.loads(printed)


def test_a_stream_gives_the_files_events_as_it_goes(walk):
    names = walk.read_text().partition("\n")[0].split(",")
    used = [n for n, name in enumerate(names) if name.endswith(("_s", "_n", "_s2"))][::-1]
    rows = np.genfromtxt(walk, delimiter=",", skip_header=1, usecols=used)
    stream = api.Stream(names[n] for n in used)
    early = [stream.push(piece) for piece in (rows[0], [], *np.array_split(rows[1:], 40))]
    found = {key: [e for each in early for e in each[key]] for key in LISTS}
    whole = api.analyze(walk)
    assert len(found["strides"]) > len(whole["strides"]) - 8 > 10
    for key, rest in stream.finish().items():
        assert sorted(map(json.dumps, found[key] + rest)) == sorted(map(json.dumps, whole[key]))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[0, 1], [0, 1]], "must rise"),
        ([0, 0.0], "must rise"),
        ([0, 2, 3], "needs 2 numbers"),
        ([[0, 2], [3]], "not a table of numbers"),
        (["heavy", 2], "not a table of numbers"),
        ([0, np.nan], "no time"),
        ([np.inf, 2], "too large"),
    ],
)
def test_bad_rows_are_refused_and_change_nothing(rows, message):
    stream = api.Stream(COLUMNS)
    stream.push([0, 0.0])
    with pytest.raises(api.InputError, match=message):
        stream.push(rows)
    assert stream.push([0, 0.01]) == {key: [] for key in LISTS}


@pytest.mark.parametrize(
    "columns", [COLUMNS[:1], COLUMNS[1:], [*COLUMNS, "belt_acc_x_g"], COLUMNS * 2]
)
def test_bad_columns_are_refused(columns):
    with pytest.raises(api.InputError):
        api.Stream(columns)


def test_a_bad_option_names_the_choices(walk):
    with pytest.raises(api.InputError, match="Choose from: s, ms, us, ns"):
        api.analyze(walk, time_unit="minutes")
