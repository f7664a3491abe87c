"""Which of a sensor's channels is the vertical, from their names and their dips together."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Doubt

Axis = Literal["vertical", "horizontal", "oblique"]

# A tilt of 20° lets in enough of the stronger horizontal coda to move the class by 0.1.
TILT_DEG = 20.0
_TURNED: dict[Axis, Axis] = {
    "vertical": "horizontal",
    "horizontal": "vertical",
    "oblique": "oblique",
}
# Japanese strong-motion networks name the direction first, and then the sensor.
_DIRECTION_FIRST = re.compile(r"(UD|NS|EW)(\d?)")


@dataclass(frozen=True)
class Orientation:
    vertical: bool
    doubts: tuple[Doubt, ...] = ()


def sensor_of(stream: str) -> str:
    """What the components of one sensor share: ``CI.CLC..HH`` of ``CI.CLC..HHZ``."""
    place, dot, channel = stream.rpartition(".")
    named = _DIRECTION_FIRST.fullmatch(channel.upper())
    return place + dot + (named[2] if named else channel[:-1])


def is_named_horizontal(stream: str) -> bool:
    """Whether a channel cannot be the vertical, whatever its dip says."""
    return _named_axis(_letter(stream.rpartition(".")[2]), set()) == "horizontal"


def orientations(dips_deg: Mapping[str, float | None]) -> Mapping[str, Orientation]:
    """For each channel code of one sensor. Dips are SEED's: -90 is up, and 0 is horizontal."""
    return _orientations(tuple(dips_deg.items()))


@lru_cache(maxsize=256)
def _orientations(listed: tuple[tuple[str, float | None], ...]) -> Mapping[str, Orientation]:
    dips_deg = dict(listed)
    letters = {code: _letter(code) for code in dips_deg}
    named = {code: _named_axis(letter, set(letters.values())) for code, letter in letters.items()}
    dipped = {code: _dipped_axis(dip) for code, dip in dips_deg.items() if dip is not None}
    steep = [code for code, axis in dipped.items() if axis == "vertical"]
    level = [code for code, axis in dipped.items() if axis == "horizontal"]
    settled: tuple[Doubt, ...] = ()
    lying = [
        code
        for code in steep
        if named[code] == "horizontal" or (not named[code] and (dips_deg[code] or 0) > 0)
    ]
    if len(steep) == len(lying) == 2 and len(level) < 2:
        # SAC counts from the vertical, and converters copy its angle.
        dipped = {code: _TURNED[axis] for code, axis in dipped.items()}
        settled = (Doubt("its sensor's dips are counted from the vertical", is_settled=True),)
    elif len(steep) > 2:
        dipped = {}
        settled = (
            Doubt("all its sensor's dips are vertical, so its name decides", is_settled=True),
        )
    elif not steep:
        # Zeros that nobody filled in, or SAC's 0 on a lone vertical, contradict no name.
        dipped = {code: axis for code, axis in dipped.items() if axis == "oblique"}

    axes = {code: named[code] or dipped.get(code) for code in dips_deg}
    verticals = [code for code, axis in axes.items() if axis == "vertical"]
    found = {}
    for code, axis in axes.items():
        doubts = settled
        has_rival = axis == "vertical" and not named[code] and len(verticals) > 1
        if axis == "oblique" or dipped.get(code, axis) != axis or has_rival:
            doubts = (_refusal(_contradiction(dips_deg[code], axis, has_rival)),)
        elif axis is None and not verticals and not set(letters.values()) <= set("12XY"):
            doubts = (_refusal("neither its name nor its dip says whether it is the vertical"),)
        is_likeliest = axis is None and not verticals and letters[code] == "3"
        found[code] = Orientation((axis == "vertical" and not has_rival) or is_likeliest, doubts)
    return found


def _letter(code: str) -> str:
    named = _DIRECTION_FIRST.fullmatch(code.upper())
    return {"UD": "Z", "NS": "N", "EW": "E"}[named[1]] if named else code[-1:].upper()


def _named_axis(letter: str, letters: set[str]) -> Axis | None:
    if letter in ("N", "E", "R", "T"):
        return "horizontal"
    # U is up and V is vertical, but U, V and W together are the axes of a triaxial sensor.
    is_up = letter in ("U", "V") and len(letters & {"U", "V", "W", "Z"}) == 1
    return "vertical" if letter == "Z" or is_up else None


def _dipped_axis(dip_deg: float) -> Axis:
    from_level_deg = abs((dip_deg + 90) % 180 - 90)
    if from_level_deg >= 90 - TILT_DEG:
        return "vertical"
    return "horizontal" if from_level_deg <= TILT_DEG else "oblique"


def _contradiction(dip_deg: float | None, axis: Axis | None, has_rival: bool) -> str:
    if has_rival:
        return f"its dip is {dip_deg:g}°, but another channel of its sensor is the vertical too"
    if axis == "oblique":
        return f"its dip of {dip_deg:g}° is neither vertical nor horizontal"
    return f"its name says that it is {axis}, but its dip is {dip_deg:g}°"


def _refusal(text: str) -> Doubt:
    return Doubt(text, reason=Reason.MISSING_COMPONENT)
