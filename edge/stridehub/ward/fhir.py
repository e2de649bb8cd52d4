"""Days as a FHIR R4 bundle: a Patient for each wearer, and an Observation for each figure."""

import uuid
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from stridehub.care.measures import MEASURES
from stridehub.store.day_summaries import FIGURE_COLUMNS, MEASURE_COLUMNS

# We own no domain name, so our systems are named by UUIDs. They must never change.
CODES = "urn:uuid:7d1f6c0e-52b4-4c43-9a5e-3b8f0f6a2d11"
IDENTIFIERS = "urn:uuid:c2a9e5b7-0d3c-4f8a-8e61-94d7b1a4c5f2"
UCUM = "http://unitsofmeasure.org"
LOINC = {"speed_m_s": ("41957-2", "Walking speed 24 hour mean Calculated")}
ACTIVITY = {
    "system": "http://terminology.hl7.org/CodeSystem/observation-category",
    "code": "activity",
}
TEST_DATA = {"system": "http://terminology.hl7.org/CodeSystem/v3-ActReason", "code": "HTEST"}
UNITS = {"_m_s": "m/s", "_pct": "%", "_min": "min", "_mm": "mm", "_s": "s"}  # by ending; else 1
TITLES = {column: MEASURES[name].title for name, column in MEASURE_COLUMNS.items()}

Json = dict[str, Any]


def bundle(days: Iterable[tuple[Mapping[str, Any], Mapping[str, Any]]]) -> Json:
    """From each wearer and day. Ids follow from those, so a second export repeats them."""
    entries: dict[str, Json] = {}
    for wearer, day in days:
        patient = _entry(
            wearer["uid"],
            {"resourceType": "Patient", "name": [{"text": wearer["name"]}]},
            day["simulated"],
        )
        entries.setdefault(patient["fullUrl"], patient)
        subject = {"reference": patient["fullUrl"], "display": wearer["name"]}
        entries |= {each["fullUrl"]: each for each in _observations(wearer["uid"], subject, day)}
    # FHIR allows no empty list.
    return {"resourceType": "Bundle", "type": "collection"} | (
        {"entry": list(entries.values())} if entries else {}
    )


def _observations(uid: str, subject: Json, day: Mapping[str, Any]) -> Iterator[Json]:
    for column in FIGURE_COLUMNS:
        # A count of 0 may only mean that the wearer has no such device, or no cues.
        if (value := day.get(column)) is None or (column.endswith("_count") and not value):
            continue
        title = TITLES.get(column) or column.removesuffix("_s").replace("_", " ").capitalize()
        codings = [{"system": CODES, "code": column, "display": title}]
        if column in LOINC:
            code, display = LOINC[column]
            codings.insert(0, {"system": "http://loinc.org", "code": code, "display": display})
        unit = next((unit for ending, unit in UNITS.items() if column.endswith(ending)), "1")
        observation = {
            "resourceType": "Observation",
            "status": "final",
            "category": [{"coding": [ACTIVITY]}],
            "code": {"coding": codings, "text": title + " (simulated)" * day["simulated"]},
            "subject": subject,
            "effectiveDateTime": day["day"],
            "valueQuantity": {"value": value, "unit": unit, "system": UCUM, "code": unit},
        }
        yield _entry(f"{uid}/{day['day']}/{column}", observation, day["simulated"])


def _entry(key: str, resource: Json, simulated: bool) -> Json:
    own_id = uuid.uuid5(uuid.UUID(IDENTIFIERS), key)
    resource |= {"id": str(own_id), "identifier": [{"system": IDENTIFIERS, "value": key}]}
    if simulated:
        resource["meta"] = {"security": [TEST_DATA]}
    return {"fullUrl": own_id.urn, "resource": resource}
