"""Which streams to read."""

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase

from codakc.errors import InputError

# Band codes of 10 samples/s and more, and the instrument codes of ground-motion sensors.
_SEISMIC = re.compile(r"[FGDCESHB][HLNPG].")


def is_seismic(stream: str) -> bool:
    """Whether a channel can hold a coda, as state-of-health and long-period channels cannot."""
    return bool(_SEISMIC.fullmatch(stream.rpartition(".")[2]))


@dataclass(frozen=True)
class Selection:
    """Patterns like ``CI.*.*.HH?``. Without any, every stream is selected.

    Without ``horizontals``, a source may list the horizontal streams and spare their samples.
    """

    patterns: tuple[str, ...] = ()
    horizontals: bool = True

    @classmethod
    def parse(cls, text: str) -> "Selection":
        """Patterns between commas. Codes left off the end match anything."""
        patterns = []
        for pattern in text.replace(",", " ").split():
            codes = ["" if code == "--" else code for code in pattern.split(".")]
            if len(codes) > 4:
                raise InputError(f"--streams {pattern}: write it like CI.CLC or CI.*.*.HH?")
            patterns.append(".".join([*codes, "*", "*", "*"][:4]))
        return cls(tuple(patterns))

    def __contains__(self, stream: str) -> bool:
        patterns = self.patterns
        if stream.startswith("."):
            # Such a stream gets its network from the inventory, later.
            patterns = tuple(each[each.index(".") :] for each in patterns)
        return not patterns or any(fnmatchcase(stream, each) for each in patterns)

    def wants(self, stream: str) -> bool:
        """For a source that has every kind of channel: whether this one may hold a coda.

        It may, unless its SEED code says otherwise and no pattern spells that code out.
        """
        channel = stream.rpartition(".")[2]
        is_named = any(each.rpartition(".")[2][:2] == channel[:2] for each in self.patterns)
        is_seed = bool(re.fullmatch("[A-Z][A-Z0-9]{2}", channel))
        return stream in self and (
            is_seismic(stream) or is_named or (bool(channel) and not is_seed)
        )
