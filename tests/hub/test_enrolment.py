"""Enrolment through the hub's desk, with a simulated wearer who does as they are asked."""

import gzip
import hashlib
import json
import os
import re
import subprocess
from contextlib import contextmanager
from dataclasses import replace

import pytest

from stridehub.cli.model import bundle_files
from stridehub.errors import InputError
from stridehub.hub.booth import ATTENTION_S
from stridehub.hub.control import make_change
from stridehub.signals.events import GAIT_CLASSES
from stridehub.signals.layouts import layout_document
from stridehub.simulator.cast import Character
from stridehub.simulator.patterns import PATTERNS
from stridehub.wire.frames import Pressure
from tests.support.models import DEMO_MODEL, altered_demo_model
from tests.support.processes import BIN, query, refusal, stridehub, wait_for
from tests.support.rig import SHOES, Rig, enrol
from tests.support.walks import OWN_LAYOUT

SEATED = Character("Ada", 1, (("sitting", 30),))


class Staff:
    def __init__(self, rig, kind):
        self.rig = rig
        self.number = rig.ask("start_enrolment", name="Ada", kind=kind, agreed=True)

    def ask(self, request, **arguments):
        return self.rig.ask(request, enrolment_id=self.number, **arguments)

    def accept(self):
        return self.ask("accept", model_id=self.ask("enrolment")["model_id"])

    def when(self, condition):
        return wait_for(lambda: condition(view := self.ask("enrolment")) and view)

    def when_trained(self):
        self.rig.speed = 1  # leave the trainer the core
        return self.when_idle()

    def when_idle(self):
        return self.when(lambda view: view["phase"] in ("ready", "review"))

    def record(self, *labels):
        for label in labels:
            self.ask("record", label=label)
            view = self.when_idle()
        return view

    def stop_after(self, label, useful_s):
        self.ask("record", label=label)
        self.when(lambda view: view["take"]["useful_s"] >= useful_s)
        self.ask("stop")
        return self.when_idle()


@contextmanager
def enrolling(folder, kind="posture", character=SEATED, **options):
    with Rig(folder) as rig, rig.acting(character, **options):
        yield Staff(rig, kind)


@pytest.mark.slow
def test_staff_record_a_model_for_everyone_and_leave_no_trace_in_the_record(tmp_path):
    enrol(tmp_path, model=None)
    enrol(tmp_path, "Ben", {}, model=None)
    layout = json.dumps(layout_document(OWN_LAYOUT))
    for foot, number in SHOES.items():
        make_change(tmp_path, "pair_device", device_id=number, name="Ada", foot=foot, layout=layout)
    with enrolling(tmp_path, "gait-class") as staff:
        staff.record(*reversed(GAIT_CLASSES))
        staff.ask("train")
        listing = subprocess.check_output(
            ["ps", "-ww", "--ppid", str(os.getpid()), "-o", "ni,args"]
        )
        assert re.search(rb"^ *19 .* stridehub_training gait-class", listing, re.M)
        view = staff.when_trained()
        assert (view["problem"], view["model"]["good"]) == (None, True)
        assert "Everyone without their own now has" in staff.accept()
        wearers = staff.rig.ask("status")["wearers"]
    assert [each["models"] for each in wearers] == [{"gait-class": {"id": 1, "problem": None}}] * 2
    for table in ("strides", "standing", "days", "takes"):
        assert query(tmp_path, f"SELECT * FROM {table}") == []
    assert not (tmp_path / "training").exists()
    with Rig(tmp_path) as rig:
        rig.walk(("normal-gait", 10))
        assert rig.wearer()["gait_class"] == "normal-gait"


def test_stop_keeps_what_is_useful_and_takes_add_up_across_a_restart(tmp_path):
    enrol(tmp_path, model=None)
    with enrolling(tmp_path) as staff:
        staff.rig.speed = 5
        assert "Nothing was kept" in staff.stop_after("upright", 0)["last_take"]
        staff.rig.speed = 15
        kept_s = staff.stop_after("upright", 12)["steps"][1]["useful_s"]
        assert 12 <= kept_s < 45
        with pytest.raises(InputError, match=r"Walk as usual.* has 0 s, and needs at least 30 s"):
            staff.ask("train")
    with enrolling(tmp_path) as staff:
        assert staff.record("upright")["steps"][1]["useful_s"] == pytest.approx(60, abs=1)
        staff.ask("clear", label="upright")
        assert staff.ask("enrolment")["steps"][1]["useful_s"] == 0


def test_a_dead_sensor_is_named_as_they_walk_and_afterwards(tmp_path):
    def cut_wire(time_s, frame):
        if frame.place == "right" and isinstance(frame.body, Pressure):
            frame.body.counts[:, 4] = 1023
        return [frame]

    enrol(tmp_path, model=None)
    with enrolling(tmp_path, change=cut_wire) as staff:
        view = staff.record("upright")
    assert [each for each in view["sensors"] if not each["responds"]] == [
        {"foot": "right", "site": "met3", "responds": False}
    ]
    assert (len(view["sensors"]), view["steps"][1]["silent"]) == (16, ["right met3"])


