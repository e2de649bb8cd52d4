"""Real processes, each killed in mid-stream."""

import json
from contextlib import ExitStack, closing
from datetime import date

from stridehub.signals.events import Walk
from stridehub.simulator.history import Past, write_history
from stridehub.store.database import DATABASE_NAME, open_for_writing
from stridehub.store.records import Record, Stamp, register_boot, write_record
from stridehub.ward.broker import Broker
from tests.support.broker import Mosquitto, client
from tests.support.processes import query, running, wait_for
from tests.support.rig import enrol

WALKS, DAYS = 4000, 40


def test_the_ward_ends_with_every_record_exactly_once(tmp_path, mosquitto):
    def start(command, folder):
        return parts.enter_context(running(command, cwd=folder))

    def stored():
        return query(station, "SELECT count(*) AS n FROM ward_records")[0]["n"]

    def in_mid_stream():
        before = stored()
        wait_for(lambda: stored() > before)
        assert stored() < WALKS

    room = mosquitto.settings(tmp_path / "room", "room-1")
    station = mosquitto.settings(tmp_path / "station", "ward")
    enrol(room, model=None)
    with closing(open_for_writing(room / DATABASE_NAME)) as db, db.atomic():
        write_history(db, 1, Past(0.6, 2, 2, 30, 13, declining_days=7), date.today(), DAYS, False)
        boot_id, today = register_boot(db, "earlier"), str(date.today())
        for n in range(WALKS):
            write_record(
                db, boot_id, Record(1, Stamp(1.8e9 + n, today, True, n), Walk(0, n + 1, 9, 90))
            )

    with ExitStack() as parts:
        ward, hub = start("ward", station), start("run", room)
        in_mid_stream()
        hub.process.kill()
        wait_for(lambda: "Hub silent" in ward.get())  # by its last will
        hub = start("run", room)
        in_mid_stream()
        mosquitto.__exit__()
        wait_for(lambda: "not hearing the hubs" in ward.get() and "not being told" in hub.get())
        parts.enter_context(mosquitto)
        in_mid_stream()
        ward.process.kill()
        # The broker takes all the rest, and has nobody to give it to.
        wait_for(lambda: hub.status()["hub"]["mqtt"]["waiting_count"] == 0 and all_posted(room))
        assert stored() < WALKS
        ward = start("ward", station)
        wait_for(lambda: not query(room, "SELECT 1 FROM outbox"))
        wait_for(lambda: "Walking less steadily" in ward.get() and "Hub silent" not in ward.get())

    records = [
        (r["kind"], json.loads(r["record"])) for r in query(station, "SELECT * FROM ward_records")
    ]
    assert sorted(r["duration_s"] for kind, r in records if kind == "walk") == [
        *range(1, WALKS + 1)
    ]
    days = [row["day"] for row in query(room, "SELECT DISTINCT day FROM hours ORDER BY day")]
    assert sorted(r["day"] for kind, r in records if kind == "day") == days[:DAYS]
    assert [kind for kind, _ in records].count("alert") == 1


def all_posted(room):
    marks = query(room, "SELECT mark FROM posted WHERE kind = 'walk'")
    return json.loads(marks[0]["mark"])[0] == WALKS and not query(
        room, "SELECT 1 FROM outbox WHERE NOT sent"
    )


def test_the_demo_publishes_to_a_plain_broker(tmp_path):
    with Mosquitto(tmp_path / "broker", plain=True) as mosquitto:
        listener = client(Broker("127.0.0.1", mosquitto.port, False, "listener"))
        with listener as (_, heard):
            with running("demo", "--port", 0, "--mqtt", f"mqtt://127.0.0.1:{mosquitto.port}"):
                wanted = {f"stridehub/demo/{kind}" for kind in ("status", "day", "alert")}
                wait_for(lambda: wanted <= {topic for topic, _ in heard})
            wait_for(lambda: json.loads(heard[-1][1]).get("online") is False)
    assert {json.loads(payload)["format_version"] for _, payload in heard} == {1}
