"""A belt's samples, laid out as each phone app saves them."""

import zipfile
from datetime import datetime, timedelta

import numpy as np

from stridehub.signals.blocks import GRAVITY_M_S2
from stridehub.signals.filters import moving_mean

BEFORE_MIDNIGHT = datetime(2026, 12, 31, 23, 59, 50)
EPOCH_NS = 1_798_761_590_000_000_000


def table(titles, *columns, delimiter=","):
    """A column may be a list of texts, or an array of one or more numbers a row."""
    texts = [
        each
        if isinstance(each, list)
        else [delimiter.join(map(repr, row)) for row in each.reshape(len(each), -1).tolist()]
        for each in columns
    ]
    rows = (delimiter.join(cells) for cells in zip(*texts, strict=True))
    return "\n".join([delimiter.join(titles), *rows, ""])


def axes(template):
    return [template.format(axis) for axis in "xyz"]


def clock(time_s, pattern, digits=3):
    """`pattern` ends in %f, which is cut to `digits`."""
    moments = (BEFORE_MIDNIGHT + timedelta(seconds=each) for each in time_s.tolist())
    return [each.strftime(pattern)[: digits - 6] for each in moments]


def nanoseconds(time_s):
    return [str(EPOCH_NS + round(each * 1e9)) for each in time_s.tolist()]


def gravity_of(belt):
    """As a phone's fusion would find it."""
    reach = min(round(0.6 / np.median(np.diff(belt.time_s))), len(belt.time_s) - 2)
    return moving_mean(moving_mean(belt.acc_m_s2.T, reach), reach).T


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return path


def own_csv(belt):
    titles = ["time_s", *axes("belt_acc_{}_m_s2"), *axes("belt_gyr_{}_deg_s")]
    return table(titles, belt.time_s, belt.acc_m_s2, belt.gyr_deg_s)


def phyphox(belt, bare=False, delimiter=","):
    def sheet(name, unit, values):
        titles = axes(f'"{name} {{}} ({unit})"') if not bare else axes(f'"{{}} ({unit})"')
        return table(['"Time (s)"', *titles], belt.time_s, values, delimiter=delimiter)

    return {
        "Linear Acceleration.csv": sheet(
            "Linear Acceleration", "m/s^2", belt.acc_m_s2 - gravity_of(belt)
        ),
        "Accelerometer.csv": sheet("Acceleration", "m/s^2", belt.acc_m_s2),
        "Gyroscope.csv": sheet("Gyroscope", "rad/s", np.radians(belt.gyr_deg_s)),
        "Magnetometer.csv": sheet("Magnetic field", "µT", 5 * belt.acc_m_s2),
        "meta/device.csv": '"property","value"\n"version","1.1.16"\n',
    }


def sensor_logger(belt, platform, standardised="false"):
    sign = -1 if (platform, standardised) == ("ios", "false") else 1
    gravity, time_s = gravity_of(belt), belt.time_s
    sensors = {
        "Accelerometer": sign * (belt.acc_m_s2 - gravity),
        "Gravity": sign * gravity,
        "Gyroscope": np.radians(belt.gyr_deg_s),
        "Magnetometer": 5 * gravity,
        "AccelerometerUncalibrated": belt.acc_m_s2 * (1 if sign > 0 else -1 / GRAVITY_M_S2),
    } | ({"TotalAcceleration": belt.acc_m_s2} if platform == "android" else {})
    titles = ["time", "seconds_elapsed", "z", "y", "x"]
    return {
        f"{name}.csv": table(titles, nanoseconds(time_s), time_s, values[:, ::-1])
        for name, values in sensors.items()
    } | {
        "Annotation.csv": "",
        "Metadata.csv": f"version,platform,standardisation\n3,{platform},{standardised}",
    }


def physics_toolbox(belt, times, sign=1, total="TgF"):
    acc_g = sign * belt.acc_m_s2 / GRAVITY_M_S2
    titles = ["time", *axes("gF{}"), total, *axes("w{}"), "Gain"]
    sizes = np.linalg.norm(acc_g, axis=1)
    return table(titles, times, acc_g, sizes, np.radians(belt.gyr_deg_s), ["-∞"] * len(sizes))


def androsensor(belt):
    titles = [
        *axes("ACCELEROMETER {} (m/s²)"),
        *axes("GRAVITY {} (m/s²)"),
        *axes("GYROSCOPE {} (rad/s)"),
        *("Satellites in range", "Time since start in ms ", "YYYY-MO-DD HH-MI-SS_SSS"),
    ]
    signals = belt.acc_m_s2, gravity_of(belt), np.radians(belt.gyr_deg_s)
    times = np.rint(1000 * belt.time_s), clock(belt.time_s, "%Y-%m-%d %H:%M:%S:%f")
    return table(titles, *signals, ["0 / 16"] * len(belt.time_s), *times, delimiter=";")
