"""What the hub measures and does, as rows."""

import json
import time
from dataclasses import dataclass
from typing import Any

from sqlite_utils import Database

from stridehub.care.cues import Outcome
from stridehub.care.spells import Spell
from stridehub.signals.events import (
    BeltWalk,
    ClassDecision,
    InstabilityScore,
    PostureDecision,
    Standing,
    Step,
    Stride,
    Walk,
)


@dataclass(frozen=True)
class Stamp:
    at: float  # Unix time
    day: str  # the local date
    clock_trusted: bool
    uptime_s: float


@dataclass(frozen=True)
class Cue:
    reason: str
    output: str


@dataclass(frozen=True)
class CueOutcome:
    """Of the wearer's latest cue."""

    outcome: Outcome
    ignored_count: int


@dataclass(frozen=True)
class CuesOff:
    """As a record, this waits out a failing disk, which would refuse an ordinary change."""


@dataclass(frozen=True)
class WalkStep:
    step: Step
    walk_start_s: float  # the time of its walk's first step, which groups them again


@dataclass(frozen=True)
class Heard:
    """Time in which walking would have been noticed."""

    shoes_s: float
    belt_s: float


Measured = Stride | Walk | WalkStep | BeltWalk | InstabilityScore | Spell | Heard
Happening = Measured | Cue | CueOutcome | CuesOff


@dataclass(frozen=True)
class Record:
    wearer_id: int
    stamp: Stamp
    happening: Happening
    model_id: int | None = None
    simulated: bool = False
    shoe_fault: bool = False  # then its timing may show the fault, and not the person
    mixed_up: bool = False  # then the shoe that steps may be on someone else

    @property
    def is_urgent(self) -> bool:
        """The limits on cues must hold across a power cut."""
        return isinstance(self.happening, Cue | CueOutcome | CuesOff)


def register_boot(db: Database, kernel_boot_id: str) -> int:
    db.execute("INSERT OR IGNORE INTO boots (kernel_boot_id) VALUES (?)", [kernel_boot_id])
    row = db.execute("SELECT id FROM boots WHERE kernel_boot_id = ?", [kernel_boot_id]).fetchone()
    return int(row[0])


def write_record(db: Database, boot_id: int, record: Record) -> None:
    rows = _Rows(db, boot_id, record)
    match record.happening:
        case Stride() as stride:
            rows.insert("strides", vars(stride))
            rows.add_to_day(
                stride_count=1,
                toe_first_count=stride.toe_first is True,
                heel_first_count=stride.toe_first is False,
            )
            rows.add_to_hour(**_stride_sums(stride, record.shoe_fault))
        case Walk() as walk:
            rows.insert("walks", vars(walk) | {"last_stride_id": rows.latest_id("strides")})
            rows.add_to_day(walking_s=walk.duration_s)
            rows.add_to_hour(walking_s=walk.duration_s)
        case WalkStep(step, walk_start_s):
            rows.insert("steps", {**vars(step), "walk_start_s": walk_start_s})
            rows.add_to_day(belt_step_count=1)
            rows.add_to_hour(**_step_sums(step))
        case BeltWalk() as belt_walk:
            rows.insert("belt_walks", vars(belt_walk) | {"last_step_id": rows.latest_id("steps")})
            rows.add_to_hour(belt_walking_s=belt_walk.duration_s)
        case InstabilityScore() as score:
            rows.insert("scores", _score_fields(score))
            rows.add_to_hour(
                **{} if record.shoe_fault else {"score_sum": score.score, "score_count": 1}
            )
        case Heard(shoes_s, belt_s):
            rows.add_to_hour(heard_s=shoes_s, belt_heard_s=belt_s)
        case Spell() as spell:
            _write_spell(rows, spell)
        case Cue() as cue:
            rows.insert("cues", {"model_id": record.model_id, **vars(cue)})
            rows.add_to_day(cue_count=1)
        case CueOutcome() as result:
            _write_outcome(db, record.wearer_id, result)
        case CuesOff():
            db.execute(
                "UPDATE wearers SET cue_rules = json_set(cue_rules, '$.enabled', json('false')) "
                "WHERE id = ?",
                [record.wearer_id],
            )


