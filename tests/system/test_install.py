"""Installed as a user installs it, from a copy of the files that a commit would hold."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.data import ROOT
from tests.support.processes import BIN, query, refusal, running, stridehub, wait_for
from tests.support.walks import simulated_file

PIP_INSTALL = ("install", "--quiet", "--no-compile")


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)


@pytest.fixture
def source(tmp_path):
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "source" / name)
    return tmp_path / "source"


def test_the_readmes_commands_work(source):
    making, trying = examples("README.md", "sh")
    assert re.findall(r"^make (\w+)", making, re.M) == ["demo", "test"]  # the second is running
    own = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    python = Path(sys.base_prefix) / "bin"
    # pip takes 0 to mean that it should not compile.
    own |= {"PATH": f"{python}:{os.environ['PATH']}", "PIP_COMPILE": "0"}
    printed = run("bash", "-ec", trying, cwd=source, env=own)
    assert re.search(r"Slouched +(100|9\d)% of", printed)

    own["ARGS"] = "--port 0 --data-dir demo"
    options = {"cwd": source, "env": own, "program": "make", "start_new_session": True}
    with running("--silent", "demo", **options) as hub:
        wait_for(
            lambda: hub.wearer("Ada")["today"]["cue_count"] and hub.wearer("Ada")["instability"],
            150,
        )
        assert hub.wearer("Ada")["recent"]["toe_clearance_mm"] > 5
        os.killpg(hub.process.pid, signal.SIGINT)  # Ctrl-C
        hub.process.wait()
    stored = len(query(source / "demo", "SELECT * FROM strides"))
    with running("--silent", "demo", **options) as hub:
        wearers = hub.status()["wearers"]
        assert len(wearers) == 3
        assert sum(each["stride_count"] for each in wearers) >= stored > 90


@pytest.mark.slow
def test_the_hub_alone_runs_from_a_wheel_and_git_installs_the_same(tmp_path, source):
    run(sys.executable, "-m", "build", "--outdir", tmp_path, source)  # by way of the sdist
    (wheel,) = tmp_path.glob("*.whl")
    git = ("git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.org")
    for step in (["init", "-q"], ["add", "."], ["commit", "-q", "--no-gpg-sign", "-m", "Test"]):
        run(*git, *step)
    pip, programs = (sys.executable, "-m", "pip"), tmp_path / "venv/bin"
    run(*pip, *PIP_INSTALL, "--no-deps", "--target", tmp_path / "git", f"git+{source.as_uri()}")
    with zipfile.ZipFile(wheel) as packed:
        names = [name for name in packed.namelist() if ".dist-info/" not in name]
        assert [n for n in names if (tmp_path / "git" / n).read_bytes() != packed.read(n)] == []
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    run(*pip, "--python", programs / "python", *PIP_INSTALL, wheel, stderr=subprocess.STDOUT)
    shutil.rmtree(source)

    options = {"program": programs / "stridehub", "cwd": tmp_path}
    walk = simulated_file(tmp_path / "walk.csv", "normal-gait", 40)
    analysis = json.loads(stridehub("analyze", walk, "--json", **options).stdout)
    assert analysis["summary"]["instability"]
    training = ("posture", "--upright", walk, "--slouched", walk, "--out", tmp_path)
    assert ".[training]" in refusal(*training, program=programs / "stridehub-train")
    with running("demo", "--port", 0, **options) as hub:
        wait_for(lambda: hub.wearer("Ada")["posture"] and hub.wearer("Ada")["recent"]["speed_m_s"])
        assert all(words in hub.get() for words in ("Simulated wearers", "mock pin"))
        assert "Walking less steadily than usual since" in hub.get()
        assert "--ink" in hub.get("static/page.css")
        assert hub.stop() == 0


def test_the_python_examples_work(tmp_path):
    (simulating,) = examples("docs/python.md", "sh")
    run("bash", "-ec", simulating, cwd=tmp_path, env={"PATH": f"{BIN}:{os.defpath}"})
    whole, stream = (
        run(sys.executable, "-c", each, cwd=tmp_path)
        for each in examples("docs/python.md", "python")
    )
    assert 0.3 < float(whole.split()[0]) < 1.5
    assert min(stream.count("left"), stream.count("right")) > 20
