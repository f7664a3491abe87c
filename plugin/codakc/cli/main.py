"""``codakc``: find the command, run it, and turn bad input into a message and status 2."""

import argparse
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from codakc.errors import InputError
from codakc.version import __version__

# Each module has add_arguments(parser) and run(arguments). Only the chosen one is imported.
COMMANDS = {
    "demo": "measure a simulated Kamchatka earthquake",
    "measure": "measure Ac100 and Kc in an archive",
    "calibrate": "fit curves and station terms to a network's own archive",
    "bind": "put a calibration into SeisComP's bindings",
    "monitor": "watch each station's coda level over the years",
    "spectra": "get source spectra and Mw from the coda",
    "simulate": "make an archive of simulated earthquakes",
    "install": "build the plugin and put it into SeisComP",
    "check": "find what keeps Kc from working safely in SeisComP",
    "uninstall": "take the plugin and its settings out of SeisComP",
}
BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="codakc", description="Coda energy class Kc.")
    parser.add_argument("--version", action="version", version=f"codakc {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        if words[:1] == [name]:
            module = import_module(f"codakc.cli.{name}")
            command.set_defaults(run=module.run)
            module.add_arguments(command)
    arguments = parser.parse_args(words)
    logging.basicConfig(format="codakc: %(message)s", level=logging.WARNING)
    try:
        status = int(arguments.run(arguments) or 0)
        sys.stdout.flush()
    except InputError as error:
        print(f"codakc: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    return status
