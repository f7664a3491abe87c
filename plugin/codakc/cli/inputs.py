"""The flags that name an archive."""

import argparse
from pathlib import Path

from codakc.archive.archive import Archive
from codakc.cli.options import add_spelling_arguments
from codakc.readers.events import read_events
from codakc.readers.inventory import read_inventory
from codakc.readers.waveforms import WaveformFiles


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("input")
    group.add_argument("--events", required=True, metavar="FILE", help="the event catalogue")
    group.add_argument("--inventory", required=True, metavar="FILE", help="stations and responses")
    group.add_argument(
        "--waveforms", required=True, metavar="FILE_OR_FOLDER", help="records in raw counts"
    )
    group.add_argument("--jobs", type=int, default=1, metavar="N", help="processes to use")
    add_spelling_arguments(parser)


def open_archive(arguments: argparse.Namespace) -> Archive:
    return Archive(
        read_events(Path(arguments.events)),
        read_inventory(Path(arguments.inventory)),
        WaveformFiles(Path(arguments.waveforms)),
    )
