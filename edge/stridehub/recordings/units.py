"""An IMU's columns into m/s² and degrees/s. Where the values belie the header, they decide."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from stridehub.errors import InputError
from stridehub.recordings.gravity import GravityRestorer
from stridehub.recordings.options import ReadOptions
from stridehub.signals.blocks import GRAVITY_M_S2, Floats, Place

ACC_M_S2 = {"m/s2": 1.0, "g": GRAVITY_M_S2, "mg": GRAVITY_M_S2 / 1000}
GYR_DEG_S = {"deg/s": 1.0, "rad/s": math.degrees(1)}
LEAST_SECONDS = 3  # fewer cannot overrule a header
# In g. Over a second, motion nearly cancels and gravity is left; a fast foot adds to it.
MEAN_SIZE_G, SAMPLE_SIZE_G = (0.7, 3.0), (0.5, 6.0)
NO_GRAVITY_G = 0.6
MOST_RAD_S = 40.0  # the widest range of a gyroscope is 35
MOVING_M_S2 = 0.5
# Rotation for each m/s² of motion. Real walks, on belt or foot, give 6 to 28 in degrees/s and so
# 0.1 to 0.5 in radians/s.
RADIAN_RATIOS, LEAST_DEGREE_RATIO = (0.03, 0.9), 4.0


class ImuUnits:
    """Converts one IMU's columns in place, batch after batch."""

    def __init__(
        self,
        path: Path,
        place: Place,
        columns: slice,
        stated: Mapping[str, str | None],
        options: ReadOptions,
    ) -> None:
        self._path, self._place, self._columns, self._options = path, place, columns, options
        self._stated_acc = stated.get(f"{place}_acc", "m/s2")
        self._stated_gyr = stated.get(f"{place}_gyr", "deg/s")
        self._acc_unit: str | None = None  # until there are samples
        self._gyr_unit = options.gyr_unit or self._stated_gyr or "deg/s"
        self._gyr_is_sure = options.gyr_unit is not None
        self._gravity_free = False
        self._restorer = GravityRestorer()

    def convert(self, rows: Floats) -> None:
        values = rows[:, self._columns]
        acc, gyr = values[:, :3], values[:, 3:]
        if self._acc_unit is None:
            if not len(seconds := _seconds(rows[:, 0], values)):
                return
            self._acc_unit = self._choose_acc_unit(seconds[..., :3])
        if self._acc_unit != "m/s2":
            acc *= ACC_M_S2[self._acc_unit]
        if gyr.size and not self._gyr_is_sure:
            self._judge_gyroscope(_seconds(rows[:, 0], values))
        if self._gyr_unit != "deg/s":
            gyr *= GYR_DEG_S[self._gyr_unit]
        if self._gravity_free and self._place == "belt":
            self._restorer.add_gravity(rows[:, 0], acc)

    def notes(self) -> list[str]:
        name = "belt" if self._place == "belt" else f"{self._place} foot"
        notes = [
            f"The {name}'s {what} are said to be in {stated}, but their size shows {found}, and "
            f"they were read so. --{flag}-unit overrules that."
            for what, flag, stated, found, told in (
                ("accelerations", "acc", self._stated_acc, self._acc_unit, self._options.acc_unit),
                ("rotations", "gyr", self._stated_gyr, self._gyr_unit, self._options.gyr_unit),
            )
            if stated and found and stated != found and not told
        ]
        if self._gravity_free:
            loss = (
                "up was estimated from the walking, and timings and sides are less sure"
                if self._place == "belt"
                else "its path cannot be followed"
            )
            notes.append(
                f"The {name}'s accelerations lack gravity, so {loss}. Record them with it."
            )
        return notes

    def _choose_acc_unit(self, seconds: Floats) -> str:
        means, sizes = np.linalg.norm(seconds.mean(axis=1), axis=1), np.linalg.norm(seconds, axis=2)
        shown = [
            unit
            for unit, m_s2 in ACC_M_S2.items()
            if _mostly_within(means * m_s2, MEAN_SIZE_G)
            and _mostly_within(sizes * m_s2, SAMPLE_SIZE_G)
        ]
        is_enough = len(seconds) >= LEAST_SECONDS
        unit = self._options.acc_unit or self._stated_acc
        if not self._options.acc_unit and shown:
            unit = shown[0] if is_enough or unit is None else unit
        if unit is None:
            raise InputError(
                f"{self._path}: the {self._place} columns name no unit, and show no gravity that "
                "would tell it. If they are accelerations, give --acc-unit m/s2, g or mg."
            )
        # A tilt that leaves the size as it was is a fusion's output: no sensor is so quiet.
        if not self._stated_acc and np.ptp(sizes) < 0.01 * np.ptp(seconds, (0, 1)).max():
            raise InputError(f"{self._path}: holds gravity alone. Give the accelerometer's file.")
        if is_enough and np.median(means) * ACC_M_S2[unit] < NO_GRAVITY_G * GRAVITY_M_S2:
            self._gravity_free = True
        return unit

    def _judge_gyroscope(self, seconds: Floats) -> None:
        """Only degrees can be proved: a foot rattled on a wheelchair hardly turns in any unit."""
        if not len(seconds):
            return
        rates = np.linalg.norm(seconds[..., 3:], axis=2)
        motion_m_s2 = np.sqrt(seconds[..., :3].var(axis=1).sum(axis=1))
        moving = motion_m_s2 > MOVING_M_S2
        if moving.sum() < LEAST_SECONDS:
            return
        ratios = rates[moving].mean(axis=1) / motion_m_s2[moving]
        in_degrees = (ratios > LEAST_DEGREE_RATIO) | (rates[moving].mean(axis=1) > MOST_RAD_S)
        if in_degrees.sum() >= LEAST_SECONDS:
            self._gyr_unit, self._gyr_is_sure = "deg/s", True
        elif RADIAN_RATIOS[0] < np.median(ratios) < RADIAN_RATIOS[1]:
            self._gyr_unit = "rad/s"


def _seconds(time_s: Floats, values: Floats) -> Floats:
    """The samples, cut into pieces of about a second. All zeros are a sensor yet to start."""
    sampled = np.abs(values[:, :3]).sum(axis=1) > 0
    values = values[sampled]
    values[np.isnan(values)] = 0
    if not len(values):
        return np.empty((0, 1, values.shape[1]))
    rate_hz = 1 / np.median(np.diff(time_s[sampled])) if len(values) > 1 else 1
    length = int(min(max(rate_hz, 20), len(values)))
    seconds: Floats = values[: len(values) // length * length].reshape(-1, length, values.shape[1])
    return seconds


def _mostly_within(sizes_m_s2: Floats, range_g: tuple[float, float]) -> bool:
    sizes_g = sizes_m_s2 / GRAVITY_M_S2
    return bool(np.mean((range_g[0] < sizes_g) & (sizes_g < range_g[1])) > 0.7)
