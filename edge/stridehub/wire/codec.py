"""Frames to bytes and back."""

import struct
from functools import cache

import numpy as np

from stridehub.signals.blocks import PLACES
from stridehub.wire.frames import (
    PROTOCOL_VERSION,
    Battery,
    Body,
    Counts,
    Frame,
    Imu,
    Pressure,
    Summary,
    TimedImu,
    Unit,
    Unknown,
    Vibrate,
)
from stridehub.wire.framing import Unwrapper, wrap

HEADER = struct.Struct("<BBIHHI")  # version, kind and flags, device id, boot, sequence, time
PRESSURE = struct.Struct("<HBBBB")  # period, samples, channels, unit and bits, layout
STEP = struct.Struct("<H")
IMU = struct.Struct("<HBHH")  # period, samples, the accelerometer's step, the gyroscope's
TIMED_IMU = struct.Struct("<BHH")  # samples, and the same two steps
BATTERY = struct.Struct("<HB")
VIBRATE = struct.Struct("<H")

KIND_PRESSURE, KIND_IMU, KIND_BATTERY, KIND_TIMED_IMU = 1, 2, 3, 4
KIND_VIBRATE, KIND_SUMMARY = 8, 9
MOST_SUMMARY_BYTES = 120
SHARED_CLOCK, SIMULATED = 0x40, 0x80
LEAST_BITS, MOST_BITS = 10, 16
_PLACE_CODES = (None, *PLACES)


def encode(frame: Frame) -> bytes:
    kind, body = _encode_body(frame.body)
    flags = _PLACE_CODES.index(frame.place) << 4
    flags |= SHARED_CLOCK * frame.shared_clock | SIMULATED * frame.simulated
    header = HEADER.pack(
        PROTOCOL_VERSION, kind | flags, frame.device_id, frame.boot, frame.sequence, frame.time_us
    )
    return wrap(header + body)


class Decoder:
    """One for each stream of bytes. It never raises, whatever they are."""

    def __init__(self) -> None:
        self._unwrapper = Unwrapper()
        self._malformed_count = 0
        self.other_version_count = 0

    @property
    def damaged_count(self) -> int:
        return self._unwrapper.damaged_count + self._malformed_count

    def feed(self, chunk: bytes) -> list[tuple[Frame, int]]:
        """The frames that this chunk completes, each with its length on the wire."""
        frames = []
        for packet in self._unwrapper.feed(chunk):
            if packet[0] != PROTOCOL_VERSION:
                self.other_version_count += 1
                continue
            try:
                frames.append((_decode(packet), len(packet) + 5))
            except (struct.error, ValueError):
                self._malformed_count += 1
        return frames


def _decode(packet: bytes) -> Frame:
    _, flags, device_id, boot, sequence, time_us = HEADER.unpack_from(packet)
    body = _decode_body(flags & 0x0F, packet[HEADER.size :])
    place = _PLACE_CODES[flags >> 4 & 0x03]
    shared_clock, simulated = bool(flags & SHARED_CLOCK), bool(flags & SIMULATED)
    return Frame(device_id, boot, sequence, time_us, body, place, shared_clock, simulated)


def _encode_body(body: Body) -> tuple[int, bytes]:
    match body:
        case Pressure():
            form = body.unit << 5 | body.bits
            fields = PRESSURE.pack(body.period_us, *body.counts.shape, form, body.layout_code)
            step = STEP.pack(body.step_mn) if body.unit == Unit.NEWTONS else b""
            return KIND_PRESSURE, fields + step + _pack(
                body.counts, body.bits, body.unit != Unit.ADC
            )
        case Imu():
            steps = body.acc_step_ug, body.gyr_step_10udeg_s
            fields = IMU.pack(body.period_us, len(body.counts), *steps)
            return KIND_IMU, fields + _pack(body.counts, 16, signed=True)
        case TimedImu():
            fields = TIMED_IMU.pack(len(body.counts), body.acc_step_ug, body.gyr_step_10udeg_s)
            delays = _pack(body.delays_us, 16, signed=False)
            return KIND_TIMED_IMU, fields + delays + _pack(body.counts, 16, signed=True)
        case Summary():
            text = body.text.encode()[:MOST_SUMMARY_BYTES].decode(errors="ignore").encode()
            return KIND_SUMMARY, bytes([len(text)]) + text
        case Battery():
            return KIND_BATTERY, BATTERY.pack(body.millivolts, body.low)
        case Vibrate():
            return KIND_VIBRATE, VIBRATE.pack(body.duration_ms)
        case Unknown():
            return body.kind, b""


