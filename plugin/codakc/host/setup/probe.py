"""Print the host's configuration as JSON, read by the host's own parser.

Runs under SeisComP's Python, which need not have codakc. Arguments: module names.
"""

import json
import sys
from pathlib import Path
from typing import Any

from seiscomp.config import Config
from seiscomp.system import Environment

environment = Environment.Instance()


def symbols(config: Any) -> dict[str, Any]:
    found = {}
    for key in config.names():
        values = [
            environment.absolutePath(text) if text.startswith(("@", "~")) else text
            for text in config.getStrings(key)
        ]
        found[key] = {"values": values, "file": config.symbolTable().get(key).uri}
    return found


def module(name: str) -> dict[str, Any]:
    config = Config()
    if not environment.initConfig(config, name):
        sys.exit(f"SeisComP cannot read the configuration of {name}")
    return symbols(config)


def binding(path: Path) -> dict[str, Any] | None:
    config = Config()
    return symbols(config) if config.readConfig(str(path)) else None


if __name__ == "__main__":
    folder = Path(environment.installDir(), "etc", "key", "global")
    files = sorted([*folder.glob("station_*"), *folder.glob("profile_*")])
    found = {
        "user_folder": environment.configDir(),
        "modules": {name: module(name) for name in sys.argv[1:]},
        "bindings": {str(path): binding(path) for path in files},
    }
    print(json.dumps(found))
