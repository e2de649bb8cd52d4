"""Do what the hub seldom does, inside the unit's own sandbox. in_machine.sh runs this."""

import errno
import os
import sqlite3
import time
from pathlib import Path

from stridehub.hub.clock import kernel_boot_id, kernel_clock_is_synchronised
from stridehub.hub.training import LOWEST_PRIORITY, Training
from stridehub.inference.runner import Int8Model

DATA = Path("/var/lib/stridehub")


def error_on_writing(path):
    try:
        os.close(os.open(path, os.O_RDWR | os.O_CREAT))
    except OSError as error:
        return error.errno
    return None


assert kernel_clock_is_synchronised()
assert kernel_boot_id() == kernel_boot_id()
assert Path("/proc/cpuinfo").read_text()
os.mkfifo(".lgd-probe")

# No device is behind these nodes, so it is the driver that refuses those that the sandbox lets by.
for driver in ("gpiochip", "ttyACM"):
    assert error_on_writing(f"/dev/probe-{driver}") in (errno.ENXIO, errno.ENODEV)
assert error_on_writing("/dev/probe-ptp") == errno.EPERM
assert error_on_writing("/var/lib/probe") == errno.EROFS

spilling = sqlite3.connect("")
spilling.executescript("PRAGMA cache_size = 1; CREATE TABLE t AS SELECT zeroblob(9999999); VACUUM")

recordings = {
    "upright-1.csv": (DATA / "normal-gait.csv").read_bytes(),
    "slouched-1.csv": (DATA / "slouched.csv").read_bytes(),
}
model = {}
training = Training(DATA, 1, "posture", recordings, model.update)
assert os.getpriority(os.PRIO_PROCESS, training.process.pid) == LOWEST_PRIORITY
assert Path(f"/proc/{training.process.pid}/oom_score_adj").read_text() == "1000\n"
while training.is_running:
    time.sleep(0.5)
assert training.problem is None, training.problem
assert Int8Model(model["posture.tflite"], "the probe").input_count > 0
print("The probe passed")
