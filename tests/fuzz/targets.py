"""Each way in for outside bytes, with good inputs to start from. Only a refusal may be raised."""

import gzip
import json
import tempfile
import warnings
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np

from stridehub.api import analyze
from stridehub.errors import InputError
from stridehub.gait.instability import Scoring
from stridehub.hub.belt import Belt
from stridehub.hub.measuring import Measuring
from stridehub.hub.shoe import Shoe
from stridehub.links.inbox import Arrival, Inbox
from stridehub.links.push.batches import parse_batch
from stridehub.links.push.phone import PushingPhone
from stridehub.signals.blocks import FEET
from stridehub.simulator.replay import Replay
from stridehub.simulator.shoes import shoe_frames
from stridehub.store.roster import Pairing
from stridehub.wire.codec import Decoder
from stridehub.wire.framing import MAX_PACKET_BYTES, Unwrapper, wrap
from tests.support import exports, sensor_logger
from tests.support.belt import belt_block_of
from tests.support.walks import blocks_of, imu_blocks_of, simulate

APART = b"\n@@@\n"  # between packets, messages, or the names and texts of a zip's members
DEVICES = {"left": 1, "right": 2, "belt": 3}


class Air:
    name = "air"

    def send(self, data):
        return True


def frames(data):
    """Each piece is given a right checksum, or little would get past it. So is the hub fed."""
    decoder, measuring = Decoder(), Measuring(FEET, Scoring())
    shoes = {DEVICES[foot]: Shoe(Pairing(DEVICES[foot], foot, None, {})) for foot in FEET}
    belt = Belt(DEVICES["belt"], lambda *_: None)
    measuring.use_models({})
    Decoder().feed(data)
    for number, packet in enumerate(data.split(APART)):
        for frame, _ in decoder.feed(wrap(packet[:MAX_PACKET_BYTES])):
            arrival = Arrival(frame, number / 40, Air())
            if frame.device_id not in shoes:
                belt.receive(arrival)
            for reading in (
                shoes[frame.device_id].receive(arrival) if frame.device_id in shoes else ()
            ):
                if measuring.breaks_stream(reading):
                    measuring.flush()
                measuring.add(reading)
            measuring.advance(arrival.time_s, caught_up=True)
    measuring.flush()
    belt.finish()


def frame_seeds():
    sent = b"".join(data for *_, data in shoe_frames([simulate(("normal-gait", 5))], DEVICES))
    packets = Unwrapper().feed(sent)
    return [APART.join(packets[:count]) for count in (1, 2, 3, 12, len(packets))]


def files(data):
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        path, pieces = Path(folder) / "Accelerometer.csv", data.split(APART)
        names = [each.replace(b"\0", b"")[:100].decode("latin-1") or "a" for each in pieces[::2]]
        if len(pieces) > 1:
            exports.zipped(path, dict(zip(names, pieces[1::2], strict=False)))
        else:
            path.write_bytes(data)
        json.dumps(analyze(path), allow_nan=False)
        list(islice(Replay(path, 1).frames(), 20))


def file_seeds():
    walk = simulate(("normal-gait", 5))
    belt, short = belt_block_of(walk, 25), belt_block_of(simulate(("normal-gait", 0.5)), 25)
    (insole,), (foot,) = blocks_of(walk, ["left"], 20), imu_blocks_of(walk, ["left"], 50)
    imu = ["time_ms", *exports.axes("left_acc_{}_m_s2"), *exports.axes("left_gyr_{}")]
    opengo = [f"left acceleration {axis}[g]" for axis in "XYZ"] + ["left total force[N]"]
    time_s, ones = short.time_s, np.ones((len(short.time_s), 1))
    texts = [
        exports.table(
            ["time_s", "left_force_a_n", "label"],
            insole.time_s,
            insole.force[:, 0].round(),
            ["a"] * 100,
        ),
        exports.table(imu, 1000 * foot.time_s, foot.acc_m_s2.round(2), foot.gyr_deg_s.round()),
        exports.table(["title"], time_s, ones * [*[1] * 16, 8, 8], delimiter="\t"),
        exports.table(["# time", *opengo], time_s, short.acc_m_s2.round(2), ones, delimiter="\t"),
        exports.table(["time[secs]", *map(str, range(1, 100))], time_s[:2], np.ones((2, 99))),
        exports.phyphox(belt)["Linear Acceleration.csv"],
        exports.physics_toolbox(short, exports.clock(time_s, "%Y-%m-%d %H:%M:%S.%f")),
        exports.androsensor(short),
    ]
    zips = [exports.phyphox(short), exports.sensor_logger(short, "ios")]
    with tempfile.TemporaryDirectory() as folder:
        packed = exports.zipped(Path(folder) / "a.zip", {"a.csv": texts[0]}).read_bytes()
    return [
        *(text.encode() for text in texts),
        *(APART.join(part.encode() for item in each.items() for part in item) for each in zips),
        *(packed, gzip.compress(texts[0].encode(), mtime=0), texts[-1].encode("utf-16")),
    ]


def pushes(data):
    inbox, belt = Inbox(capacity=10**6), Belt(1, lambda *_: None)
    phone = PushingPhone(1, inbox)
    for number, body in enumerate(data.split(APART)):
        with suppress(InputError):
            if batch := parse_batch(body, inverted=False):
                phone.add(batch, float(number))
    for arrival in inbox.take(0, most=10**6):
        belt.receive(arrival)
    belt.finish()


def push_seeds():
    seeds = []
    for platform, rate_hz in (("android", 2), ("android total", 20)):
        belt = belt_block_of(simulate(("normal-gait", 4)), rate_hz)
        bodies = [json.dumps(each).encode() for each in sensor_logger.messages(belt, platform)]
        seeds += [bodies[0], APART.join(bodies)]
    return seeds


def strictly(target, data):
    """numpy's warnings would reach the user's terminal, and tell of a NaN on the loose."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        target(data)


TARGETS = {
    "frames": (frames, frame_seeds),
    "files": (files, file_seeds),
    "pushes": (pushes, push_seeds),
}
