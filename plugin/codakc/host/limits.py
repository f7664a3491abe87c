"""SeisComP's own keys for any amplitude or magnitude: limits, corrections, and what enters M."""

import math

from codakc.errors import InputError
from codakc.host.bindings import Keys, split_list
from codakc.kernel.signal.geometry import KM_PER_DEGREE

_KM_PER_UNIT = {"km": 1.0, "m": 1e-3, "deg": KM_PER_DEGREE, "°": KM_PER_DEGREE}


def is_enabled(keys: Keys, amplitude_type: str) -> bool:
    general = keys.get("amplitudes.enable", "true")
    return keys.get(f"amplitudes.{amplitude_type}.enable", general).strip().lower() != "false"


def exceeded_limit(keys: Keys, profile: str, distance_km: float, depth_km: float) -> str | None:
    """The key, in a profile like ``magnitudes.Kc``, that rules a record out."""
    for name, value_km, unit in (("Dist", distance_km, "deg"), ("Depth", depth_km, "km")):
        least, most = f"{profile}.min{name}", f"{profile}.max{name}"
        if value_km < _length_km(keys, least, unit, -math.inf):
            return least
        if value_km > _length_km(keys, most, unit, math.inf):
            return most
    return None


def correction(keys: Keys, magnitude_type: str) -> tuple[float, float]:
    """``multiplier`` and ``offset``. An entry for a region, like ``north:0.1``, is ignored."""

    def general(name: str, default: float) -> float:
        key = f"magnitudes.{magnitude_type}.{name}"
        entries = [entry for entry in split_list(keys.get(key, "")) if ":" not in entry]
        return _number(key, entries[0]) if entries else default

    return general("multiplier", 1.0), general("offset", 0.0)


def saturation_counts(keys: Keys, amplitude_type: str) -> float | None:
    """Written like ``8e6``, ``0.8@23`` or ``80%@23``, where 23 is the number of bits."""
    for group in (f"amplitudes.{amplitude_type}", "amplitudes", "waveforms"):
        key = f"{group}.saturationThreshold"
        if text := keys.get(key, "").strip():
            share, _, bits = text.partition("@")
            if not bits:
                return None if text == "false" else _number(key, text)
            full_scale = math.pow(2, _number(key, bits))
            if share.strip().endswith("%"):
                return full_scale * _number(key, share.strip()[:-1]) / 100
            return full_scale * _number(key, share)
    return None


def _length_km(keys: Keys, key: str, default_unit: str, unset_km: float) -> float:
    text = keys.get(key, "").strip()
    if not text:
        return unset_km
    unit = next((each for each in _KM_PER_UNIT if text.endswith(each)), "")
    return _number(key, text.removesuffix(unit)) * _KM_PER_UNIT[unit or default_unit]


def _number(key: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{key}: {text!r} is not a number") from None


def blacklist_needed(magnitude_type: str, summary: Keys) -> str | None:
    """The line that scmag.cfg lacks, or None if the type cannot enter the average.

    There, Kc 12 would turn M 5.4 into M 7. ``summary`` holds the keys below ``summaryMagnitude.``.
    """
    blacklist = split_list(summary.get("blacklist", ""))
    whitelist = split_list(summary.get("whitelist", ""))
    if (
        summary.get("enabled", "true").strip().lower() == "false"
        or magnitude_type in blacklist
        or (whitelist and magnitude_type not in whitelist)
    ):
        return None
    return f"summaryMagnitude.blacklist = {', '.join([*blacklist, magnitude_type])}"
