"""Flags that several commands share: settings and output."""

import argparse
import io
import os
import sys
from collections.abc import Collection
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, TextIO

from codakc.errors import InputError
from codakc.readers.text.dates import DATE_ORDERS
from codakc.readers.text.tables import Spelling
from codakc.settings import OPTIONS, Settings
from codakc.textfiles import whole_file

_FLAGS_THAT_ARE_READ = (
    "events inventory waveforms stations calibration zone_file moments results marks "
    "velocity_model references yields stress_map"
)


def flag_of(name: str) -> str:
    """The flag for a field of Settings."""
    return "--" + name.replace("_", "-")


class _Given(argparse.Action):
    """Notes that a setting was given, even at its default, so that it goes before a binding."""

    def __call__(self, _: Any, namespace: argparse.Namespace, value: Any, flag: Any = None) -> None:
        setattr(namespace, self.dest, value)
        namespace.given = {*getattr(namespace, "given", ()), self.dest}


def add_setting_arguments(parser: argparse.ArgumentParser, names: Collection[str] = ()) -> None:
    """A flag for each named setting, or for all that the command line has."""
    group = parser.add_argument_group("settings")
    for name in names or [name for name, option in OPTIONS.items() if not option.host_only]:
        option, default = OPTIONS[name], getattr(Settings(), name)
        if option.kind == "boolean":
            group.add_argument(flag_of(name), action="store_true", help=option.help)
            continue
        group.add_argument(
            flag_of(name),
            action=_Given,
            type=float if option.kind == "double" else str,
            choices=option.choices or None,
            default=default,
            metavar=None if option.choices else {"file": "FILE", "double": "X"}.get(option.kind),
            help=option.help + ("" if default is None else f" Default: {default}."),
        )


def settings_from(arguments: argparse.Namespace) -> Settings:
    names = [name for name, option in OPTIONS.items() if not option.host_only]
    return Settings(**{name: getattr(arguments, name) for name in names if name in arguments})


def given_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """Only those that stand on the command line."""
    chosen, given = settings_from(arguments), getattr(arguments, "given", ())
    values = {name: getattr(chosen, name) for name in OPTIONS}
    return {n: v for n, v in values.items() if n in given or v != getattr(Settings(), n)}


def add_trust_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--trust-metadata",
        action="append",
        default=[],
        metavar="NET.STA",
        help="use this station's stated response despite any doubt; may be repeated",
    )


def trusted_stations(arguments: argparse.Namespace, known: Collection[str]) -> frozenset[str]:
    """Those that the user vouches for. A slip raises: the station would be lost unnoticed."""
    named = frozenset(",".join(arguments.trust_metadata).replace(",", " ").split())
    if unknown := sorted(named.difference(known)):
        raise InputError(
            f"--trust-metadata: the inventory has no station {unknown[0]}; write it like CI.CLC"
        )
    return named


def add_spelling_arguments(parser: argparse.ArgumentParser) -> None:
    """The flags that settle what a table leaves open."""
    group = parser.add_argument_group("tables that are ambiguous")
    group.add_argument("--encoding", metavar="NAME", help="like cp1251; default: detected")
    group.add_argument("--date-order", choices=DATE_ORDERS, help="how to read 01/02/2024")


def spelling_from(arguments: argparse.Namespace) -> Spelling:
    return Spelling(arguments.encoding, arguments.date_order)


def add_output_arguments(parser: argparse.ArgumentParser, formats: Collection[str]) -> None:
    parser.add_argument("--format", choices=formats, default="table", help="default: table")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="instead of standard output"
    )


def open_output(path: Path | None) -> AbstractContextManager[TextIO]:
    """Standard output, or a file that appears whole or not at all."""
    if path is not None and str(path) != "-":
        return whole_file(path)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A redirected result is the same UTF-8 as a file, whatever the locale.
        encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="replace")
    return nullcontext(sys.stdout)


def refuse_to_overwrite(arguments: argparse.Namespace, *outputs: Path | None) -> None:
    """Raise InputError if an output is one of the inputs, or another output."""
    taken = {}
    for flag in _FLAGS_THAT_ARE_READ.split():
        given = getattr(arguments, flag, None)
        for name in filter(None, given if isinstance(given, list) else [given]):
            if os.path.lexists(name):
                taken[Path(name).resolve()] = flag_of(flag)
    for output in filter(None, outputs):
        if output.resolve() in taken and not output.is_char_device():
            raise InputError(f"{output} would be overwritten: it is also {taken[output.resolve()]}")
        taken[output.resolve()] = "another output"
