"""What a user may say about a recording, where the file leaves it open."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from stridehub.errors import InputError

CHOICES = {
    "time_unit": ("s", "ms", "us", "ns"),
    "acc_unit": ("m/s2", "g", "mg"),
    "gyr_unit": ("deg/s", "rad/s"),
    "phone": ("android", "iphone"),
}


@dataclass(frozen=True)
class ReadOptions:
    """Each overrules the file's header and its values."""

    time_unit: str | None = None
    acc_unit: str | None = None
    gyr_unit: str | None = None
    phone: str | None = None  # an iPhone's accelerations have the opposite sign
    progress: Callable[[Path, float], None] | None = None  # told the share read; 1 at the end

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name} cannot be {value!r}. Choose from: {', '.join(choices)}.")


AS_FOUND = ReadOptions()
