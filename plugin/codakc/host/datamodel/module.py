"""What a running module can learn from the installation around it."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from seiscomp import config, system

from codakc.host.bindings import Keys, split_list
from codakc.host.setup.installation import Installation
from codakc.host.setup.manifest import read_manifest


def strings(application: Any, key: str, default: Sequence[str] = ()) -> list[str]:
    if key not in application.configuration().names():
        return list(default)
    return [each for each in application.configGetStrings(key) if each]


def stream_plugins(application: Any, from_command_line: str = "") -> list[str]:
    """The module's plugins that may implement a record stream."""
    names = [*strings(application, "core.plugins"), *strings(application, "plugins")]
    names += split_list(from_command_line)
    return [name for name in names if not name.startswith(("db", "codakc"))]


def keys_of(module: str) -> Keys:
    """The configuration of another module."""
    found = config.Config()
    system.Environment.Instance().initConfig(found, module)
    return {key: ",".join(found.getStrings(key)) for key in found.names()}


def summary_keys() -> Keys:
    prefix, keys = "summaryMagnitude.", keys_of("scmag")
    return {key.removeprefix(prefix): text for key, text in keys.items() if key.startswith(prefix)}


def report_python() -> str:
    """The Python that codakc was installed with."""
    root = Path(system.Environment.Instance().installDir())
    return read_manifest(Installation(root)).python or sys.executable
