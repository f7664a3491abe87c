"""Install, configure and uninstall. Each step is recorded before it is taken."""

import hashlib
import sys
from contextlib import suppress
from pathlib import Path

from codakc.errors import InputError
from codakc.host.setup import config_files
from codakc.host.setup.bridge import build_bridge
from codakc.host.setup.config_files import Edit
from codakc.host.setup.configuration import Configuration, read_configuration
from codakc.host.setup.installation import SCAMP_ALIAS, SCCODA, Installation, shipped
from codakc.host.setup.launcher import launcher_file
from codakc.host.setup.manifest import Manifest, manifest_file, read_manifest, write_manifest
from codakc.host.setup.needs import BLACKLIST, outdated_edits, plugin_mentions, wanted_edits
from codakc.textfiles import whole_file
from codakc.version import __version__

# Where the shipped files go. The operator may edit the profiles and the zones.
_OURS = {"descriptions": "etc/descriptions"}
_OF_SCCODA = ("etc/init/sccoda.py", "etc/defaults/sccoda.cfg")
_EDITABLE = {"scconfig/etc/key/global": "etc/key/global", "scconfig/zones": "share/codakc"}


def install_files(installation: Installation, launcher: str | None) -> list[Path]:
    """Build and copy; sccoda only with its launcher.

    Returns the files that were left alone because the operator changed them.
    """
    manifest = read_manifest(installation)
    contents = {installation.plugin_file: build_bridge(installation)}
    kept = []
    for source, target in (_OURS | _EDITABLE).items():
        for file in sorted(shipped(source).iterdir()):
            path = installation.root / target / file.name
            if source in _EDITABLE and _is_the_operators(path, installation, manifest):
                kept.append(path)
            else:
                contents[path] = file.read_bytes()
    if launcher is not None:
        contents[launcher_file(installation)] = launcher.encode()
        for name in _OF_SCCODA:
            contents[installation.root / name] = shipped(f"scconfig/{name}").read_bytes()
    manifest.python, manifest.release = sys.executable, __version__
    for path, content in contents.items():
        manifest.files[str(path.relative_to(installation.root))] = _digest(content)
        _note_creation(path.parent, manifest)
    write_manifest(installation, manifest)
    for path, content in contents.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        # A new file, not new bytes in the old one, which running modules have mapped.
        with whole_file(path) as stream:
            stream.buffer.write(content)
    if launcher is not None:
        launcher_file(installation).chmod(0o755)
    return kept


def apply_settings(installation: Installation, measuring: str) -> list[Edit]:
    """Make the edits that are still wanted, and let one module measure: sccoda or scamp_kc."""
    manifest = read_manifest(installation)
    # An operator who has switched both off, as on a machine for review, keeps it so.
    is_wanted = not installation.has(SCAMP_ALIAS) or any(
        map(installation.is_active, (SCCODA, SCAMP_ALIAS))
    )
    if not installation.has(SCAMP_ALIAS):
        manifest.made_alias = True
        _note_creation(installation.root / "etc/descriptions/aliases", manifest)
        write_manifest(installation, manifest)
        installation.require("alias", "create", SCAMP_ALIAS, "scamp")
    configuration = read_configuration(installation)
    edits = wanted_edits(installation, configuration)
    _make_edits(installation, configuration, edits)
    installation.switch_off(SCAMP_ALIAS if measuring == SCCODA else SCCODA)
    if is_wanted:
        installation.require("enable", measuring)
    return edits


def adjust_blacklist(installation: Installation) -> None:
    """Let M take the one Mw that the operator has chosen."""
    configuration = read_configuration(installation)
    edits = [each for each in wanted_edits(installation, configuration) if each.key == BLACKLIST]
    _make_edits(installation, configuration, edits)


def _make_edits(
    installation: Installation, configuration: Configuration, edits: list[Edit]
) -> None:
    manifest = read_manifest(installation)
    for edit in edits:
        _note_creation(Path(edit.file), manifest)
        if edit not in manifest.edits:
            manifest.edits.append(edit)
        write_manifest(installation, manifest)
        config_files.apply(edit)
    for edit in outdated_edits(installation, configuration, manifest.edits):
        config_files.revert(edit)
        manifest.edits = [each for each in manifest.edits if each != edit]
        write_manifest(installation, manifest)


def uninstall(installation: Installation) -> list[Path]:
    """Undo both. Returns the files that stay because the operator changed or uses them."""
    manifest = read_manifest(installation)
    if not (manifest.files or installation.plugin_file.exists()):
        raise InputError(f"codakc is not installed in {installation.root}")
    mentions = plugin_mentions(installation, read_configuration(installation))
    aliases = installation.aliases_of(SCCODA)
    if manifest.made_alias and installation.has(SCAMP_ALIAS):
        aliases.append(SCAMP_ALIAS)
    installation.switch_off(SCCODA)
    for alias in aliases:
        installation.switch_off(alias)
        installation.control("alias", "remove", alias)
    for edit in [*reversed(manifest.edits), *mentions]:
        config_files.revert(edit)

    installation.plugin_file.unlink(missing_ok=True)
    (installation.root / "etc/descriptions/global_codakc.xml").unlink(missing_ok=True)
    launcher_file(installation).unlink(missing_ok=True)
    bound = installation.bound_files()
    kept = []
    for name in manifest.files:
        path = installation.root / name
        if path.name in bound or _is_the_operators(path, installation, manifest):
            kept.append(path)
        else:
            path.unlink(missing_ok=True)
    manifest_file(installation).unlink(missing_ok=True)
    for path in sorted(map(Path, manifest.created), reverse=True):
        if path.is_file() and not path.read_bytes().strip():
            path.unlink()
        elif path.is_dir():
            with suppress(OSError):  # The operator has put something into it.
                path.rmdir()
    return kept


def _is_the_operators(path: Path, installation: Installation, manifest: Manifest) -> bool:
    installed = manifest.files.get(str(path.relative_to(installation.root)))
    return path.exists() and _digest(path.read_bytes()) != installed


def _note_creation(path: Path, manifest: Manifest) -> None:
    for missing in (path, *path.parents):
        if not missing.exists() and str(missing) not in manifest.created:
            manifest.created.append(str(missing))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
