"""The docs name everything that a user can type, and their examples are true."""

import re

import click
import pytest

from stridehub.cli.main import stridehub
from stridehub.documents import parse_json
from stridehub.gait.instability import FEATURES
from stridehub.hub.settings import KEYS
from stridehub.signals.calibration import FSR_402, parse_curves
from stridehub.signals.layouts import parse_layout
from stridehub.simulator.patterns import PATTERNS
from stridehub_training.cli.main import stridehub_train
from tests.support.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def commands(name, command):
    if isinstance(command, click.Group):
        for word, each in command.commands.items():
            yield from commands(f"{name} {word}", each)
    else:
        yield name, command


def test_every_command_flag_and_pattern_is_documented():
    text = page("commands.md")
    for name, command in [
        *commands("stridehub", stridehub),
        *commands("stridehub-train", stridehub_train),
    ]:
        assert f"`{name}" in text
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("--")]
        assert [flag for flag in flags if not re.search(f"`{flag}[ `]", text)] == []
    assert [name for name in PATTERNS if f"`{name}`" not in text] == []


def test_every_setting_is_documented():
    keys = {key for group in KEYS.values() for key in group}
    assert [key for key in keys if not re.search(rf"`\[*{key}\]*`", page("settings.md"))] == []


def test_the_documented_weights_are_those_in_use():
    for name, feature in FEATURES.items():
        assert f"| `{name}` | {feature.weight:.2f} |" in page("methods.md")


def test_the_example_layout_and_calibration_load():
    layout, calibration = re.findall(r"```json\n(.*?)```", page("formats.md"), re.S)[:2]
    assert parse_layout(parse_json(layout, "docs")).sites == ("heel", "ball")
    assert parse_curves(parse_json(calibration, "docs")) == {"met1": FSR_402}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_every_link_within_the_docs_leads_somewhere(path):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
        target = (path.parent / name if name else path).read_text("utf-8", errors="replace")
        headings = re.findall(r"^#+ (.*)", target.lower(), re.M)
        assert anchor in ["", *(re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings)]
