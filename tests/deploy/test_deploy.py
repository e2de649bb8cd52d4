"""The quick checks. `make check-install`, `check-service` and `check-arm` are the slow ones."""

import re
import shutil
import ssl
import subprocess
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from stridehub.hub.settings import read_settings
from tests.support.data import ROOT

DEPLOY, UNIT = ROOT / "deploy", ROOT / "systemd/stridehub.service"
MOST_EXPOSURE = 25  # in tenths
each_unit = pytest.mark.parametrize(
    "unit", sorted(UNIT.parent.iterdir()), ids=lambda path: path.stem
)


def run(*words):
    if not shutil.which(words[0]):
        pytest.skip(f"{words[0]} is not installed")
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=False)
    return done.returncode, done.stdout + done.stderr


def in_library(name, script):
    return run("bash", "-euc", f". deploy/lib/common.sh; . deploy/lib/{name}.sh; {script}")


def verify(folder, text):
    """The hub's own program is not installed here."""
    (folder / UNIT.name).write_text(re.sub(r"ExecStart=\S+", "ExecStart=/bin/true", text))
    return run("systemd-analyze", "verify", "--recursive-errors=no", folder / UNIT.name)


@each_unit
def test_the_unit_verifies_and_a_misspelt_one_would_not(tmp_path, unit):
    assert verify(tmp_path, unit.read_text()) == (0, "")
    assert verify(tmp_path, unit.read_text().replace("ProtectHome", "ProtectHoem"))[0] != 0


@each_unit
def test_the_unit_is_hardened(unit):
    status, report = run(
        "systemd-analyze", "security", "--offline=true", f"--threshold={MOST_EXPOSURE}", unit
    )
    assert status == 0, report


def test_the_scripts_pass_shellcheck():
    scripts = [DEPLOY / "stridehub", *DEPLOY.rglob("*.sh"), *ROOT.glob("tests/deploy/*.sh")]
    assert run("shellcheck", "--source-path=SCRIPTDIR", *scripts) == (0, "")


@pytest.mark.parametrize(
    ("name", "machine", "extras"),
    [("64-bit.txt", "aarch64", ["training"]), ("32-bit.txt", "armv7l", [])],
)
def test_the_pins_meet_the_projects_requirements(name, machine, extras):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = dict(re.findall(r"^(\S+)==(\S+)", (DEPLOY / "pins" / name).read_text(), re.M))
    optional = [line for extra in extras for line in project["optional-dependencies"][extra]]
    for wanted in map(Requirement, project["dependencies"] + optional):
        if not wanted.marker or wanted.marker.evaluate({"platform_machine": machine}):
            pinned = pins.get(canonicalize_name(wanted.name))
            assert pinned, f"{wanted}: run `make pins`"
            assert pinned in wanted.specifier, f"{wanted}: run `make pins`"


def test_the_installed_settings_fit_the_unit_and_the_udev_rules():
    settings = read_settings(DEPLOY / "stridehub.toml")
    (state,) = re.findall(r"^StateDirectory=(.*)", UNIT.read_text(), re.M)
    (links,) = re.findall(r'SYMLINK\+="(.*)/%k"', (DEPLOY / "70-stridehub.rules").read_text())
    assert str(settings.data_dir) == f"/var/lib/{state}"
    assert [port.path for port in settings.serial_ports] == [f"/dev/{links}/*"]
    assert settings.host == "0.0.0.0"
    assert settings.tls_files == (DEPLOY / "certificate.pem", DEPLOY / "key.pem")


def test_the_wards_settings_fit_its_unit():
    settings = read_settings(DEPLOY / "ward.toml")
    unit = UNIT.with_name("stridehub-ward.service").read_text()
    assert f"\nStateDirectory={settings.data_dir.relative_to('/var/lib')}\n" in unit
    assert (settings.broker.name, settings.broker.tls) == ("ward", True)


def test_the_certificate_suits_any_date_and_is_made_once(tmp_path):
    script = f"""SETTINGS_DIR={tmp_path} SCRATCH={tmp_path}
        install() {{ cp "${{@: -2}}"; }}  # the hub's group does not exist here
        uname() {{ echo room4.example.org; }}
        add_certificate"""
    certificate = tmp_path / "certificate.pem"
    assert in_library("certificate", script) == (0, "")
    first = certificate.read_text()
    assert in_library("certificate", script) == (0, "")
    assert certificate.read_text() == first
    ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, tmp_path / "key.pem")
    for name, unix_s in [("room4.local", 1.6e9), ("room4.example.org", 4e9)]:
        checks = ["-purpose", "sslserver", "-verify_hostname", name, "-attime", f"{unix_s:.0f}"]
        status, report = run("openssl", "verify", "-CAfile", certificate, *checks, certificate)
        assert status == 0, report


@pytest.mark.parametrize(
    ("owners", "mode"),
    [
        ("[General]\n#ControllerMode = dual\n[Policy]\n", "le"),
        ("[General]\nControllerMode = le\n", "le"),
        ("[General]\nControllerMode=dual\n", "dual"),
    ],
)
def test_bluez_gets_a_mode_only_if_it_has_none_and_is_left_as_found(tmp_path, owners, mode):
    path = tmp_path / "main.conf"
    path.write_text(owners)
    script = f"BLUEZ_SETTINGS={path}; restart_bluez() {{ :; }}; "
    assert in_library("bluetooth", script + "set_bluetooth_mode; set_bluetooth_mode")[0] == 0
    assert re.findall(r"^ControllerMode ?= ?(.*)", path.read_text(), re.M) == [mode]
    assert in_library("bluetooth", script + "unset_bluetooth_mode") == (0, "")
    assert path.read_text() == owners
