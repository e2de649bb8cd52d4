"""The kinds of model, by name."""

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path

from stridehub.documents import decode_text
from stridehub.errors import InputError
from stridehub.inference.bundle import Bundle, check_bundle, read_bundle
from stridehub.inference.class_card import ClassCard, parse_class_card
from stridehub.inference.gait_class import ClassModel
from stridehub.inference.posture import PostureModel
from stridehub.inference.posture_card import PostureCard, parse_posture_card
from stridehub.inference.toe_clearance import (
    TOE_CLEARANCE,
    ClearanceCard,
    ClearanceModel,
    parse_clearance_card,
    shipped_bundle,
)

Model = PostureModel | ClassModel | ClearanceModel
Card = PostureCard | ClassCard | ClearanceCard
POSTURE, GAIT_CLASS = "posture", "gait-class"
KINDS: dict[str, type[Model]] = {
    POSTURE: PostureModel,
    GAIT_CLASS: ClassModel,
    TOE_CLEARANCE: ClearanceModel,
}


def load_model(bundle: Bundle) -> Model:
    return KINDS[bundle.kind](bundle)


def clearance_model(models: Iterable[Model]) -> ClearanceModel:
    """The one among these, or else the one that comes with the hub."""
    return next((each for each in models if isinstance(each, ClearanceModel)), None) or _shipped()


@cache
def _shipped() -> ClearanceModel:
    return ClearanceModel(shipped_bundle())


def read_card(bundle: Bundle) -> Card:
    if bundle.kind == TOE_CLEARANCE:
        return parse_clearance_card(bundle.card)
    return (parse_posture_card if bundle.kind == POSTURE else parse_class_card)(bundle.card)


def bundles_among(files: Mapping[str, bytes]) -> list[Bundle]:
    """The checked bundles in a set of files, by name."""
    bundles = []
    for kind in KINDS:
        own = {name.removeprefix(f"{kind}."): content for name, content in files.items()}
        if (place := f"{kind}.json") in files:
            bundles.append(check_bundle(kind, decode_text(files[place], place), own, place))
    if not bundles:
        cards = " or ".join(f"{kind}.json" for kind in KINDS)
        raise InputError(f"There is no {cards}. Give every file that stridehub-train wrote.")
    return bundles


def read_bundles(folder: Path) -> list[Bundle]:
    """Every bundle in the folder. One that has lost its card is an error, not an absence."""
    kinds = [
        k
        for k in KINDS
        if any((folder / f"{k}.{end}").exists() for end in ("json", "tflite", "table"))
    ]
    if not kinds:
        cards = " or ".join(f"{kind}.json" for kind in KINDS)
        raise InputError(f"{folder}: holds no {cards}. Give the folder that stridehub-train wrote.")
    return [read_bundle(folder, kind) for kind in kinds]


def load_models(folder: Path) -> list[Model]:
    return [load_model(bundle) for bundle in read_bundles(folder)]
