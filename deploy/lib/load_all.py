"""Import a whole release, as root. That shows that it loads, and compiles what it uses."""

import importlib
import pkgutil
from importlib.util import find_spec

from stridehub.inference.runner import RUNTIMES


def load(package: str) -> None:
    for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)


if __name__ == "__main__":
    load("stridehub")
    runtime = next(name for name in RUNTIMES if find_spec(name.partition(".")[0]))
    importlib.import_module(runtime)
    if runtime.startswith("ai_edge_litert"):  # only 64-bit systems have it, and the trainers
        load("stridehub_training")
