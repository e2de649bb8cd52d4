import copy
import csv
import io
import re
from datetime import date
from statistics import fmean

import pytest

from stridehub.web.need import need_of
from stridehub.web.spreadsheets import csv_bytes
from stridehub.web.trend_view import trends_view
from tests.support.home import DECLINING, NEW, STEADY, TODAY, addresses
from tests.support.processes import query

AN_HOUR = {"start": "09:00", "end": "10:00"}


def rows_of(reply):
    assert reply.data.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(reply.data.decode("utf-8-sig"))))


def heard(home):
    """The status, had every device just been heard."""
    status = home.ask("status")
    status["hub"]["stalled"] = False
    for wearer in status["wearers"]:
        wearer["state"] = "not_walking"
        wearer["cue_hold"], wearer["cue_holds"] = "off", {}
        for device in wearer["devices"]:
            device.update(heard=True, silent_s=0.1)
    return status


def test_names_stay_text_on_every_page(home):
    client, hostile = home.client(), '"><script>alert(2)</script>'
    client.press("/wearers/1/alerts/1", finding_count=2, note=hostile)
    for number in (1, 2, 3):
        client.press(f"/wearers/{number}/episodes", title=hostile, day="2027-01-02")
    pages = [path for path in addresses(home.hub.app, "GET") if path != "/api/status"]
    for path in {each.replace("wearers/1", f"wearers/{n}") for each in pages for n in (1, 2, 3)}:
        reply = client.get(path)
        assert reply.status_code < 500, path
        assert reply.mimetype != "text/html" or "<script>" not in reply.text, path
    assert all(name in client.text("/") for name in (DECLINING, STEADY, NEW))
    assert all(hostile in client.text(f"/wearers/1{path}") for path in ("", "/summary"))
    assert hostile in client.press("/setup/wearers", name=hostile)


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@A1", "\t=1", " =1", "a;=1", 'a;"=1'])
def test_no_cell_can_be_a_formula(name):
    text = csv_bytes(["name", "turn_deg"], [[name, -1.5]]).decode("utf-8-sig")
    for delimiter in ",;":
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
        assert [c for c in cells if c.strip().startswith(tuple("=+-@")) and c != "-1.5"] == []
    assert text.endswith(",-1.5\r\n")


def test_the_days_download_holds_what_was_measured(home):
    client = home.client()
    rows = rows_of(client.get("/wearers/1/days.csv"))
    assert (len(rows), rows[0]["wearer"], rows[-1]["day"]) == (36, DECLINING, str(TODAY))
    strides = query(home.folder, "SELECT * FROM strides")
    speeds = [each["speed_m_s"] for each in strides if each["speed_m_s"] and not each["excluded"]]
    assert float(rows[-1]["speed_m_s"]) == pytest.approx(fmean(speeds), abs=1e-4)
    assert (rows[-1]["cue_count"], rows[-1]["simulated"]) == ("1", "1")
    walk = rows_of(client.get("/wearers/1/walks/shoes/1.csv"))
    assert [float(row["start_s"]) for row in walk] == pytest.approx(
        sorted(each["start_s"] for each in strides), abs=1e-3
    )
    client.press("/wearers/1/setup/rename", new_name="=2+2")
    reply = client.get("/wearers/1/days.csv")
    assert rows_of(reply)[0]["wearer"] == "'=2+2"
    assert reply.headers["Content-Disposition"] == "attachment; filename=wearer-1-days.csv"


def test_each_wearer_has_the_sentence_that_is_true_of_them(home):
    status = heard(home)
    declining, steady, new = status["wearers"]

    def says(wearer, today=TODAY):
        need = need_of(wearer, status["hub"], today)
        return need.kind, need.sentence, need.equipment

    assert re.fullmatch(r"Walking less steadily than usual since \w+day", says(declining)[1])
    assert says(steady) == ("usual", "Walking as usual", "")
    assert says(new) == ("unmeasured", "No shoes or phone paired", "")
    stale = says(steady, date(2027, 1, 18))
    assert stale == ("unknown", "Not enough walking to judge since Thursday", "")
    seen = declining | {
        "outlook": declining["outlook"]
        | {"alerts": [declining["outlook"]["alerts"][0] | {"acknowledged_at": 1}]}
    }
    assert (says(seen)[0], says(seen, date(2027, 1, 18))[0]) == ("seen", "unknown")
    lapsed = copy.deepcopy(steady)
    next(w for w in lapsed["outlook"]["watches"] if w["measure"] == "speed")["last_day"] = (
        "2027-01-01"
    )
    assert says(lapsed)[:2] == ("unknown", "Walking speed not measured since 1 January")
    for wearer in (declining, steady):
        wearer["devices"][0].update(heard=False, silent_s=11_000)
    assert says(steady) == ("equipment", "Left shoe silent for 3 hours", "")
    assert says(declining)[::2] == ("alert", "Left shoe silent for 3 hours")
    steady["devices"][0].update(battery_low=True)
    assert says(steady)[1] == "Left shoe silent for 3 hours: its battery is flat"
    steady["devices"][0].update(heard=True, battery_low=False, claimed_place="right")
    steady["devices"][1].update(claimed_place="left")
    assert says(steady)[1] == "Left and right shoes are swapped"
    status["hub"]["stalled"] = True
    assert says(steady)[0] == "unmeasured"


