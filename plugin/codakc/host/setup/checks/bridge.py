"""Can the host load the bridge, and the bridge the kernel?"""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from codakc.host.setup.checks.findings import Finding
from codakc.host.setup.configuration import Configuration
from codakc.host.setup.installation import PLUGIN, Installation
from codakc.host.setup.manifest import read_manifest
from codakc.version import __version__

REINSTALL = "run codakc install"
_EMPTY_SCML = "<seiscomp><Config/><Inventory/><EventParameters/></seiscomp>"


def check_bridge(installation: Installation, configuration: Configuration) -> Iterator[Finding]:
    if not installation.plugin_file.exists():
        yield Finding(f"plugin not installed: there is no {installation.plugin_file}", REINSTALL)
        return
    built_by = read_manifest(installation).release
    if built_by not in ("", __version__):
        yield Finding(f"the bridge is from codakc {built_by}, not {__version__}", REINSTALL)
    yield from _load_in_scmag(installation)
    yield from _compare_libpython(installation, configuration)


def _load_in_scmag(installation: Installation) -> Iterator[Finding]:
    """scmag asks each type for an estimate as it starts, which takes the whole way to Python."""
    with TemporaryDirectory() as folder:
        empty = Path(folder, "empty.xml")
        empty.write_text(_EMPTY_SCML)
        done = installation.control(
            *("exec", "scmag", "--ep", empty, "--inventory-db", empty, "--config-db", empty),
            *("--plugins", PLUGIN, "--magnitudes=Kc", "--debug"),
        )
    log = done.stderr
    if mismatch := re.search(rf"API version mismatch \((.*?)\).*{PLUGIN}", log):
        yield Finding(f"API mismatch: {mismatch[1]}", f"{REINSTALL}, as after every upgrade")
    elif failure := re.search(r"cannot load the kernel.*?(?=; run codakc check)", log):
        remedy = f"{REINSTALL} with the Python that has codakc, or correct codakc.python"
        yield Finding(f"kernel not importable: {failure[0]}", remedy)
    elif failure := re.search(r"the bridge is from another release of codakc", log):
        yield Finding(failure[0], REINSTALL)
    elif done.returncode != 0:
        errors = re.findall(r"\[error[^\]]*\] *(.*)", log) or [f"status {done.returncode}"]
        about_us = any(PLUGIN in error for error in errors)
        yield Finding(
            f"{'plugin not loaded' if about_us else 'scmag does not start'}: {errors[0]}",
            REINSTALL if about_us else "correct scmag's configuration",
        )


def _compare_libpython(
    installation: Installation, configuration: Configuration
) -> Iterator[Finding]:
    ours = _libpython(installation.plugin_file)
    theirs = _libpython(installation.root / "lib/python/seiscomp/_core.so")
    if ours and theirs and ours != theirs:
        everywhere = configuration.modules["global"].loads_plugin()
        yield Finding(
            f"the bridge's libpython, {ours}, differs from SeisComP's, {theirs}. "
            "SeisComP's Python modules should not load both",
            "keep codakc out of the plugins in global.cfg, or install it in a virtual "
            "environment made with seiscomp-python",
            serious=everywhere,
        )


def _libpython(library: Path) -> Path | None:
    try:
        linked = subprocess.run(["ldd", library], capture_output=True, text=True, check=False)
    except FileNotFoundError:
        return None
    found = re.search(r"libpython\S* => (/.*?) \(0x", linked.stdout)
    return Path(found[1]).resolve() if found else None
