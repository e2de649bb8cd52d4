"""The real process, on a disk that fills, turns read-only or damages the database."""

import resource
import sqlite3
import subprocess
from contextlib import closing

import pytest

from stridehub.store.database import DATABASE_NAME
from tests.support.bedside import Bedside, own_disk
from tests.support.processes import query, refusal, stridehub, wait_for

NOT_SAVING = "Nothing is being saved"


@pytest.fixture
def bedside(tmp_path):
    return Bedside(tmp_path)


def cues_then_resumes(bedside, mend):
    hub = bedside.hub
    assert bedside.walk() == 1
    wait_for(lambda: NOT_SAVING in hub.get())
    mend()
    wait_for(lambda: NOT_SAVING not in hub.get() and bedside.stride_count() > 25)
    assert (hub.wearer("Ada")["cue_count"], hub.status()["hub"]["dropped_record_count"]) == (1, 0)


@pytest.mark.parametrize("when", ["while running", "at the start"])
def test_a_full_disk_then_freed(bedside, when):
    def fill():
        subprocess.run([*inside, "cp", "/dev/zero", filler], capture_output=True, check=False)

    filler = bedside.data / "filler"
    with own_disk(bedside.data) as inside:
        if when == "at the start":
            fill()
        with bedside.running(*inside) as hub:
            fill()
            assert "disk is nearly full" in hub.get()
            cues_then_resumes(bedside, lambda: subprocess.run([*inside, "rm", filler], check=True))


def test_a_disk_that_is_read_only_from_the_start(bedside):
    def remount(how):
        subprocess.run(
            [*inside, "mount", "--options-mode=ignore", "-o", f"remount,{how}", bedside.data],
            check=True,
        )

    with own_disk(bedside.data) as inside:
        remount("ro")
        with bedside.running(*inside):
            cues_then_resumes(bedside, lambda: remount("rw"))
            command = [*inside[1:], bedside.hub.process.args[len(inside)], "wearer", "add", "Ben"]
            stridehub(*command, "--data-dir", bedside.data, program=inside[0])
            assert bedside.hub.wearer("Ben")


def test_a_disk_that_starts_refusing_every_write(bedside):
    """Linux lets only its own errors turn a disk read-only under an open file. This stands in."""

    def allow(most_bytes):
        resource.prlimit(
            hub.process.pid, resource.RLIMIT_FSIZE, (most_bytes, resource.RLIM_INFINITY)
        )

    with bedside.running(stderr=subprocess.DEVNULL) as hub:
        allow(0)
        cues_then_resumes(bedside, lambda: allow(resource.RLIM_INFINITY))


def scribble(path, table):
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as db:
        (page,) = db.execute(
            "SELECT rootpage FROM sqlite_master WHERE name = ?", [table]
        ).fetchone()
    with path.open("r+b") as file:
        file.seek(4096 * (page - 1))
        file.write(b"damaged!" * 512)


@pytest.mark.parametrize("damage", ["all of it", "emptied", "strides"])
def test_a_damaged_database(bedside, damage):
    here, path = ("--data-dir", bedside.data), bedside.data / DATABASE_NAME
    with bedside.running():
        bedside.walk("normal-gait", 12)
        backed_up = wait_for(lambda: query(bedside.data, "SELECT * FROM walks"))[0]["stride_count"]
        stridehub("backup", *here)
        stridehub("wearer", "add", "Ben", *here)
    if damage == "strides":
        scribble(path, "strides")
    else:
        path.write_bytes(b"damaged!" * 5000 * (damage == "all of it"))

    with bedside.running() as hub:
        assert bedside.walk() == 1
        wait_for(
            lambda: "damaged, and has been rebuilt" in hub.get() and NOT_SAVING not in hub.get()
        )
        wait_for(lambda: len(query(bedside.data, "SELECT * FROM strides")) > backed_up + 25)
        assert hub.wearer("Ben")
    (kept,) = bedside.data.glob("damaged-*.db")
    assert (b"damaged!" in kept.read_bytes()) == (damage != "emptied")
    assert query(bedside.data, "PRAGMA integrity_check") == [{"integrity_check": "ok"}]
    assert query(bedside.data, "PRAGMA foreign_key_check") == []


def test_a_newer_releases_database_is_refused_untouched(bedside):
    path = bedside.data / DATABASE_NAME
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("UPDATE _sqlite_migrations SET name = 'later' WHERE name = 'measurements'")
    before = path.read_bytes()
    assert "newer release" in refusal("run", cwd=bedside.folder)
    assert (path.read_bytes(), list(bedside.data.glob("damaged*"))) == (before, [])
