"""The configuration that each of the host's modules ends up with."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from codakc.host.bindings import MAGNITUDE_OF
from codakc.host.setup.installation import PLUGIN, SCAMP_ALIAS, SCCODA, Installation

MODULES = ("global", SCCODA, "scamp", SCAMP_ALIAS, "scmag", "scevent", "scolv")
SPECTRA_KEY = "codakc.spectraCalibration"


@dataclass(frozen=True)
class Keys:
    """The keys of a module or a binding, and the file that has the last word on each."""

    texts: Mapping[str, str]
    files: Mapping[str, Path]

    def items(self, key: str) -> list[str]:
        return [item for item in self.texts.get(key, "").split(",") if item]

    def coda_aliases(self) -> list[tuple[str, str]]:
        """Key and item of each alias of our types. Without the plugin, one stops the module."""
        sources = {*MAGNITUDE_OF, *MAGNITUDE_OF.values()}
        return [
            (key, alias)
            for key in ("amplitudes.aliases", "magnitudes.aliases")
            for alias in self.items(key)
            if sources & set(alias.split(":")[1:2])
        ]

    def loads_plugin(self) -> bool:
        return PLUGIN in self.items("plugins") + self.items("core.plugins")

    def below(self, prefix: str) -> dict[str, str]:
        found = self.texts.items()
        return {key.removeprefix(prefix): text for key, text in found if key.startswith(prefix)}


@dataclass(frozen=True)
class Configuration:
    """``bindings`` holds every global binding in use, with None for one that does not parse."""

    modules: Mapping[str, Keys]
    bindings: Mapping[Path, Keys | None]
    user_folder: Path

    @property
    def mw_in_summary(self) -> bool:
        return self.modules[SCCODA].texts.get("codakc.mwInSummary", "").lower() == "true"

    @property
    def spectra_calibration(self) -> str:
        return self.modules[SCCODA].texts.get(SPECTRA_KEY, "")


def read_configuration(installation: Installation) -> Configuration:
    # -c keeps this package's folder off the other Python's path.
    script = (Path(__file__).parent / "probe.py").read_text()
    aliases = [
        name for each in (SCCODA, "scamp", "scmag") for name in installation.aliases_of(each)
    ]
    modules = dict.fromkeys((*MODULES, *aliases))
    found = json.loads(installation.require("exec", "seiscomp-python", "-c", script, *modules))
    bound = installation.bound_files()
    return Configuration(
        {name: _keys(symbols) for name, symbols in found["modules"].items()},
        {
            Path(path): None if symbols is None else _keys(symbols)
            for path, symbols in found["bindings"].items()
            if Path(path).name in bound
        },
        Path(found["user_folder"]),
    )


def _keys(symbols: dict[str, Any]) -> Keys:
    return Keys(
        {key: ",".join(symbol["values"]) for key, symbol in symbols.items()},
        {key: Path(symbol["file"]) for key, symbol in symbols.items()},
    )
