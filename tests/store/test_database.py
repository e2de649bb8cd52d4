import sqlite3
from contextlib import closing

import pytest

from stridehub.errors import InputError
from stridehub.signals.events import Walk
from stridehub.store.changes import apply_change
from stridehub.store.database import open_for_writing, reading
from stridehub.store.journal import Author
from stridehub.store.queries import cue_times_s, wearer_history
from stridehub.store.records import Cue, Record, Stamp, register_boot, write_record
from stridehub.store.storage import Storage
from stridehub.store.writer import Writer

WALK = Walk(0, 10, 16, 96)


def stamp(uptime_s=0.0, at=1.8e9, trusted=True):
    return Stamp(at, "2027-01-15", trusted, uptime_s)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "odd ?#% name.db"


@pytest.fixture
def db(path):
    with closing(open_for_writing(path)) as db:
        apply_change(db, "add_wearer", {"name": "Ada"}, Author("Test", 0))
        assert [register_boot(db, name) for name in ("first", "second", "first")] == [1, 2, 1]
        yield db


def test_commits_survive_a_power_cut_and_readers_cannot_write(db, path):
    assert [db.execute(f"PRAGMA {p}").fetchone()[0] for p in ("journal_mode", "synchronous")] == [
        "wal",
        2,
    ]
    with reading(path) as reader, pytest.raises(sqlite3.OperationalError, match="readonly"):
        reader.execute("DELETE FROM wearers")


@pytest.mark.parametrize("kind", ["newer release", "another program", "cannot be opened"])
def test_a_database_that_is_not_ours_is_refused_untouched(path, kind):
    if kind == "newer release":
        with closing(open_for_writing(path)) as db:
            db.execute("UPDATE _sqlite_migrations SET name = 'later' WHERE name = 'measurements'")
    elif kind == "another program":
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("CREATE TABLE recipes (name)")
    else:
        path.write_text("not a database " * 100)
    before = path.read_bytes()
    with pytest.raises(InputError, match=kind):
        open_for_writing(path)
    assert path.read_bytes() == before


@pytest.fixture
def storage(tmp_path):
    with closing(Storage(tmp_path, "first", stamp)) as storage:
        apply_change(storage.writable(), "add_wearer", {"name": "Ada"}, Author("Test", 0))
        yield storage


def test_records_wait_out_a_full_disk_and_the_excess_is_counted(storage):
    writer, db = Writer(storage, capacity=2000), storage.writable()
    db.execute(f"PRAGMA max_page_count = {db.execute('PRAGMA page_count').fetchone()[0]}")
    for record in [Record(1, stamp(), WALK)] * 2005 + [
        Record(1, stamp(), Cue("slouching", "bedside"))
    ]:
        writer.add(record)
    writer.start()
    writer.submit(lambda db: db.execute("PRAGMA max_page_count = 100000")).result()
    writer.stop()
    assert (db["walks"].count, db["cues"].count, writer.dropped_count) == (2000, 1, 5)
    assert wearer_history(db, 1, 1, stamp())["today"]["walking_s"] == 20_000
    assert writer.problem is None


def test_one_impossible_record_does_not_hold_up_the_rest(storage):
    writer, db = Writer(storage), storage.writable()
    writer.start()
    for wearer_id, walk in ((1, WALK), (1, Walk(0, None, 4, 90)), (99, WALK), (1, WALK)):
        writer.add(Record(wearer_id, stamp(), walk))  # 99 was erased meanwhile, which is no fault
    writer.stop()
    assert (db["walks"].count, writer.dropped_count) == (2, 1)


@pytest.mark.parametrize(
    ("boot_id", "now", "cue_age_s", "shown_age_s"),
    [
        (1, stamp(600, at=0, trusted=False), 100, 100),  # the date jumped, in the same boot
        (2, stamp(50, at=1.8e9 + 9000), 9000, 9000),
        (2, stamp(50, at=1.9e9, trusted=False), 50, None),  # in doubt, it was just before this boot
    ],
)
def test_a_cues_age_never_comes_from_an_untrusted_clock(db, boot_id, now, cue_age_s, shown_age_s):
    write_record(db, 1, Record(1, stamp(500), Cue("slouching", "bedside")))
    assert cue_times_s(db, 1, boot_id, now) == [now.uptime_s - cue_age_s]
    assert wearer_history(db, 1, boot_id, now)["last_cue"]["age_s"] == shown_age_s
