"""Take staff through an enrolment: record, train, then accept or discard."""

import logging
import shutil
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import partial
from typing import Any

from sqlite_utils import Database

from stridehub.care.enrolment import PROGRAMMES, Step
from stridehub.errors import InputError
from stridehub.hub.booth import LEAST_KEPT_S, Booth, Take
from stridehub.hub.office import APPLY_WAIT_S, Office
from stridehub.hub.training import FOLDER_NAME, Training, trainer_arguments
from stridehub.inference.bundle import encode_files
from stridehub.recordings.capture import captured_csv
from stridehub.store import enrolments
from stridehub.store.enrolments import Enrolment
from stridehub.store.journal import Author

log = logging.getLogger(__name__)


class Enroller:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._lock = threading.Lock()  # two tablets may press at once
        self._training: Training | None = None
        self._saving: dict[int, Future[str]] = {}  # each enrolment's latest take
        shutil.rmtree(office.data_dir / FOLDER_NAME, ignore_errors=True)
        # Whoever was in the shoes before a restart may be in them still.
        for each in office.storage.load(enrolments.open_enrolments):
            by_staff = PROGRAMMES[each["kind"]].by_staff
            office.loop.run_soon(partial(self._open_booth, each | {"by_staff": by_staff}, None))

    def close(self) -> None:
        if self._training:
            self._training.cancel()

    def start(self, name: str, kind: str, agreed: bool) -> int:
        with self._lock:
            enrolment_id = self._office.write(lambda db: enrolments.begin(db, name, kind, agreed))
            self._attend(self._stored(enrolment_id))
            return enrolment_id

    def list_open(self) -> list[Enrolment]:
        return self._office.read(enrolments.open_enrolments)

    def view(self, enrolment_id: int) -> Enrolment:
        """What is live is read first, so that nothing seems over before its result is stored."""
        snapshot, training = self._office.loop.snapshot, self._training_of(enrolment_id)
        running, saving = bool(training and training.is_running), self._saving.get(enrolment_id)
        saved = saving is None or saving.done()
        enrolment = self._stored(enrolment_id)
        wearer = next((w for w in snapshot.wearers if w["id"] == enrolment["wearer_id"]), {})
        live = wearer.get("enrolment") or {"take": None, "sensors": []}
        phase = "review" if enrolment["model"] else "ready"
        if live["take"] or not saved:
            phase = "recording" if live["take"] else "saving"
        return enrolment | {
            "phase": "training" if running else phase,
            "attended": wearer.get("enrolment") is not None,
            "take": live["take"],
            "sensors": live["sensors"],
            "shoe_problems": _shoe_problems(wearer),
            "last_take": _outcome(saving) if saving and saved else None,
            "progress": training.progress if training and running else None,
            "warnings": list(training.warnings) if training else [],
            "problem": training.problem if training else None,
        }

    def record(self, enrolment_id: int, label: str) -> None:
        with self._lock:
            enrolment = self._idle(enrolment_id)
            step = _step(enrolment, label)
            if problems := enrolment["shoe_problems"]:
                raise InputError(" ".join(problems))
            have_s = next(each["useful_s"] for each in enrolment["steps"] if each["label"] == label)
            lacking_s = enrolment["wanted_s"] - have_s
            wanted_s = (
                max(lacking_s, 1.5 * LEAST_KEPT_S) if lacking_s > 0 else enrolment["wanted_s"]
            )
            shoes = self._office.read(lambda db: enrolments.shoes_to_record(db, enrolment_id))
            self._forget_results(enrolment_id)
            self._attend(
                enrolment, Take(step, round(wanted_s), shoes, self._office.clock.monotonic_s())
            )

    def stop(self, enrolment_id: int) -> None:
        """A recording, or the training. It needs no database and waits for no other press."""
        for booth in list(self._office.loop.booths.values()):
            if booth.enrolment_id == enrolment_id and (take := booth.take):
                take.stop_asked = True
                self._office.loop.run_soon(lambda: None).wait(APPLY_WAIT_S)
        if training := self._training_of(enrolment_id):
            training.cancel()

    def clear(self, enrolment_id: int, label: str) -> None:
        with self._lock:
            enrolment = self._idle(enrolment_id)
            _step(enrolment, label)
            self._office.write(lambda db: enrolments.clear_step(db, enrolment_id, label))
            self._forget_results(enrolment_id)
            self._attend(enrolment)

    def train(self, enrolment_id: int) -> None:
        def deliver(files: dict[str, bytes]) -> None:
            self._offer(enrolment_id, encode_files(files))

        with self._lock:
            enrolment = self._idle(enrolment_id)
            if self._training and self._training.is_running:
                raise InputError("The hub is training another model. Try again when it is done.")
            files = self._complete_recordings(enrolment)
            self._forget_results(enrolment_id)
            self._attend(enrolment)
            try:
                folder, kind = self._office.data_dir, enrolment["kind"]
                self._training = Training(folder, enrolment_id, kind, files, deliver)
            except OSError as error:
                raise InputError(f"The trainer cannot start ({error}). Use a laptop.") from error

    def recordings(self, enrolment_id: int) -> dict[str, Any]:
        """For training elsewhere: the files in base64, and the command for them."""
        enrolment = self._stored(enrolment_id)
        files = self._complete_recordings(enrolment)
        command = " ".join(["stridehub-train", *trainer_arguments(enrolment["kind"], files)])
        return {"files": encode_files(files), "command": command}

    def offer(self, enrolment_id: int, files: Mapping[str, str]) -> None:
        with self._lock:
            self._idle(enrolment_id)
            self._offer(enrolment_id, files)
            self._forget_results(enrolment_id)

    def accept(self, author: Author, enrolment_id: int, model_id: int | None) -> str:
        with self._lock:
            ending = partial(enrolments.accept, model_id=model_id, author=author)
            return self._end(self._idle(enrolment_id), ending)

    def drop_orphans(self) -> None:
        """A trainer's folder holds recordings, which must not outlast their erased wearer."""
        training = self._training
        if training and all(each["id"] != training.enrolment_id for each in self.list_open()):
            training.cancel()

    def discard(self, enrolment_id: int) -> str:
        self.stop(enrolment_id)
        with self._lock:
            return self._end(self._stored(enrolment_id), enrolments.discard)

    def _end(self, enrolment: Enrolment, ending: Callable[[Database, int], str]) -> str:
        done = self._office.change(lambda db: ending(db, enrolment["id"]))
        self._forget_results(enrolment["id"])
        booths = self._office.loop.booths
        self._office.loop.run_soon(lambda: booths.pop(enrolment["wearer_id"], None)).wait(
            APPLY_WAIT_S
        )
        return done

    def _offer(self, enrolment_id: int, files: Mapping[str, str]) -> None:
        self._office.write(lambda db: enrolments.offer_model(db, enrolment_id, files))

    def _stored(self, enrolment_id: int) -> Enrolment:
        return self._office.read(lambda db: enrolments.describe(db, enrolment_id))

    def _idle(self, enrolment_id: int) -> Enrolment:
        enrolment = self.view(enrolment_id)
        if enrolment["phase"] not in ("ready", "review"):
            raise InputError(f"The hub is still {enrolment['phase']}. Wait, or press Stop.")
        return enrolment

    def _training_of(self, enrolment_id: int) -> Training | None:
        training = self._training
        return training if training and training.enrolment_id == enrolment_id else None

    def _forget_results(self, enrolment_id: int) -> None:
        self._saving.pop(enrolment_id, None)
        if self._training_of(enrolment_id):
            self._training = None

    def _complete_recordings(self, enrolment: Enrolment) -> dict[str, bytes]:
        for step in enrolment["steps"]:
            if not step["enough"]:
                raise InputError(
                    f"“{step['title']}” has {step['useful_s']:.0f} s, and needs at least "
                    f"{enrolment['least_s']:.0f} s. Record it, then try again."
                )
        return self._office.read(lambda db: enrolments.recordings(db, enrolment["id"]))

    def _attend(self, enrolment: Enrolment, take: Take | None = None) -> None:
        self._office.loop.run_soon(partial(self._open_booth, enrolment, take)).wait(APPLY_WAIT_S)

    def _open_booth(self, enrolment: Enrolment, take: Take | None) -> None:
        """On the loop's thread."""
        new = Booth(enrolment["id"], enrolment["by_staff"], partial(self._keep, enrolment["id"]))
        booth = self._office.loop.booths.setdefault(enrolment["wearer_id"], new)
        booth.attend(self._office.clock.monotonic_s())
        booth.take = booth.take or take

    def _keep(self, enrolment_id: int, take: Take) -> None:
        def save(db: Database) -> str:
            early = take.ending not in ("complete", "stopped")
            why = f"The recording ended because {take.ending}. " if early else ""
            if take.useful_s < LEAST_KEPT_S:
                doing = "walking" if take.step.walking else "standing"
                return f"{why}Nothing was kept: that needs {LEAST_KEPT_S:.0f} s of {doing}."
            label, silent = take.step.label, take.silent_sensors
            csv = captured_csv(take.blocks, label=label, simulated=take.simulated)
            with db.atomic():
                enrolments.add_take(db, enrolment_id, label, take.useful_s, silent, take.shoes, csv)
            return f"{why}Kept {take.useful_s:.0f} s of “{take.step.title}”. They can rest now."

        self._saving[enrolment_id] = self._office.writer.submit(save)


def _step(enrolment: Enrolment, label: str) -> Step:
    step = PROGRAMMES[enrolment["kind"]].step(label)
    if step is None:
        raise InputError(f"This enrolment has no step {label!r}. Choose one that is listed.")
    return step


def _outcome(saving: Future[str]) -> str:
    error = saving.exception()
    return f"The recording could not be saved ({error})." if error else saving.result()


def _shoe_problems(wearer: Mapping[str, Any]) -> list[str]:
    problems = []
    shoes = [each for each in wearer.get("devices", ()) if each["place"] != "belt"]
    for shoe in shoes:
        name = f"The {shoe['place']} shoe"
        if not shoe["heard"]:
            problems.append(f"{name} is not heard. Switch it on, near the hub.")
        elif shoe["problem"]:
            problems.append(f"{name} cannot be used. {shoe['problem']}")
        elif shoe["claimed_place"] not in (None, shoe["place"]):
            problems.append(f"{name} says that it is the other one. Pair the shoes again.")
    return problems if shoes else ["No shoes are paired. Pair them first."]
