import io
import zipfile

import pytest

from stridehub.simulator.cast import Character
from stridehub.web.archives import MOST_UPLOAD_BYTES
from tests.support.models import DEMO_MODEL, altered_demo_model
from tests.support.processes import wait_for
from tests.support.rig import Rig, enrol

FILES = {path.name: path.read_bytes() for path in DEMO_MODEL.glob("posture.*")}


@pytest.fixture
def rig(tmp_path):
    enrol(tmp_path, model=None)
    with Rig(tmp_path) as rig, rig.acting(Character("Ada", 1, (("normal-gait", 60),)), speed=10):
        rig.browser = rig.client()
        yield rig


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in files.items():
            archive.writestr(name, each)
    return {"model.zip": content.getvalue()}


def post(rig, path, files=None, **form):
    uploads = [(io.BytesIO(content), name) for name, content in (files or {}).items()]
    return rig.browser.press(path, **form, files=uploads)


def ada(rig):
    return rig.ask("status")["wearers"][0]


def test_a_model_swaps_in_mid_walk_and_rolls_back(rig):
    assert "now has posture model 1" in post(rig, "/models", FILES, name="Ada")
    wait_for(lambda: ada(rig)["posture"] == "upright")
    download = {"any name": rig.browser.get("/models/1.zip").data}
    assert "Roll back to model 1" in post(rig, "/models", download, name="Ada")
    post(rig, "/models/2/rollback")
    assert ada(rig)["models"] == {"posture": {"id": 1, "problem": None}}
    post(rig, "/models/1/stop")
    assert (ada(rig)["models"], ada(rig)["posture"]) == ({}, None)


def test_a_bad_upload_is_explained_and_changes_nothing(rig):
    for files, message in [
        ({}, "Give every file"),
        ({"posture.json": FILES["posture.json"]}, "posture.tflite is missing"),
        (FILES | {"posture.tflite": b"other"}, "damaged"),
        ({"posture.json": b"\x80\x04pickle"}, "not UTF-8"),
        ({"model.zip": zipped(FILES)["model.zip"][:-30]}, "cannot be opened"),
        (zipped({"posture.json": bytes(MOST_UPLOAD_BYTES + 1)}), "no usable model"),
        (zipped({"a/posture.json": b"1", "b/posture.json": b"2"}), "one model at a time"),
        ({"posture.json": bytes(MOST_UPLOAD_BYTES)}, "too large"),
    ]:
        assert message in post(rig, "/models", files, name="Ada")
    assert rig.ask("models") == []
    in_a_folder = {f"model/{name.replace('.', ' (1).')}": each for name, each in FILES.items()}
    assert "now has" in post(rig, "/models", zipped(in_a_folder), name="Ada")


def test_a_model_for_another_layout_says_what_to_do(rig, tmp_path):
    wait_for(lambda: ada(rig)["state"] == "walking")
    folder = altered_demo_model(tmp_path / "m", "gait-class", insole={"sites": list("abcdefgh")})
    text = post(rig, "/models", {path.name: path.read_bytes() for path in folder.iterdir()})
    assert "But model 1 cannot run for Ada" in text
    assert "enrol with these shoes" in text
