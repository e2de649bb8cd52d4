"""Which of five ways of standing and walking, by the int8 networks and a vote."""

from collections import Counter, deque
from collections.abc import Collection

import numpy as np

from stridehub.gait.standing import bears_body
from stridehub.inference.bundle import Bundle
from stridehub.inference.class_card import ClassCard, parse_class_card
from stridehub.inference.class_features import FRAMES_A_TICK, Feet, FootView
from stridehub.inference.runner import Int8Model
from stridehub.signals.blocks import Floats
from stridehub.signals.events import UNKNOWN_CLASS, ClassDecision, Doubt
from stridehub.signals.moment import TICK_S, Moment

VOTE_TICKS = 2  # the paper's ten frames
LEAST_OUTPUT = 0.5  # under this, every network says "not mine"
LEAST_SURE_OUTPUT = 0.8
LEAST_SHARE_OF_TRAINING_LOAD = 0.35  # the last resort, for uncalibrated insoles
WARM_UP_S = 4.0  # samples that start in mid-walk hold no whole stride before this


class ClassVoter:
    """Views of the feet to a class. The trainer's test uses it too."""

    def __init__(self, card: ClassCard, networks: dict[str, Int8Model]) -> None:
        self._card, self._networks = card, networks
        self._ticks: deque[tuple[float, list[str]]] = deque(maxlen=VOTE_TICKS)

    def vote(self, time_s: float, views: Collection[FootView]) -> tuple[str, float]:
        """The class, and the least output that it won any of this tick's frames with."""
        frames, sureness = [UNKNOWN_CLASS] * FRAMES_A_TICK, 0.0
        if views:
            outputs = sum(view.load * self._outputs(view) for view in views)
            outputs = np.asarray(outputs) / sum(view.load for view in views)
            familiar = self._are_familiar(views)
            tops = outputs.max(axis=1).tolist()
            frames = [
                self._card.classes[best]
                if top >= LEAST_OUTPUT and familiar[best]
                else UNKNOWN_CLASS
                for top, best in zip(tops, outputs.argmax(axis=1).tolist(), strict=True)
            ]
            sureness = min(tops) if len(set(frames)) == 1 else 0.0
        self._ticks.append((time_s, frames))
        votes = Counter(
            name
            for tick_s, names in self._ticks
            if 0 <= time_s - tick_s < (VOTE_TICKS - 0.5) * TICK_S
            for name in names
        )
        winner = votes.most_common(1)[0][0]  # a tie keeps the earlier class
        return winner, sureness if winner == frames[-1] else 0.0

    def _outputs(self, view: FootView) -> Floats:
        with_acc = view.acceleration_g is not None and "acceleration.tflite" in self._networks
        suffix = "acceleration.tflite" if with_acc else "tflite"
        rows = self._card.scalings[suffix].standardise(view.inputs(with_acc))
        logits = self._networks[suffix].run(rows)
        outputs: Floats = 1 / (1 + np.exp(-logits))
        return outputs

    def _are_familiar(self, views: Collection[FootView]) -> list[bool]:
        """For each class. A network answers confidently even far from all that it has seen."""
        outlines = np.array([view.outline() for view in views])[:, None]
        inside = (self._card.outline_low <= outlines) & (outlines <= self._card.outline_high)
        return [bool(each) for each in np.logical_and.reduce(inside, axis=(0, 2)).tolist()]


class ClassModel:
    def __init__(self, bundle: Bundle) -> None:
        self.card = card = parse_class_card(bundle.card)
        networks = {name: Int8Model(bundle.file(name), bundle.card.place) for name in card.scalings}
        for name, network in networks.items():
            wanted = (card.scalings[name].input_count, len(card.classes))
            if (network.input_count, network.output_count) != wanted:
                raise bundle.card.error("the model does not fit its card. Train it again.")
        self.voter = ClassVoter(card, networks)

    def decide(self, moment: Moment) -> ClassDecision | None:
        feet = Feet(moment)
        if not feet.loads:
            return None
        views = {}
        if self._is_worn(moment, feet) and "stuck" not in moment.faults.values():
            views = feet.views()
            if not views and all(
                moment.time_s - t.first_s < WARM_UP_S for t in moment.tracks.values()
            ):
                return None
        if any((view.lengthwise is not None) != self.card.placed for view in views.values()):
            views = {}  # the same sites, but paired with another layout file
        name, sureness = self.voter.vote(moment.time_s, views.values())

        doubt: Doubt | None = None
        if moment.silent:
            doubt = "sensor"
        elif not all(foot in moment.walking_load for foot in feet.loads):
            doubt = "unchecked"  # only a walk tests the sensors and weighs the wearer
        elif sureness < LEAST_SURE_OUTPUT:
            doubt = "unfamiliar"
        return ClassDecision(moment.time_s, TICK_S, name, doubt)

    def _is_worn(self, moment: Moment, feet: Feet) -> bool:
        if moment.strides:
            return True
        bears = bears_body(moment, feet.loads)
        if bears is not None:
            return bears
        mean_load = sum(feet.loads.values()) / len(feet.loads)
        return mean_load >= LEAST_SHARE_OF_TRAINING_LOAD * self.card.usual_load
