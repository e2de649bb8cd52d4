import json

import pytest

from stridehub.cli.model import bundle_files
from stridehub.signals.calibration import FSR_402
from stridehub.store.alerts import alerts_of, outlook
from stridehub.store.baselines import baselines_of
from stridehub.store.hours import days_between
from tests.support.days import FIRST_DAY, add_days, add_wearer, change, day_after, review, steady
from tests.support.models import DEMO_MODEL


@pytest.fixture
def db(ada):
    add_days(ada, 1, FIRST_DAY, speed=steady(0.5, 20), walking=steady(30, 20))
    review(ada, day_after(20))
    return ada


def reasons(db, wearer_id=1):
    return [each["reason"] for each in baselines_of(db, wearer_id)]


@pytest.mark.parametrize(
    ("name", "arguments", "reason"),
    [
        ("set_aid", {"name": "Ada", "aid": "frame"}, "the walking aid changed"),
        ("unpair_device", {"device_id": 0xA1}, "the shoes changed"),
        (
            "set_scoring",
            {"name": "Ada", "weights": {"swing": 1}, "spread_method": None},
            "the score's weights changed",
        ),
        (
            "install_models",
            {"name": None, "files": bundle_files(DEMO_MODEL, "gait-class")},
            "a model changed",
        ),
        ("restart_baseline", {"name": "Ada"}, "staff started it"),
    ],
)
def test_a_new_baseline_begins_and_the_old_one_raises_nothing(db, name, arguments, reason):
    change(db, name, **arguments)
    assert reasons(db) == ["", reason]
    add_days(db, 1, day_after(20), speed=steady(0.3, 10))
    review(db, day_after(30))
    assert alerts_of(db, 1) == []
    assert [each["day_count"] for each in outlook(db, 1)["watches"]] == [10]


def test_other_changes_and_a_slip_put_right_keep_the_baseline(db):
    change(db, "rename_wearer", name="Ada", new_name="Adah")
    change(db, "set_cue_rules", name="Adah", rules={"daily_cap": 2})
    change(db, "pair_device", device_id=0xA3, name="Adah", foot="belt")
    for device_id in (0xA1, 0xA2):
        change(db, "unpair_device", device_id=device_id)
    assert reasons(db) == ["", "the shoes changed"]
    for device_id, foot in ((0xA1, "left"), (0xA2, "right")):
        change(db, "pair_device", device_id=device_id, name="Adah", foot=foot)
    assert reasons(db) == [""]
    assert [each["day_count"] for each in outlook(db, 1)["watches"]] == [20]


def test_the_day_of_a_change_keeps_all_its_walking(db):
    change(db, "set_aid", name="Ada", aid="stick")
    add_days(db, 1, day_after(19), speed=[0.3], walking=[5])
    (day,) = days_between(db, 1, day_after(19), day_after(19))
    assert day.values == pytest.approx({"speed": 0.3, "walking": 5 + steady(30, 20)[-1]})


def test_moved_shoes_keep_their_calibration_and_leave_the_record_behind(db):
    ben = add_wearer(db, "Ben", shoes=())
    db.execute(
        "UPDATE devices SET calibration = ?", [json.dumps({"sensors": {"met1": vars(FSR_402)}})]
    )
    change(db, "move_shoes", name="Ada", to="Ben")
    assert db["devices"].count_where("wearer_id = ? AND calibration IS NOT NULL", [ben]) == 2
    assert (reasons(db), days_between(db, ben, "0", "9")) == (["", "the shoes changed"], [])
    assert len(days_between(db, 1, "0", "9")) == 20
