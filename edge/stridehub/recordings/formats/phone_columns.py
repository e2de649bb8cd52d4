"""What the phone apps' tables share: a time, and three axes for each sensor."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from stridehub.errors import InputError
from stridehub.recordings.formats.header import Candidate, Header, Sensor
from stridehub.recordings.formats.unit_names import ACC_SPELLINGS, GYR_SPELLINGS, unit_named


@dataclass(frozen=True)
class Axis:
    sensor: Sensor
    axis: str
    unit: str | None  # as the file spells it, or as the app is known to use


def axis_names(sensor: Sensor) -> list[str]:
    return [f"{sensor}_{axis}" for axis in "xyz"]


def letters(text: str) -> str:
    return re.sub(r"[^a-z]", "", text.lower())


def phone_header(
    line: Candidate,
    time: tuple[int, str | None],
    axis_of: Callable[[str], Axis | None],
    phone: str | None,
) -> Header | None:
    """`time` is its column and unit. Columns of other sensors are passed over in silence."""
    axes = {n: axis for n, title in enumerate(line.plain) if (axis := axis_of(title))}
    if not axes:
        return None
    names = [
        f"{axes[n].sensor}_{axes[n].axis}" if n in axes else "" for n in range(len(line.plain))
    ]
    names[time[0]] = "time_s"
    units = {axis.sensor: _unit(line, n, axis) for n, axis in axes.items()}
    faults = {sensor: fault for sensor in units if (fault := _incomplete(line, sensor, names))}
    if len(faults) == len(units):
        raise InputError(f"{line.where}: {faults.popitem()[1]}. Export x, y and z.")
    return Header(
        line.delimiter,
        tuple(names),
        line.offset + 1,
        titles=line.cells,
        units={"time": time[1]},
        sensors={sensor: unit for sensor, unit in units.items() if sensor not in faults},
        phone=phone,
        warnings=tuple(f"{fault}, and was left out." for fault in faults.values()),
    )


def _unit(line: Candidate, column: int, axis: Axis) -> str | None:
    spellings = GYR_SPELLINGS if axis.sensor == "gyroscope" else ACC_SPELLINGS
    if axis.unit and not unit_named(axis.unit, spellings):
        raise InputError(
            f"{line.where}, column {line.cells[column]}: the unit is unknown. "
            f"Export it in {' or '.join(spellings)}."
        )
    return axis.unit and unit_named(axis.unit, spellings)


def _incomplete(line: Candidate, sensor: Sensor, names: Sequence[str]) -> str | None:
    if all(names.count(name) == 1 for name in axis_names(sensor)):
        return None
    column = next(n for n, name in enumerate(names) if name.startswith(sensor))
    return f"The sensor of column {line.cells[column]} lacks an axis, or has one twice"
