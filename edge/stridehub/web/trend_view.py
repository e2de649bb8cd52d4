"""A wearer's days, or one day's hours, against their baseline."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import accumulate, groupby
from statistics import fmean

from sqlite_utils import Database

from stridehub.care.measures import AMOUNTS, MEASURES, Measure
from stridehub.care.watch import LEAST_USUAL_DAYS, Band
from stridehub.store.baselines import baselines_of
from stridehub.store.hours import Period, days_between, hours_of
from stridehub.store.review import load_watches
from stridehub.web.charts import Axis, Chart, Point, Series, Strip
from stridehub.web.words import long_date, short_date

SPAN_DAYS = {"day": 1, "week": 7, "month": 30}
LATELY_DAYS = 7


@dataclass(frozen=True)
class Trend:
    measure: Measure
    chart: Chart
    usual: Band | None  # of the baseline that the span ends in
    lately: float | None  # the mean of the span's last week of finished days
    note: str


@dataclass(frozen=True)
class TrendsView:
    first: date
    last: date
    trends: list[Trend]
    rows: list[tuple[str, list[str]]]  # the charts' figures: when, and a cell for each trend
    new_baselines: list[str]
    simulated: bool


def trends_view(db: Database, wearer_id: int, span: str, last: date, today: date) -> TrendsView:
    first = last - timedelta(SPAN_DAYS[span] - 1)
    if span == "day":
        periods = hours_of(db, wearer_id, str(last))
    else:
        periods = days_between(db, wearer_id, str(first), str(last))
    watches = {key: load_watches(db, key) for key in {each.baseline_id for each in periods}}
    starts = [
        (day, each["reason"])
        for each in baselines_of(db, wearer_id)
        if each["reason"] and first <= (day := date.fromtimestamp(each["began_at"])) <= last
    ]
    canvas = _Canvas(span, first, today, [day for day, _ in starts])
    trends = {}
    for name, measure in MEASURES.items():
        own = [each for each in periods if name in each.values]
        if own and not (name == "belt_walking" and "walking" in trends):
            bands = {k: w[name].band(measure) for k, w in watches.items() if name in w}
            trends[name] = canvas.trend(name, own, bands)
    rows = [
        (
            short_date(date.fromisoformat(each.day)) if each.hour is None else f"{each.hour:02}:00",
            [MEASURES[n].number(each.values[n]) if n in each.values else "" for n in trends],
        )
        for each in periods
    ]
    notes = [f"A new baseline began on {long_date(day)}, as {reason}." for day, reason in starts]
    simulated = any(each.simulated for each in periods)
    return TrendsView(first, last, list(trends.values()), rows, notes, simulated)


@dataclass(frozen=True)
class _Canvas:
    span: str
    first: date
    today: date
    baseline_starts: Sequence[date]

    def trend(
        self, name: str, periods: Sequence[Period], bands: Mapping[int, Band | None]
    ) -> Trend:
        measure, by_hour = MEASURES[name], self.span == "day"
        values = [each.values[name] for each in periods]
        if by_hour and name in AMOUNTS:
            values = list(accumulate(values))
        points = [(self._x(each), value) for each, value in zip(periods, values, strict=True)]
        marks: dict[str, list[Point]] = {"usual": [], "worse": [], "open": []}
        for period, point in zip(periods, points, strict=True):
            marks[self._standing(name, period, point[1], bands)].append(point)
        x, strips = self._axis(), list(self._strips(periods, bands))
        heights = [*values, *(edge for each in strips for edge in (each.low, each.high))]
        least_span = max(0.4 * fmean(values), 5 * 10.0**-measure.digits)
        chart = Chart(
            measure.title + (", adding up" if by_hour and name in AMOUNTS else ""),
            x,
            Axis.around(measure.unit, [0, *heights] if name in AMOUNTS else heights, least_span, 0),
            [
                *(Series("", run, "line", "faint") for run in _runs(points, marks["open"])),
                Series("", marks["usual"], "circles", "ink"),
                Series("", marks["worse"], "triangles", "alarm"),
                Series("", marks["open"], "rings", "ink"),
            ],
            strips,
            [] if by_hour else [(day - self.first).days - 0.5 for day in self.baseline_starts],
        )
        done = [each for each in periods if self._is_over(name, each)][-LATELY_DAYS:]
        lately = [e.values[name] for e in done if e.baseline_id == periods[-1].baseline_id]
        usual = bands.get(periods[-1].baseline_id)
        return Trend(measure, chart, usual, fmean(lately) if lately else None, _note(name, usual))

    def _standing(
        self, name: str, period: Period, value: float, bands: Mapping[int, Band | None]
    ) -> str:
        """Hours scatter more than the days that the band is made of, so none is marked."""
        measure, band = MEASURES[name], bands.get(period.baseline_id)
        if period.hour is None and not self._is_over(name, period):
            return "open"
        if period.hour is not None or band is None or measure.threshold is None:
            return "usual"
        worse = value > band.high if measure.worse > 0 else value < band.low
        return "worse" if worse else "usual"

    def _is_over(self, name: str, period: Period) -> bool:
        return period.day != str(self.today) and period.is_whole(name)

    def _x(self, period: Period) -> float:
        if period.hour is not None:
            return period.hour + 0.5
        return (date.fromisoformat(period.day) - self.first).days

    def _axis(self) -> Axis:
        if self.span == "day":
            return Axis("", 0, 24, 6, {hour: f"{hour:02}:00" for hour in range(3, 24, 6)})
        count = SPAN_DAYS[self.span]
        days = {n: self.first + timedelta(n) for n in range(count)}
        if self.span == "week":
            return Axis("", -0.5, count - 0.5, 1, {n: f"{day:%a}" for n, day in days.items()})
        names = {n: short_date(day) for n, day in days.items() if n % 7 == 1 and n < count - 2}
        return Axis("", -0.5, count - 0.5, 1, names | {count - 1: short_date(days[count - 1])})

    def _strips(
        self, periods: Sequence[Period], bands: Mapping[int, Band | None]
    ) -> Iterator[Strip]:
        groups = [(key, list(group)) for key, group in groupby(periods, lambda p: p.baseline_id)]
        x = self._axis()
        edges = [x.low, *(self._x(group[0]) - 0.5 for _, group in groups[1:]), x.high]
        for number, (key, _) in enumerate(groups):
            if band := bands.get(key):
                yield Strip(edges[number], edges[number + 1], band.low, band.high)


def _runs(points: Sequence[Point], unfinished: Sequence[Point]) -> Iterator[list[Point]]:
    """No line crosses a time that was not measured."""
    finished = [each for each in points if each not in unfinished]
    for _, run in groupby(enumerate(finished), lambda each: each[1][0] - each[0]):
        yield [point for _, point in run]


def _note(name: str, usual: Band | None) -> str:
    measure = MEASURES[name]
    note = f"No usual range yet: that takes {LEAST_USUAL_DAYS} days of it."
    if usual:
        note = f"Usually {measure.number(usual.low)} to {measure.say(usual.high)}."
    if name == "instability":
        note += " Higher is less steady."
    return note + " It raises no alert: its model is unproven." * (measure.threshold is None)
