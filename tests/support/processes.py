"""The commands as a user runs them."""

import json
import re
import sqlite3
import subprocess
import sys
import time
import urllib.request
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

BIN = Path(sys.executable).parent
PATIENCE_S = 90  # only a bound on a hang: no test measures time
LOCAL = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def stridehub(*arguments, program=BIN / "stridehub", check=True, **options):
    done = subprocess.run(
        [program, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert not check or done.returncode == 0, done.stderr
    return done


def refusal(*arguments, **options):
    """The one line with which a command refuses."""
    done = stridehub(*arguments, check=False, **options)
    assert done.returncode != 0
    assert done.stdout == ""
    (line,) = done.stderr.splitlines()
    return line


def wait_for(condition, patience_s=PATIENCE_S):
    deadline_s = time.monotonic() + patience_s
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.05)
    return result


def query(folder, sql, *parameters):
    with closing(sqlite3.connect(f"file:{folder}/stridehub.db?mode=ro", uri=True)) as db:
        db.row_factory = sqlite3.Row
        return [dict(row) for row in db.execute(sql, parameters)]


@dataclass
class RunningHub:
    process: subprocess.Popen
    url: str

    def get(self, path=""):
        with LOCAL.open(self.url + path, timeout=PATIENCE_S) as reply:
            return reply.read().decode()

    def status(self):
        return json.loads(self.get("api/status"))

    def wearer(self, name):
        return next(each for each in self.status()["wearers"] if each["name"] == name)

    def stop(self):
        self.process.terminate()
        return self.process.wait(PATIENCE_S)


@contextmanager
def running(*arguments, program=BIN / "stridehub", **options):
    """`stridehub run` or `demo`, once it has printed its address."""
    command = [program, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            address = re.search(r"https?://\S+", process.stdout.readline())
            assert address, "the hub did not start"
            yield RunningHub(process, address[0])
        finally:
            process.terminate()
            try:
                process.wait(PATIENCE_S)
            finally:
                process.kill()


def write_settings(folder, extra=""):
    """A hub on any free port, whose one serial port is `folder / "shoes"`."""
    path = folder / "stridehub.toml"
    path.write_text(f'{extra}\n[web]\nport = 0\n[[serial]]\npath = "shoes"\nbaud = 115200\n')
    return path
