"""Which running streams will not count, because their metadata are in doubt?"""

import re
import time
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from codakc.errors import InputError
from codakc.host.bindings import read_settings
from codakc.host.setup.checks.findings import Finding
from codakc.host.setup.configuration import Configuration
from codakc.host.setup.installation import SCCODA, Installation
from codakc.kernel.signal.metadata.epochs import Epoch
from codakc.kernel.signal.records import station_of
from codakc.readers.inventory.stations import Inventory, read_inventory
from codakc.readers.inventory.survey import BANDS_HZ, Survey
from codakc.settings import Settings
from codakc.textfiles import printable

_OUTCOMES = {"refused": "will not count", "noise_decides": "will count only if the noise agrees"}
_GLOBAL_BINDING = re.compile(r"^[ \t]*global(?:[ \t]*:[ \t]*(\S+))?\s*$", re.MULTILINE)


def check_inventory(installation: Installation, configuration: Configuration) -> Iterator[Finding]:
    """Notes, because the other stations still give a right Kc."""
    epochs: dict[str, list[Epoch]] = {}
    for path in sorted((installation.root / "etc" / "inventory").glob("*.xml")):
        try:
            for stream, listed in read_inventory(path).epochs.items():
                epochs.setdefault(stream, []).extend(listed)
        except InputError as error:
            yield Finding(f"its streams are not checked: {error}", "run scinv check", serious=False)
    inventory, now_s = Inventory(epochs), time.time()
    for station, streams in groupby(sorted(epochs), station_of):
        settings = _settings(installation, configuration, station)
        if settings.trust_metadata:
            continue
        survey = Survey(BANDS_HZ[settings.scale_name], now_s, settings.gain_only)
        alike: dict[str, list[str]] = {}
        for each in survey.of(inventory, streams):
            if each.standing in _OUTCOMES:
                cause = f"{_OUTCOMES[each.standing]}: {'; '.join(each.doubts)}"
                alike.setdefault(cause, []).append(each.stream)
        for cause, named in alike.items():
            yield Finding(
                printable(f"{', '.join(named)} {cause}"),
                "correct the inventory; if the stated response is right, "
                "bind amplitudes.Ac100.trustMetadata = true to the station",
                serious=False,
            )


def _settings(installation: Installation, configuration: Configuration, station: str) -> Settings:
    """Those that sccoda would use. A bad one is another check's to report."""
    module = configuration.modules[SCCODA]
    binding = configuration.bindings.get(_binding_file(installation, station))
    keys = dict(binding.texts) if binding else {}
    for scope in ("global", station.partition(".")[0], station):
        keys |= module.below(f"module.trunk.{scope}.")
    try:
        return read_settings(keys, module.texts, "Ac100")
    except InputError:
        return Settings()


def _binding_file(installation: Installation, station: str) -> Path:
    key_file = installation.root / "etc" / "key" / f"station_{station.replace('.', '_', 1)}"
    bound = key_file.is_file() and _GLOBAL_BINDING.search(key_file.read_text(errors="replace"))
    name = f"profile_{bound[1]}" if bound and bound[1] else key_file.name
    return key_file.parent / "global" / name
