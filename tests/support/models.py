"""Models for tests, and the other runtimes that can run them."""

import json
import os
import subprocess

import numpy as np
import onnxruntime

from stridehub.inference.bundle import make_bundle, read_bundle, write_files
from stridehub.inference.models import load_model
from stridehub.inference.runner import Int8Model
from stridehub.simulator.cast import CAST, DEMO_MODELS
from tests.support.data import ROOT

DEMO_MODEL, DEMO_SEED = DEMO_MODELS, CAST[0].seed
TFLITE_VENV = ROOT / ".venv-tflite"
NO_TFLITE_RUNTIME = "needs tflite-runtime: `make test` installs it where there is a Python 3.11"
_RUN = """
import json, sys
import numpy as np
from stridehub.inference.runner import Int8Model
tflite, rows = json.load(sys.stdin)
model = Int8Model(bytes.fromhex(tflite), "model")
assert "tflite_runtime" in sys.modules and "ai_edge_litert" not in sys.modules
print(json.dumps([model.run(np.array(row)).tolist() for row in rows]))
"""


def has_tflite_runtime():
    return (TFLITE_VENV / ".ready").exists()


def run_litert(tflite, rows):
    model = Int8Model(tflite, "model")
    return model.run(rows)


def run_tflite_runtime(tflite, rows):
    """Through the hub's own runner, in a Python that has only the older runtime."""
    done = subprocess.run(
        [TFLITE_VENV / "bin/python", "-c", _RUN],
        input=json.dumps([tflite.hex(), rows.tolist()]),
        env=os.environ | {"PYTHONPATH": str(ROOT / "edge")},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return np.array(json.loads(done.stdout))


def run_onnx(onnx, rows):
    session = onnxruntime.InferenceSession(onnx)
    return session.run(None, {session.get_inputs()[0].name: rows.astype(np.float32)})[0]


def demo_model(kind="posture"):
    return load_model(read_bundle(DEMO_MODEL, kind))


def altered_demo_model(folder, of_kind="posture", files=None, **sections):
    """The demo's bundle with some of its card changed, and its checksums made good."""
    bundle = read_bundle(DEMO_MODEL, of_kind)
    card = json.loads(bundle.card_text)
    for name, fields in sections.items():
        card[name] = card[name] | fields if isinstance(fields, dict) else fields
    write_files(folder, make_bundle(of_kind, card, files or bundle.files).named_files())
    return folder
