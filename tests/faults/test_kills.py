from tests.faults.kills import kill_repeatedly


def test_a_few_kills_lose_nothing_that_was_confirmed(tmp_path):
    """`make soak` does a hundred, and holds the time lost."""
    tally = kill_repeatedly(tmp_path, [0.13, 0.6, 2.9], least_confirmed=3)
    assert (tally.faults, len(tally.alerts_seen), bool(tally.acknowledged)) == ([], 3, True)
