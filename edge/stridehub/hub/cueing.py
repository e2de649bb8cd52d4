"""One wearer's cues in the running hub: what forbids them, and where they go."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from stridehub.care.cues import LATEST_CUE_S, CuePolicy, Hold, Now
from stridehub.care.sightings import Sighting
from stridehub.care.verdicts import MODEL_KINDS, model_hold
from stridehub.hub.measuring import Measuring
from stridehub.hub.pins import Pins
from stridehub.hub.shoe import Shoe
from stridehub.inference.models import Card
from stridehub.inference.posture_card import PostureCard
from stridehub.signals.events import Doubt
from stridehub.store.records import Cue
from stridehub.store.roster import Wearer
from stridehub.store.wearer_changes import SHOE_OUTPUTS

LASTING_DOUBT_S = 60.0  # staff should then know why no cue comes


@dataclass(frozen=True)
class Situation:
    wearer: Wearer
    shoes: Collection[Shoe]
    measuring: Measuring
    enrolling: bool
    now: Now


class Cueing:
    def __init__(self, wearer: Wearer, cue_times_s: Iterable[float], pins: Pins) -> None:
        self.policy = CuePolicy(wearer.cue_rules, cue_times_s, wearer.ignored_cue_count)
        self._pins = pins
        self._doubts: dict[str, tuple[Doubt, float]] = {}  # by reason: the latest, and for how long

    def observe(self, sighting: Sighting) -> None:
        self.policy.observe(sighting)
        if sighting.doubt:
            _, doubted_s = self._doubts.get(sighting.reason, (None, 0.0))
            self._doubts[sighting.reason] = (sighting.doubt, doubted_s + sighting.duration_s)
        elif sighting.present is not None:
            self._doubts.pop(sighting.reason, None)

    def cue_if_due(self, situation: Situation) -> Cue | None:
        now, timeline, rules = situation.now, situation.measuring.timeline, self.policy.rules
        if timeline is None or rules.output is None:
            return None
        for reason in rules.reasons:
            due = self.policy.is_due(reason, now, timeline.to_samples(now.monotonic_s))
            if not due or self._hold(reason, situation):
                continue
            if shoe := self._output_shoe(situation):
                given = shoe.vibrate(expires_s=timeline.monotonic_s + LATEST_CUE_S)
            else:
                given = self._pins.cue(rules.output)
            if given:
                self.policy.record_cue(reason, now)
                return Cue(reason, rules.output)
        return None

    def status(self, situation: Situation) -> dict[str, Any]:
        holds = {reason: self._hold(reason, situation) for reason in self.policy.rules.reasons}
        return {
            "cue_hold": None if None in holds.values() else next(iter(holds.values())),
            "cue_holds": holds,
            "cue_doubts": {
                reason: doubt
                for reason, (doubt, doubted_s) in self._doubts.items()
                if reason in holds and doubted_s >= LASTING_DOUBT_S
            },
            "cue_rules": vars(self.policy.rules) | {"reasons": list(holds)},
        }

    def _output_shoe(self, situation: Situation) -> Shoe | None:
        foot = SHOE_OUTPUTS.get(self.policy.rules.output or "")
        return next((shoe for shoe in situation.shoes if shoe.pairing.foot == foot), None)

    def _hold(self, reason: str, situation: Situation) -> Hold | None:
        """Why the wearer cannot be cued for this now. Faults come before the passing limits."""
        rules, kind, measuring = self.policy.rules, MODEL_KINDS[reason], situation.measuring
        limit = self.policy.hold(situation.now)
        if limit in ("off", "ignored"):  # only staff can lift these
            return limit
        if situation.enrolling:
            return "enrolling"
        if kind not in situation.wearer.models:
            return "no_model"
        if kind not in measuring.models or kind in measuring.mismatches:
            return "model_unusable"
        card = measuring.models[kind].card
        # Real shoes make a real wearer, whatever the database says.
        real_shoes = any(shoe.simulated is False for shoe in situation.shoes)
        if hold := model_hold(card, situation.wearer.simulated and not real_shoes):
            return hold
        if fault := _shoe_hold(card, situation):
            return fault
        shoe = self._output_shoe(situation)
        if not (shoe or self._pins.works(rules.output or "")):
            return "output_missing"
        return limit


def _shoe_hold(card: Card, situation: Situation) -> Hold | None:
    shoes, measuring = situation.shoes, situation.measuring
    if not all(shoe.is_usable(situation.now.monotonic_s) for shoe in shoes) or not shoes:
        return "shoe_silent"
    if any(shoe.is_misplaced for shoe in shoes):
        return "wrong_feet"
    faulty = {(f, site) for f, sites in measuring.pipeline.sensor_faults.items() for site in sites}
    if isinstance(card, PostureCard):
        faulty &= card.needed_sensors
        if not measuring.knows_positions:
            return "no_positions"  # so stairs cannot be told
    return "sensor_fault" if faulty else None
