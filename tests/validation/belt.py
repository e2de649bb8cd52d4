"""Steps and asymmetry from the belt, from whole recordings, with no hint of where the walks are."""

from dataclasses import replace
from functools import cache
from statistics import fmean

import numpy as np

from stridehub.gait.belt.asymmetry import measure_asymmetry
from stridehub.recordings.gravity import GravityRestorer
from stridehub.recordings.reader import Recording
from stridehub.simulator.patterns import PATTERNS
from tests.support import not_walking
from tests.support.belt import belt_block_of, planned_contacts, rotated, walks_of, without_gyroscope
from tests.support.data import read_rows
from tests.support.exports import gravity_of
from tests.support.walks import simulate
from tests.validation.belt_scoring import Contact, score
from tests.validation.figures import Figure

UNEVEN_PCT = 8.0
NO_FIGURE_PCT = 100.0  # the error charged to a walk with no figure, or no side
LENGTHENING_S, JITTER_S = 0.010, 0.005
BARELY_MS = 5.0
WIPED = "one step wiped from the signal"


@cache
def _read(path):
    ((block,),) = Recording(path).batches(row_count=10**7)
    rows = read_rows(path.with_name(path.name.split(".")[0] + ".contacts.csv"))
    return block, [
        Contact(float(r["contact_s"]), r["side"], r.get("leg", r.get("bout"))) for r in rows
    ]


def _scores(paths):
    """With the gyroscope, and without."""
    read = [_read(path) for path in sorted(paths)]
    return (
        [score(walks_of(block), contacts) for block, contacts in read],
        [score(walks_of(without_gyroscope(block)), contacts) for block, contacts in read],
    )


def _share(scores, part, whole):
    return sum(getattr(each, part) for each in scores) / sum(getattr(s, whole) for s in scores)


def _detection(name, scores, sensitivity=None, precision=None, error_ms=None):
    count = sum(each.reference_count for each in scores)
    found = _share(scores, "paired_count", "reference_count")
    yield Figure(f"{name}: sensitivity, of {count:,} contacts", found, "{:.3f}", sensitivity)
    true = _share(scores, "paired_count", "inside_count")
    yield Figure(f"{name}: precision", true, "{:.3f}", precision)
    mean_ms = 1000 * fmean(error_s for each in scores for error_s in each.step_errors_s)
    yield Figure(f"{name}: step time error", mean_ms, "{:.1f} ms", at_most=error_ms)


def _asymmetry(name, scores, at_most=None):
    errors = [
        NO_FIGURE_PCT if each.measured_pct is None else abs(each.measured_pct - each.true_pct)
        for each in scores
    ]
    return Figure(f"{name}: asymmetry error", fmean(errors), "{:.1f} points", at_most=at_most)


def _sides(name, scores):
    right = _share(scores, "rightly_named_count", "paired_count")
    return Figure(f"{name}: steps given the right side", right, "{:.1%}")


def belt_corridor(recordings):
    scores, plain = _scores((recordings / "corridor").glob("[0-9]*.belt.csv.gz"))
    name = "Belt, healthy corridor"
    yield from _detection(name, scores, 0.97, 0.98, 17)
    yield from (_asymmetry(name, scores), _sides(name, scores))
    yield from (each(f"{name}, no gyroscope", plain) for each in (_asymmetry, _sides))


def belt_limp(recordings):
    scores, plain = _scores([recordings / "corridor/limp.belt.csv.gz"])
    name = "Belt, slow limp"
    yield from _detection(name, scores, 0.9, 0.9)
    yield from (_asymmetry(name, scores, 8), _sides(name, scores))
    yield from (each(f"{name}, no gyroscope", plain) for each in (_asymmetry, _sides))


def belt_stroke(recordings):
    scores, plain = _scores((recordings / "belt-stroke").glob("*.csv.gz"))
    yield from _detection("Belt, treadmill", scores)
    for name, these, targeted in (
        ("Belt, treadmill", scores, True),
        ("Belt, treadmill, no gyroscope", plain, False),
    ):
        uneven = [each for each in these if abs(each.true_pct) > UNEVEN_PCT]
        above = f"{name}, the {len(uneven)} walks above {UNEVEN_PCT:.0f}%"
        yield _asymmetry(name, these, 5 if targeted else None)
        yield _asymmetry(above, uneven, 5 if targeted else None)
        named = sum((each.measured_pct or 0) * each.true_pct > 0 for each in uneven)
        yield Figure(
            f"{above}: longer side named", named, "{:d}", len(uneven) if targeted else None
        )


def belt_daily(recordings):
    scores, plain = _scores((recordings / "belt-daily").glob("*.csv.gz"))
    name = "Belt, household tasks"
    yield from _detection(name, scores, 0.76, 0.86)
    outside = sum(each.outside_count for each in scores)
    yield Figure(f"{name}: steps outside the reference's bouts", outside, "{:d}")
    yield from _detection(f"{name}, no gyroscope", plain)


