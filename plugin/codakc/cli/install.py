"""``codakc install``."""

import argparse
import sys
from collections.abc import Sequence
from itertools import groupby

from codakc.cli.check import FOUND_PROBLEMS, report
from codakc.cli.flags.host_options import add_root_argument, opened_installation
from codakc.errors import InputError
from codakc.host.setup.checks.bridge import check_bridge
from codakc.host.setup.config_files import Edit
from codakc.host.setup.configuration import read_configuration
from codakc.host.setup.installation import SCAMP_ALIAS, SCCODA, Installation
from codakc.host.setup.launcher import REMEDY, launcher_text
from codakc.host.setup.needs import wanted_edits
from codakc.host.setup.steps import apply_settings, install_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_root_argument(parser)
    parser.add_argument("--apply", action="store_true", help="also make the settings that Kc needs")
    parser.add_argument(
        "--module",
        choices=(SCCODA, SCAMP_ALIAS),
        default=SCCODA,
        help="the module that measures in real time. Default: sccoda.",
    )


def run(arguments: argparse.Namespace) -> int:
    with opened_installation(arguments) as installation:
        print(f"Building the bridge for {installation.root} ...", file=sys.stderr)
        measuring, launcher, obstacle = arguments.module, None, None
        try:
            launcher = launcher_text(installation)
        except InputError as error:
            obstacle = error if measuring == SCCODA else None
            measuring = SCAMP_ALIAS
        for path in install_files(installation, launcher):
            print(f"Kept your version of {path}")
        print(f"Installed {installation.plugin_file}\nIt runs {sys.executable}")
        configuration = read_configuration(installation)
        if any(finding.serious for finding in check_bridge(installation, configuration)):
            # Settings that name a plugin which does not load would stop scmag.
            print("The bridge does not work yet, so no setting was changed.\n")
            return report(installation)
        status = 0
        if arguments.apply:
            _show("Added these settings:", apply_settings(installation, measuring))
            print()
            status = report(installation)
            print(f"To start: seiscomp restart scmag {measuring}")
        else:
            edits = wanted_edits(installation, configuration)
            _show("Kc needs these settings. codakc install --apply adds them to yours.", edits)
            _show_commands(installation, measuring)
    if obstacle is None:
        return status
    print(f"\nProblem: {obstacle}.\n  Remedy: {REMEDY}.")
    print(f"  Until then {SCAMP_ALIAS} has to measure. To keep it so, give --module {SCAMP_ALIAS}.")
    return FOUND_PROBLEMS


def _show_commands(installation: Installation, measuring: str) -> None:
    other = SCAMP_ALIAS if measuring == SCCODA else SCCODA
    if not installation.has(measuring):
        print(f"\n  seiscomp alias create {SCAMP_ALIAS} scamp")
    if installation.is_active(other):
        print(f"\n  seiscomp stop {other}\n  seiscomp disable {other}")
    if not installation.is_enabled(measuring):
        print(f"\n  seiscomp enable {measuring}")


def _show(heading: str, edits: Sequence[Edit]) -> None:
    print(f"\n{heading}" if edits else "\nThe settings are in place.")
    for file, in_file in groupby(edits, lambda edit: edit.file):
        print(f"\n  {file}")
        for _, (first, *more) in groupby(in_file, lambda edit: edit.key):
            print(f"    {first}", *(edit.item for edit in more), sep=", ")
