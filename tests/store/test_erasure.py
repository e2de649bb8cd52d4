import shutil
from contextlib import closing
from datetime import date

import pytest

from stridehub.store.backups import last_expiry, list_backups, make_backup
from stridehub.store.database import DATABASE_NAME, open_for_writing
from tests.support.days import day_after
from tests.support.processes import query, refusal, stridehub
from tests.support.rig import SHOES, Rig, enrol

NAME = "Xanthe Quillfeather"
DEVICES = SHOES | {"belt": 0xA3}


def names(folder):
    return [row["name"] for row in query(folder, "SELECT name FROM wearers")]


def test_nothing_of_an_erased_wearer_is_left_in_any_table_or_byte(tmp_path):
    enrol(tmp_path, NAME, DEVICES)
    enrol(tmp_path, "Ben", {}, model=None)
    with Rig(tmp_path) as rig:
        rig.walk(("slouched", 30), ("normal-standing", 8), ("slouched", 5), shoes=DEVICES)
        days = {"first": "2027-01-01", "last": "2027-01-02"}
        rig.change("add_episode", name=NAME, title="Quillfeather's fall", **days)
        rig.change("move_shoes", name=NAME, to="Ben")
        assert "No backup on this hub holds them" in rig.change("erase_wearer", name=NAME)
        status = rig.status()
        assert [each["name"] for each in status["wearers"]] == ["Ben"]
        assert status["hub"]["dropped_record_count"] == 0
        for path in tmp_path.rglob("*"):
            assert not path.is_file() or b"Quillfeather" not in path.read_bytes(), path
        assert "since been erased" in rig.client().text("/changes")
    with closing(open_for_writing(tmp_path / DATABASE_NAME)) as db:
        for table in db.tables:
            if "wearer_id" in table.columns_dict:
                assert table.count_where("wearer_id = 1") == 0, table.name
        assert (db["model_files"].count, db["erasures"].count_where("scrubbed")) == (0, 1)


@pytest.mark.parametrize("way", ["restore", "restore over a damaged file", "copied by hand"])
def test_no_restore_brings_them_back(tmp_path, way):
    here = ("--data-dir", tmp_path)
    enrol(tmp_path, NAME, model=None)
    enrol(tmp_path, "Ben", {}, model=None)
    backup = make_backup(tmp_path, str(date.today())).path
    said = stridehub("wearer", "erase", NAME, "--yes", *here).stdout
    expiry = date.fromisoformat(day_after(7, str(date.today())))
    assert f"expires on {expiry.day} {expiry:%B %Y}" in said
    if way == "copied by hand":
        shutil.copy(backup, tmp_path / DATABASE_NAME)
        with Rig(tmp_path) as rig:
            assert [each["name"] for each in rig.status()["wearers"]] == ["Ben"]
        return
    if "damaged" in way:
        (tmp_path / DATABASE_NAME).write_bytes(b"not a database" * 500)
    assert ("damaged database is kept" in stridehub("restore", backup, *here).stdout) == (
        "damaged" in way
    )
    assert names(tmp_path) == ["Ben"]
    assert b"Quillfeather" not in (tmp_path / DATABASE_NAME).read_bytes()


@pytest.mark.parametrize("days_without_them", [0, 1, 3])
@pytest.mark.parametrize("backed_up_today", [False, True])
def test_the_last_backup_goes_on_the_day_that_was_said(
    ada, tmp_path, days_without_them, backed_up_today
):
    (uid,) = ada.execute("SELECT uid FROM wearers").fetchone()
    for day in range(3):
        last = make_backup(tmp_path, day_after(day))
    ada.execute("DELETE FROM wearers")
    newest = 2 + days_without_them
    for day in range(3, newest + 1):
        make_backup(tmp_path, day_after(day))
    said = last_expiry(tmp_path, uid, date.fromisoformat(day_after(newest + (not backed_up_today))))
    while last.path.exists():
        make_backup(tmp_path, day_after(newest := newest + 1))
    assert str(said) == day_after(newest)
    assert len(list_backups(tmp_path)) == 7


def test_erasing_asks_first(tmp_path):
    enrol(tmp_path, model=None)
    stridehub("wearer", "erase", "Ada", "--data-dir", tmp_path, input="n\n", check=False)
    assert "Did you mean" in refusal("wearer", "erase", "Adda", "--yes", "--data-dir", tmp_path)
    assert names(tmp_path) == ["Ada"]
