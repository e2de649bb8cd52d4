"""A serial port with a radio receiver behind it."""

import errno
import logging
import os
import select
import termios
import threading
from collections.abc import Callable

import serial

from stridehub.links.inbox import Arrival, Inbox
from stridehub.wire.codec import Decoder

READ_TIMEOUT_S = 0.2
MOST_READ_BYTES = 4096
REOPEN_AFTER_S = 0.5
BITS_PER_BYTE = 10  # with the start and stop bits
PORT_ERRORS = (OSError, ValueError, termios.error)  # pyserial's own errors are OSErrors

log = logging.getLogger(__name__)


class SerialLink:
    """Reads on a thread of its own, and reopens the port for as long as it runs."""

    def __init__(self, path: str, baud: int, inbox: Inbox, clock: Callable[[], float]) -> None:
        self.name = path
        self.problem: str | None = "Not opened yet."
        self.decoder = Decoder()
        self._baud = baud
        self._inbox = inbox
        self._clock = clock
        self._port: serial.Serial | None = None
        self._closing = threading.Lock()  # so that nothing is written to a reused descriptor
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=f"serial {path}", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def send(self, data: bytes) -> bool:
        if not self._closing.acquire(blocking=False):
            return False
        try:
            # pyserial's own write spins while the port is full; its descriptor never blocks.
            return self._port is not None and os.write(self._port.fileno(), data) == len(data)
        except PORT_ERRORS:
            return False
        finally:
            self._closing.release()

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                with serial.Serial(self.name, self._baud, exclusive=True) as port:
                    self._read(port)
            except PORT_ERRORS as error:
                problem = describe_port_error(error)
                if problem != self.problem:
                    log.warning("%s: %s Trying again until it opens.", self.name, problem)
                self.problem = problem
                self._stopping.wait(REOPEN_AFTER_S)

    def _read(self, port: serial.Serial) -> None:
        self._port, self.problem = port, None
        log.info("%s: open", self.name)
        try:
            while not self._stopping.is_set():
                chunk = _receive(port)
                now_s = self._clock()
                for frame, length in self.decoder.feed(chunk):
                    # Without this, shoes at different baud rates would seem out of step.
                    began_s = now_s - length * BITS_PER_BYTE / self._baud
                    self._inbox.put(Arrival(frame, began_s, self))
        finally:
            with self._closing:
                self._port = None


def _receive(port: serial.Serial) -> bytes:
    """Whatever has come, in two system calls; pyserial's own read takes five, and far longer."""
    waiting = select.poll()
    waiting.register(port, select.POLLIN)
    if not waiting.poll(1000 * READ_TIMEOUT_S):
        return b""
    try:
        if chunk := os.read(port.fileno(), MOST_READ_BYTES):
            return chunk
    except BlockingIOError:
        return b""
    raise serial.SerialException("the device has gone")


def describe_port_error(error: Exception) -> str:
    number = getattr(error, "errno", None)
    if number == errno.ENOENT:
        return "Not found. Check that the receiver is plugged in, and the path."
    if number == errno.EACCES:
        return "No permission. Add this user to the dialout group."
    if number in (errno.EAGAIN, errno.EBUSY):
        return "In use by another program. Stop that program."
    return f"Not working ({error}). Check the receiver."
