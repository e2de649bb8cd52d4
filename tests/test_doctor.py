import os
import socket
import sqlite3
from contextlib import closing

import pytest

from stridehub.doctor import examine
from stridehub.hub.process import open_hub
from stridehub.hub.settings import read_settings
from stridehub.simulator.virtual_port import VirtualPort
from stridehub.store.backups import make_backup
from tests.support.bedside import Bedside, on_shifted_clock, own_disk, shift_clock
from tests.support.bluez.service import FakeBlueZ
from tests.support.processes import BIN, stridehub

TOPICS = [
    "Settings",
    "Hub",
    "Ports",
    "Bluetooth",
    "GPIO",
    "Broker",
    "Models",
    "Database",
    "Disk",
    "Clock",
    "Power",
]
BUZZER = '[[cue_output]]\nname = "bedside"\npin = 17\n'


@pytest.fixture
def bedside(tmp_path):
    bedside = Bedside(tmp_path)
    (sensor := tmp_path / "hwmon" / "hwmon1").mkdir(parents=True)
    (sensor / "name").write_text("rpi_volt\n")
    (sensor / "in0_lcrit_alarm").write_text("0\n")
    with closing(VirtualPort()) as port:
        (tmp_path / "ports" / "usb9").symlink_to(port.path)
        yield bedside


def failures(bedside):
    found = list(examine(bedside.folder / "stridehub.toml", bedside.folder / "hwmon"))
    assert all(line.detail for _, line in found if line.tone in ("warn", "bad")), "no cure"
    return {topic: f"{line.text} {line.detail}" for topic, line in found if line.tone == "bad"}


def edit(bedside, old, new):
    path = bedside.folder / "stridehub.toml"
    path.write_text(path.read_text().replace(old, new))


def change_database(bedside, sql):
    with closing(sqlite3.connect(bedside.data / "stridehub.db")) as db, db:
        db.execute(sql)


def test_a_sound_hub_passes_every_topic_whether_or_not_it_runs(bedside):
    with FakeBlueZ() as bluez:
        edit(bedside, "[web]", "[bluetooth]\n[web]")
        options = {"env": os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": bluez.address}}
        stopped = stridehub("doctor", cwd=bedside.folder, **options).stdout
        with bedside.running(**options):
            live = stridehub("doctor", cwd=bedside.folder, **options).stdout
    for text, words in ((stopped, "It is not running"), (live, "It is running, at http")):
        assert (
            list(dict.fromkeys(line[6:17].strip() for line in text.splitlines() if line[0] != " "))
            == TOPICS
        )
        assert (words in text, "The adapter is on" in text, "FAIL" in text) == (True, True, False)


FAULTS = {
    "Settings": (lambda b: edit(b, "port =", "prot ="), "unknown key 'prot'. Did you mean 'port'?"),
    "Hub": (lambda b: edit(b, "port = 0", 'certificate = "a"\nkey = "b"'), "for HTTPS"),
    "Ports": (lambda b: (b.folder / "ports" / "usb9").unlink(), "Plug a receiver in"),
    "Models": (lambda b: change_database(b, "UPDATE model_files SET content = x'00'"), "rollback"),
    "Database": (lambda b: (b.data / "stridehub.db").write_bytes(b"x" * 9999), "rebuilds"),
    "Power": (lambda b: (b.folder / "hwmon/hwmon1/in0_lcrit_alarm").write_text("1"), "official"),
}


@pytest.mark.parametrize("topic", FAULTS)
def test_a_fault_fails_its_own_topic_with_a_cure_and_nothing_is_changed(bedside, topic):
    assert failures(bedside) == {}
    cause, words = FAULTS[topic]
    cause(bedside)
    before = (bedside.data / "stridehub.db").read_bytes()
    found = failures(bedside)
    assert (list(found), words in found[topic]) == ([topic], True)
    assert (bedside.data / "stridehub.db").read_bytes() == before


def test_the_machines_own_faults_give_status_1(bedside):
    with socket.create_server(("127.0.0.1", 0)) as taken, own_disk(bedside.data) as inside:
        edit(bedside, "port = 0\n", f"port = {taken.getsockname()[1]}\n[bluetooth]\n{BUZZER}")
        shift_clock(bedside.folder, 86_400)
        no_bus = f"DBUS_SYSTEM_BUS_ADDRESS=unix:path={bedside.folder}/no-bus"
        faults = ("env", no_bus, "GPIOZERO_PIN_FACTORY=absent", *on_shifted_clock(bedside.folder))
        command = (*inside[1:], *faults, BIN / "stridehub", "doctor", "--config")
        done = stridehub(
            *command, bedside.folder / "stridehub.toml", program=inside[0], check=False
        )
    failed = [line.split()[1] for line in done.stdout.splitlines() if line.startswith("FAIL")]
    assert (done.returncode, failed) == (1, ["Hub", "Bluetooth", "GPIO", "Disk", "Clock"])


def test_a_running_hub_remembers_a_dip_in_the_supply(bedside):
    alarm, hwmon = bedside.folder / "hwmon/hwmon1/in0_lcrit_alarm", bedside.folder / "hwmon"
    make_backup(bedside.data, "2020-01-01")
    with open_hub(read_settings(bedside.folder / "stridehub.toml"), hwmon=hwmon) as hub:
        alarm.write_text("1\n")
        hub.status.housekeeper.watch_supply()
        alarm.write_text("0\n")
        assert "too low" in failures(bedside)["Power"]
