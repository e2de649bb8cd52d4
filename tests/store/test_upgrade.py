"""What each release stored opens whole. `released/` holds a dump of each one's database."""

import sqlite3
from contextlib import closing
from pathlib import Path
from statistics import fmean

import pytest

from stridehub.store.database import DATABASE_NAME, open_for_writing
from stridehub.store.hours import days_between
from stridehub.store.walks import steps_of, strides_of
from tests.support.rig import Rig

DUMPS = sorted(Path(__file__).with_name("released").glob("*.sql"))


@pytest.fixture(params=DUMPS, ids=lambda path: path.stem)
def before(request, tmp_path):
    """Every table's rows, as the release left them in `tmp_path`."""
    with closing(sqlite3.connect(tmp_path / DATABASE_NAME)) as db:
        db.executescript(request.param.read_text("utf-8"))
        db.row_factory = sqlite3.Row
        tables = db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {
            name: [dict(row) for row in db.execute(f"SELECT * FROM {name}")]
            for (name,) in tables
            if "sqlite" not in name
        }


def test_every_row_is_still_there(before, tmp_path):
    with closing(open_for_writing(tmp_path / DATABASE_NAME)) as db:
        for table, rows in before.items():
            after = list(db.query(f"SELECT * FROM {table}"))
            assert [{k: new[k] for k in old} for old, new in zip(rows, after, strict=True)] == rows
        assert db.execute("PRAGMA foreign_key_check").fetchall() == []


def test_old_walks_find_their_strides_and_are_charted(before, tmp_path):
    with closing(open_for_writing(tmp_path / DATABASE_NAME)) as db:
        walks, belt_walks = list(db["walks"].rows), list(db["belt_walks"].rows)
        assert [len(strides_of(db, w)) for w in walks] == [w["stride_count"] for w in walks] != []
        assert [len(steps_of(db, w)) for w in belt_walks] == [w["step_count"] for w in belt_walks]
        (day,) = days_between(db, 1, "0", "9")
    speeds = [s["speed_m_s"] for s in before["strides"] if s["speed_m_s"] and not s["excluded"]]
    assert day.values["speed"] == pytest.approx(fmean(speeds))
    assert day.values["walking"] == pytest.approx(sum(w["duration_s"] for w in walks) / 60)


def test_the_hub_goes_on_from_it(before, tmp_path):
    with Rig(tmp_path) as rig:
        rig.walk(("normal-gait", 10))
        assert rig.wearer()["stride_count"] > len(before["strides"])
        for path in ("", "/setup", "/summary", "/walks/shoes/1", "/walks/belt/1"):
            assert "Zoë O'Brien" in rig.client().text(f"/wearers/1{path}")
