import time
from contextlib import closing
from pathlib import Path

import pytest

from stridehub.hub.control import make_change
from stridehub.signals.events import Walk
from stridehub.store.backups import list_backups, make_backup
from stridehub.store.database import DATABASE_NAME, open_for_writing
from stridehub.store.records import Record, Stamp, register_boot, write_record
from tests.support.days import add_days, day_after, steady
from tests.support.processes import query, refusal, stridehub
from tests.support.rig import NOON, Rig, enrol

DAY_S, YEAR_S = 86_400, 365 * 86_400


def chores(rig, after_s=0):
    rig.wait(after_s)
    rig.hub.status.housekeeper.do_chores()


def walk_at(db, at, trusted=True):
    stamp = Stamp(at, time.strftime("%Y-%m-%d", time.localtime(at)), trusted, 0)
    write_record(db, register_boot(db, "earlier"), Record(1, stamp, Walk(0, 10, 16, 96)))


@pytest.fixture
def twelve_days(tmp_path):
    """A walk on each, and two whose dates were wrong: one long ago, and one yesterday."""
    enrol(tmp_path, model=None)
    with closing(open_for_writing(tmp_path / DATABASE_NAME)) as db, db.atomic():
        walk_at(db, NOON + 9 * YEAR_S, trusted=False)
        for days_ago in range(12, 0, -1):
            walk_at(db, NOON - days_ago * DAY_S)
        walk_at(db, 100.0, trusted=False)
    return tmp_path


def test_old_rows_go_and_their_summaries_stay(twelve_days):
    with Rig(twelve_days, keep_days=10) as rig:
        summaries = rig.rows("days"), rig.rows("hours")
        chores(rig, 60)
        assert len(rig.rows("walks")) == 14  # not until the clock has been steady for a while
        chores(rig, 3600)
        expected = [NOON - days_ago * DAY_S for days_ago in range(10, 0, -1)]
        assert [row["at"] for row in rig.rows("walks")] == [*expected, 100.0]
        assert (rig.rows("days"), rig.rows("hours")) == summaries


@pytest.mark.parametrize(
    ("jump_s", "synchronised"),
    [(7 * YEAR_S, True), (-YEAR_S, True), (1000 - NOON, True), (0, False)],
)
def test_a_wrong_clock_purges_nothing(twelve_days, jump_s, synchronised):
    with Rig(twelve_days, keep_days=12 if jump_s else 10) as rig:
        chores(rig, 60)
        rig.unix_offset_s, rig.synchronised = rig.unix_offset_s + jump_s, synchronised
        for _ in range(4):  # until it is even believed
            chores(rig, 9 * 3600)
        assert rig.status()["hub"]["clock_trusted"] == (jump_s in (7 * YEAR_S, -YEAR_S))
        assert len(rig.rows("walks")) == 14
        assert list_backups(twelve_days)[-1].day == "2027-01-15"


def test_a_backup_is_made_each_day_and_a_week_of_them_kept(tmp_path):
    enrol(tmp_path, model=None)
    with Rig(tmp_path) as rig:
        for _ in range(36):
            chores(rig, 6 * 3600)
        assert "Backed up today" in rig.client().text("/")
    assert [each.day for each in list_backups(tmp_path)] == [
        f"2027-01-{n}" for n in range(24, 17, -1)
    ]


def test_yesterday_is_reviewed_after_midnight(tmp_path):
    enrol(tmp_path, model=None)
    with closing(open_for_writing(tmp_path / DATABASE_NAME)) as db:
        add_days(db, 1, day_after(-22, "2027-01-15"), speed=steady(0.6, 20) + steady(0.4, 3))
    with Rig(tmp_path) as rig:
        chores(rig, 11 * 3600)
        assert rig.rows("alerts") == []
        chores(rig, 3700)
        assert "Walking more slowly than usual since Wednesday" in rig.client().text("/")


def test_damage_that_only_a_backup_would_meet_is_found_and_mended(tmp_path):
    enrol(tmp_path, model=None)
    with Rig(tmp_path) as rig:
        rig.walk(("normal-gait", 10), ("normal-standing", 12))
    (row,) = query(tmp_path, "SELECT rootpage FROM sqlite_master WHERE name = 'standing'")
    strides = query(tmp_path, "SELECT * FROM strides")
    with (tmp_path / DATABASE_NAME).open("r+b") as file:
        file.seek(4096 * (row["rootpage"] - 1))
        file.write(bytes(4096))
    with Rig(tmp_path) as rig:
        chores(rig, 60)
        assert list_backups(tmp_path) == []
        assert rig.rows("strides") == strides != []
        assert "may be missing" in rig.rows("journal")[-1]["what"]
        chores(rig, 60)
        assert len(list_backups(tmp_path)) == 1


@pytest.mark.parametrize("lost", [[], ["setup.db"]])
def test_a_rebuild_never_turns_on_a_cue_that_staff_turned_off(tmp_path, lost):
    enrol(tmp_path)
    stridehub("backup", "--data-dir", tmp_path)
    make_change(tmp_path, "set_cue_rules", name="Ada", rules={"enabled": False})
    (tmp_path / DATABASE_NAME).write_bytes(b"damaged!" * 999)
    for name in lost:
        (tmp_path / "backups" / name).unlink()
    with Rig(tmp_path) as rig:
        assert rig.wearer()["cue_hold"] == "off"


def test_a_restore_goes_back_but_keeps_what_it_replaced_and_todays_accounts(tmp_path):
    here = ("--data-dir", tmp_path)
    enrol(tmp_path)
    assert "holds no backups" in refusal("restore", *here)
    backup = stridehub("backup", *here).stdout.strip()
    make_change(tmp_path, "add_wearer", name="Ben")
    make_change(tmp_path, "add_account", account="Mo", password_hash="scrypt:x")
    (junk := tmp_path / "junk.db").write_bytes(b"junk" * 999)
    assert "damaged, or no database" in refusal("restore", junk, *here)
    assert "is there already" in refusal("backup", "--out", junk, *here)
    assert len(query(tmp_path, "SELECT * FROM wearers")) == 2

    stridehub("restore", backup, *here)
    (ada,) = query(tmp_path, "SELECT name, cue_rules ->> 'enabled' AS cued FROM wearers")
    assert (ada, len(query(tmp_path, "SELECT * FROM accounts"))) == ({"name": "Ada", "cued": 0}, 1)
    stridehub("restore", *here)
    assert len(query(tmp_path, "SELECT * FROM wearers")) == 2


def test_a_restore_leaves_shoes_with_whoever_has_them_now(tmp_path):
    enrol(tmp_path, model=None)
    make_change(tmp_path, "add_wearer", name="Ben")
    oldest, *_ = (make_backup(tmp_path, day_after(n)).path for n in range(7))
    make_change(tmp_path, "move_shoes", name="Ada", to="Ben")
    stridehub("restore", oldest, "--data-dir", tmp_path)
    assert query(tmp_path, "SELECT DISTINCT wearer_id FROM devices") == [{"wearer_id": 2}]
    assert oldest.exists()


@pytest.mark.parametrize("lose", [Path.unlink, lambda path: path.write_bytes(b"")])
def test_a_lost_database_is_not_taken_for_a_new_hubs(tmp_path, lose):
    enrol(tmp_path, model=None)
    lose(tmp_path / DATABASE_NAME)
    assert (
        "missing or empty"
        in stridehub("wearer", "add", "Ben", "--data-dir", tmp_path, check=False).stderr
    )
    with Rig(tmp_path) as rig:
        assert rig.wearer()["name"] == "Ada"
        assert "was rebuilt" in rig.client().text("/changes")
