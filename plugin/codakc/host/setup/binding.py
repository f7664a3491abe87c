"""Put a calibration into a SeisComP installation. No key file is changed."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from codakc.calibration.energy_class.model import Calibration
from codakc.host.bindings import MAGNITUDE_OF
from codakc.host.setup.binding_keys import CALIBRATION_KEYS, network_keys, station_keys
from codakc.host.setup.checks.settings import coda_types
from codakc.host.setup.config_files import replace_lines
from codakc.host.setup.configuration import Configuration, Keys
from codakc.host.setup.installation import Installation
from codakc.textfiles import read_unicode, whole_file

FOLDER = "codakc"
HOST_FOLDER = f"@SYSTEMCONFIGDIR@/{FOLDER}/"
HEADING = "# Written by codakc bind."
SPECTRA_HEADING = "# Written by codakc bind, for Mw(coda)."


@dataclass(frozen=True)
class Conflict:
    """A key that would spoil the calibration. A ``correction`` may be what the operator wants."""

    file: Path
    key: str
    value: str
    effect: str
    correction: bool

    def __str__(self) -> str:
        return f"{self.file}: {self.key} = {self.value} {self.effect}"


def installed_name(source: Path) -> str:
    """A file name that needs no escaping in the host's configuration."""
    return re.sub(r"[^A-Za-z0-9_.-]", "_", source.name)


def wanted_keys(calibration: Calibration, name: str) -> dict[str, str]:
    path = HOST_FOLDER + name
    return network_keys(calibration, path) | station_keys(calibration, path)


def find_conflicts(
    installation: Installation, configuration: Configuration, calibration: Calibration
) -> list[Conflict]:
    """In the modules' settings, and in every global binding that a station has."""
    types = coda_types(configuration.modules["scmag"])
    names = "|".join(map(re.escape, {*types, *types.values(), *MAGNITUDE_OF}))
    pattern = re.compile(rf"(module\..+\.)?(?:amplitudes|magnitudes)\.(?:{names})\.(\w+)")
    bindings = filter(None, configuration.bindings.values())
    conflicts = [
        Conflict(keys.files[key], key, value, *found)
        for keys in (*configuration.modules.values(), *bindings)
        for key, value in keys.texts.items()
        if value.strip()
        and (match := pattern.fullmatch(key))
        and (found := _effect(match[2], value.strip(), calibration))
    ]
    for keys in configuration.modules.values():
        conflicts += _hiding_keys(keys, installation)
    return list(dict.fromkeys(conflicts))


def install_calibration(installation: Installation, source: Path, name: str) -> Path:
    """Copy the file. One of that name that differs is kept, ending in ``.previous``."""
    target, text = installation.root / "etc" / FOLDER / name, read_unicode(source)
    target.parent.mkdir(exist_ok=True)
    if target.is_file() and (earlier := read_unicode(target)) != text:
        with whole_file(target.with_name(f"{name}.previous")) as file:
            file.write(earlier)
    with whole_file(target) as file:
        file.write(text)
    return target


def set_keys(path: Path, keys: Mapping[str, str], heading: str) -> None:
    """Append the keys, of which the host takes the last. Only our own earlier lines are removed."""

    def is_ours(line: str) -> bool:
        key, _, value = (part.strip() for part in line.partition("="))
        named = key in keys and (value == keys[key] or value.lstrip('"').startswith(HOST_FOLDER))
        return named or key == heading

    replace_lines(path, is_ours, [heading, *(f"{key} = {value}" for key, value in keys.items())])


def _effect(word: str, value: str, calibration: Calibration) -> tuple[str, bool] | None:
    if word == "deltaSt":
        return "would replace the fitted term", True
    if word == "offset" and value.strip("+-0."):
        return "would be added to the fitted term", True
    if word == "multiplier" and not re.fullmatch(r"1(\.0*)?", value):
        return "would scale the calibrated class", True
    if word == "zone" and value not in calibration.zone_names:
        return "is not a zone of this calibration", False
    if word == "zoneFile":
        return "would replace the outlines that the curves were fitted for", True
    return None


def hiding_file(module: Keys, key: str, installation: Installation) -> Path | None:
    """A file that sets the key and is read after etc/global.cfg, so that it has the last word."""
    file, ours = module.files.get(key), installation.config_file("global")
    is_later = file and file.resolve() != ours.resolve() and file.parent.name != "defaults"
    return file if is_later else None


def _hiding_keys(module: Keys, installation: Installation) -> Iterator[Conflict]:
    for key in CALIBRATION_KEYS:
        if file := hiding_file(module, key, installation):
            effect = "would serve the stations that this calibration lacks"
            yield Conflict(file, key, module.texts[key], effect, True)
