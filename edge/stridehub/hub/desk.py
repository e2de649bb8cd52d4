"""Everything that the page and the commands may ask of the running hub, by name.

Arguments and answers are plain JSON values, because commands send them over a socket.
"""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from typing import Any

from stridehub.errors import InputError
from stridehub.hub.cue_tester import CueTester
from stridehub.hub.enroller import Enroller
from stridehub.hub.housekeeping import Housekeeper
from stridehub.hub.office import APPLY_WAIT_S, Office
from stridehub.hub.status import StatusReader
from stridehub.hub.trials import Trials
from stridehub.inference.bundle import encode_files
from stridehub.store.changes import apply_change, subject_of
from stridehub.store.erasure import scrub
from stridehub.store.journal import COMMAND_LINE, Author, note
from stridehub.store.models import describe_models, read_model
from stridehub.store.roster import tidy_name

# What the journal says of the requests that are not changes, which speak for themselves.
JOURNALLED = {
    "start_enrolment": "Started an enrolment.",
    "record": "Recorded a step of an enrolment.",
    "clear": "Cleared a step of an enrolment.",
    "train": "Started training a model.",
    "recordings": "Downloaded an enrolment's recordings.",
    "offer": "Sent an enrolment a model.",
    "discard": "Discarded an enrolment.",
    "record_trial": "Recorded a walk for an insole trial.",
    "add_trial": "Added a file to an insole trial.",
    "remove_trial": "Removed a walk from an insole trial.",
    "test_cue": "Tested a cue.",
    "back_up": "Made a backup.",
}


class Desk:
    def __init__(
        self,
        office: Office,
        status: StatusReader,
        enroller: Enroller,
        trials: Trials,
        housekeeper: Housekeeper,
    ) -> None:
        self._office, self._enroller, self._housekeeper = office, enroller, housekeeper
        bluetooth = office.inlets.require_bluetooth
        # These take the author first.
        self._signed: dict[str, Callable[..., Any]] = {
            "change": self._change,
            "accept": self._accept,
            "note": self._note,
        }
        self._requests: dict[str, Callable[..., Any]] = {
            "status": status.read,
            "pressure": status.pressure,
            "models": lambda: office.read(lambda db: list(describe_models(db))),
            "model_files": self._model_files,
            "enrolments": enroller.list_open,
            "enrolment": enroller.view,
            "start_enrolment": enroller.start,
            "record": enroller.record,
            "stop": enroller.stop,
            "clear": enroller.clear,
            "train": enroller.train,
            "recordings": enroller.recordings,
            "offer": enroller.offer,
            "discard": enroller.discard,
            "trials": trials.view,
            "record_trial": trials.record,
            "stop_trial": trials.stop,
            "add_trial": trials.add_file,
            "remove_trial": trials.remove,
            "try_address": lambda address: bluetooth().try_address(address),
            "stop_trying": lambda address: bluetooth().stop_trying(address),
            "test_cue": CueTester(office).test,
            "back_up": housekeeper.back_up,
        }

    def ask(self, request: str, /, by: str = COMMAND_LINE, **arguments: Any) -> Any:
        author = Author(by, self._office.clock.stamp().at)
        if request in self._signed:
            return self._signed[request](author, **arguments)
        if request not in self._requests:
            raise InputError("The running hub is an older release. Restart it, then try again.")
        answer = self._requests[request](**arguments)
        if request in JOURNALLED:
            self._note(author, JOURNALLED[request], **arguments)
        return answer

    def _note(self, author: Author, what: str, **about: Any) -> None:
        """Without waiting: a failing disk must not keep staff from signing in."""
        self._office.writer.submit(lambda db: note(db, author, what, subject_of(db, about)))

    def _change(self, author: Author, change: str, arguments: Mapping[str, Any]) -> str:
        def apply() -> str:
            return self._office.change(lambda db: apply_change(db, change, arguments, author))

        if change == "set_cue_rules" and arguments["rules"] == {"enabled": False}:
            return self._turn_cues_off(arguments["name"], apply)
        erasing = change == "erase_wearer"
        # A backup in progress would hold the wearer for a day longer than staff are told.
        with self._housekeeper.backing_up if erasing else nullcontext():
            done = self._with_misfits(apply)
        if erasing:
            self._enroller.drop_orphans()
            self._office.writer.submit(scrub)
        return done

    def _accept(self, author: Author, enrolment_id: int, model_id: int | None) -> str:
        return self._with_misfits(lambda: self._enroller.accept(author, enrolment_id, model_id))

    def _turn_cues_off(self, name: str, store: Callable[[], str]) -> str:
        """The loop first: no disk may stand between staff and stopping a cue."""
        loop = self._office.loop
        silenced = any(
            loop.switch_cues_off(wearer["id"]).wait(APPLY_WAIT_S)
            for wearer in loop.snapshot.wearers
            if wearer["name"].casefold() == tidy_name(name).casefold()
        )
        try:
            return store()
        except InputError:
            if not silenced:
                raise
            return "Cues are off. The disk is failing, so a restart could turn them on again."

    def _with_misfits(self, act: Callable[[], str]) -> str:
        """Only the loop knows the layout that a shoe names for itself."""
        before = self._misfits()
        done = act()
        return " ".join([done, *(each for each in self._misfits() if each not in before)])

    def _misfits(self) -> list[str]:
        return [
            f"But model {model['id']} cannot run for {wearer['name']}: "
            f"{model['problem'].rstrip('.')}. "
            "Check the pairing, roll it back, or enrol with these shoes."
            for wearer in self._office.loop.snapshot.wearers
            for model in wearer["models"].values()
            if model["problem"]
        ]

    def _model_files(self, model_id: int) -> dict[str, str]:
        stored = self._office.read(lambda db: read_model(db, model_id))
        return encode_files(stored.bundle().named_files())
