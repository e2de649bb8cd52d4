"""An alert and its evidence, in words."""

from dataclasses import dataclass
from datetime import date

from stridehub.care.measures import MEASURES
from stridehub.store.alerts import Alert
from stridehub.web.words import Line, Status, counted, long_date, since


@dataclass(frozen=True)
class AlertView:
    stored: Alert
    headline: str
    evidence: list[Line]

    @property
    def lasting(self) -> bool:
        return any(each["lasting"] for each in self.stored["findings"])


def alert_view(alert: Alert, today: date) -> AlertView:
    return AlertView(alert, headline(alert, today), [_evidence(f) for f in alert["findings"]])


def headline(alert: Alert, today: date) -> str:
    finding = alert["findings"][0]
    words, began = MEASURES[finding["measure"]].change_words, since(_first_day(finding), today)
    if not finding["lasting"]:
        return f"Was {words.lower()} from {began}"
    return f"{words}, and more so since {began}" if finding["further"] else f"{words} since {began}"


def _first_day(finding: Status) -> date:
    return date.fromisoformat(finding["days"][0][0])


def _evidence(finding: Status) -> Line:
    measure, usual = MEASURES[finding["measure"]], finding["usual"]
    daily = ", ".join(measure.number(value) for _, value in finding["days"])
    detail = (
        f"On {counted(len(finding['days']), 'day')} from {long_date(_first_day(finding))}: "
        f"{daily}. The usual range, from {usual['day_count']} days, is "
        f"{measure.number(usual['low'])} to {measure.say(usual['high'])}."
    )
    if finding["ended_on"]:
        ending = "It grew worse" if finding["worsened"] else "It was back to usual"
        detail += f" {ending} by {long_date(date.fromisoformat(finding['ended_on']))}."
    elif not finding["lasting"]:
        detail += " A new baseline has begun since."
    levels = f"{measure.say(finding['level'])}, against a usual {measure.say(usual['typical'])}"
    return Line(f"{measure.title}: {levels}", detail=detail)
