"""One wearer's models in the running hub, and what each last said."""

import logging
import math
from collections.abc import Mapping
from typing import Any

from stridehub.errors import InputError
from stridehub.inference.models import GAIT_CLASS, POSTURE, Model, load_model
from stridehub.signals.events import ClassDecision, PostureDecision
from stridehub.store.roster import Wearer

DECISION_SHOWN_S = 3.0
KINDS: dict[type, str] = {PostureDecision: POSTURE, ClassDecision: GAIT_CLASS}

log = logging.getLogger(__name__)


class WearerModels:
    def __init__(self, wearer: Wearer) -> None:
        self.loaded: dict[str, Model] = {}  # all by kind
        self._ids = {kind: stored.id for kind, stored in wearer.models.items()}
        self._problems: dict[str, str] = {}
        self._latest: dict[str, tuple[str, float]] = {}  # a verdict, and when it was given
        for kind, stored in wearer.models.items():
            if any(stored.shoes.get(foot, own) != own for foot, own in wearer.shoes.items()):
                self._problems[kind] = "it was made with other shoes"
                continue
            try:
                self.loaded[kind] = load_model(stored.bundle())
            except InputError as error:
                self._problems[kind] = str(error)
                log.error("Wearer %d: %s", wearer.id, error)

    def note(self, decision: PostureDecision | ClassDecision, now_s: float) -> str:
        """Return its verdict."""
        if isinstance(decision, PostureDecision):
            verdict = "slouched" if decision.slouched else "upright"
        else:
            verdict = decision.gait_class
        self._latest[KINDS[type(decision)]] = (verdict, now_s)
        return verdict

    def status(self, now_s: float, mismatches: Mapping[str, str]) -> dict[str, Any]:
        problems = {**mismatches, **self._problems}
        return {
            "posture": self._verdict(POSTURE, now_s),
            "gait_class": self._verdict(GAIT_CLASS, now_s),
            "models": {k: {"id": n, "problem": problems.get(k)} for k, n in self._ids.items()},
            "simulated_models": [k for k, model in self.loaded.items() if model.card.simulated],
        }

    def _verdict(self, kind: str, now_s: float) -> str | None:
        verdict, decided_s = self._latest.get(kind, (None, -math.inf))
        return verdict if now_s - decided_s < DECISION_SHOWN_S else None
