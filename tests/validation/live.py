"""A real recording down a serial port to a running hub, against `analyze` on the same file."""

import json
import tempfile
from pathlib import Path

from tests.support.processes import query, running, stridehub, wait_for, write_settings
from tests.validation.figures import Figure

TIMES = ("start_s", "stride_time_s", "stance_s", "swing_s", "step_time_s", "double_support_s")
SAME_WITHIN_S = 1e-4


def replay_matches_analyze(recordings):
    path = min((recordings / "insole-parkinson").glob("*_01.txt.gz"))
    expected = json.loads(stridehub("analyze", path, "--json").stdout)["strides"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_settings(folder)
        with running("run", cwd=folder, stderr=(folder / "log").open("w")) as hub:
            stridehub("wearer", "add", "Replayed", cwd=folder)
            for device, foot in (("f11e0001", "left"), ("f11e0002", "right")):
                stridehub("device", "pair", device, "Replayed", "--foot", foot, cwd=folder)
            stridehub("replay", path, "--port", folder / "shoes", "--virtual", "--speed", 40)
            wait_for(lambda: hub.wearer("Replayed")["state"] != "walking")
            wait_for(lambda: hub.wearer("Replayed")["last_walk"])
            page = hub.get("wearers/1/now")
        stored = query(folder / "data", "SELECT * FROM strides ORDER BY start_s, foot")
    same = sum(map(_same, expected, stored)) / max(len(expected), len(stored))
    what = f"Replay to a running hub: the same as `analyze`, of {len(expected)} strides"
    yield Figure(what, same, "{:.1%}", at_least=1)
    shown = f"{len(expected)} strides measured today" in page and "Swing time" in page
    yield Figure("Replay: wearers with their strides and score on the page", shown, "{:d}", 1)


def _same(expected, stored):
    def close(a, b):
        return a == b if None in (a, b) else abs(a - b) <= SAME_WITHIN_S

    return all(expected[key] == stored[key] for key in ("foot", "excluded")) and all(
        close(expected[key], stored[key]) for key in TIMES
    )
