import pytest

from tests.validation.alerts import simulated_alerts
from tests.validation.checks import ON_REAL_RECORDINGS, SIMULATED, SLOW


def marked(checks):
    return [pytest.param(each, marks=[pytest.mark.slow] * (each in SLOW)) for each in checks]


def assert_met(figures):
    figures = list(figures)
    assert any(each.at_least is not None or each.at_most is not None for each in figures)
    assert [each.row for each in figures if not each.met] == []


@pytest.mark.parametrize("check", marked(ON_REAL_RECORDINGS))
def test_targets_on_real_recordings(check, recordings):
    assert_met(check(recordings))


@pytest.mark.parametrize("check", marked(SIMULATED))
def test_targets_on_simulated_wearers(check):
    assert_met(check())


def test_alert_targets_on_fewer_residents():
    assert_met(simulated_alerts(count=12))
