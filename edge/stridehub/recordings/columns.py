"""Which columns make up each insole and each IMU."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from stridehub.errors import InputError
from stridehub.signals.blocks import FEET, PLACES, Foot, Place
from stridehub.signals.layouts import SITE_PATTERN, Layout, layout_for_sites

FORCE_COLUMN = re.compile(rf"(left|right)_force_({SITE_PATTERN})_(n|raw)")


@dataclass(frozen=True)
class InsoleColumns:
    foot: Foot
    layout: Layout
    calibrated: bool
    names: tuple[str, ...]  # in the layout's order


@dataclass(frozen=True)
class ImuColumns:
    place: Place
    acc: tuple[str, ...]
    gyr: tuple[str, ...]  # empty without a gyroscope


def insole_columns(
    where: str, names: Sequence[str], stated: Mapping[Foot, Layout]
) -> list[InsoleColumns]:
    matches = [match for name in names if (match := FORCE_COLUMN.fullmatch(name))]
    insoles = []
    for foot in FEET:
        columns = [match for match in matches if match[1] == foot]
        # A total beside its parts would count the load twice.
        columns = [match for match in columns if match[2] != "total"] or columns
        if not columns:
            continue
        if len({match[3] for match in columns}) > 1:
            raise InputError(
                f"{where}, header: the {foot} foot mixes _n and _raw columns. Keep one kind."
            )
        unit = columns[0][3]
        sites = {match[2] for match in columns}
        layout = stated.get(foot) or layout_for_sites(sites)
        if odd := sorted(sites ^ set(layout.sites)):
            raise InputError(
                f"{where}, header: {odd[0]} is in only one of {foot}_layout and the force columns. "
                f"Mend that, or delete {foot}_layout."
            )
        ordered = tuple(f"{foot}_force_{site}_{unit}" for site in layout.sites)
        insoles.append(InsoleColumns(foot, layout, unit == "n", ordered))
    return insoles


def imu_columns(where: str, names: Sequence[str]) -> list[ImuColumns]:
    def axes(template: str) -> tuple[str, ...]:
        wanted = tuple(template.format(axis) for axis in "xyz")
        absent = [name for name in wanted if name not in names]
        if 0 < len(absent) < len(wanted):
            raise InputError(f"{where}, header: {absent[0]} is missing. Give all three axes.")
        return () if absent else wanted

    return [
        ImuColumns(place, acc, axes(place + "_gyr_{}_deg_s"))
        for place in PLACES
        if (acc := axes(place + "_acc_{}_m_s2"))
    ]
