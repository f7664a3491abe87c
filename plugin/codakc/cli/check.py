"""``codakc check``."""

import argparse

from codakc.cli.flags.host_options import add_root_argument, opened_installation
from codakc.host.setup.checks.bridge import check_bridge
from codakc.host.setup.checks.inventory import check_inventory
from codakc.host.setup.checks.settings import check_settings
from codakc.host.setup.configuration import read_configuration
from codakc.host.setup.installation import Installation
from codakc.textfiles import counted

FOUND_PROBLEMS = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_root_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    with opened_installation(arguments) as installation:
        return report(installation)


def report(installation: Installation) -> int:
    """Print each finding with its remedy, and return the exit status."""
    configuration = read_configuration(installation)
    findings = [
        *check_bridge(installation, configuration),
        *check_settings(installation, configuration),
        *check_inventory(installation, configuration),
    ]
    for finding in findings:
        print(f"{'Problem' if finding.serious else 'Note'}: {finding.cause}.")
        if finding.remedy:
            print(f"  Remedy: {finding.remedy}")
    problems = sum(finding.serious for finding in findings)
    print(f"{counted(problems, 'problem')} found." if problems else "Kc is ready.")
    return FOUND_PROBLEMS if problems else 0