def test_a_chart_marks_the_days_outside_the_band_and_bridges_no_gap(home):
    home.hub.status.writer.submit(
        lambda db: db.execute("DELETE FROM hours WHERE day = '2027-01-01'")
    ).result()
    view = home.hub.status.writer.submit(lambda db: trends_view(db, 1, "month", TODAY, TODAY))
    speed = next(each for each in view.result().trends if each.measure.unit == "m/s")
    (strip,) = speed.chart.strips
    marks = {each.mark: each.points for each in speed.chart.series}
    assert strip.low < 0.85 < strip.high
    assert len(marks["triangles"]) >= 3
    assert all(y < strip.low for _, y in marks["triangles"])
    assert all(y >= strip.low for _, y in marks["circles"])
    assert [x for x, _ in marks["rings"]] == [29]
    assert [len(each.points) for each in speed.chart.series if each.mark == "line"] == [15, 13]


def test_a_day_with_a_flat_battery_is_not_drawn_as_a_worse_one(home):
    flat = "DELETE FROM hours WHERE day = '2027-01-12' AND hour > 9"
    home.hub.status.writer.submit(lambda db: db.execute(flat))
    view = home.hub.status.writer.submit(lambda db: trends_view(db, 2, "week", TODAY, TODAY))
    walking = next(each for each in view.result().trends if each.measure.unit == "min")
    marks = {each.mark: [x for x, _ in each.points] for each in walking.chart.series}
    assert (marks["rings"], marks["triangles"], walking.lately > 15) == ([3], [], True)


def test_episodes_of_days_and_of_minutes_are_compared(home):
    client = home.client()
    client.press("/wearers/1/episodes", title="Before", day="2026-12-20", last_day="2027-01-05")
    text = client.press(
        "/wearers/1/episodes", title="After", day="2027-01-10", last_day="2027-01-15"
    )
    assert re.search(r"Walking speed.*?0\.85 m/s.*?-0\.1\d ± 0\.0\d: worse", text, re.S)
    assert re.search(r"Time spent walking.*?no clear change", text, re.S)
    client.press("/wearers/1/episodes", title="Walk", day=TODAY, start="12:00", end="12:02")
    (stored,) = query(home.folder, "SELECT figures FROM episodes WHERE title = 'Walk'")
    (score,) = query(home.folder, "SELECT score FROM scores ORDER BY id DESC LIMIT 1")
    assert f'"instability": [{score["score"]:.3f}'[:-1] in stored["figures"]


@pytest.mark.parametrize(
    ("path", "form", "words"),
    [
        ("episodes", {"title": "A", "day": "2027-01-09", "last_day": "2027-01-02"}, "0 to 92"),
        ("episodes", {"title": "A", "day": "soon"}, "like 2027-03-14"),
        ("episodes", {"title": "A", "day": "2027-01-09", "start": "09:00"}, "both times"),
        ("episodes", {"title": "A", "day": "2027-01-09", **AN_HOUR}, "No finished"),
        ("episodes", {"title": "A", "day": "9999-01-09", **AN_HOUR}, "once it is over"),
        ("setup/threshold", {"threshold": "nan"}, "needs a number"),
        ("setup/threshold", {"threshold": "101"}, "0 to 100"),
        ("setup/weights", {"spread": "sd"}, "needs a number"),
        ("setup/cues", {}, "needs a number"),
        ("setup/aid", {"aid": "wings"}, "not a walking aid"),
        ("setup/rename", {"new_name": NEW}, "already here"),
        ("setup/move", {"to": 2}, "has shoes already"),
        ("setup/move", {"to": 10**30}, "no such wearer"),
        ("setup/unpair", {"device": "000000b1"}, "no longer theirs"),
        ("setup/erase", {"confirm_name": "Zoe"}, "nothing was erased"),
        ("alerts/" + "9" * 30, {"note": "x"}, "no such alert"),
    ],
)  # fmt: skip
def test_bad_input_is_explained_and_changes_nothing(home, path, form, words):
    before = query(home.folder, "SELECT * FROM journal")
    assert words in home.client().press(f"/wearers/1/{path}", **form)
    assert query(home.folder, "SELECT * FROM journal") == before


def test_odd_addresses_are_not_errors(home):
    huge = "9" * 30
    for path in (
        *(
            f"/wearers/{huge}{each}"
            for each in ("", "/days.csv", "/pressure", "/walks/shoes/1.csv")
        ),
        *(f"/wearers/1?{each}" for each in ("span=year", "day=0001-01-01", "day=9999-12-31")),
        *(f"/wearers/1/walks{each}" for each in (f"?before={huge}", f"/belt/{huge}", "?source=x")),
        *(f"/wearers/1/episodes?compare={huge}", f"/changes?before=-{huge}"),
        "/wearers/1?day=1970-01-01&span=day",
    ):
        assert home.client().get(path).status_code in (200, 404), path


def test_saving_the_weights_as_they_are_keeps_the_baseline(home):
    client = home.client()
    thirds = {"swing": 1, "stance": 1, "speed": 1}
    home.ask(
        "change",
        change="set_scoring",
        arguments={"name": STEADY, "weights": thirds, "spread_method": None},
    )
    before = query(home.folder, "SELECT weights FROM wearers")
    form = dict(
        re.findall(r'name="(weight_\w+)" value="([\d.]+)"', client.text("/wearers/2/setup"))
    )
    assert "score uses" in client.press("/wearers/2/setup/weights", spread="robust", **form)
    assert query(home.folder, "SELECT weights FROM wearers") == before
