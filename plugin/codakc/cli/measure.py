"""``codakc measure``."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from codakc.archive.archive import Archive, notes_of
from codakc.archive.event_loop import for_each_event
from codakc.archive.measurers import Measurer
from codakc.calibration.energy_class.reader import calibration_for, load_calibration
from codakc.cli.flags.inputs import add_input_arguments, open_archive
from codakc.cli.flags.options import (
    add_output_arguments,
    add_setting_arguments,
    add_trust_argument,
    given_settings,
    open_output,
    refuse_to_overwrite,
    settings_from,
    trusted_stations,
)
from codakc.errors import InputError
from codakc.host.archive.bound import BoundArchive
from codakc.kernel.energy_class.results import EventResult
from codakc.settings import OPTIONS
from codakc.writers.bulletin import write_classes
from codakc.writers.energy_class.as_csv import write_csv
from codakc.writers.energy_class.as_json import write_json
from codakc.writers.energy_class.as_table import write_table

WRITERS: dict[str, Callable[..., None]] = {
    "table": write_table,
    "json": write_json,
    "csv": write_csv,
    "quakeml": partial(write_classes, quakeml=True),
    "scml": partial(write_classes, quakeml=False),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_setting_arguments(parser)
    add_trust_argument(parser)
    add_output_arguments(parser, WRITERS)
    parser.add_argument(
        "--report", type=Path, metavar="FILE", help="also write a self-contained HTML page"
    )
    parser.add_argument(
        "--delta-st",
        action="append",
        default=[],
        metavar="NET.STA=X",
        help="a station correction in class units; may be repeated",
    )
    parser.add_argument(
        "--lapse",
        nargs=2,
        type=float,
        metavar=("START", "END"),
        help="measure this window, in seconds after the origin, at every station",
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.lapse and not 0 < arguments.lapse[0] < arguments.lapse[1]:
        raise InputError("--lapse needs a start after the origin, and an end after the start")
    settings = settings_from(arguments)
    measurer = Measurer(
        load_calibration() if arguments.seiscomp else calibration_for(settings),
        settings,
        dict(_station_correction(text) for text in arguments.delta_st),
        arguments.lapse and tuple(arguments.lapse),
    )
    refuse_to_overwrite(arguments, arguments.output, arguments.report)
    with open_output(arguments.output) as out:
        archive = open_archive(arguments, horizontals=settings.method != "power")
        archive = replace(archive, trusted=trusted_stations(arguments, archive.inventory.stations))
        for station in measurer.delta_st:
            if station not in archive.inventory.stations:
                raise InputError(f"--delta-st: the inventory has no station {station}")
        if isinstance(archive, BoundArchive):
            measurer = archive.measurer(measurer, given_settings(arguments))
        # The outputs name the window that was used.
        scale = measurer.calibration.scale(measurer.settings.scale_name)
        settings = replace(measurer.settings, window=scale.window_for(measurer.settings.window))
        measurer = replace(measurer, settings=settings)
        with _measuring(archive, measurer, arguments.jobs, arguments.report) as events:
            noted = (
                replace(result, notes=notes_of(event))
                for result, event in zip(events, archive.events, strict=True)
            )
            WRITERS[arguments.format](noted, settings, out)


def _measuring(
    archive: Archive, measurer: Measurer, jobs: int, report: Path | None
) -> AbstractContextManager[Iterator[EventResult]]:
    if report is None:
        return closing(for_each_event(archive, measurer, jobs))
    # Matplotlib takes longer to load than most runs take.
    from codakc.report.measure.page import reporting

    return reporting(report, archive, measurer, jobs)


def _station_correction(text: str) -> tuple[str, float]:
    station, equals, value = text.partition("=")
    if not equals or "." not in station:
        raise InputError(f"--delta-st {text}: write it like CI.CLC=-0.2")
    try:
        delta_st = float(OPTIONS["delta_st"].parse(value))
        OPTIONS["delta_st"].check(delta_st)
    except InputError as error:
        raise InputError(f"--delta-st {station}: {error}") from None
    return station, delta_st
