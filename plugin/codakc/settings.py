"""Every setting, once. Command-line flags, the descriptor and the reference page come from here."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from codakc.errors import InputError

Profile = Literal["amplitude", "magnitude", "both", "module"]


@dataclass(frozen=True)
class Option:
    """How a setting is spelled, explained and checked."""

    key: str
    kind: Literal["string", "double", "boolean", "file"]
    profile: Profile
    help: str
    unit: str = ""
    choices: tuple[str, ...] = ()
    limits: tuple[float, float] = (-math.inf, math.inf)
    host_only: bool = False
    declared_by_host: bool = False

    def parse(self, text: str) -> str | float | bool:
        """The value that a user's text stands for."""
        text = text.strip()
        if self.kind == "double":
            try:
                return float(text)
            except ValueError:
                raise InputError(f"{text!r} is not a number (write it like -0.25)") from None
        if self.kind == "boolean":
            if text.lower() not in ("true", "false"):
                raise InputError(f"{text!r} is neither true nor false")
            return text.lower() == "true"
        return text

    def check(self, value: Any) -> None:
        """Raise InputError unless the value is one of the choices and within the limits."""
        if self.choices and value not in self.choices:
            raise InputError(f"{value!r} is not one of {', '.join(self.choices)}")
        low, high = self.limits
        if self.kind == "double" and not low <= value <= high:
            raise InputError(f"{value:g} is outside {low:g} to {high:g}")


def _setting(default: Any, option: Option) -> Any:
    return field(default=default, metadata={"option": option})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a user can choose. None leaves the choice to the calibration."""

    method: str = _setting(
        "power",
        Option(
            "method",
            "string",
            "amplitude",
            "The scale: power of vertical velocity at 0.8-1.8 Hz, or peak-to-peak displacement "
            "on one component (peak) or on three (peak3c).",
            choices=("power", "peak", "peak3c"),
        ),
    )
    window: str = _setting(
        "paper",
        Option(
            "window",
            "string",
            "amplitude",
            "paper measures the published window, as early as allowed; full uses all the clean "
            "coda.",
            choices=("paper", "full"),
        ),
    )
    calibration: str = _setting(
        "kamchatka",
        Option(
            "calibration",
            "file",
            "both",
            "A calibration file, or kamchatka for the built-in one.",
        ),
    )
    zone: str | None = _setting(
        None,
        Option(
            "zone",
            "string",
            "both",
            "The zone whose curve reduces the coda. Unset, the epicentre decides. Built in: "
            "avacha, kronotsky, kamchatsky, south, north, bering.",
        ),
    )
    zone_file: str | None = _setting(
        None,
        Option(
            "zoneFile",
            "file",
            "both",
            "Named polygons (GeoJSON or BNA) that replace the calibration's zone outlines.",
        ),
    )
    delta_st: float | None = _setting(
        None,
        Option(
            "deltaSt",
            "double",
            "magnitude",
            "The station correction. Unset, it comes from the calibration, or is 0.",
            unit="class",
            limits=(-3.0, 3.0),
            host_only=True,
        ),
    )
    depth_correction: str = _setting(
        "catalogue",
        Option(
            "depthCorrection",
            "string",
            "magnitude",
            "catalogue matches the regional catalogue's class; source gives a class free of "
            "depth effects; off applies nothing.",
            choices=("catalogue", "source", "off"),
        ),
    )
    parabola: str = _setting(
        "continued",
        Option(
            "parabola",
            "string",
            "magnitude",
            "Outside the range where the power scale's parabola holds, go on in a straight line "
            "(continued) or keep the parabola (published).",
            choices=("continued", "published"),
        ),
    )
    small_event_correction: bool = _setting(
        False,
        Option(
            "smallEventCorrection",
            "boolean",
            "magnitude",
            "On the peak scale, allow for the faster decay of events below class 10.",
        ),
    )
    convert_uncalibrated: bool = _setting(
        False,
        Option(
            "convertUncalibrated",
            "boolean",
            "magnitude",
            "Make mb(Kc) or Mw(Kc), which enters M, even for an epicentre outside the "
            "calibration's zones.",
            host_only=True,
        ),
    )
    min_snr: float | None = _setting(
        None,
        Option(
            "minSNR",
            "double",
            "amplitude",
            "The least ratio of coda to noise. Unset: 3 in power, or 2 in peak-to-peak amplitude.",
            limits=(0.0, 1e9),
            declared_by_host=True,
        ),
    )
    s_lag_factor: float | None = _setting(
        None,
        Option(
            "sLagFactor",
            "double",
            "amplitude",
            "The coda starts no earlier than ts + factor * (ts - tp). Unset, the calibration "
            "decides: 1 on the built-in peak scale (1989); the 1995 paper has 1.5.",
            limits=(0.0, 10.0),
        ),
    )
    peak_reading: str = _setting(
        "average",
        Option(
            "peakReading",
            "string",
            "amplitude",
            "On the peak scale: the average of a reading every 10 s, one reading in the middle "
            "third of the window (1989), or one nearest 100 s (1995).",
            choices=("average", "middle", "nearest100"),
        ),
    )
    gain_only: bool = _setting(
        False,
        Option(
            "gainOnly",
            "boolean",
            "amplitude",
            "Take a sensor that has a gain but no response to be flat, instead of rejecting it. "
            "Wrong for short-period sensors.",
        ),
    )
    extra_wait_s: float = _setting(
        60.0,
        Option(
            "extraWait",
            "double",
            "amplitude",
            "How much data scamp requests beyond the first window, in case that window is spoiled "
            "or a vote is open. sccoda always reads the whole coda.",
            unit="s",
            limits=(0.0, 600.0),
            host_only=True,
        ),
    )

    def __post_init__(self) -> None:
        for name, option in OPTIONS.items():
            value = getattr(self, name)
            if value is not None:
                try:
                    option.check(value)
                except InputError as error:
                    raise InputError(f"{name}: {error}") from None

    @property
    def scale_name(self) -> str:
        """One and three components share the peak scale."""
        return "power" if self.method == "power" else "peak"


OPTIONS: dict[str, Option] = {entry.name: entry.metadata["option"] for entry in fields(Settings)}
