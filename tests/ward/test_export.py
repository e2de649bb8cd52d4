import csv
import io
import json
from contextlib import closing
from datetime import date

import pytest
from fhir.resources.R4B.bundle import Bundle as CheckedBundle
from fhirclient.models.bundle import Bundle
from fhirclient.models.fhirabstractbase import FHIRValidationError
from ucumvert import get_ucum_parser

from stridehub.simulator.history import Past, write_history
from stridehub.store.database import DATABASE_NAME, open_for_writing
from tests.support.days import day_after
from tests.support.processes import query, refusal, stridehub, wait_for
from tests.support.rig import Rig, enrol
from tests.support.station import station

YESTERDAY = day_after(-1, str(date.today()))


@pytest.fixture
def room(tmp_path):
    folder = tmp_path / "room"
    for number, name in enumerate(("Zoë O'Brien", "=1+1"), 1):
        enrol(folder, name, {}, model=None)
        with closing(open_for_writing(folder / DATABASE_NAME)) as db, db.atomic():
            past = Past(0.6, 2, 2, 30, 13, 0.3, {"normal-gait": 1})
            write_history(db, number, past, date.today(), 5, has_phone=True)
    return folder


def export(folder, *flags):
    return stridehub("export", "--data-dir", folder, *flags).stdout.removeprefix("\ufeff")


def test_the_bundle_passes_independent_validators(room):
    document = json.loads(export(room, "--format", "fhir"))
    Bundle(document, strict=True)  # R4's own structure
    CheckedBundle.model_validate(document)  # and each value's form
    resources = {each["fullUrl"]: each["resource"] for each in document["entry"]}
    observations = [each for each in resources.values() if each["resourceType"] == "Observation"]
    assert {
        resources[each["subject"]["reference"]]["name"][0]["text"] for each in observations
    } == {"Zoë O'Brien", "=1+1"}
    units, parser = {each["valueQuantity"]["code"] for each in observations}, get_ucum_parser()
    assert all(parser.parse(unit) for unit in units)
    assert units == {"m/s", "%", "min", "mm", "s", "1"}

    (speed,) = (
        each
        for each in observations
        if (
            each["code"]["coding"][0]["code"],
            each["effectiveDateTime"],
            each["subject"]["display"],
        )
        == ("41957-2", YESTERDAY, "=1+1")
    )
    sql = (
        "SELECT total(speed_sum_m_s) / total(speed_count) AS mean "
        "FROM hours WHERE wearer_id = 2 AND day = ?"
    )
    assert speed["valueQuantity"]["value"] == pytest.approx(
        query(room, sql, YESTERDAY)[0]["mean"], abs=1e-4
    )
    assert speed["meta"]["security"][0]["code"] == "HTEST"
    del speed["status"]
    with pytest.raises(FHIRValidationError):
        Bundle(document, strict=True)


def test_csv_for_one_wearer_and_a_span(room, tmp_path):
    (row,) = csv.DictReader(io.StringIO(export(room, "--wearer", "=1+1", "--from", YESTERDAY)))
    assert (row["wearer"], row["day"], row["simulated"]) == ("'=1+1", YESTERDAY, "1")
    assert "Did you mean" in refusal("export", "--data-dir", room, "--wearer", "Zoe OBrien")
    assert "File exists" in refusal("export", "--data-dir", room, "--out", room / DATABASE_NAME)
    export(room, "--to", "2020-01-01", "--out", tmp_path / "none.json")
    assert Bundle(json.loads((tmp_path / "none.json").read_text()), strict=True).entry is None


def test_a_ward_exports_what_its_hubs_would(room, tmp_path, mosquitto):
    with (
        station(tmp_path / "station", mosquitto.broker("ward")),
        Rig(room, broker=mosquitto.broker("room-1")) as rig,
    ):
        rig.unix_offset_s += 10 * 365 * 86_400  # so that the days are over, whenever this is run
        wait_for(lambda: len(query(tmp_path / "station", "SELECT * FROM ward_records")) == 10)
    assert export(tmp_path / "station").replace('"room-1"', '""') == export(room)
