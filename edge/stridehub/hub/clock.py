"""The hub's two clocks. Durations come from the monotonic one; the date may be wrong."""

import ctypes
import threading
import time
import uuid
from collections.abc import Callable
from pathlib import Path

from stridehub.care.cues import Now
from stridehub.store.records import Stamp

EARLIEST_BELIEVABLE_S = 1_767_225_600.0  # the start of 2026, before any release
CHECK_TRUST_EVERY_S = 5.0
JUMP_S = 2.0  # the two clocks parting by more than this means that the date was changed
WILD_JUMP_S = 300.0  # more than any correction of drift
DOUBT_S = 24 * 3600.0
TIME_ERROR = 5  # adjtimex(2): the clock is not synchronised to a server
TIMEX_BYTES = 512  # more than `struct timex` takes on any platform; all zero asks only to read


def kernel_clock_is_synchronised() -> bool:
    adjtimex = getattr(ctypes.CDLL(None), "adjtimex", None)
    if adjtimex is None:
        return False
    return 0 <= int(adjtimex(ctypes.create_string_buffer(TIMEX_BYTES))) < TIME_ERROR


def kernel_boot_id() -> str:
    """Monotonic times can be compared while this stays the same."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return str(uuid.uuid4())


class Clock:
    def __init__(
        self,
        is_synchronised: Callable[[], bool] = kernel_clock_is_synchronised,
        monotonic_s: Callable[[], float] = time.monotonic,
        unix_s: Callable[[], float] = time.time,
    ) -> None:
        self.monotonic_s = monotonic_s
        self._unix_s = unix_s
        self._is_synchronised = is_synchronised
        self._check: tuple[float, float, bool] | None = None  # when, the clocks' offset, and result
        self._lock = threading.Lock()
        self._believed_offset_s: float | None = None  # when the date was last trusted
        self._jumped_s = monotonic_s()
        self.has_jumped = False  # away from a date that was trusted

    def steady_s(self) -> float:
        """How long the date has run on without a jump."""
        return self.stamp().uptime_s - self._jumped_s

    def stamp(self, monotonic_s: float | None = None) -> Stamp:
        """For a moment in the recent past, or for now."""
        now_s, unix_s = self.monotonic_s(), self._unix_s()
        then_s = now_s if monotonic_s is None else min(monotonic_s, now_s)
        at = unix_s - (now_s - then_s)
        day = time.strftime("%Y-%m-%d", time.localtime(at))
        return Stamp(at, day, self._is_trusted(now_s, unix_s), then_s)

    def now(self) -> Now:
        now_s, unix_s = self.monotonic_s(), self._unix_s()
        if not self._is_trusted(now_s, unix_s):
            return Now(now_s, None)
        local = time.localtime(unix_s)
        return Now(now_s, 60 * local.tm_hour + local.tm_min)

    def _is_trusted(self, now_s: float, unix_s: float) -> bool:
        with self._lock:
            check, offset_s = self._check, unix_s - now_s
            moved_s = abs(offset_s - check[1]) if check else 0.0
            if check and now_s - check[0] <= CHECK_TRUST_EVERY_S and moved_s <= JUMP_S:
                return check[2]
            if moved_s > WILD_JUMP_S:
                self._jumped_s = now_s
            # Of two trusted dates that disagree, one is wrong, and nothing says which.
            self.has_jumped = (
                self._believed_offset_s is not None
                and abs(offset_s - self._believed_offset_s) > WILD_JUMP_S
                and now_s - self._jumped_s < DOUBT_S
            )
            trusted = not self.has_jumped and unix_s >= EARLIEST_BELIEVABLE_S
            trusted = trusted and self._is_synchronised()
            if trusted:
                self._believed_offset_s = offset_s
            self._check = (now_s, offset_s, trusted)
            return trusted
