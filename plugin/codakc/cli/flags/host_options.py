"""What ``install``, ``check`` and ``uninstall`` share."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from codakc.errors import InputError
from codakc.host.setup.installation import Installation, find_installation


def add_root_argument(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--seiscomp-root", type=Path, metavar="DIR", help="default: SEISCOMP_ROOT, else ~/seiscomp"
    )


@contextmanager
def opened_installation(arguments: argparse.Namespace) -> Iterator[Installation]:
    try:
        yield find_installation(arguments.seiscomp_root)
    except PermissionError as error:
        raise InputError(f"no access to {error.filename}: run this as SeisComP's user") from None
