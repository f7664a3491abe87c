"""The flags that name an archive."""

import argparse
import os
import re
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from codakc.archive.archive import COUNTS, DEFAULT_SPAN_S, Archive
from codakc.cli.flags.host_input import add_host_arguments, ask_host, refuse_host_arguments
from codakc.cli.flags.options import add_spelling_arguments, spelling_from
from codakc.errors import InputError
from codakc.host.archive.bound import BoundArchive
from codakc.host.archive.request import EVENTS, INVENTORY
from codakc.kernel.signal.reasons import RejectionError
from codakc.kernel.signal.traveltime import MAX_DEPTH_KM
from codakc.kernel.signal.units import parse_unit
from codakc.readers.catalogue.events import Event
from codakc.readers.catalogue.formats import read_events
from codakc.readers.inventory.stations import Inventory, read_inventory
from codakc.readers.notices import forget_warnings, warn_once
from codakc.readers.waveforms.file_index import WaveformFiles, WaveformSource
from codakc.readers.waveforms.sds import SdsArchive, is_sds
from codakc.readers.waveforms.selection import Selection
from codakc.times import iso_time

_INPUTS = {
    "events": ("FILE", "QuakeML, SCML, CSV, Nordic, ISF and others, or an FDSN event query"),
    "inventory": ("FILE", "StationXML, SCML, dataless SEED, RESP, SACPZ, a folder or an FDSN URL"),
    "waveforms": ("FILE_OR_FOLDER", "miniSEED or SAC files, an SDS archive, or an FDSN URL"),
}


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("input").add_argument
    for flag, (metavar, formats) in _INPUTS.items():
        add(f"--{flag}", metavar=metavar, help=formats)
    add("--stations", metavar="FILE", help="positions that the inventory lacks, as RESP does")
    add(
        "--streams",
        default="",
        metavar="PATTERNS",
        help="read only these, like 'D0.*.*.?HZ,IU.PET'",
    )
    add(
        "--waveform-unit",
        metavar="UNIT",
        help="of records already corrected to ground motion, like m/s, nm or m/s^2; or counts",
    )
    add("--default-depth", type=float, metavar="KM", help="for events that have no depth")
    add("--jobs", type=_jobs, default=1, metavar="N", help="processes to use; 0 for one a core")
    add_host_arguments(parser)
    add_spelling_arguments(parser)


def open_archive(arguments: argparse.Namespace, *, horizontals: bool = True) -> Archive:
    """Read the catalogue and the inventory, and find the waveforms.

    Without ``horizontals``, their samples may be missing from the records.
    """
    forget_warnings()
    if arguments.seiscomp:
        return _open_host(arguments)
    refuse_host_arguments(arguments)
    if missing := [f"--{flag}" for flag in _INPUTS if getattr(arguments, flag) is None]:
        raise InputError(
            f"these arguments are required, unless you give --seiscomp: {', '.join(missing)}"
        )
    return _open(arguments, horizontals=horizontals)


def _open_host(arguments: argparse.Namespace) -> Archive:
    """A file that is named takes the place of that part of the database."""
    from codakc.host.archive.waveforms import record_stream

    with TemporaryDirectory() as folder:
        answer = ask_host(arguments, Path(folder))
        named = copy(arguments)
        named.events = arguments.events or str(Path(folder, EVENTS))
        named.inventory = arguments.inventory or str(Path(folder, INVENTORY))
        url = arguments.waveforms or answer.url
        is_stream = not arguments.waveforms or ("://" in url and not _is_url(url))
        archive = _open(named, partial(record_stream, url, answer) if is_stream else None)
    return BoundArchive(
        **vars(archive), module_keys=answer.module_keys, station_keys=answer.station_keys
    )


