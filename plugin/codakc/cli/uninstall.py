"""``codakc uninstall``."""

import argparse

from codakc.cli.flags.host_options import add_root_argument, opened_installation
from codakc.host.setup.steps import uninstall


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_root_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    with opened_installation(arguments) as installation:
        for path in uninstall(installation):
            print(f"Kept {path}: it is changed or in use")
    print(
        f"Removed codakc from {installation.root}. To finish: seiscomp restart scmag\n"
        "Kc and Mw(coda) stay in the database. If scmag may see those origins again, put them\n"
        "back in its summaryMagnitude.blacklist, or it will average them into M."
    )
