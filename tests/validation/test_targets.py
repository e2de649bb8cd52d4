import pytest

from tests.validation.checks import (
    FEWER_FOR_PYTEST,
    ON_REAL_RECORDINGS,
    SIMULATED,
    TOO_SLOW_FOR_PYTEST,
)


def assert_met(figures):
    figures = list(figures)
    assert any(each.at_least is not None or each.at_most is not None for each in figures)
    assert [each.row for each in figures if not each.met] == []


@pytest.mark.parametrize(
    "check", [each for each in ON_REAL_RECORDINGS if each not in TOO_SLOW_FOR_PYTEST]
)
def test_targets_on_real_recordings(check, recordings):
    assert_met(check(recordings))


@pytest.mark.parametrize("check", SIMULATED)
def test_targets_on_simulated_wearers(check):
    assert_met(check(FEWER_FOR_PYTEST[check]) if check in FEWER_FOR_PYTEST else check())