def _open(
    arguments: argparse.Namespace,
    open_stream: Callable[[Sequence[Event], Inventory, Selection], WaveformSource] | None = None,
    *,
    horizontals: bool = True,
) -> Archive:
    for flag in ("events", "inventory") if open_stream else _INPUTS:
        if not getattr(arguments, flag):
            raise InputError(f"--{flag} is empty")
        _refuse_other_schemes(flag, getattr(arguments, flag))
    unit = _unit(arguments.waveform_unit)
    selection = replace(Selection.parse(arguments.streams), horizontals=horizontals)
    events = _events(arguments)
    inventory = _inventory(arguments, events, selection)
    if unit in (None, COUNTS) and not inventory.has_responses:
        raise InputError(
            f"{arguments.inventory} holds no response; ask for level=response, "
            "or give --waveform-unit if the records are ground motion"
        )
    if open_stream:
        waveforms = open_stream(events, inventory, selection)
    else:
        waveforms = _waveforms(arguments.waveforms, inventory, selection)
    if isinstance(waveforms, WaveformFiles):
        _check_files(waveforms, events, unit)
        inventory = replace(inventory, sites={**waveforms.sites, **inventory.sites})
    if not inventory.has_positions:
        raise InputError(f"{arguments.inventory} holds no position of a station; give --stations")
    return Archive(events, inventory, waveforms, unit)


def _events(arguments: argparse.Namespace) -> list[Event]:
    depth_km = arguments.default_depth
    if depth_km is not None and not 0 <= depth_km <= MAX_DEPTH_KM:
        raise InputError(f"--default-depth must be from 0 to {MAX_DEPTH_KM:g} km")
    if _is_url(arguments.events):
        from codakc.readers.fdsn import fetch_events

        events = read_events(fetch_events(arguments.events), spelling_from(arguments))
    else:
        events = read_events(Path(arguments.events), spelling_from(arguments))
    for number, event in enumerate(events):
        if event.origin and event.origin.depth_km is None:
            if depth_km is None:
                warn_once("events without a depth get no class; --default-depth gives them one")
            events[number] = replace(event, origin=replace(event.origin, depth_km=depth_km))
    return events


def _inventory(
    arguments: argparse.Namespace, events: Sequence[Event], selection: Selection
) -> Inventory:
    how = spelling_from(arguments)
    if _is_url(arguments.inventory):
        from codakc.readers.fdsn import fetch_inventory

        origins = [event.origin for event in events if event.origin]
        inventory = read_inventory(fetch_inventory(arguments.inventory, origins, selection), how)
    else:
        inventory = read_inventory(Path(arguments.inventory), how)
    if arguments.stations is None:
        return inventory
    sites = read_inventory(Path(arguments.stations), how).all_sites()
    return replace(inventory, sites={**inventory.sites, **sites})


def _waveforms(name: str, inventory: Inventory, selection: Selection) -> WaveformSource:
    if _is_url(name):
        from codakc.readers.fdsn import Dataselect

        return Dataselect(name, inventory, selection)
    path = Path(name)
    return SdsArchive(path, selection) if is_sds(path) else WaveformFiles(path, selection)


def _check_files(files: WaveformFiles, events: Sequence[Event], unit: str | None) -> None:
    if files.corrected and unit is None:
        file, motion = files.corrected
        raise InputError(
            f"{file} says that it holds {motion}, not counts; give --waveform-unit, "
            "like nm/s or m/s (or counts, if the header is wrong)"
        )
    times_s = [event.origin.time_s for event in events if event.origin]
    if times_s and not any(files.covers(time_s, time_s + DEFAULT_SPAN_S[1]) for time_s in times_s):
        first, last = (iso_time(time_s)[:19] for time_s in files.span_s)
        warn_once(f"no event has records; they run from {first} to {last}. Are all times UTC?")


def _unit(text: str | None) -> str | None:
    if text is None or text.lower() in (COUNTS, "count"):
        return text and COUNTS
    try:
        parse_unit(text)
    except RejectionError:
        raise InputError(f"--waveform-unit {text}: write it like m/s, nm or m/s^2") from None
    return text


def _jobs(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of processes")
    return int(text) or os.cpu_count() or 1


def _refuse_other_schemes(flag: str, name: str) -> None:
    if (scheme := re.match(r"[\w+.-]+://", name)) and not _is_url(name):
        raise InputError(
            f"--{flag} takes a path or an http(s) URL, not {scheme[0]}; "
            "--seiscomp reads SeisComP's database and record streams"
        )


def _is_url(name: str) -> bool:
    return name.lower().startswith(("http://", "https://"))