@dataclass(frozen=True)
class _Rows:
    db: Database
    boot_id: int
    record: Record

    def insert(self, table: str, fields: dict[str, Any]) -> None:
        stamp = self.record.stamp
        row = {
            "wearer_id": self.record.wearer_id,
            "at": stamp.at,
            "clock_trusted": stamp.clock_trusted,
            "boot_id": self.boot_id,
            "uptime_s": stamp.uptime_s,
            "simulated": self.record.simulated,
            **fields,
        }
        self.db.execute(_insertion(table, row), row)

    def add_to_day(self, **amounts: float) -> None:
        self.add_to("days", {}, amounts)

    def add_to_hour(self, **amounts: float) -> None:
        if amounts and not (
            self.record.mixed_up and isinstance(self.record.happening, Stride | Walk)
        ):
            hour = time.localtime(self.record.stamp.at).tm_hour
            keys = {"hour": hour, "baseline_id": self.latest_id("baselines")}
            self.add_to("hours", keys, amounts | {"simulated_count": self.record.simulated})

    def latest_id(self, table: str) -> int | None:
        query = f"SELECT max(id) FROM {table} WHERE wearer_id = ?"
        latest: int | None = self.db.execute(query, [self.record.wearer_id]).fetchone()[0]
        return latest

    def add_to(self, table: str, keys: dict[str, Any], amounts: dict[str, float]) -> None:
        key = {"wearer_id": self.record.wearer_id, "day": self.record.stamp.day, **keys}
        sums = ", ".join(f"{column} = {column} + excluded.{column}" for column in amounts)
        row = key | amounts
        update = f"ON CONFLICT ({', '.join(key)}) DO UPDATE SET {sums}"
        self.db.execute(f"{_insertion(table, row)} {update}", row)


def _insertion(table: str, row: dict[str, Any]) -> str:
    return f"INSERT INTO {table} ({', '.join(row)}) VALUES (:{', :'.join(row)})"


def _stride_sums(stride: Stride, shoe_fault: bool) -> dict[str, float]:
    sums: dict[str, float] = {}
    for name, unit, value in (
        ("speed", "m_s", stride.speed_m_s),
        ("clearance", "mm", stride.toe_clearance_mm),
        (stride.foot, "s", None if shoe_fault else stride.step_time_s),
    ):
        if value is not None and not stride.excluded:
            sums |= {f"{name}_sum_{unit}": value, f"{name}_count": 1}
    return sums


def _step_sums(step: Step) -> dict[str, float]:
    if step.excluded or step.side is None or step.duration_s is None:
        return {}
    return {f"belt_{step.side}_sum_s": step.duration_s, f"belt_{step.side}_count": 1}


def _write_spell(rows: _Rows, spell: Spell) -> None:
    duration_s = spell.duration_s
    span = {"start_s": spell.start_s, "duration_s": duration_s}
    judged = span | {"model_id": rows.record.model_id}
    match spell.first:
        case PostureDecision(slouched=slouched):
            outputs = {"decision_count": spell.decision_count, "mean_output": spell.mean_value}
            rows.insert("postures", {**judged, **outputs, "slouched": slouched})
            rows.add_to_day(**{"slouched_s" if slouched else "upright_s": duration_s})
        case ClassDecision(gait_class=name):
            rows.insert("classes", {**judged, "gait_class": name})
            rows.add_to("day_classes", {"gait_class": name}, {"duration_s": duration_s})
        case Standing():
            rows.insert("standing", span | {"heel_share": spell.mean_value})
            rows.add_to_day(standing_s=duration_s, heel_load_s=spell.mean_value * duration_s)


def _score_fields(score: InstabilityScore) -> dict[str, Any]:
    return {
        "score": score.score,
        "step_count": score.step_count,
        "spread_method": score.spread_method,
        "parts": json.dumps([vars(part) for part in score.parts]),
        "missing": json.dumps(score.missing),
    }


def _write_outcome(db: Database, wearer_id: int, result: CueOutcome) -> None:
    db.execute(
        "UPDATE cues SET outcome = ? WHERE id = (SELECT max(id) FROM cues WHERE wearer_id = ?)",
        [result.outcome, wearer_id],
    )
    db.execute(
        "UPDATE wearers SET ignored_cue_count = ? WHERE id = ?", [result.ignored_count, wearer_id]
    )
