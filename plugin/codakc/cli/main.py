"""``codakc``: find the command, run it, and turn bad input into a message and status 2."""

import argparse
import gc
import io
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, suppress
from importlib import import_module

from codakc.errors import InputError, without_passwords
from codakc.memory import reuse_freed_arrays
from codakc.version import __version__

# Each module has add_arguments(parser) and run(arguments). Only the chosen one is imported.
COMMANDS = {
    "demo": "measure a simulated Kamchatka earthquake",
    "measure": "measure Ac100 and Kc in an archive",
    "inventory": "list the streams whose metadata are in doubt",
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


class _Discreet(logging.Formatter):
    def __init__(self, words: Sequence[str]) -> None:
        super().__init__("codakc: %(message)s")
        self._words = words

    def format(self, record: logging.LogRecord) -> str:
        return without_passwords(super().format(record), self._words)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    handler = logging.StreamHandler()
    handler.setFormatter(_Discreet(words))
    try:
        arguments = _parse(words)
        logging.basicConfig(handlers=[handler], level=logging.WARNING)
        status = int(arguments.run(arguments) or 0)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        _give_up_output()
        return BROKEN_PIPE
    except InputError as error:
        cause = str(error)
    except MemoryError:
        cause = "there is not enough memory; give fewer events, streams or jobs at a time"
    except OSError as error:
        cause = f"{error.filename}: " if error.filename else ""
        cause += error.strerror or str(error)
    # Only here is the memory free that the error's traceback held.
    with suppress(OSError):
        print(f"codakc: error: {without_passwords(cause, words)}", file=sys.stderr)
    try:
        sys.stdout.flush()
    except OSError:
        _give_up_output()
    return BAD_INPUT


def run_program() -> int:
    """``main`` in a process of its own, whose memory is ours to tune."""
    # Most objects are modules and catalogues that live to the end. Searching them again and again
    # for cycles costs a twentieth of a run.
    gc.set_threshold(20_000)
    reuse_freed_arrays()
    status = main()
    gc.freeze()
    return status


def _give_up_output() -> None:
    """Python would complain again when it flushes at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _parse(words: list[str]) -> argparse.Namespace:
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
    complaint = io.StringIO()
    try:
        # argparse repeats the words that it refuses.
        with redirect_stderr(complaint):
            return parser.parse_args(words)
    finally:
        if complaint.getvalue():
            sys.stderr.write(without_passwords(complaint.getvalue(), words))
