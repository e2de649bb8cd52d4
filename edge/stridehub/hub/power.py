"""A Pi's own warning that its supply has sagged, which is how SD cards get damaged."""

from contextlib import suppress
from pathlib import Path

HWMON = Path("/sys/class/hwmon")
POLL_S = 2.0  # Linux's raspberrypi-hwmon driver holds the alarm for this long


def find_alarm(hwmon: Path = HWMON) -> Path | None:
    """None on a machine that has none."""
    for name in sorted(hwmon.glob("*/name")):
        with suppress(OSError):
            if name.read_text().strip() == "rpi_volt":
                return name.with_name("in0_lcrit_alarm")
    return None


def is_raised(alarm: Path | None) -> bool:
    with suppress(OSError):
        return alarm is not None and alarm.read_text().strip() == "1"
    return False
