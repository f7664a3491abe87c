"""The record of what ``install`` did, which ``uninstall`` undoes."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from codakc.host.setup.config_files import Edit
from codakc.host.setup.installation import Installation
from codakc.strict_json import Field, versioned_document
from codakc.textfiles import whole_file

FORMAT_NAME = "codakc-installation"
FORMAT_VERSION = 1


@dataclass
class Manifest:
    """``files`` maps a path below the root to its SHA-256; ``created`` lists what did not exist."""

    python: str = ""
    release: str = ""
    files: dict[str, str] = field(default_factory=dict)
    created: list[str] = field(default_factory=list)
    edits: list[Edit] = field(default_factory=list)
    made_alias: bool = False


def manifest_file(installation: Installation) -> Path:
    return installation.root / "share" / "codakc" / "installed.json"


def read_manifest(installation: Installation) -> Manifest:
    """An empty manifest where nothing has been installed."""
    path = manifest_file(installation)
    if not path.exists():
        return Manifest()
    with versioned_document(path, FORMAT_NAME, FORMAT_VERSION) as document:
        return Manifest(
            document["python"].text(),
            document["release"].text(),
            {name: digest.text() for name, digest in document["files"].members().items()},
            [name.text() for name in document["created"].elements()],
            [_edit(entry) for entry in document["edits"].elements()],
            bool(document["made_alias"].value),
        )


def write_manifest(installation: Installation, manifest: Manifest) -> None:
    path = manifest_file(installation)
    path.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(path) as file:
        head = {"format": FORMAT_NAME, "version": FORMAT_VERSION}
        json.dump(head | asdict(manifest), file, indent=1)


def _edit(entry: Field) -> Edit:
    file, key, item = (entry[part].text() for part in ("file", "key", "item"))
    return Edit(file, key, item, bool(entry["extends"].value))