@pytest.mark.slow
def test_a_poor_model_is_saved_but_cannot_be_turned_on(tmp_path):
    enrol(tmp_path, model=None)
    alike = replace(SEATED, habits={"slouched": PATTERNS["normal-gait"]})
    with enrolling(tmp_path, character=alike) as staff:
        staff.record("slouched", "upright")
        staff.ask("train")
        assert not staff.when_trained()["model"]["good"]
        with pytest.raises(InputError, match="Read its result first"):
            staff.ask("accept", model_id=99)
        assert "Record longer, straight walks" in staff.accept()
        assert "posture" in staff.rig.ask("status")["wearers"][0]["models"]
        with pytest.raises(InputError, match="wrong too often"):
            make_change(tmp_path, "set_cue_rules", name="Ada", rules={"enabled": True})


def test_no_cue_while_enrolling_until_staff_have_left(tmp_path):
    enrol(tmp_path)
    with Rig(tmp_path) as rig:
        with rig.acting(SEATED):
            Staff(rig, "posture")
        rig.walk(("slouched", 30))
        assert (rig.wearer()["cue_hold"], rig.wearer()["cue_count"]) == ("enrolling", 0)
        rig.wait(ATTENTION_S)
        rig.walk(("slouched", 30))
        assert rig.wearer()["cue_count"] == 1


def test_a_restart_keeps_the_take_and_staff_stay_out_of_the_record(tmp_path):
    enrol(tmp_path)
    with enrolling(tmp_path, "gait-class", speed=8) as staff:
        staff.ask("record", label="normal-gait")
        staff.when(lambda view: view["take"]["useful_s"] > 11)
    with Rig(tmp_path) as rig:
        rig.walk(("slouched", 30))
        assert (rig.wearer()["stride_count"], rig.pin_states) == (0, [False])
        assert [take["useful_s"] > 11 for take in rig.rows("takes")] == [True]


def test_every_recording_is_of_the_same_shoes_and_a_model_uses_no_other(tmp_path):
    enrol(tmp_path, model=None)
    with enrolling(tmp_path) as staff:
        staff.stop_after("upright", 11)
        (take,) = query(tmp_path, "SELECT csv_gz FROM takes")
        ours = hashlib.sha256(gzip.decompress(take["csv_gz"])).hexdigest()
        sources = {"recordings": [{"sha256": ours}, {"sha256": "another person's"}]}
        mixed = bundle_files(altered_demo_model(tmp_path / "model", data=sources), "posture")
        with pytest.raises(InputError, match="other recordings"):
            staff.ask("offer", files=mixed)
        make_change(tmp_path, "unpair_device", device_id=SHOES["right"])
        with pytest.raises(InputError, match="not the shoes of the earlier recordings"):
            staff.ask("record", label="slouched")
        assert "right" not in {each["foot"] for each in staff.ask("enrolment")["sensors"]}


def test_what_cannot_be_done_says_what_to_do(tmp_path):
    one_shoe = {"change": lambda time_s, frame: [frame] * (frame.place == "left")}
    enrol(tmp_path, model=None)
    enrol(tmp_path, "Ben", {}, model=None)
    with enrolling(tmp_path, **one_shoe) as staff:
        for arguments, message in [
            ({"agreed": False}, "First confirm this: The resident agrees"),
            ({"name": "Ben"}, "Pair them"),
            ({"kind": "gait-class"}, "Finish or discard that first"),
        ]:
            start = {"name": "Ada", "kind": "posture", "agreed": True} | arguments
            with pytest.raises(InputError, match=message):
                staff.rig.ask("start_enrolment", **start)
        for request, arguments, message in [
            ("record", {"label": "upright"}, "right shoe is not heard. Switch it on"),
            ("record", {"label": "../x"}, "no step"),
            ("accept", {"model_id": 1}, "Train one first"),
            ("offer", {"files": bundle_files(DEMO_MODEL, "posture")}, "other recordings"),
            ("offer", {"files": bundle_files(DEMO_MODEL, "gait-class")}, "not a posture model"),
        ]:
            with pytest.raises(InputError, match=message):
                staff.ask(request, **arguments)
        staff.ask("discard")
        with pytest.raises(InputError, match="is over"):
            staff.ask("train")


@pytest.mark.slow
def test_the_command_line_records_here_and_trains_on_a_laptop(tmp_path):
    hub, laptop = tmp_path / "hub", tmp_path / "laptop"
    command = ("enrol", "ada", "--data-dir", hub)
    enrol(hub, model=None)
    assert "not running" in refusal(*command)
    with Rig(hub) as rig, rig.acting(SEATED):
        saved = stridehub(*command, "--save", laptop, input="y\ny\ny\n")
        assert "Every sensor responds" in saved.stderr
        program, *arguments = saved.stdout.splitlines()[1].split()
        stridehub(*arguments, program=BIN / program, cwd=laptop)
        done = stridehub(*command, "--model", laptop / "model", input="accept\n")
        assert "Ada now has posture model 1. That is good enough to cue" in done.stdout
        assert rig.ask("status")["wearers"][0]["models"]["posture"]["id"] == 1
