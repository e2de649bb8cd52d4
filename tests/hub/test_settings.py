import pytest

from stridehub.errors import InputError
from stridehub.hub.settings import CueOutput, SerialPort, Settings, read_settings
from tests.support.data import ROOT

FULL = """
format_version = 1
data_dir = "Zimmer ü"
clock = "trusted"
gpio = "Mock"
[web]
host = "localhost"
port = 9000
[[serial]]
path = "/dev/receiver"
baud = 38400
[[cue_output]]
name = "Bedside"
pin = 18
kind = "motor"
active_high = false
"""


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")]
)
def test_every_setting_is_read_however_the_file_was_saved(tmp_path, encoding, newline):
    (tmp_path / "hub.toml").write_text(FULL, encoding=encoding, newline=newline)
    assert read_settings(tmp_path / "hub.toml") == Settings(
        tmp_path / "Zimmer ü",
        "127.0.0.1",
        9000,
        (SerialPort("/dev/receiver", 38400),),
        (CueOutput("bedside", 18, "motor", False),),
        mock_gpio=True,
        trust_clock=True,
    )


def test_the_example_works_and_mocks_nothing():
    settings = read_settings(ROOT / "deploy/stridehub.toml")
    assert (len(settings.serial_ports), settings.mock_gpio, settings.trust_clock) == (
        1,
        False,
        False,
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("baud", "buad", "serial 1: unknown key 'buad'. Did you mean 'baud'"),
        ("[web]", "[webb]", "Did you mean 'web'"),
        ("[[serial]]", "[serial]", r"write \[\[serial\]\]"),
        ("9000", '"9000"', "'port' must be a whole number"),
        ("9000", "true", "'port' must be a whole number"),
        ("9000", "90000", "from 0 to 65535"),
        ("localhost", "the hub", "an address like"),
        ("baud", "gpio", "'gpio' is in the wrong place. Put it at the top"),
        ("clock =", "port =", r"Put it under \[push\] or under \[web\]"),
        ("clock =", "kep_days =", "Did you mean 'keep_days'"),
        ("port = 9000", 'certificate = "a.pem"', "'key' is missing"),
        ("port = 9000", 'names = ["https://a"]', "'names' cannot hold"),
        ("pin = 18", "", "'pin' is missing"),
        ("motor", "moter", "Did you mean 'motor'"),
        ("Bedside", "left-shoe", "Choose another"),
        ("Zimmer ü", "", "must be a path"),
        ("Zimmer ü", r"a\u0000", "must be a path"),
        ("version = 1", "version = 2", "Upgrade"),
        ('"trusted"', "trusted", "line 4"),
        ("false", 'false\n[[cue_output]]\nname = "other"\npin = 18', "pin 18 appears twice"),
    ],
)
def test_a_mistake_is_named_with_its_cure(tmp_path, old, new, message):
    (tmp_path / "hub.toml").write_text(FULL.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"hub.toml.*{message}"):
        read_settings(tmp_path / "hub.toml")
