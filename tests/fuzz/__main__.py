"""`make fuzz`: atheris on one target, for some seconds. Its finds stay in build/fuzz/."""

import importlib
import sys
from functools import partial
from pathlib import Path

import atheris

name, seconds = sys.argv[1:]
with atheris.instrument_imports(include=["stridehub"]):
    targets = importlib.import_module("tests.fuzz.targets")
target, seeds = targets.TARGETS[name]
corpus = Path("build/fuzz") / name
corpus.mkdir(parents=True, exist_ok=True)
for number, seed in enumerate(seeds()):
    (corpus / f"seed-{number}").write_bytes(seed)
flags = [
    f"-max_total_time={seconds}",
    "-timeout=20",
    "-max_len=10000",
    f"-artifact_prefix={corpus}-",
    "-verbosity=0",
]
atheris.Setup(
    [name, *flags, "-print_final_stats=1", str(corpus)], partial(targets.strictly, target)
)
atheris.Fuzz()
