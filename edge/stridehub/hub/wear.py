"""What the devices' behaviour says of how they are worn."""

from stridehub.signals.blocks import Block, Foot, PressureBlock
from stridehub.store.records import Heard

COUNT_EVERY_S = 1.0
TELL_EVERY_S = 600.0  # each telling is a write to the SD card
LONGEST_ROUND_S = 10.0  # after a longer one, nothing is known of the time between
LONE_STRIDES = 30
SWING_DEG_S, NUMB_AFTER_S = 100.0, 15.0  # a shoe that is carried does not swing so for so long
FELT_N, FELT_SHARE = 20.0, 0.05  # a change of load that is no noise


class Wear:
    def __init__(self) -> None:
        self._shoes_s = self._belt_s = 0.0
        self._counted_s: float | None = None
        self._foot: Foot | None = None
        self._lone_count = 0

    @property
    def lone_foot(self) -> Foot | None:
        """The only one that steps, though both shoes are heard: the other is not on this wearer."""
        return self._foot if self._lone_count >= LONE_STRIDES else None

    def add_stride(self, foot: Foot, both_heard: bool) -> None:
        self._lone_count = (self._lone_count if foot == self._foot else 0) + 1 if both_heard else 0
        self._foot = foot

    def is_due(self, now_s: float) -> bool:
        return self._counted_s is None or now_s - self._counted_s >= COUNT_EVERY_S

    def pass_time(self, now_s: float, shoes_heard: bool, belt_heard: bool) -> Heard | None:
        passed_s = now_s - (now_s if self._counted_s is None else self._counted_s)
        self._counted_s = now_s
        if passed_s <= LONGEST_ROUND_S:
            self._shoes_s += passed_s * shoes_heard
            self._belt_s += passed_s * belt_heard
        due = max(self._shoes_s, self._belt_s) >= TELL_EVERY_S or not (shoes_heard or belt_heard)
        return self.tell() if due else None

    def tell(self) -> Heard | None:
        heard = Heard(self._shoes_s, self._belt_s)
        self._shoes_s = self._belt_s = 0.0
        return heard if heard.shoes_s or heard.belt_s else None


class Numbness:
    """A shoe that keeps swinging while its load never changes has a dead or unplugged insole."""

    def __init__(self) -> None:
        self._swung_s = 0.0
        self._load = 0.0

    @property
    def is_numb(self) -> bool:
        return self._swung_s >= NUMB_AFTER_S

    def add(self, block: Block) -> None:
        if isinstance(block, PressureBlock):
            if self._swung_s < NUMB_AFTER_S / 3:
                return  # so that most frames cost nothing
            load = float(block.force[-1].sum())
            least = FELT_N if block.calibrated else FELT_SHARE * abs(self._load)
            if abs(load - self._load) > least:
                self._swung_s, self._load = 0.0, load
        elif (
            block.gyr_deg_s is not None
            and max(map(abs, block.gyr_deg_s[-1].tolist())) > SWING_DEG_S
        ):
            self._swung_s += float(block.time_s[-1] - block.time_s[0])
