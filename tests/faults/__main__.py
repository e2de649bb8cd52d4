"""`make soak`: kill the hub a hundred times. An argument gives another count."""

import random
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.faults.kills import kill_repeatedly
from tests.validation.figures import Figure, print_table

HUBS = 4  # side by side, as each mostly waits
STARTING_S, LONGEST_LIFE_S = 1.5, 25.0


def soak(number, kill_count):
    """A fifth of the kills come while it starts."""
    rng = random.Random(number)
    lives_s = [
        rng.uniform(0, STARTING_S if rng.random() < 0.2 else LONGEST_LIFE_S)
        for _ in range(kill_count)
    ]
    with tempfile.TemporaryDirectory() as name:
        return kill_repeatedly(Path(name), lives_s)


if __name__ == "__main__":
    wanted = int(sys.argv[1]) if sys.argv[1:] else 100
    with ProcessPoolExecutor(HUBS) as pool:
        tallies = list(pool.map(soak, range(HUBS), [-(-wanted // HUBS)] * HUBS))
    faults = sorted({fault for each in tallies for fault in each.faults})
    for fault in faults:
        print(fault, file=sys.stderr)
    actions = sum(len(each.confirmed) + len(each.acknowledged) for each in tallies)
    lost_s = max(s for each in tallies for s in each.lost_s)
    figures = [
        Figure("Kills", sum(each.kill_count for each in tallies), "{}", at_least=wanted),
        Figure("Staff actions confirmed", actions, "{:,}", at_least=1),
        Figure("Alerts shown", sum(len(each.alerts_seen) for each in tallies), "{}", at_least=1),
        Figure("Damaged databases, and actions or alerts lost", len(faults), "{}", at_most=0),
        Figure("The most walking lost at one kill", lost_s, "{:.1f} s", at_most=10),
    ]
    sys.exit(not print_table(figures))
