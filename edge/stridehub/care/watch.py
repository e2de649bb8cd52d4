"""Learn what is usual for one measure of one wearer, and notice a lasting change for the worse."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean, median

from stridehub.care.measures import Measure

LEAST_USUAL_DAYS = 14
MOST_USUAL_DAYS = 28  # then it is fixed, or a slow decline would drag it along unseen
SHORTEST_RUN_DAYS, LONGEST_RUN_DAYS = 3, 10
RECOVERY_DAYS = 7
# A few off days come together, as with a cold. So a short run must be this much clearer.
FULL_RUN_DAYS, SHORT_RUN_FACTOR = 5, 1.4
MOST_DAY_SDS = 4.0  # one dreadful day counts for no more than this
LEAST_SD_SHARE = 0.8  # of the least change: a few days may be alike by chance
BAND_SDS = 2.0

Day = tuple[str, float]  # a date, and the measure on it


@dataclass(frozen=True)
class Band:
    """In the measure's own unit. About 19 days in 20 fall between `low` and `high`."""

    typical: float
    low: float
    high: float
    day_count: int


@dataclass(frozen=True)
class Change:
    days: list[Day]  # those that show it, the first being when it began
    level: float
    usual: Band
    further: bool  # on top of an earlier change that had not ended


@dataclass
class Watch:
    """Its fields are stored as JSON, so a change to them needs a migration."""

    usual: list[float] = field(default_factory=list)
    changed: list[float] = field(default_factory=list)  # the level since a change, while it lasts
    recent: list[Day] = field(default_factory=list)  # too new to be part of either
    lately: list[float] = field(default_factory=list)  # the days before those, once `usual` is full

    @property
    def day_count(self) -> int:
        return len(self._usual_so_far())

    def band(self, measure: Measure) -> Band | None:
        values = self._usual_so_far()
        return _band(measure, values) if len(values) >= LEAST_USUAL_DAYS else None

    def add(self, measure: Measure, day: str, value: float) -> Change | None:
        self.recent.append((day, value))
        if len(self.recent) > LONGEST_RUN_DAYS:
            self._settle(measure, self.recent.pop(0)[1])
        if self.changed and self._has_improved(measure):
            return None
        lengths = range(SHORTEST_RUN_DAYS, len(self.recent) + 1)
        strength, length = max(((self._strength(measure, n), n) for n in lengths), default=(0, 0))
        if measure.threshold is None or strength < measure.threshold:
            return None
        further, days = bool(self.changed), self.recent[-length:]
        if not further:
            self.usual = self._level_before(length)
        self.changed, self.recent = [each for _, each in days], []
        level_now = measure.from_scale(_mean(measure, self.changed))
        return Change(days, level_now, _band(measure, self.usual), further)

    def _usual_so_far(self) -> list[float]:
        return self.usual if self.changed else self._level_before(0)

    def _level_before(self, run_days: int) -> list[float]:
        earlier = self.recent[: len(self.recent) - run_days]
        return [*(self.changed or self.usual), *(each for _, each in earlier)][:MOST_USUAL_DAYS]

    def _strength(self, measure: Measure, run_days: int) -> float:
        """How many standard errors worse the latest days are than those before."""
        before = [measure.to_scale(each) for each in self._level_before(run_days)]
        usual = [measure.to_scale(each) for each in self.usual] if self.changed else before
        if len(usual) < LEAST_USUAL_DAYS:
            return 0.0
        sd, level = _sd(measure, usual), fmean(before)
        excess = [
            min(measure.to_scale(each) - level, max(MOST_DAY_SDS * sd, 3 * measure.least_change))
            for _, each in self.recent[-run_days:]
        ]
        # Staff know already, so only a large step further is news.
        least = measure.least_change * (2 if self.changed else 1)
        if min(fmean(excess), median(excess)) < least or min(excess[0], excess[-1]) < least / 2:
            return 0.0
        error = sd * math.sqrt(1 / run_days + 1 / len(before))
        return fmean(excess) / error / (SHORT_RUN_FACTOR if run_days < FULL_RUN_DAYS else 1)

    def _settle(self, measure: Measure, value: float) -> None:
        if len(level := self.changed or self.usual) < MOST_USUAL_DAYS:
            level.append(value)
        elif not self.changed:
            self.lately = [*self.lately, value][-MOST_USUAL_DAYS:]
            gain = _mean(measure, self.usual) - _mean(measure, self.lately)
            # As after rehabilitation. Falling back from there is a change.
            if len(self.lately) == MOST_USUAL_DAYS and gain >= 2 * measure.least_change:
                self.usual, self.lately = self.lately, []

    def _has_improved(self, measure: Measure) -> bool:
        """Back to usual, which ends the change; or partly, and a relapse is judged from there."""
        latest = [each for _, each in self.recent[-RECOVERY_DAYS:]]
        if len(latest) < RECOVERY_DAYS:
            return False
        if _mean(measure, latest) - _mean(measure, self.usual) < measure.least_change / 2:
            self.changed = []
        elif _mean(measure, self.changed) - _mean(measure, latest) >= 2 * measure.least_change:
            self.changed = latest
        else:
            return False
        self.recent, self.lately = [], []
        return True


def _mean(measure: Measure, values: Sequence[float]) -> float:
    return fmean(map(measure.to_scale, values))


def _sd(measure: Measure, scaled: Sequence[float]) -> float:
    mean = fmean(scaled)
    sd = math.sqrt(sum((each - mean) ** 2 for each in scaled) / (len(scaled) - 1))
    return max(sd, LEAST_SD_SHARE * measure.least_change)


def _band(measure: Measure, values: Sequence[float]) -> Band:
    scaled = [measure.to_scale(each) for each in values]
    mean, reach = fmean(scaled), BAND_SDS * _sd(measure, scaled)
    low, high = sorted(map(measure.from_scale, (mean - reach, mean + reach)))
    return Band(measure.from_scale(mean), low, high, len(values))
