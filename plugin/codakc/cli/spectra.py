"""``codakc spectra``."""

import argparse
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TextIO

from codakc.archive.archive import Archive
from codakc.archive.event_loop import for_each_event
from codakc.archive.spectra import spectrum_of
from codakc.calibration.spectrum.files import read_calibration
from codakc.calibration.spectrum.model import SpectralCalibration, Tie
from codakc.cli import spectra_map
from codakc.cli.flags.inputs import add_input_arguments, open_archive
from codakc.cli.flags.options import (
    add_output_arguments,
    add_setting_arguments,
    add_trust_argument,
    open_output,
    refuse_to_overwrite,
    trusted_stations,
)
from codakc.cli.flags.spectral_fit import SpectralFit, add_fit_arguments
from codakc.errors import InputError
from codakc.host.archive.bound import BoundArchive
from codakc.host.setup.configuration import SPECTRA_KEY
from codakc.kernel.spectrum.results import EventSpectrum
from codakc.textfiles import whole_file
from codakc.writers.spectrum import WRITERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    steps = parser.add_subparsers(title="steps", metavar="STEP", required=True)

    def add_step(name: str, summary: str) -> argparse.ArgumentParser:
        step = steps.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        add_input_arguments(step)
        add_setting_arguments(step, ["gain_only"])
        add_trust_argument(step)
        step.add_argument("--report", type=Path, metavar="FILE", help="also write an HTML page")
        return step

    calibrate = add_step("calibrate", "fit decay, path, sites and transfer to a network's archive")
    calibrate.set_defaults(step=_calibrate)
    calibrate.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help="the calibration to write"
    )
    calibrate.add_argument(
        "--tie",
        choices=[Tie.MOMENTS.value, Tie.PHYSICS.value],
        default=Tie.MOMENTS.value,
        help="take the level from known moments (the default), or from radiative transfer",
    )
    add_fit_arguments(calibrate)

    measure = add_step("measure", "measure source spectra and moment magnitudes")
    measure.set_defaults(step=_measure)
    measure.add_argument(
        "--calibration",
        type=Path,
        metavar="FILE",
        help="from spectra calibrate; with --seiscomp, by default the one that is bound",
    )
    add_output_arguments(measure, WRITERS)

    summary = "krige the measured stress drops into a map"
    mapping = steps.add_parser("map", help=summary, description=f"{summary.capitalize()}.")
    mapping.set_defaults(step=spectra_map.run)
    spectra_map.add_arguments(mapping)


def run(arguments: argparse.Namespace) -> None:
    refuse_to_overwrite(arguments, arguments.output, arguments.report)
    arguments.step(arguments)


def _open(arguments: argparse.Namespace) -> Archive:
    archive = open_archive(arguments)
    return replace(archive, trusted=trusted_stations(arguments, archive.inventory.stations))


def _calibrate(arguments: argparse.Namespace) -> None:
    with _open_report(arguments.report) as page:
        with whole_file(arguments.output) as out:
            archive = _open(arguments).without_unreal_events()
            spectra = SpectralFit(arguments, archive, Tie(arguments.tie))
            events = list(for_each_event(archive, spectra.read_event, arguments.jobs))
            lines = spectra.fit(events, out)
        if page:
            spectra.write_report(page)
    print(*lines, sep="\n")


def _measure(arguments: argparse.Namespace) -> None:
    if not (arguments.calibration or arguments.seiscomp):
        raise InputError("the argument --calibration is required")
    named = arguments.calibration and read_calibration(arguments.calibration)
    with _open_report(arguments.report) as page:
        with open_output(arguments.output) as out:
            archive = _open(arguments)
            calibration = named or _bound_calibration(archive)
            bands = [each.band for each in calibration.bands]
            measurer = partial(spectrum_of, calibration, arguments.gain_only)
            events: Iterable[EventSpectrum] = for_each_event(archive, measurer, arguments.jobs)
            events = list(events) if page else events
            WRITERS[arguments.format](events, bands, out)
        if page:
            from codakc.report.spectra.pages import write_spectra_report

            write_spectra_report(list(events), calibration, page)


def _bound_calibration(archive: Archive) -> SpectralCalibration:
    file = archive.module_keys.get(SPECTRA_KEY) if isinstance(archive, BoundArchive) else None
    if not file:
        raise InputError("SeisComP has no spectral calibration bound; give --calibration")
    return read_calibration(Path(file))


def _open_report(path: Path | None) -> AbstractContextManager[TextIO | None]:
    """Opened before the work starts, so that a bad path costs no time."""
    return nullcontext() if path is None else whole_file(path)
