"""The phone apps' exports."""

import numpy as np
import pytest

from stridehub.api import analyze
from stridehub.errors import InputError
from stridehub.signals.blocks import GRAVITY_M_S2
from tests.support import exports
from tests.support.belt import belt_block_of, planned_contacts, rotated
from tests.support.exports import axes, clock, table
from tests.support.walks import STAND, part, simulate


def without(members, *names):
    return {name: text for name, text in members.items() if name.removesuffix(".csv") not in names}


def combined(belt):
    """Sensor Logger's one table, in which the gyroscope may have rows of its own."""
    gravity, titles = exports.gravity_of(belt), ["time", "seconds_elapsed"]
    titles += axes("accelerometer_{}") + axes("gravity_{}") + axes("gyroscope_{}")
    times, empty = (exports.nanoseconds(belt.time_s), belt.time_s), [",,"] * len(gravity)
    first = table(titles, *times, belt.acc_m_s2 - gravity, gravity, empty)
    second = table(titles, *times, empty, empty, np.radians(belt.gyr_deg_s))
    lines = zip(first.splitlines(True), second.splitlines(True), strict=True)
    return "".join(next(lines)[:1]) + "".join(a + b for a, b in lines)


LAYOUTS = {
    "phyphox zip": exports.phyphox,
    "phyphox zip, bare titles and tabs": lambda b: exports.phyphox(b, True, "\t"),
    "phyphox zip, decimal commas": lambda b: {
        name: text.replace(".", ",") for name, text in exports.phyphox(b, False, ";").items()
    },
    "Sensor Logger, Android": lambda b: exports.sensor_logger(b, "android"),
    "Sensor Logger, iPhone": lambda b: exports.sensor_logger(b, "ios"),
    "Sensor Logger, standardised": lambda b: exports.sensor_logger(b, "ios", "true"),
    "Sensor Logger, in g": lambda b: without(exports.sensor_logger(b, "ios"), "Gravity"),
    "Sensor Logger, zipped again on a Mac": lambda b: (
        {f"walk/{name}": text for name, text in exports.sensor_logger(b, "ios").items()}
        | {"__MACOSX/walk/._Gravity.csv": "\0\5"}
    ),
    "Sensor Logger, one table": combined,
    "Physics Toolbox, elapsed": lambda b: exports.physics_toolbox(b, b.time_s),
    "Physics Toolbox, over midnight": lambda b: exports.physics_toolbox(
        b, clock(b.time_s, "%H:%M:%S:%f")
    ),
    "Physics Toolbox, iPhone": lambda b: exports.physics_toolbox(
        b, clock(b.time_s, "%Y-%m-%d %H:%M:%S.%f", 4), -1, "gFTotal"
    ),
    "Physics Toolbox, iPhone, saved again": lambda b: exports.physics_toolbox(
        b, clock(b.time_s, "%d.%m.%Y %H:%M:%S.%f"), -1, "other"
    ),
    "AndroSensor": exports.androsensor,
    "AndroSensor, in Latin-1": lambda b: exports.androsensor(b).encode("latin-1"),
    "AndroSensor, clock only": lambda b: exports.androsensor(b).replace("Time since", "Other"),
    "our own, zipped": lambda b: {"walk.csv": exports.own_csv(b), "notes.txt": "Tuesday, tired"},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_app_gives_the_samples_that_went_in(belt, save, read_whole, layout):
    blocks, warnings = read_whole(save(LAYOUTS[layout](belt), "any name"))
    for name in ("time_s", "acc_m_s2", "gyr_deg_s"):
        np.testing.assert_allclose(getattr(blocks["belt"], name), getattr(belt, name), atol=1e-6)
    assert all("--phone" in warning for warning in warnings)


def test_an_unzipped_folder_is_read_like_its_zip(belt, save, read_whole, tmp_path):
    for name, text in exports.sensor_logger(belt, "ios").items():
        save(text, name)
    blocks, warnings = read_whole(tmp_path)
    np.testing.assert_allclose(blocks["belt"].acc_m_s2, belt.acc_m_s2, atol=1e-6)
    assert warnings == []


def test_a_lone_file_cannot_tell_its_phone_so_says_so_and_takes_a_flag(belt, save, read_whole):
    path = save(exports.sensor_logger(belt, "ios")["AccelerometerUncalibrated.csv"], "renamed.csv")
    blocks, (warning,) = read_whole(path)
    np.testing.assert_allclose(blocks["belt"].acc_m_s2, -belt.acc_m_s2, atol=1e-6)
    assert "--phone iphone" in warning
    blocks, warnings = read_whole(path, phone="iphone")
    np.testing.assert_allclose(blocks["belt"].acc_m_s2, belt.acc_m_s2, atol=1e-6)
    assert warnings == []


@pytest.mark.parametrize(
    ("sensor", "name", "message"),
    [
        ("Gyroscope", "Gyroscope (1).csv", "holds no accelerations"),
        ("Gravity", "Gravity.csv", "holds no accelerations"),
        ("Gyroscope", "renamed.csv", "--acc-unit"),
        ("Accelerometer", "renamed.csv", "--acc-unit"),
        ("Magnetometer", "renamed.csv", "--acc-unit"),
    ],
)
def test_another_sensor_is_never_taken_for_the_accelerometer(belt, save, sensor, name, message):
    with pytest.raises(InputError, match=message):
        analyze(save(exports.sensor_logger(belt, "android")[f"{sensor}.csv"], name))


def test_gravity_alone_is_refused_under_any_name(belt, save):
    gravity = exports.gravity_of(belt)
    gravity *= GRAVITY_M_S2 / np.linalg.norm(gravity, axis=1)[:, None]
    with pytest.raises(InputError, match="gravity alone"):
        analyze(save(table(["seconds_elapsed", *"xyz"], belt.time_s, gravity)))


def test_sensors_that_start_apart_stay_in_step_on_dates_alone(belt, save, read_whole):
    def sheet(rows, values):
        return table(["time", *"xyz"], exports.nanoseconds(belt.time_s[rows]), values[rows])

    members = {
        "walk_TotalAcceleration.csv": sheet(slice(10, None), belt.acc_m_s2),
        "walk_Gyroscope.csv": sheet(slice(None), np.radians(belt.gyr_deg_s)),
    }
    found = read_whole(save(members))[0]["belt"]
    np.testing.assert_allclose(found.gyr_deg_s, belt.gyr_deg_s[10:], atol=0.01)


def test_a_sensor_that_stops_early_is_reported_and_not_stretched(belt, save, read_whole):
    members = exports.sensor_logger(belt, "ios")
    members["Gyroscope.csv"] = exports.sensor_logger(part(belt, slice(500)), "ios")["Gyroscope.csv"]
    blocks, (warning,) = read_whole(save(members))
    assert not blocks["belt"].gyr_deg_s[530:].any()
    assert "gyroscope readings miss 4" in warning


def test_a_lost_axis_or_cell_costs_only_itself_and_is_reported(belt, save, read_whole):
    lines = exports.physics_toolbox(belt, belt.time_s).replace("wz", "other").splitlines()
    lines[1] = "0,,1,1,1,1,1,1,1"
    blocks, (axis, cell) = read_whole(save("\n".join(lines)))
    np.testing.assert_allclose(blocks["belt"].acc_m_s2, belt.acc_m_s2[1:])
    assert blocks["belt"].gyr_deg_s is None
    assert "column wx lacks an axis" in axis
    assert "Left out 1 IMU sample" in cell


def test_two_recordings_in_one_zip_are_refused(belt, save):
    one = exports.phyphox(belt)["Accelerometer.csv"]
    for text in (one, exports.own_csv(belt)):
        with pytest.raises(InputError, match=r"a\.csv.*b\.csv"):
            analyze(save({"a.csv": text, "b.csv": text}))


@pytest.mark.parametrize("seed", range(3))
def test_without_gravity_the_steps_and_their_sides_are_still_found(save, seed):
    walk = simulate((STAND, 5), ("limp", 40), (STAND, 5), seed=seed)
    belt = rotated(belt_block_of(walk, 50), np.random.default_rng(seed))
    found = analyze(save(exports.phyphox(belt)["Linear Acceleration.csv"]))
    steps, planned = found["steps"][2:-2], planned_contacts(walk)  # starting and stopping aside
    nearest = [min(planned, key=lambda c: abs(c[0] - step["time_s"])) for step in steps]
    assert len(steps) + 4 == pytest.approx(len(planned), abs=2)
    assert max(abs(c[0] - s["time_s"]) for c, s in zip(nearest, steps, strict=True)) < 0.05
    assert np.mean([c[1] == s["side"] for c, s in zip(nearest, steps, strict=True)]) > 0.85
    assert "lack gravity" in found["warnings"][0]


@pytest.mark.parametrize(
    ("name", "duration_s", "cadence_steps_min"),
    [
        ("phyphox-comma.csv", 48.0, 95),
        ("phyphox-tab.csv", 23.03, 105),
        ("physics-toolbox.csv", 78.11, 109),
        ("sensor-logger-android.zip", 7, None),
        ("sensor-logger-ios.zip", 4, None),
    ],
)
def test_real_exports(recordings, read_whole, name, duration_s, cadence_steps_min):
    path = recordings / "phone-exports" / name
    found = analyze(path)
    assert found["duration_s"] == pytest.approx(duration_s, abs=0.5)
    assert found["summary"]["cadence_steps_min"] == pytest.approx(cadence_steps_min, abs=5)
    gravity = exports.gravity_of(read_whole(path)[0]["belt"])
    assert np.median(np.linalg.norm(gravity, axis=1)) == pytest.approx(GRAVITY_M_S2, abs=0.6)


def test_the_real_export_at_2_hz_is_refused_with_the_rate_needed(recordings):
    with pytest.raises(InputError, match=r"at 2 Hz, too slowly.*needs 20 Hz"):
        analyze(recordings / "phone-exports/androsensor-2hz.csv")
