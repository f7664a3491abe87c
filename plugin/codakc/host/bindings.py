"""Settings from the host's keys.

A station's bindings come before the module's configuration. Aliases and the three-component
types inherit from Ac100 and Kc all but the keys that only amplitudes have.
"""

import difflib
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from codakc.calibration.energy_class.model import Calibration
from codakc.calibration.energy_class.reader import BUILT_IN, load_with_outlines
from codakc.errors import InputError
from codakc.settings import OPTIONS, Settings

Keys = Mapping[str, str]
Stamps = tuple[int | None, int | None]

MAGNITUDE_OF = {"Ac100": "Kc", "Ac100_3c": "Kc_3c"}
# The host's keys that look like a slip of one of ours.
HOST_KEYS = {"minSNR", "minDist", "minDepth", "maxDepth", "regionFile"}
WINDOW_KEYS = {"noiseBegin", "noiseEnd", "signalBegin", "signalEnd"}


def split_list(text: str) -> list[str]:
    """The items of one of the host's lists."""
    return [item.strip() for item in text.split(",") if item.strip()]


def read_settings(
    bindings: Keys, module: Keys, amplitude_type: str, magnitude_type: str | None = None
) -> Settings:
    """The settings of a magnitude type, or without one, of an amplitude type."""
    return _read_settings(
        tuple(bindings.items()), tuple(module.items()), amplitude_type, magnitude_type
    )


def amplitude_settings(
    bindings: Keys, module: Keys, amplitude_type: str, three_components: bool
) -> Settings:
    """The number of components belongs to the type, and no binding can change it."""
    settings = read_settings(bindings, module, amplitude_type)
    if three_components:
        return replace(settings, method="peak3c")
    if settings.method == "peak3c":
        key = f"amplitudes.{amplitude_type}.method"
        raise InputError(f"{key}: peak3c has a type of its own, Ac100_3c")
    return settings


def class_settings(
    bindings: Keys,
    module: Keys,
    amplitude_type: str,
    magnitude_type: str,
    three_components: bool = False,
) -> Settings:
    """Those of scamp and those of scmag in one, because the outlier check needs the class."""
    of_amplitude = amplitude_settings(bindings, module, amplitude_type, three_components)
    of_class = read_settings(bindings, module, amplitude_type, magnitude_type)
    names = [name for name, option in OPTIONS.items() if option.profile == "magnitude"]
    return replace(of_amplitude, **{name: getattr(of_class, name) for name in names})


def is_trusted(bindings: Keys, module: Keys) -> bool:
    """Whether the operator vouches for a station's metadata, for every measurement."""
    try:
        return read_settings(bindings, module, "Ac100").trust_metadata
    except InputError:
        # Measuring the class reports the bad binding.
        return False


def class_types(module: Keys) -> dict[str, tuple[str, bool]]:
    """For each of our amplitude types and aliases: its class, and if it has three components."""
    sources = {name: name for name in MAGNITUDE_OF}
    for alias in split_list(module.get("amplitudes.aliases", "")):
        name, _, source = alias.partition(":")
        if source in sources:
            sources[name] = sources[source]
    return {
        name: (_partner(name, module), source == "Ac100_3c") for name, source in sources.items()
    }


@lru_cache(maxsize=4096)
def _read_settings(
    bindings: tuple[tuple[str, str], ...],
    module: tuple[tuple[str, str], ...],
    amplitude_type: str,
    magnitude_type: str | None,
) -> Settings:
    role = "amplitude" if magnitude_type is None else "magnitude"
    amplitude = f"amplitudes.{amplitude_type}."
    magnitude = f"magnitudes.{magnitude_type or _partner(amplitude_type, dict(module))}."
    own, other = (amplitude, magnitude) if role == "amplitude" else (magnitude, amplitude)
    prefixes = list(dict.fromkeys([own, other, "magnitudes.Kc.", "amplitudes.Ac100."]))
    values: dict[str, Any] = {}
    for entries in (bindings, module):
        for prefix in prefixes:
            for key, text in entries:
                name = _setting_name(key, prefix, role, prefix == own)
                if name is not None and name not in values and text.strip():
                    values[name] = OPTIONS[name].read(key, text)
    return Settings(**values)


def _partner(amplitude_type: str, module: Keys) -> str:
    for alias in split_list(module.get("magnitudes.aliases", "")):
        if alias.split(":")[2:] == [amplitude_type]:
            return alias.split(":")[0]
    return MAGNITUDE_OF.get(amplitude_type, "Kc")


def _setting_name(key: str, prefix: str, role: str, own: bool) -> str | None:
    """The setting that a key stands for in this role. A slip raises: it would change the class."""
    word = key[len(prefix) :]
    if not key.lower().startswith(prefix.lower()) or "." in word:
        return None
    if own and role == "amplitude" and word in WINDOW_KEYS:
        raise InputError(f"{key} does not apply: coda windows count from the origin; remove it")
    names = {option.key.lower(): name for name, option in OPTIONS.items()}
    cutoff = 1.0 if word in HOST_KEYS else 0.8
    near = difflib.get_close_matches(word.lower(), names, 1, cutoff)
    if not near:
        return None
    option = OPTIONS[names[near[0]]]
    group = prefix.partition("s.")[0]
    if option.profile not in ("both", group):
        if option.declared_by_host or not (own or option.profile == role):
            return None
        raise InputError(
            f"{key} is misplaced: {option.key} belongs in the {option.profile} profile"
        )
    if option.profile not in ("both", role) or (option.profile == "amplitude" and not own):
        return None
    if key != prefix + option.key:
        raise InputError(f"{key} is not a setting; did you mean {prefix}{option.key}?")
    return names[near[0]]


def cached_calibration(settings: Settings, with_scale: bool = True) -> Calibration:
    """The settings' calibration, read again only when its files change."""
    calibration = _calibration(settings.calibration, settings.zone_file, file_stamps(settings))
    calibration.require(settings.scale_name if with_scale else None, settings.zone)
    return calibration


def file_stamps(settings: Settings) -> Stamps:
    """A cache key that changes with the settings' files."""
    return _stamp(settings.calibration), _stamp(settings.zone_file)


def _stamp(name: str | None) -> int | None:
    if name is None or name in BUILT_IN:
        return None
    try:
        return Path(name).stat().st_mtime_ns
    except OSError:
        return None


@lru_cache(maxsize=64)
def _calibration(source: str, zone_file: str | None, stamps: Stamps) -> Calibration:
    return load_with_outlines(source, zone_file)
