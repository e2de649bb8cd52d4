"""Simulated residents' days, through the store's own review."""

import json
import math
from contextlib import closing
from pathlib import Path

import numpy as np

from stridehub.store.database import open_for_writing
from tests.support.days import FIRST_DAY, add_days, add_wearer, day_after, review
from tests.validation.figures import Figure

RESIDENTS = 400
SPEED_SD_M_S, DROP_M_S = 0.05, 0.10
LEARNING_DAYS, WATCHED_DAYS = 14, 90


def simulated_alerts(count=RESIDENTS):
    rng = np.random.default_rng(7)
    for words, usual_days, target in (
        ("at any time in the first 4 months", lambda: rng.integers(LEARNING_DAYS, 120), 0.9),
        ("the day that the baseline is ready", lambda: LEARNING_DAYS, None),
    ):
        outcomes = [_drop(rng, int(usual_days())) for _ in range(count)]
        flagged = np.mean([within for within, _ in outcomes])
        what = f"Simulated drops of 0.10 m/s flagged within 7 days, beginning {words}"
        yield Figure(what, flagged, "{:.1%}", at_least=target)
        if target:
            again = np.mean([alerts > 1 for _, alerts in outcomes])
            yield Figure("Of those, the share with a second alert in 30 days", again, "{:.1%}")
    for words, memory, target in (("independent", 0.0, 1), ("correlated at 0.3", 0.3, None)):
        alerts = np.array(
            [len(_findings(_days(rng, LEARNING_DAYS + WATCHED_DAYS, memory))) for _ in range(count)]
        )
        what = (
            f"False alerts in 90 days over all measures, simulated stable residents, days {words}"
        )
        yield Figure(what, alerts.mean(), "{:.2f}", at_most=target)
        if target:
            yield Figure(
                "Of those residents, the share with more than one", np.mean(alerts > 1), "{:.1%}"
            )


def _days(rng, count, memory=0.0):
    """Every measure varies, each by itself, which gives the most chances of a false alert."""

    def noise():
        values = rng.normal(size=count)
        for n in range(1, count):
            values[n] = memory * values[n - 1] + math.sqrt(1 - memory**2) * values[n]
        return values

    limp = rng.uniform(0, 12)
    return {
        "speed": rng.uniform(0.3, 0.8) + SPEED_SD_M_S * noise(),
        "instability": rng.uniform(1, 3) * np.exp(0.15 * noise()),
        "asymmetry": limp + 2.5 * noise(),
        "belt_asymmetry": limp + 2.5 * noise(),
        "walking": rng.uniform(10, 60) * np.exp(0.3 * noise()),
    }


def _drop(rng, usual_days):
    """Whether the speed was flagged in time, and how often in all."""
    days = _days(rng, usual_days + 30)
    days["speed"][usual_days:] -= DROP_M_S
    first, seventh = day_after(usual_days), day_after(usual_days + 6)
    raised = [day for name, day in _findings(days) if name == "speed" and day >= first]
    return bool(raised) and raised[0] <= seventh, len(raised)


def _findings(days):
    """Each one's measure, and the last day that it took. Each counts as an alert of its own."""
    with closing(open_for_writing(Path(":memory:"))) as db:
        add_days(db, add_wearer(db), FIRST_DAY, **days)
        review(db, day_after(len(days["speed"])))
        rows = db.execute("SELECT measure, evidence FROM findings ORDER BY id")
        return [(name, json.loads(evidence)["days"][-1][0]) for name, evidence in rows]
