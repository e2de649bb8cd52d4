"""The database, its backups and its models."""

import sqlite3
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from stridehub.errors import InputError
from stridehub.inference.bundle import read_bundle
from stridehub.inference.models import POSTURE, load_model
from stridehub.simulator.cast import DEMO_MODELS
from stridehub.store.backups import list_backups, refuse_if_lost
from stridehub.store.database import DATABASE_NAME, is_damage, reading, refuse_foreign
from stridehub.store.models import read_model
from stridehub.store.restore import damaged_files
from stridehub.web.words import Line, Status, counted

STALE_BACKUP_DAYS = 2
REBUILD = "Run `stridehub backup` with the hub running: it then sees the damage, and rebuilds."


def database(folder: Path, hub: Status | None) -> Iterator[Line]:
    path = folder / DATABASE_NAME
    if hub and hub["database_problem"]:
        cure = "See Disk, below. Writing resumes by itself."
        yield Line(f"The hub cannot write to it: {hub['database_problem']}.", "bad", cure)
    for name in damaged_files(folder):
        cure = "If it happens again, replace the SD card. Delete that file once nobody needs it."
        yield Line(f"It was once damaged, and {name} was kept.", "warn", cure)
    try:
        refuse_if_lost(folder)
    except InputError as error:
        yield Line("It has been lost.", "bad", str(error))
        return
    if not path.exists():
        yield Line(f"There is no {path} yet.", "warn", "Start the hub, or check data_dir.")
        return
    yield _integrity(path)
    newest = next((each.day for each in list_backups(folder)), None)
    if hub and (problem := hub["chore_problems"].get("backup")):
        yield Line("The last backup failed.", "bad", problem)
    elif (
        newest is None or abs((date.today() - date.fromisoformat(newest)).days) > STALE_BACKUP_DAYS
    ):
        words = f"The newest backup is of {newest}." if newest else "There is no backup yet."
        yield Line(words, "warn", "Leave the hub running, or run `stridehub backup`.")
    else:
        yield Line(f"The newest backup is of {newest}.", "good")


def models(folder: Path, status: Status | None) -> Iterator[Line]:
    try:
        load_model(read_bundle(DEMO_MODELS, POSTURE))
    except (InputError, ImportError) as error:
        yield Line(f"No model can run: {error}", "bad", "Install stridehub again.")
        return
    problems = {
        each["id"]: each["problem"]
        for wearer in (status["wearers"] if status else ())
        for each in wearer["models"].values()
        if each["problem"]
    }
    try:
        with reading(folder / DATABASE_NAME) as db:
            rows = db.execute("SELECT id FROM models WHERE state = 'active'").fetchall()
            stored = [read_model(db, model_id) for (model_id,) in rows]
    except sqlite3.Error:
        stored = []  # the database's own check says why
    for each in stored:
        try:
            load_model(each.bundle())
        except InputError as error:
            problems[each.id] = str(error)
    for model_id, problem in problems.items():
        cure = f"Run `stridehub model rollback {model_id}`, or enrol again."
        yield Line(f"Model {model_id} cannot run: {problem.rstrip('.')}.", "bad", cure)
    if not problems:
        yield Line(f"The runtime works, with {counted(len(stored), 'model')} in use.", "good")


def _integrity(path: Path) -> Line:
    try:
        with reading(path) as db:
            refuse_foreign(db, path)
            (verdict,) = db.execute("PRAGMA integrity_check(1)").fetchone()
    except InputError as error:
        return Line("This release cannot use it.", "bad", str(error))
    except sqlite3.Error as error:
        cure = REBUILD if is_damage(error) else "Run this as the hub's user, and see Disk, below."
        return Line(f"{path} cannot be read: {error}.", "bad", cure)
    if verdict != "ok":
        return Line(f"{path} is damaged.", "bad", REBUILD)
    return Line(f"{path} is whole, at {path.stat().st_size / 1e6:,.1f} MB.", "good")
