"""The hub alone, installed as a user installs it, and run far from the checkout."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.support.data import ROOT
from tests.support.processes import query, refusal, running, stridehub, wait_for
from tests.support.walks import simulated_file


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def install(folder, way):
    """From a copy of the files that a commit would hold."""
    source = folder / "source"
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, source / name)
    if way == "wheel":
        run(sys.executable, "-m", "build", "--outdir", folder, source)  # by way of the sdist
        (target,) = folder.glob("*.whl")
    else:
        git = ("git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.org")
        for step in (["init", "-q"], ["add", "."], ["commit", "-q", "--no-gpg-sign", "-m", "Test"]):
            run(*git, *step)
        target = f"git+{source.as_uri()}"
    run(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
    pip = (sys.executable, "-m", "pip", "--python", folder / "venv/bin/python")
    run(*pip, "install", "--quiet", "--no-compile", target, stderr=subprocess.STDOUT)
    shutil.rmtree(source)
    return folder / "venv/bin"


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_demo_and_analyze_run(tmp_path, way):
    programs = install(tmp_path, way)
    options = {"program": programs / "stridehub", "cwd": tmp_path}
    walk = simulated_file(tmp_path / "walk.csv", "normal-gait", 40)
    assert json.loads(stridehub("analyze", walk, "--json", **options).stdout)["summary"][
        "instability"
    ]
    training = ("posture", "--upright", walk, "--slouched", walk, "--out", tmp_path)
    assert ".[training]" in refusal(*training, program=programs / "stridehub-train")

    demo = ("demo", "--port", 0, "--data-dir", tmp_path / "demo")
    with running(*demo, **options) as hub:
        wait_for(lambda: hub.wearer("Ada")["posture"] and hub.wearer("Ada")["recent"]["speed_m_s"])
        assert all(words in hub.get() for words in ("Simulated wearers", "mock pin"))
        assert "Walking less steadily than usual since" in hub.get()
        assert "--ink" in hub.get("static/page.css")
        if way == "git":
            return  # the rest takes a minute of real time, and would show nothing new
        wait_for(
            lambda: hub.wearer("Ada")["today"]["cue_count"] and hub.wearer("Ada")["instability"],
            150,
        )
        assert hub.wearer("Ada")["recent"]["toe_clearance_mm"] > 5
        assert hub.stop() == 0
    stored = len(query(tmp_path / "demo", "SELECT * FROM strides"))
    with running(*demo, **options) as hub:
        wearers = hub.status()["wearers"]
        assert len(wearers) == 3
        assert sum(each["stride_count"] for each in wearers) >= stored > 90
