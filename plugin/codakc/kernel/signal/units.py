"""Ground-motion units as inventories spell them."""

import re
from functools import lru_cache

from codakc.kernel.signal.reasons import Reason, RejectionError

_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9}
_DERIVATIVES = {"": 0, "/s": 1, "s-1": 1, "/s2": 2, "/s/s": 2, "s-2": 2}
_NAMED_ACCELERATIONS_M_S2 = {"g": 9.80665, "gal": 0.01}
_WORDS = (
    ("sec(ond)?s?", "s"),
    ("met(er|re)s?", "m"),
    ("microns?", "um"),
    ("nano", "n"),
    ("micro", "u"),
    ("milli", "m"),
    ("centi", "c"),
    (" per ", "/"),
    ("squared", "2"),
)


@lru_cache(maxsize=64)
def parse_unit(unit: str) -> tuple[float, int]:
    """The unit's size in SI, and how many time derivatives of displacement it holds."""
    text = unit.lower().replace("µ", "u").replace("μ", "u").replace("²", "2")
    for pattern, symbol in _WORDS:
        text = re.sub(pattern, symbol, text)
    text = re.sub(r"[\s*^().·]", "", text)
    if text in _NAMED_ACCELERATIONS_M_S2:
        return _NAMED_ACCELERATIONS_M_S2[text], 2
    match = re.fullmatch(r"([cmun]?m)(.*)", text)
    if match is None or match[2] not in _DERIVATIVES:
        raise RejectionError(Reason.UNKNOWN_UNIT, f"gain unit {unit!r} is not ground motion")
    return _METRES[match[1]], _DERIVATIVES[match[2]]


def motion_unit(unit: str) -> tuple[float, int] | None:
    """As ``parse_unit``, or None for a unit that is not ground motion."""
    try:
        return parse_unit(unit)
    except RejectionError:
        return None
