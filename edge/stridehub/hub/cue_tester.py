"""Let staff feel or hear a cue. It is no cue: it is not counted, and nothing is judged by it."""

import math
import threading

from stridehub.care.cues import LATEST_CUE_S
from stridehub.errors import InputError, NotFoundError
from stridehub.hub.office import APPLY_WAIT_S, Office
from stridehub.hub.session import Session
from stridehub.store.wearer_changes import SHOE_OUTPUTS

LEAST_GAP_S = 3.0


class CueTester:
    def __init__(self, office: Office) -> None:
        self._loop, self._clock = office.loop, office.clock
        self._tested_s = -math.inf

    def test(self, wearer_id: int, output: str) -> str:
        asked_s, refusals, over = self._clock.monotonic_s(), [], threading.Event()

        def errand() -> None:
            try:
                if over.is_set() or self._clock.monotonic_s() - asked_s > LATEST_CUE_S:
                    raise InputError("The hub was too busy, so no cue was given. Try again.")
                self._give(wearer_id, output)
            except InputError as error:
                refusals.append(error)

        done = self._loop.run_soon(errand).wait(APPLY_WAIT_S)
        over.set()
        if refusals or not done:
            raise refusals[0] if refusals else InputError("The hub is stalled. Restart it.")
        return f"Sent a test cue through {output}. If nobody noticed it, check the wiring."

    def _give(self, wearer_id: int, output: str) -> None:
        """On the loop's thread."""
        sessions, now = self._loop.sessions, self._clock.now()
        if wearer_id not in sessions:
            raise NotFoundError("There is no such wearer. They may have been erased.")
        foot, own = SHOE_OUTPUTS.get(output), sessions[wearer_id]
        sharing = [s for s in sessions.values() if s.wearer.cue_rules.output == output and not foot]
        for session in (own, *sharing):
            _refuse_if_unsafe(session, now.minute_of_day)
        if now.monotonic_s - self._tested_s < LEAST_GAP_S:
            raise InputError("A test was only just sent. Wait a moment.")
        if foot:
            shoe = own.shoes.get(own.wearer.shoes.get(foot, -1))
            heard = shoe is not None and shoe.is_heard(now.monotonic_s)
            if not (shoe and heard and shoe.vibrate(now.monotonic_s + LATEST_CUE_S)):
                raise InputError(f"The {foot} shoe is not heard. Switch it on, near the hub.")
        elif not (self._loop.pins.works(output) and self._loop.pins.cue(output)):
            raise InputError(f"“{output}” cannot cue. The first page says why, under This hub.")
        self._tested_s = now.monotonic_s


def _refuse_if_unsafe(session: Session, minute_of_day: int | None) -> None:
    name = session.wearer.name
    if session.is_walking:
        raise InputError(f"{name} is walking, and could be startled. Test it once they are seated.")
    if minute_of_day is None and session.wearer.cue_rules.quiet_hours:
        raise InputError(
            "The hub does not know the time, so it may be night. Set its clock, or untick "
            f"{name}'s quiet hours for the test."
        )
    if minute_of_day is not None and session.wearer.cue_rules.is_quiet_at(minute_of_day):
        raise InputError(f"These are {name}'s quiet hours. Test it later, or change those first.")
