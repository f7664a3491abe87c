"""What a catalogue's event type means for a spectrum."""

import re
from enum import Enum


class Kind(Enum):
    UNKNOWN = "unknown"
    EARTHQUAKE = "earthquake"
    EXPLOSION = "explosion"
    OTHER_SOURCE = "other source"
    UNREAL = "unreal"

    @classmethod
    def of(cls, event_type: str | None, is_real: bool = True) -> "Kind":
        """From a type as QuakeML spells it."""
        text = (event_type or "").lower()
        if not is_real:
            return cls.UNREAL
        if re.search("collapse|crash|sonic|acoustic|thunder|meteor|avalanche|slide|eruption", text):
            return cls.OTHER_SOURCE
        if re.search("explosion|blast|road cut", text):
            return cls.EXPLOSION
        return (
            cls.EARTHQUAKE
            if re.search("quake|induced|burst|fluid|reservoir", text)
            else cls.UNKNOWN
        )

    @property
    def is_apparent(self) -> bool:
        """Whether the source is known not to be slip on a fault."""
        return self in (Kind.EXPLOSION, Kind.OTHER_SOURCE)
