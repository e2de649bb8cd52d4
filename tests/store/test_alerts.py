from datetime import date

import pytest

from stridehub.errors import InputError
from stridehub.store.alerts import alerts_of, outlook
from stridehub.web.alert_lines import alert_view
from tests.support.days import FIRST_DAY, add_days, change, day_after, review, steady

USUAL = {"speed": 0.5, "instability": 1.5, "asymmetry": 4, "walking": 30, "clearance": 15}


def live(db, first, count, heard_h=12, **levels):
    """Day by day, as a hub does."""
    for n in range(first, first + count):
        values = {name: steady(level, n + 1)[-1:] for name, level in (USUAL | levels).items()}
        add_days(db, 1, day_after(n), heard_h, **values)
        review(db, day_after(n + 1))


def found(db):
    return [[each["measure"] for each in alert["findings"]] for alert in alerts_of(db, 1)]


def acknowledge(db, alert_id=1, finding_count=1, note="Seen by the GP"):
    arguments = {"alert_id": alert_id, "finding_count": finding_count, "note": note}
    return change(db, "acknowledge_alert", name="Ada", **arguments)


@pytest.mark.parametrize(
    ("name", "level", "words"),
    [
        ("speed", 0.36, "Walking more slowly than usual since Monday"),
        ("instability", 2.8, "Walking less steadily than usual since Monday"),
        ("asymmetry", 14, "Stepping less evenly than usual since Monday"),
        ("walking", 10, "Walking less than usual since Monday"),
    ],
)
def test_a_sustained_change_raises_one_alert_with_its_evidence(ada, name, level, words):
    live(ada, 0, 20)
    live(ada, 20, 2, **{name: level})
    assert found(ada) == []
    live(ada, 22, 1, **{name: level})
    (alert,) = alerts_of(ada, 1)
    (finding,) = alert["findings"]
    assert [day for day, _ in finding["days"]] == [day_after(n) for n in (20, 21, 22)]
    assert finding["level"] == pytest.approx(level, rel=0.02)
    assert finding["usual"]["typical"] == pytest.approx(USUAL[name], rel=0.01)
    assert alert_view(alert, date.fromisoformat(day_after(23))).headline == words
    acknowledge(ada)
    live(ada, 23, 60, **{name: level})
    assert found(ada) == [[name]]
    assert outlook(ada, 1)["alerts"][0]["note"] == "Seen by the GP"


@pytest.mark.parametrize(
    ("days", "levels"),
    [
        (30, {"clearance": 3}),
        (30, {"speed": 0.8, "instability": 0.7, "walking": 90, "asymmetry": 0}),
        (30, {"speed": 0.47}),
        (1, {"speed": 0.05, "walking": 0}),
        (30, {"walking": 3, "heard_h": 2}),
        (30, {"walking": 15, "heard_h": 7}),
    ],
    ids=["toe clearance", "better", "too small", "one bad day", "flat battery", "on half the day"],
)
def test_these_raise_none(ada, days, levels):
    live(ada, 0, 28)
    live(ada, 28, days, **levels)
    live(ada, 28 + days, 5)
    assert found(ada) == []


def test_nothing_is_judged_before_two_weeks(ada):
    live(ada, 0, 8)
    live(ada, 8, 8, speed=0.2)
    assert found(ada) == []


def test_a_slow_decline_does_not_drag_the_baseline_along(ada):
    for week in range(16):
        live(ada, 7 * week, 7, speed=0.5 - 0.006 * week)
    assert found(ada) == [["speed"]]


def test_what_is_found_before_staff_look_joins_the_same_alert(ada):
    live(ada, 0, 20)
    live(ada, 20, 5, speed=0.38)
    live(ada, 25, 4, speed=0.38, instability=3)
    assert found(ada) == [["instability", "speed"]]
    with pytest.raises(InputError, match="More has been found"):
        acknowledge(ada)
    with pytest.raises(InputError, match="A note needs"):
        acknowledge(ada, finding_count=2, note=" ")
    acknowledge(ada, finding_count=2)
    with pytest.raises(InputError, match="Nia has acknowledged"):
        acknowledge(ada, finding_count=2, note="Another")


def test_a_further_drop_or_a_relapse_is_a_new_alert(ada):
    live(ada, 0, 20)
    for number, (first, speed) in enumerate([(20, 0.4), (35, 0.25), (50, 0.5), (65, 0.4)]):
        live(ada, first, 15, speed=speed)
        if speed == 0.5:
            assert outlook(ada, 1)["alerts"] == []
        else:
            acknowledge(ada, alert_id=min(number + 1, 3))
    findings = [alert["findings"][0] for alert in reversed(alerts_of(ada, 1))]
    assert [(f["further"], f["worsened"], f["lasting"]) for f in findings] == [
        (False, True, False),
        (True, False, False),
        (False, False, True),
    ]


def test_a_date_that_jumps_ahead_and_back_does_not_end_the_watch(ada):
    live(ada, 0, 20)
    add_days(ada, 1, "2041-01-01", speed=[0.5])
    for today in ("2041-01-02", "1970-01-01", FIRST_DAY):
        review(ada, today)
    live(ada, 20, 5, speed=0.38)
    assert found(ada) == [["speed"]]


@pytest.mark.parametrize(
    ("speeds", "count"),
    [((0.6, 0.35, 0.54, 0.3), 2), ((0.35, 0.6, 0.6, 0.35), 1)],
    ids=["after a partial recovery", "after rehabilitation"],
)
def test_a_fall_from_a_better_level_is_a_change(ada, speeds, count):
    add_days(ada, 1, FIRST_DAY, speed=[value for level in speeds for value in steady(level, 40)])
    review(ada, day_after(160))
    assert len(alerts_of(ada, 1)[0]["findings"]) == count


def test_getting_up_later_does_not_hide_walking_less(ada):
    live(ada, 0, 28)
    live(ada, 28, 6, heard_h=9, walking=5)
    assert found(ada) == [["walking"]]


def test_a_new_aid_leaves_an_unseen_alert_as_urgent_as_it_was(ada):
    live(ada, 0, 20)
    live(ada, 20, 6, speed=0.38)
    change(ada, "set_aid", name="Ada", aid="stick")
    assert alerts_of(ada, 1)[0]["findings"][0]["lasting"]
    acknowledge(ada)
    assert outlook(ada, 1)["alerts"] == []


def test_a_day_from_an_unset_clock_is_not_judged(ada):
    live(ada, 0, 3)
    add_days(ada, 1, "1970-01-01", speed=[0.5])
    review(ada, day_after(3))
    assert {each["last_day"] for each in outlook(ada, 1)["watches"]} == {day_after(2)}
