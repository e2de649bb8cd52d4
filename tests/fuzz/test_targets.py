"""The fuzzer's targets, under quick seeded damage."""

import random
import re

import pytest

from tests.fuzz.targets import TARGETS, strictly

ODD = [b"", b"0", b"-1", b"1e18", b"-1e18", b"1e-320", b"nan", b"1e999", b"9" * 400, b'"', b"\xff"]
NUMBER = re.compile(rb"-?\d[\d.]*")


def damaged(data, rng):
    for _ in range(rng.randint(1, 4)):
        at, length, way = rng.randrange(len(data) + 1), rng.choice([1, 2, 4, 300]), rng.random()
        if way < 0.4 and (number := NUMBER.search(data, at)):
            data = data[: number.start()] + rng.choice(ODD) + data[number.end() :]
        elif way < 0.8:
            data = data[:at] + rng.randbytes(min(length, 4)) + data[at + min(length, 4) :]
        else:
            data = data[:at] + rng.choice([b"", data[at : at + length] * 2]) + data[at + length :]
    return data


@pytest.mark.parametrize("name", TARGETS)
def test_damage_gives_a_result_or_a_refusal(name):
    (target, seeds), rng = TARGETS[name], random.Random(0)
    for seed in seeds():
        for data in [seed, *(damaged(seed, rng) for _ in range(25))]:
            strictly(target, data)  # any other error, or a warning from numpy, fails the test
