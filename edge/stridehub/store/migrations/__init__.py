"""The schema, as migrations: each is an SQL file here. A released one is never edited."""

from importlib.resources import files

from sqlite_utils import Database, Migrations

NAMES = (
    "people_and_devices",
    "measurements",
    "baselines_and_alerts",
    "accounts_and_erasure",
    "outbox_and_ward",
)


migrations = Migrations("stridehub")


def _register(name: str) -> None:
    @migrations(name=name)
    def run(db: Database) -> None:
        """`executescript` would commit, and a migration must be all or nothing."""
        for statement in (files(__name__) / f"{name}.sql").read_text("utf-8").split(";"):
            db.execute(statement)


for _name in NAMES:
    _register(_name)