def belt_without_gravity(recordings):
    """Gravity is taken out, the sensor turned any way round, and the gyroscope left out."""
    rng = np.random.default_rng(0)
    for name, pattern, least in (
        ("healthy corridor", "corridor/[0-9]*.belt.csv.gz", 0.95),
        ("slow limp", "corridor/limp.belt.csv.gz", None),
        ("treadmill", "belt-stroke/*.csv.gz", 0.95),
        ("household tasks", "belt-daily/*.csv.gz", None),
    ):
        scores = []
        for block, contacts in map(_read, sorted(recordings.glob(pattern))):
            block = rotated(replace(block, acc_m_s2=block.acc_m_s2 - gravity_of(block)), rng)
            GravityRestorer().add_gravity(block.time_s, block.acc_m_s2)
            scores.append(score(walks_of(without_gyroscope(block)), contacts))
        name = f"Belt without gravity, {name}"
        yield from _detection(name, scores, least, least)
        yield from (_asymmetry(name, scores), _sides(name, scores))


def belt_disturbances(recordings):
    """How far D moves, on every treadmill walk and the limp."""
    paths = sorted((recordings / "belt-stroke").glob("*.csv.gz"))
    rng, moves_ms = np.random.default_rng(0), {}
    limp = recordings / "corridor/limp.belt.csv.gz"
    for path in [*paths, limp]:
        block, contacts = _read(path)
        before_ms = _difference_ms(block)
        for what, changed, expected_ms in (
            ("left steps 10 ms longer, beyond those 10 ms", _lengthened(block, contacts), 10),
            ("5 ms of timestamp jitter", _jittered(block, rng), 0),
            ("the phone turned any way round", rotated(block, rng), 0),
            (WIPED, _wiped(block, contacts), 0),
        ):
            moved_ms = abs(_difference_ms(changed) - before_ms - expected_ms)
            moves_ms.setdefault(what, []).append(moved_ms)
    # The limp has so few pairs that merely leaving one out of their mean can move it by more.
    limp_ms = moves_ms[WIPED].pop()
    for what, moved_ms in moves_ms.items():
        what = f"Belt, worst change in D of {len(moved_ms)} walks: {what}"
        yield Figure(what, max(moved_ms), "{:.1f} ms", at_most=BARELY_MS)
    whole = measure_asymmetry(walks_of(_read(limp)[0]))
    size = f"{abs(whole.difference_ms):.0f} ± {whole.interval_ms:.0f} ms"
    yield Figure(
        f"Belt, change in the limp's D of {size}: {WIPED} (aim 5 ms)", limp_ms, "{:.1f} ms"
    )


def _difference_ms(block):
    return measure_asymmetry(walks_of(block)).difference_ms


def _lengthened(block, contacts):
    """Time is stretched evenly over each step that ends on the left foot."""
    delays_s = LENGTHENING_S * np.cumsum([each.side == "left" for each in contacts])
    contacts_s = [each.time_s for each in contacts]
    return replace(block, time_s=block.time_s + np.interp(block.time_s, contacts_s, delays_s))


def _jittered(block, rng):
    """With an SD of 5 ms. The samples keep their order, as a phone's do."""
    return replace(block, time_s=np.sort(rng.normal(block.time_s, JITTER_S)))


def _wiped(block, contacts):
    before, lost, after = (each.time_s for each in contacts[len(contacts) // 4 :][:3])
    inside = ((before + lost) / 2 < block.time_s) & (block.time_s < (lost + after) / 2)
    stride = (before < block.time_s) & (block.time_s < after)
    acc, gyr = (
        np.where(inside[:, None], each[stride].mean(axis=0), each)
        for each in (block.acc_m_s2, block.gyr_deg_s)
    )
    return replace(block, acc_m_s2=acc, gyr_deg_s=gyr)


def simulated_belt():
    gait = replace(PATTERNS["slow"], time_factor=4.0, limp=0.12, variation_factor=2.0)
    scores = []
    for seed in range(8):
        walk = simulate(("sitting", 5), (gait, 120), ("sitting", 5), seed=seed)
        contacts = [Contact(time_s, foot, "") for time_s, foot in planned_contacts(walk)]
        scores.append(score(walks_of(without_gyroscope(belt_block_of(walk, 50))), contacts))
    name = "Belt, simulated limps with steps of 2 to 3 s, 50 Hz, no gyroscope"
    yield from _detection(name, scores, 0.9, 0.9)
    yield _asymmetry(name, scores, 5)
    blocks = [each(np.random.default_rng(n)) for each in not_walking.ACTIVITIES for n in range(4)]
    count = sum(len(walk) for block in blocks for walk in walks_of(block))
    what = f"Belt, {len(blocks)} simulated minutes of lying, bending, handling and the like: steps"
    yield Figure(what, count, "{:d}", at_most=0)
