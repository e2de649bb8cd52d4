"""One device's frames in order: lost, repeated, wrapped and restarted."""

import math

from stridehub.wire.frames import SEQUENCE_WRAP, TIME_WRAP_US, Frame

# Half of either counter's range passes in 18 minutes or more; after that its wraps are ambiguous.
LONGEST_SILENCE_S = 600.0
MOST_TIME_REVERSAL_S = 30.0  # one kind of frame may start earlier than the kind sent before it
# Old frames with no new one among them for this long are no repeats: the device restarted
# without changing its boot number.
STALE_BEFORE_RESTART_S = 2.0
LOSSY_SHARE = 0.05  # of a device's frames; beyond this, strides go missing


class FrameSequence:
    def __init__(self) -> None:
        self.run_number = 0  # changes whenever the device's time starts afresh
        self.lost_count = self.repeated_count = self.restart_count = 0
        self.newest: Frame | None = None
        self._time_us = 0
        self._accepted_s = -math.inf
        self._stale_since_s: float | None = None
        self._previous_boot: int | None = None

    def accept(self, frame: Frame, arrival_s: float) -> float | None:
        """The frame's time in seconds on the device's clock, unwrapped. None to drop it."""
        newest = self.newest
        if newest is None or arrival_s - self._accepted_s > LONGEST_SILENCE_S:
            return self._start_run(frame, arrival_s)
        if frame.boot not in (newest.boot, self._previous_boot):
            return self._restart(frame, arrival_s, newest)

        ahead = _signed(frame.sequence - newest.sequence, SEQUENCE_WRAP)
        elapsed_us = _signed(frame.time_us - newest.time_us, TIME_WRAP_US)
        if frame.boot == newest.boot and ahead > 0 and elapsed_us > -MOST_TIME_REVERSAL_S * 1e6:
            self.lost_count += ahead - 1
            return self._take(frame, arrival_s, self._time_us + elapsed_us)

        if self._stale_since_s is None:
            self._stale_since_s = arrival_s
        if ahead != 0 and arrival_s - self._stale_since_s > STALE_BEFORE_RESTART_S:
            return self._restart(frame, arrival_s, newest)
        self.repeated_count += 1
        return None

    def _restart(self, frame: Frame, arrival_s: float, newest: Frame) -> float:
        self.restart_count += 1
        self._previous_boot = newest.boot
        return self._start_run(frame, arrival_s)

    def _start_run(self, frame: Frame, arrival_s: float) -> float:
        self.run_number += 1
        return self._take(frame, arrival_s, frame.time_us)

    def _take(self, frame: Frame, arrival_s: float, time_us: int) -> float:
        self.newest, self._time_us = frame, time_us
        self._accepted_s, self._stale_since_s = arrival_s, None
        return time_us / 1e6


def _signed(difference: int, wrap: int) -> int:
    return (difference + wrap // 2) % wrap - wrap // 2
