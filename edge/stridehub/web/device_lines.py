"""A wearer's devices, and their faults, in words."""

from collections.abc import Iterator

from stridehub.signals.blocks import OTHER_FOOT
from stridehub.store.device_changes import device_name
from stridehub.web.words import Line, Status, counted, span
from stridehub.wire.sequence import LOSSY_SHARE


def equipment_faults(wearer: Status) -> list[Line]:
    """The worst first."""
    faults = [line for device in wearer["devices"] for line in device_faults(device)]
    shoes = [each for each in wearer["devices"] if each["place"] != "belt"]
    if [each["claimed_place"] for each in shoes] == ["right", "left"]:
        faults = [line for line in faults if "other foot" not in line.text]
        faults.append(Line("Left and right shoes are swapped", "warn", "Pair them again."))
    if foot := wearer["lone_foot"]:
        detail = f"The {OTHER_FOOT[foot]} one is on but still. Is it mixed up with someone else's?"
        faults.append(Line(f"Only the {foot} shoe is stepping", "warn", detail))
    if wearer["analysis_failed"]:
        faults.append(
            Line("The analysis failed and began again", "warn", "Walking may be missing.")
        )
    return sorted(faults, key=lambda line: line.tone != "bad")


def sound_devices(wearer: Status) -> Iterator[Line]:
    for device in wearer["devices"]:
        notes = [f"Battery {device['battery_mv'] / 1000:.1f} V."] if device["battery_mv"] else []
        if device["saturated_sites"]:
            notes.append(f"Load is past the range of {', '.join(device['saturated_sites'])}.")
        if device["heard"] and not device["problem"]:
            name = device_name(device["place"]).capitalize()
            yield Line(f"{name} connected", "good", " ".join(notes))
    if count := wearer["late_sample_count"]:
        yield Line(f"{counted(count, 'sample')} came too late to use")


def device_faults(device: Status) -> Iterator[Line]:
    name = device_name(device["place"]).capitalize()
    if device["silent_s"] is None:
        yield Line(f"{name} not heard yet", "bad", f"Switch on device {device['id']}.")
    elif not device["heard"]:
        silent = f"{name} silent for {span(device['silent_s'])}"
        if device["battery_low"]:
            yield Line(f"{silent}: its battery is flat", "bad", "Charge it.")
        else:
            yield Line(silent, "bad", "Is it switched on, charged and in range?")
    elif device["problem"]:
        yield Line(f"{name} cannot be used", "bad", device["problem"])
    else:
        yield from _lesser_faults(name, device)


def _lesser_faults(name: str, device: Status) -> Iterator[Line]:
    if device["battery_low"]:
        yield Line(f"{name}'s battery is low", "warn", "Charge it.")
    if (claimed := device["claimed_place"]) not in (None, device["place"]):
        detail = f"It says that it is the {claimed} one. Pair it again."
        yield Line(f"{name} belongs on the other foot", "warn", detail)
    if device.get("numb"):
        yield Line(f"{name} moves, but feels no pressure", "bad", "Check its insole's plug.")
    if sensors := device["sensor_faults"]:
        detail = " ".join(
            f"Sensor {site} {'is stuck' if condition == 'stuck' else 'feels no load'}."
            for site, condition in sensors.items()
        )
        yield Line(f"{name} has {counted(len(sensors), 'faulty sensor')}", "warn", detail)
    if device["lost_share"] > LOSSY_SHARE:
        detail = f"{device['lost_share']:.0%} of its signal has been lost lately."
        yield Line(f"{name}'s signal is poor", "warn", detail)
