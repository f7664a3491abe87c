"""``codakc spectra``."""

import argparse
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TextIO

from codakc.archive.event_loop import for_each_event
from codakc.archive.measurers import read_envelopes, spectrum_of
from codakc.calibration.spectrum.depth import GENERIC_MODEL
from codakc.calibration.spectrum.files import calibration_text, read_calibration
from codakc.calibration.spectrum.model import Tie
from codakc.cli.inputs import add_input_arguments, open_archive
from codakc.cli.options import (
    add_output_arguments,
    add_setting_arguments,
    open_output,
    refuse_to_overwrite,
    spelling_from,
)
from codakc.errors import InputError
from codakc.fitting.spectrum.typecurves import CLUSTER_RADIUS_KM
from codakc.kernel.spectrum.envelopes import EnvelopeReader
from codakc.kernel.spectrum.results import EventSpectrum
from codakc.readers.catalogue.moments import catalogue_moments, read_moments
from codakc.readers.catalogue.references import read_references
from codakc.readers.velocity import read_velocity_model
from codakc.textfiles import whole_file
from codakc.writers.spectrum import WRITERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    steps = parser.add_subparsers(title="steps", metavar="STEP", required=True)

    def add_step(name: str, summary: str) -> argparse.ArgumentParser:
        step = steps.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        add_input_arguments(step)
        add_setting_arguments(step, ["gain_only"])
        step.add_argument("--report", type=Path, metavar="FILE", help="also write an HTML page")
        return step

    calibrate = add_step("calibrate", "fit decay, path, sites and transfer to a network's archive")
    calibrate.set_defaults(step=_calibrate)
    calibrate.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help="the calibration to write"
    )
    calibrate.add_argument(
        "--moments",
        type=Path,
        metavar="FILE",
        help="a table of event or time, and mw or m0, to use instead of the catalogue's Mw",
    )
    calibrate.add_argument(
        "--tie",
        choices=[each.value for each in Tie],
        default=Tie.MOMENTS.value,
        help="take the level from known moments (the default), or from radiative transfer",
    )
    calibrate.add_argument(
        "--velocity-model",
        type=Path,
        metavar="FILE",
        help="a table of top_km or depth_km, and vs_km_s, for the depth term and the energy",
    )
    calibrate.add_argument(
        "--references",
        type=Path,
        metavar="FILE",
        help="a table of events whose corner, stress drop or spectrum is known",
    )
    calibrate.add_argument(
        "--cluster-radius",
        type=float,
        default=CLUSTER_RADIUS_KM,
        metavar="KM",
        help=f"events this near share typecurves; 0 for none. Default: {CLUSTER_RADIUS_KM:g}.",
    )

    measure = add_step("measure", "measure source spectra and moment magnitudes")
    measure.set_defaults(step=_measure)
    measure.add_argument(
        "--calibration", type=Path, required=True, metavar="FILE", help="from spectra calibrate"
    )
    add_output_arguments(measure, WRITERS)


def run(arguments: argparse.Namespace) -> None:
    refuse_to_overwrite(arguments, arguments.output, arguments.report)
    arguments.step(arguments)


def _calibrate(arguments: argparse.Namespace) -> None:
    # SciPy and Matplotlib take longer to load than an event takes to measure.
    from codakc.fitting.spectrum.fit import calibrate
    from codakc.fitting.spectrum.summary import provenance, summary_lines

    if not 0 <= arguments.cluster_radius < 1000:
        raise InputError("--cluster-radius must be from 0 to 1000 km")
    with _open_report(arguments.report) as page:
        with whole_file(arguments.output) as out:
            how, model, references = spelling_from(arguments), GENERIC_MODEL, {}
            if arguments.velocity_model:
                model = read_velocity_model(arguments.velocity_model, how)
            archive = open_archive(arguments)
            if arguments.references:
                references = read_references(arguments.references, archive.events, how)
            tie = Tie(arguments.tie)
            if arguments.moments:
                known_mw = read_moments(arguments.moments, archive.events, how)
            else:
                needed = tie is Tie.MOMENTS and not any(e.spectrum for e in references.values())
                known_mw = catalogue_moments(archive.events, needed)
            reader = partial(read_envelopes, EnvelopeReader(gain_only=arguments.gain_only))
            events = list(for_each_event(archive, reader, arguments.jobs))
            fitted = calibrate(
                events,
                known_mw,
                arguments.cluster_radius,
                tie=tie,
                velocity_model=model,
                references=references,
            )
            origins = provenance(fitted) | {"gain_only": arguments.gain_only}
            out.write(calibration_text(replace(fitted.calibration, provenance=origins)))
        if page:
            from codakc.report.spectra.pages import write_calibration_report

            write_calibration_report(fitted, page)
    print(*summary_lines(fitted), sep="\n")


def _measure(arguments: argparse.Namespace) -> None:
    calibration = read_calibration(arguments.calibration)
    bands = [each.band for each in calibration.bands]
    with _open_report(arguments.report) as page:
        with open_output(arguments.output) as out:
            measurer = partial(spectrum_of, calibration, arguments.gain_only)
            archive = open_archive(arguments)
            events: Iterable[EventSpectrum] = for_each_event(archive, measurer, arguments.jobs)
            events = list(events) if page else events
            WRITERS[arguments.format](events, bands, out)
        if page:
            from codakc.report.spectra.pages import write_spectra_report

            write_spectra_report(list(events), calibration, page)


def _open_report(path: Path | None) -> AbstractContextManager[TextIO | None]:
    """Opened before the work starts, so that a bad path costs no time."""
    return nullcontext() if path is None else whole_file(path)