def _decode_body(kind: int, payload: bytes) -> Body:
    """Bytes after a body's last field are ignored, so that a later release may add fields."""
    if kind == KIND_PRESSURE:
        return _decode_pressure(payload)
    if kind == KIND_IMU:
        period_us, samples, acc_step, gyr_step = IMU.unpack_from(payload)
        if not (period_us and acc_step):
            raise ValueError("a period or step of zero")
        counts = _unpack(payload[IMU.size :], samples, 6 if gyr_step else 3, 16, signed=True)
        return Imu(period_us, counts, acc_step, gyr_step)
    if kind == KIND_TIMED_IMU:
        return _decode_timed_imu(payload)
    if kind == KIND_SUMMARY:
        (length,) = struct.unpack_from("B", payload)
        return Summary(payload[1 : 1 + length].decode())
    if kind == KIND_BATTERY:
        millivolts, flags = BATTERY.unpack_from(payload)
        return Battery(millivolts, bool(flags & 1))
    if kind == KIND_VIBRATE:
        return Vibrate(*VIBRATE.unpack_from(payload))
    return Unknown(kind)


def _decode_pressure(payload: bytes) -> Pressure:
    period_us, samples, channels, form, layout_code = PRESSURE.unpack_from(payload)
    unit, bits = Unit(form >> 5), form & 0x1F
    start, step_mn = PRESSURE.size, 0
    if unit == Unit.NEWTONS:
        (step_mn,) = STEP.unpack_from(payload, start)
        start += STEP.size
    if not (period_us and LEAST_BITS <= bits <= MOST_BITS and (step_mn or unit != Unit.NEWTONS)):
        raise ValueError("a period or step of zero, or an unknown width")
    counts = _unpack(payload[start:], samples, channels, bits, signed=unit != Unit.ADC)
    return Pressure(period_us, counts, bits, unit, layout_code, step_mn)


def _decode_timed_imu(payload: bytes) -> TimedImu:
    samples, acc_step, gyr_step = TIMED_IMU.unpack_from(payload)
    delays_us = _unpack(payload[TIMED_IMU.size :], samples, 1, 16, signed=False)[:, 0]
    if not acc_step or delays_us[0] or not delays_us[1:].all():
        raise ValueError("a step of zero, or times that do not rise from the frame's")
    values = payload[TIMED_IMU.size + 2 * samples :]
    counts = _unpack(values, samples, 6 if gyr_step else 3, 16, signed=True)
    return TimedImu(delays_us, counts, acc_step, gyr_step)


def _pack(counts: Counts, bits: int, signed: bool) -> bytes:
    lowest = -(1 << bits - 1) if signed else 0
    if counts.min() < lowest or counts.max() >= lowest + (1 << bits):
        raise ValueError(f"a count does not fit {bits} bits")
    digits = counts.reshape(-1, 1) >> np.arange(bits) & 1
    return np.packbits(digits.astype(np.uint8), bitorder="little").tobytes()


def _unpack(payload: bytes, samples: int, channels: int, bits: int, signed: bool) -> Counts:
    bit_count = samples * channels * bits
    if not 0 < bit_count <= 8 * len(payload):
        raise ValueError("fewer samples than the frame announces")
    if bits == 16:
        words = np.frombuffer(payload, "<i2" if signed else "<u2", samples * channels)
        return words.astype(np.int64).reshape(samples, channels)
    digits = np.unpackbits(np.frombuffer(payload, np.uint8), count=bit_count, bitorder="little")
    counts: Counts = digits.reshape(samples, channels, bits) @ _place_values(bits, signed)
    return counts


@cache
def _place_values(bits: int, signed: bool) -> Counts:
    values = 1 << np.arange(bits, dtype=np.int64)
    if signed:
        values[-1] *= -1
    return values
