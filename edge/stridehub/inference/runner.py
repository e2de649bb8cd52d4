"""Run a full-int8 TFLite model in whichever runtime is installed."""

import importlib
from typing import Any

import numpy as np

from stridehub.errors import InputError
from stridehub.signals.blocks import Floats

RUNTIMES = ("ai_edge_litert.interpreter", "tflite_runtime.interpreter")


def _runtime() -> Any:
    for name in RUNTIMES:
        try:
            return importlib.import_module(name)
        except ImportError:
            continue
    raise InputError("No TFLite runtime is installed. Run: pip install ai-edge-litert")


class Int8Model:
    """Not for sharing between threads."""

    def __init__(self, content: bytes, place: str) -> None:
        runtime = _runtime()
        try:
            # The default delegate costs more than it saves on a model this small, and prints.
            self._interpreter = runtime.Interpreter(
                model_content=content,
                num_threads=1,
                experimental_op_resolver_type=(
                    runtime.OpResolverType.BUILTIN_WITHOUT_DEFAULT_DELEGATES
                ),
            )
            self._interpreter.allocate_tensors()
            (source,) = self._interpreter.get_input_details()
            (result,) = self._interpreter.get_output_details()
        except (ValueError, RuntimeError) as error:
            raise InputError(f"{place}: not a model that can run here. Train it again.") from error
        if any(end["dtype"] != np.int8 or end["quantization"][0] <= 0 for end in (source, result)):
            raise InputError(f"{place}: not an int8 model. Train it again.")
        self.input_count = int(np.prod(source["shape"]))
        self.output_count = int(np.prod(result["shape"]))
        self._input = self._interpreter.tensor(source["index"])
        self._output = self._interpreter.tensor(result["index"])
        # numpy takes arrays far more quickly than Python's numbers, and a table than sums.
        scale, zero = source["quantization"]
        self._scale, self._zero, self._least, self._most = (
            np.array(float(each)) for each in (scale, zero, -128, 127)
        )
        scale, zero = result["quantization"]
        self._values: Floats = (np.arange(256).astype(np.int8).astype(np.float64) - zero) * scale

    def run(self, inputs: Floats) -> Floats:
        """A vector for a vector, or a row for each row."""
        codes = np.rint(inputs / self._scale) + self._zero
        codes = np.minimum(np.maximum(codes, self._least), self._most)
        if codes.ndim == 1:
            return self._invoke(codes)
        return np.array([self._invoke(row) for row in codes]).reshape(-1, self.output_count)

    def _invoke(self, codes: Floats) -> Floats:
        self._input()[0] = codes
        self._interpreter.invoke()
        values: Floats = self._values.take(self._output()[0])  # a negative code counts from the end
        return values
