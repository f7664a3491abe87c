"""``codakc install``."""

import argparse
import sys
from collections.abc import Sequence
from itertools import groupby

from codakc.cli.check import report
from codakc.cli.host_options import add_root_argument, opened_installation
from codakc.install.check_bridge import check_bridge
from codakc.install.configuration import read_configuration
from codakc.install.editing import Edit
from codakc.install.installation import SCAMP_ALIAS
from codakc.install.installing import apply_settings, install_files
from codakc.install.needs import wanted_edits


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_root_argument(parser)
    parser.add_argument("--apply", action="store_true", help="also make the settings that Kc needs")


def run(arguments: argparse.Namespace) -> int:
    with opened_installation(arguments) as installation:
        print(f"Building the bridge for {installation.root} ...", file=sys.stderr)
        for path in install_files(installation):
            print(f"Kept your version of {path}")
        print(f"Installed {installation.plugin_file}\nIt runs {sys.executable}")
        configuration = read_configuration(installation)
        if any(finding.serious for finding in check_bridge(installation, configuration)):
            # Settings that name a plugin which does not load would stop scmag.
            print("The bridge does not work yet, so no setting was changed.\n")
            return report(installation)
        if arguments.apply:
            _show("Added these settings:", apply_settings(installation))
            print()
            status = report(installation)
            print(f"To start: seiscomp restart scmag {SCAMP_ALIAS}")
            return status
        edits = wanted_edits(installation, configuration)
        _show("Kc needs these settings. codakc install --apply adds them to yours.", edits)
        if not installation.has(SCAMP_ALIAS):
            print(f"\n  seiscomp alias create {SCAMP_ALIAS} scamp\n  seiscomp enable {SCAMP_ALIAS}")
    return 0


def _show(heading: str, edits: Sequence[Edit]) -> None:
    print(f"\n{heading}" if edits else "\nThe settings are in place.")
    for file, in_file in groupby(edits, lambda edit: edit.file):
        print(f"\n  {file}")
        for _, (first, *more) in groupby(in_file, lambda edit: edit.key):
            print(f"    {first}", *(edit.item for edit in more), sep=", ")
