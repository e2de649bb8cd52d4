"""The demo's wearers, and what they do."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from stridehub.signals.blocks import FEET, PLACES, Place
from stridehub.simulator.history import Past
from stridehub.simulator.insoles import SimulatedWalk
from stridehub.simulator.patterns import GERIATRIC, PATTERNS, Gait, Rest

DEMO_MODELS = Path(__file__).with_name("demo_model")
FIRST_DEVICE_ID = 0xDE000000
FIRST_TAKE = 100  # far from those that the models were trained on
ASKED_S = 120.0  # planned at a time
REACTION_S = 2.2  # the shoes' samples are simulated nearly this far ahead


@dataclass(frozen=True)
class Character:
    name: str
    seed: int
    routine: tuple[tuple[str, float], ...]  # patterns and their seconds, repeated for ever
    enrolled: bool = False  # has the demo's posture model
    has_phone: bool = False
    habits: dict[str, Gait | Rest] = field(default_factory=dict)  # their own way with a pattern
    past: Past | None = None

    @property
    def device_ids(self) -> dict[Place, int]:
        places = PLACES if self.has_phone else FEET
        return {place: FIRST_DEVICE_ID + 16 * self.seed + n for n, place in enumerate(places, 1)}


class Actor:
    """Follows a character's routine, except while asked to do something else."""

    def __init__(self, character: Character) -> None:
        self.character = character
        self._patterns = {**PATTERNS, "upright": PATTERNS["normal-gait"], **character.habits}
        self._asked: str | None = None
        self._walk: SimulatedWalk | None = None
        self._began_s = 0.0

    def ask(self, pattern: str | None, now_s: float) -> None:
        """`now_s` is from the start of the first walk."""
        if pattern != self._asked and (walk := self._walk):
            cut_s = min(max(now_s + REACTION_S - self._began_s, 0.0), walk.plan.duration_s)
            walk.plan = replace(walk.plan, duration_s=cut_s)
        self._asked = pattern

    def walks(self) -> Iterator[SimulatedWalk]:
        for take in count(FIRST_TAKE):
            routine = ((self._asked, ASKED_S),) if self._asked else self.character.routine
            script = [(self._patterns[name], seconds) for name, seconds in routine]
            self._walk = SimulatedWalk(self.character.seed, script, take)
            yield self._walk
            self._began_s += self._walk.plan.duration_s


STAND = "normal-standing"
CAST = (
    Character(
        "Ada",
        1,  # `make models` trains her model with the same seed
        ((STAND, 5), ("slouched", 28), ("normal-gait", 30), (STAND, 4)),
        enrolled=True,
        past=Past(0.74, 1.0, 1.0, 42, 13, 0.3, {"normal-gait": 1.0, STAND: 1.4}),
    ),
    Character(
        "Ben",
        2,
        ((STAND, 5), ("inconsistent", 55), ("heel-standing", 20), ("sitting", 15)),
        has_phone=True,
        habits={"inconsistent": Gait(variation_factor=5.0, limp=0.1)},
        past=Past(
            *(1.1, 3.3, 20.0, 30, 13),
            classes={"normal-gait": 0.8, "geriatric-gait": 0.2, STAND: 0.6, "heel-standing": 0.5},
            declining_days=6,
        ),
    ),
    Character(
        "Cleo",
        3,
        ((STAND, 5), ("slouched", 40), (STAND, 3), ("sitting", 30)),
        habits={
            "upright": GERIATRIC,
            "slouched": replace(GERIATRIC, forward_lean=0.1, length_factor=0.63),
        },
        past=Past(0.6, 1.0, 1.0, 18, 13, classes={"geriatric-gait": 1.0, STAND: 0.9}),
    ),
)
