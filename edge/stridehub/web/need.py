"""How much a wearer needs attention, in one sentence. Silence must never read as health."""

from dataclasses import dataclass, replace
from datetime import date

from stridehub.care.measures import MEASURES
from stridehub.care.watch import LEAST_USUAL_DAYS
from stridehub.web.alert_lines import headline
from stridehub.web.cue_lines import cue_line
from stridehub.web.device_lines import equipment_faults
from stridehub.web.words import Status, Tone, since

STALE_DAYS = 2  # after this many with too little walking to judge, "as usual" is not known
LAPSED_DAYS = 7  # and likewise for any one measure that used to be followed
KINDS: dict[str, tuple[str, Tone]] = {  # the most urgent first
    "alert": ("Walking has changed", "bad"),
    "unmeasured": ("Not measuring", "warn"),
    "equipment": ("Check equipment", "warn"),
    "cues": ("Cues held back", "warn"),
    "passed": ("Alert not acknowledged", "warn"),
    "seen": ("Change acknowledged", "plain"),
    "unknown": ("Not known", "plain"),
    "learning": ("Learning", "plain"),
    "usual": ("As usual", "good"),
}


@dataclass(frozen=True)
class Need:
    kind: str
    sentence: str
    equipment: str = ""  # a fault, when the sentence is about the person

    @property
    def rank(self) -> int:
        return list(KINDS).index(self.kind)

    @property
    def label(self) -> str:
        return KINDS[self.kind][0]

    @property
    def tone(self) -> Tone:
        return KINDS[self.kind][1]


def need_of(wearer: Status, hub: Status, today: date) -> Need:
    person, fault = _person(wearer, today), _fault(wearer, hub)
    if fault and person.kind == "alert":
        return replace(person, equipment=fault.sentence)
    return fault or person


def _fault(wearer: Status, hub: Status) -> Need | None:
    if hub["stalled"]:
        return Need("unmeasured", "The hub has stopped measuring")
    if not wearer["devices"]:
        return Need("unmeasured", "No shoes or phone paired")
    if wearer["enrolment"] and wearer["enrolment"]["by_staff"]:
        return Need("unmeasured", "Shoes lent to staff")
    if faults := equipment_faults(wearer):
        more = f", and {len(faults) - 1} more to check" if len(faults) > 1 else ""
        kind = "unmeasured" if wearer["state"] == "not_measuring" else "equipment"
        return Need(kind, faults[0].text + more)
    cues = cue_line(wearer, with_count=False)
    return Need("cues", cues.detail.rstrip(".")) if cues.tone == "warn" else None


def _person(wearer: Status, today: date) -> Need:
    if (outlook := wearer["outlook"]) is None:
        return Need("unknown", "Their record cannot be read")
    alert, watches = next(iter(outlook["alerts"]), None), outlook["watches"]
    if alert and not alert["acknowledged_at"]:
        kind = "alert" if any(each["lasting"] for each in alert["findings"]) else "passed"
        return Need(kind, headline(alert, today))
    if not watches:
        if outlook["walked_enough"]:
            return Need("learning", f"Learning their usual walking: day 1 of {LEAST_USUAL_DAYS}")
        return Need("unknown", "Not enough walking yet")
    last_day = max(date.fromisoformat(each["last_day"]) for each in watches)
    if not 0 <= (today - last_day).days <= STALE_DAYS:
        return Need("unknown", f"Not enough walking to judge since {since(last_day, today)}")
    if alert:
        return Need("seen", headline(alert, today))
    day_count = max(each["day_count"] for each in watches if each["last_day"] == str(last_day))
    if day_count < LEAST_USUAL_DAYS:
        so_far = f"day {day_count + 1} of {LEAST_USUAL_DAYS}"
        return Need("learning", f"Learning their usual walking: {so_far}")
    has_belt = any(each["place"] == "belt" for each in wearer["devices"])
    for each in watches:
        day, name = date.fromisoformat(each["last_day"]), each["measure"]
        is_due = each["day_count"] >= LEAST_USUAL_DAYS and (has_belt or not name.startswith("belt"))
        if is_due and (today - day).days > LAPSED_DAYS:
            return Need("unknown", f"{MEASURES[name].title} not measured since {since(day, today)}")
    return Need("usual", "Walking as usual")
