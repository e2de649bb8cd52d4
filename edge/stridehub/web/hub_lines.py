"""The hub's own health, in words."""

from collections.abc import Iterator

from stridehub.web.words import Line, Status, Tone, counted

CHORE_FAULTS = {
    "review": "Alerts are not being raised.",
    "backup": "The daily backup failed.",
    "purge": "Old records could not be cleared.",
    "erasure": "An erased wearer's traces are not cleared yet.",
}


def hub_lines(hub: Status) -> Iterator[Line]:
    if hub["stalled"]:
        yield Line("The hub has stopped measuring.", "bad", "Restart it.")
    if hub["database_problem"]:
        detail = f"The database: {hub['database_problem']}. Cues go on, and the hub keeps trying."
        yield Line("Nothing is being saved.", "bad", detail)
    if not (hub["links"] or hub["bluetooth"] or hub["push"]):
        yield Line("No receiver is set up.", "bad", "Add a [[serial]] port to the settings.")
    yield from map(_link, hub["links"])
    if hub["bluetooth"]:
        yield from _bluetooth(hub["bluetooth"])
    if push := hub["push"]:
        count = push["refused_count"]
        refused = f"{counted(count, 'message')} refused." if count else ""
        yield Line("Phones can push over Wi-Fi", "good", refused)
    yield from map(_output, hub["cue_outputs"])
    yield from safekeeping(hub)
    yield from _machine(hub)
    if mqtt := hub["mqtt"]:
        yield _broker(mqtt)
    if count := hub["dropped_frame_count"]:
        yield Line(f"{counted(count, 'frame')} dropped", "warn", "The hub could not keep up.")
    if count := hub["dropped_record_count"]:
        yield Line(f"{counted(count, 'record')} could not be saved", "warn")


def _broker(mqtt: Status) -> Line:
    if mqtt["problem"]:
        kept = f"{mqtt['problem']} {counted(mqtt['waiting_count'], 'message')} kept for later."
        return Line("The ward is not being told", "warn", kept)
    if mqtt["unencrypted"]:
        return Line("The broker is reached without encryption", "warn", "Use an mqtts:// URL.")
    return Line("Connected to the broker", "good")


def _machine(hub: Status) -> Iterator[Line]:
    if hub["clock_jumped"]:
        cure = f"It now says {hub['today']}. If that is right, restart the hub, or wait a day."
        yield Line("The hub's clock has jumped.", "bad", cure)
    elif not hub["clock_trusted"]:
        yield Line("The clock has not been set from the network", "warn", "Dates may be wrong.")
    if hub["supply_sagged"]:
        yield Line("The hub's power supply is too weak.", "bad", "Use the official one.")
    for name in hub["flooding_links"]:
        yield Line(f"{name} is sending far too much", "warn", "Switch its device off and on.")


def safekeeping(hub: Status) -> Iterator[Line]:
    if hub["disk_low"]:
        yield Line("The disk is nearly full.", "bad", "Free some space.")
    for name in hub["damaged_files"]:
        detail = f"Who changed what says more. The damaged file is kept as {name}."
        tone: Tone = "bad" if hub["today"] in name else "warn"
        yield Line("The database was damaged, and has been rebuilt.", tone, detail)
    for chore, problem in hub["chore_problems"].items():
        yield Line(CHORE_FAULTS[chore], "bad", problem)
    if "backup" not in hub["chore_problems"] and (day := hub["last_backup_day"]):
        yield Line(f"Backed up {'today' if day == hub['today'] else f'on {day}'}", "good")
    if hub["web"]["problem"]:
        yield Line("The page is not on the network", "warn", hub["web"]["problem"])
    if hub["web"]["unencrypted"]:
        yield Line("The page is not encrypted", "warn", "Give the hub a certificate, for HTTPS.")


def _bluetooth(bluetooth: Status) -> Iterator[Line]:
    """It is an alarm only when some wearer depends on it."""
    if problem := bluetooth["problem"]:
        yield Line("Bluetooth is not working.", "bad" if bluetooth["links"] else "warn", problem)
        return
    yield Line("Bluetooth is ready", "good")
    for link in bluetooth["links"]:
        if link["problem"]:
            yield Line(f"{link['name']} is not connected", "warn", link["problem"])
        elif link["other_version_frame_count"]:
            yield _link(link)


def _link(link: Status) -> Line:
    name = f"Receiver {link['name']}"
    if link["problem"]:
        return Line(f"{name} is not working.", "bad", link["problem"])
    if count := link["other_version_frame_count"]:
        detail = f"{counted(count, 'frame')} of another protocol version. Upgrade the hub."
        return Line(f"{name} open", "warn", detail)
    count = link["damaged_frame_count"]
    return Line(f"{name} open", "good", f"{counted(count, 'damaged frame')}." if count else "")


def _output(output: Status) -> Line:
    name = f"The {output['kind']} “{output['name']}” on GPIO {output['pin']}"
    if output["problem"]:
        return Line(f"{name} cannot cue.", "bad", output["problem"])
    if output["mock"]:
        return Line(f"{name} is a mock pin", "warn", "Cues are counted, but nothing sounds.")
    return Line(f"{name} is ready", "good")
