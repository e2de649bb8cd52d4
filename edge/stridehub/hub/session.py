"""One wearer in the running hub: their shoes' frames in; records and cues out."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from stridehub.care.cues import Now
from stridehub.care.sightings import sighting_of
from stridehub.care.spells import Spell, SpellGatherer
from stridehub.care.verdicts import MODEL_KINDS
from stridehub.hub.belt import Belt
from stridehub.hub.booth import Booth
from stridehub.hub.clock import Clock
from stridehub.hub.cueing import Cueing, Situation
from stridehub.hub.gear import Gear
from stridehub.hub.measuring import Measuring, Timeline
from stridehub.hub.pins import Pins
from stridehub.hub.shoe import Shoe
from stridehub.hub.wear import Wear
from stridehub.hub.wearer_models import KINDS, WearerModels
from stridehub.links.inbox import Arrival
from stridehub.signals.events import (
    UNKNOWN_CLASS,
    BeltWalk,
    ClassDecision,
    Event,
    PostureDecision,
    SensorChange,
    Standing,
    Stride,
    Walk,
)
from stridehub.store.records import CueOutcome, CuesOff, Happening, Record, WalkStep
from stridehub.store.roster import Wearer

log = logging.getLogger(__name__)


class Session:
    def __init__(
        self,
        wearer: Wearer,
        cue_times_s: Iterable[float],
        clock: Clock,
        pins: Pins,
        store: Callable[[Record], None],
    ) -> None:
        self.wearer = wearer
        self.shoes = {pairing.device_id: Shoe(pairing) for pairing in wearer.pairings}
        self._clock, self._store = clock, store
        self._cueing = Cueing(wearer, cue_times_s, pins)
        self._spells = SpellGatherer()
        self.booth: Booth | None = None
        self.belt = self._new_belt()
        self._belt_walked = False
        self._models = WearerModels(wearer)
        self.start_afresh()

    @property
    def gear(self) -> list[Gear]:
        return [*self.shoes.values(), *([self.belt] if self.belt else [])]

    @property
    def is_walking(self) -> bool:
        return self._measuring.pipeline.is_walking or bool(self.belt and self.belt.is_walking)

    def start_afresh(self) -> None:
        """Forget the walk in progress. The limits on cues carry on."""
        self._wear = Wear()
        self._measuring = Measuring(
            [pairing.foot for pairing in self.wearer.pairings], self.wearer.scoring
        )
        self._measuring.use_models(self._models.loaded)
        self._measuring.use_watcher(self.booth.watch if self.booth else None)
        self._spells.close()
        self._note_break()

    def end_what_changes(self, wearer: Wearer) -> None:
        """Before `update`. This part analyses, and so may fail; the change must still be made."""
        if wearer.pairings != self.wearer.pairings:
            self.finish()
        if wearer.models != self.wearer.models:
            self._record_spells(self._spells.close(), self._measuring.timeline)
        if self.belt and wearer.devices.get("belt") != self.belt.device_id:
            self.belt.finish()

    def update(self, wearer: Wearer) -> None:
        """Take up what staff changed, and disturb nothing else."""
        old, policy, self.wearer = self.wearer, self._cueing.policy, wearer
        if self.booth and wearer.pairings != old.pairings:
            self.booth.change_shoes()
        if wearer.models != old.models:
            policy.forget_posture()
        if wearer.devices.get("belt") != old.devices.get("belt"):
            self.belt = self._new_belt()
        policy.rules, policy.ignored_count = wearer.cue_rules, wearer.ignored_cue_count
        if (wearer.models, wearer.shoes) != (old.models, old.shoes):
            self._models = WearerModels(wearer)
            self._measuring.use_models(self._models.loaded)
        if wearer.pairings != old.pairings:
            kept = {
                key: shoe for key, shoe in self.shoes.items() if shoe.pairing in wearer.pairings
            }
            self.shoes = {
                each.device_id: kept.get(each.device_id) or Shoe(each) for each in wearer.pairings
            }
            self.start_afresh()
        elif wearer.scoring != old.scoring:
            live_score = self._measuring.live_score
            live_score.scoring = wearer.scoring
            if score := live_score.current():
                self._record(score)

    def switch_cues_off(self) -> None:
        self._cueing.policy.rules = replace(self._cueing.policy.rules, enabled=False)
        self._store(Record(self.wearer.id, self._clock.stamp(), CuesOff()))

    def use_booth(self, booth: Booth | None) -> None:
        # Nothing learned of one person, such as their weight, may be applied to the next.
        other_feet = any(each and each.by_staff for each in (booth, self.booth))
        if other_feet:
            self.finish()
        self.booth = booth
        self._measuring.use_watcher(booth.watch if booth else None)
        self._cueing.policy.forget_posture()
        if other_feet:
            self.start_afresh()

    def receive(self, arrival: Arrival) -> None:
        if self.belt and arrival.frame.device_id == self.belt.device_id:
            self.belt.receive(arrival)
            return
        for reading in self.shoes[arrival.frame.device_id].receive(arrival):
            if self._measuring.breaks_stream(reading):
                self.finish()
            self._measuring.add(reading)
            if (take := self.booth and self.booth.take) and not take.ending:
                take.add(reading.block, self._is_simulated, arrival.time_s)

    def advance(self, now: Now, caught_up: bool) -> bool:
        """Analyse what was received, and cue if that is due. True if a walk ended."""
        events = self._measuring.advance(now.monotonic_s, caught_up)
        timeline, policy = self._measuring.timeline, self._cueing.policy
        self._handle(events, timeline)
        if any(type(event) in KINDS for event in events) and (
            cue := self._cueing.cue_if_due(self._situation(self._clock.now()))
        ):
            self._record(cue, kind=MODEL_KINDS[cue.reason])
            log.info("Cued wearer %d for %s through %s.", self.wearer.id, cue.reason, cue.output)
        if outcome := policy.take_outcome(now.monotonic_s):
            self._store(self._stamped(CueOutcome(outcome, policy.ignored_count)))
        if timeline:
            self._record_spells(self._spells.close(timeline.to_samples(now.monotonic_s)), timeline)
        if self.booth:
            self.booth.advance(now.monotonic_s)
        if self.belt:
            self.belt.advance(now.monotonic_s, caught_up, self.wearer.name)
        if self._wear.is_due(now.monotonic_s):
            self._count_time_heard(now.monotonic_s)
        belt_walked, self._belt_walked = self._belt_walked, False
        return belt_walked or any(isinstance(event, Walk) for event in events)

    def close(self) -> None:
        """The hub is stopping. Keep what is in progress."""
        self.finish()
        if self.belt:
            self.belt.finish()
        if self.booth:
            self.booth.advance(self._clock.monotonic_s())
        if heard := self._wear.tell():
            self._record(heard)

    def finish(self) -> None:
        events, timeline = self._measuring.flush()
        self._handle(events, timeline)
        self._record_spells(self._spells.close(), timeline)
        self._note_break()

    def status(self, now: Now) -> dict[str, Any]:
        now_s, pipeline = now.monotonic_s, self._measuring.pipeline
        belts = [self.belt] if self.belt else []
        walking = [pipeline.is_walking for shoe in self.shoes.values() if shoe.is_usable(now_s)]
        walking += [belt.is_walking for belt in belts if belt.is_heard(now_s)]
        state = "walking" if any(walking) else "not_walking" if walking else "not_measuring"
        faults = pipeline.sensor_faults
        return {
            "id": self.wearer.id,
            "uid": self.wearer.uid,
            "name": self.wearer.name,
            "simulated": self._is_simulated,
            "state": state,
            **self._models.status(now_s, self._measuring.mismatches),
            **self._cueing.status(self._situation(now)),
            "enrolment": self.booth.status(now_s) if self.booth else None,
            "lone_foot": self._wear.lone_foot,
            "late_sample_count": pipeline.late_sample_count,
            "devices": [
                shoe.status(now_s) | {"sensor_faults": faults.get(shoe.pairing.foot, {})}
                for shoe in self.shoes.values()
            ]
            + [belt.status(now_s) for belt in belts],
            "asymmetry_threshold_pct": self.wearer.asymmetry_threshold_pct,
            "trial": self.belt and self.belt.trial_status(now_s),
        }

    @property
    def _is_simulated(self) -> bool:
        return self.wearer.simulated or any(each.simulated for each in self.gear)

    @property
    def _shoes_usable(self) -> bool:
        now_s = self._clock.monotonic_s()
        return all(shoe.is_usable(now_s) and not shoe.is_misplaced for shoe in self.shoes.values())

    @property
    def _has_shoe_fault(self) -> bool:
        faulty = any(self._measuring.pipeline.sensor_faults.values())
        faulty |= any(shoe.numbness.is_numb for shoe in self.shoes.values())
        return faulty or self._wear.lone_foot is not None or not self._shoes_usable

    def _count_time_heard(self, now_s: float) -> None:
        shoes = any(shoe.would_notice_walking(now_s) for shoe in self.shoes.values())
        belt = bool(self.belt and self.belt.is_heard(now_s))
        if heard := self._wear.pass_time(now_s, shoes and not self._wear.lone_foot, belt):
            self._record(heard)

    def _new_belt(self) -> Belt | None:
        def keep(happening: WalkStep | BeltWalk, then_s: float) -> None:
            self._store(self._stamped(happening, then_s))
            self._belt_walked |= isinstance(happening, BeltWalk)

        return Belt(self.wearer.belt.device_id, keep) if self.wearer.belt else None

    def _situation(self, now: Now) -> Situation:
        enrolling = self.booth is not None
        return Situation(self.wearer, self.shoes.values(), self._measuring, enrolling, now)

    def _note_break(self) -> None:
        self._cueing.policy.forget_posture()
        if take := self.booth and self.booth.take:
            take.break_stream()

    def _handle(self, events: Iterable[Event], timeline: Timeline | None) -> None:
        if timeline is None:
            return
        for event in events:
            match event:
                case PostureDecision() | ClassDecision():
                    self._handle_decision(event, timeline)
                case Standing():
                    self._record_spells(self._spells.add(event), timeline)
                case SensorChange():
                    fields = (self.wearer.id, event.foot, event.site, event.condition)
                    log.warning("Wearer %d: the %s sensor %s is %s.", *fields)
                case Stride():
                    self._wear.add_stride(event.foot, len(self.shoes) == 2 and self._shoes_usable)
                    self._record(event, timeline.to_monotonic(event.start_s))
                case Walk():
                    self._record_spells(self._spells.close(), timeline)
                    self._record(event, timeline.to_monotonic(event.start_s + event.duration_s))
                case _:
                    self._record(event)

    def _handle_decision(self, decision: PostureDecision | ClassDecision, on: Timeline) -> None:
        self._cueing.observe(sighting_of(decision))
        verdict = self._models.note(decision, self._clock.monotonic_s())
        if verdict != UNKNOWN_CLASS:  # most of the day, and worth no writes
            self._record_spells(self._spells.add(decision), on)

    def _record_spells(self, spells: Iterable[Spell], timeline: Timeline | None) -> None:
        for spell in spells:
            then_s = timeline.to_monotonic(spell.start_s) if timeline else None
            self._record(spell, then_s, KINDS.get(type(spell.first), ""))

    def _record(self, happening: Happening, then_s: float | None = None, kind: str = "") -> None:
        """Unless a member of staff is in the shoes. `kind` names the model behind it."""
        if not (self.booth and self.booth.by_staff):
            self._store(self._stamped(happening, then_s, kind))

    def _stamped(self, happening: Happening, then_s: float | None = None, kind: str = "") -> Record:
        model, stamp = self.wearer.models.get(kind), self._clock.stamp(then_s)
        model_id = model.id if model else None
        return Record(
            self.wearer.id,
            stamp,
            happening,
            model_id,
            self._is_simulated,
            self._has_shoe_fault,
            self._wear.lone_foot is not None,
        )
