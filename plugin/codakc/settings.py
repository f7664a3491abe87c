"""Every setting, once. Command-line flags, the descriptor and the reference page come from here."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from codakc.errors import InputError

Kind = Literal["string", "double", "boolean", "file"]
Profile = Literal["amplitude", "magnitude", "both", "module"]


@dataclass(frozen=True)
class Option:
    """How a setting is spelled, explained and checked."""

    key: str
    kind: Kind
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

    def read(self, key: str, text: str) -> Any:
        """The checked value of a key in SeisComP's configuration."""
        try:
            return self.check(self.parse(text))
        except InputError as error:
            raise InputError(f"{key}: {error}") from None

    def check(self, value: Any) -> Any:
        """The value, if it is one of the choices and within the limits. Raises InputError."""
        if self.choices and value not in self.choices:
            raise InputError(f"{value!r} is not one of {', '.join(self.choices)}")
        low, high = self.limits
        if self.kind == "double" and not low <= value <= high:
            raise InputError(f"{value:g} is outside {low:g} to {high:g}")
        return value


def setting(default: Any, key: str, kind: Kind, profile: Profile, help: str, **more: Any) -> Any:
    return field(default=default, metadata={"option": Option(key, kind, profile, help, **more)})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a user can choose. None leaves the choice to the calibration."""

    method: str = setting(
        "power",
        "method",
        "string",
        "amplitude",
        "The scale: power of vertical velocity at 0.8-1.8 Hz, or peak-to-peak displacement "
        "on one component (peak) or on three (peak3c).",
        choices=("power", "peak", "peak3c"),
    )
    window: str = setting(
        "auto",
        "window",
        "string",
        "amplitude",
        "paper measures the published window, as early as allowed; full uses all the clean coda. "
        "auto takes the one that the calibration records, and paper if it records none.",
        choices=("auto", "paper", "full"),
    )
    calibration: str = setting(
        "kamchatka",
        "calibration",
        "file",
        "both",
        "A calibration file, or kamchatka for the built-in one.",
    )
    zone: str | None = setting(
        None,
        "zone",
        "string",
        "both",
        "The zone whose curve reduces the coda. Unset, the epicentre decides. Built in: "
        "avacha, kronotsky, kamchatsky, south, north, bering.",
    )
    zone_file: str | None = setting(
        None,
        "zoneFile",
        "file",
        "both",
        "Named polygons (GeoJSON or BNA) that replace the calibration's zone outlines.",
    )
    delta_st: float | None = setting(
        None,
        "deltaSt",
        "double",
        "magnitude",
        "The station correction. Unset, it comes from the calibration, or is 0.",
        unit="class",
        limits=(-3.0, 3.0),
        host_only=True,
    )
    depth_correction: str = setting(
        "catalogue",
        "depthCorrection",
        "string",
        "magnitude",
        "catalogue matches the regional catalogue's class; source gives a class free of "
        "depth effects; off applies nothing.",
        choices=("catalogue", "source", "off"),
    )
    parabola: str = setting(
        "continued",
        "parabola",
        "string",
        "magnitude",
        "Outside the range where the power scale's parabola holds, go on in a straight line "
        "(continued) or keep the parabola (published).",
        choices=("continued", "published"),
    )
    small_event_correction: bool = setting(
        False,
        "smallEventCorrection",
        "boolean",
        "magnitude",
        "On the peak scale, allow for the faster decay of events below class 10.",
    )
    convert_uncalibrated: bool = setting(
        False,
        "convertUncalibrated",
        "boolean",
        "magnitude",
        "Make mb(Kc) or Mw(Kc), which enters M, even for an epicentre outside the "
        "calibration's zones.",
        host_only=True,
    )
    min_snr: float | None = setting(
        None,
        "minSNR",
        "double",
        "amplitude",
        "The least ratio of coda to noise. Unset: 3 in power, or 2 in peak-to-peak amplitude.",
        limits=(0.0, 1e9),
        declared_by_host=True,
    )
    s_lag_factor: float | None = setting(
        None,
        "sLagFactor",
        "double",
        "amplitude",
        "The coda starts no earlier than ts + factor * (ts - tp). Unset, the calibration "
        "decides: 1 on the built-in peak scale (1989); the 1995 paper has 1.5.",
        limits=(0.0, 10.0),
    )
    peak_reading: str = setting(
        "average",
        "peakReading",
        "string",
        "amplitude",
        "On the peak scale: the average of a reading every 10 s, one reading in the middle "
        "third of the window (1989), or one nearest 100 s (1995). With a fitted calibration, "
        "the average is of expected peaks.",
        choices=("average", "middle", "nearest100"),
    )
    gain_only: bool = setting(
        False,
        "gainOnly",
        "boolean",
        "amplitude",
        "Take a sensor that has a gain but no response to be flat, instead of rejecting it. "
        "Wrong for short-period sensors.",
    )
    trust_metadata: bool = setting(
        False,
        "trustMetadata",
        "boolean",
        "amplitude",
        "Vouch for the station: use its stated sensitivity, poles and zeros, even if its metadata "
        "contradict themselves or the noise. On the command line: --trust-metadata NET.STA.",
        host_only=True,
    )
    extra_wait_s: float = setting(
        60.0,
        "extraWait",
        "double",
        "amplitude",
        "How much data scamp requests beyond the first window, in case that window is spoiled "
        "or a vote is open. sccoda always reads the whole coda.",
        unit="s",
        limits=(0.0, 600.0),
        host_only=True,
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
