"""The spectral calibration, as ``spectra calibrate`` and ``calibrate --spectra`` both make it."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TextIO

from codakc.archive.archive import Archive
from codakc.archive.measurers import read_envelopes
from codakc.calibration.spectrum.depth import GENERIC_MODEL
from codakc.calibration.spectrum.files import calibration_text
from codakc.calibration.spectrum.model import Tie
from codakc.cli.options import flag_of, spelling_from
from codakc.errors import InputError
from codakc.fitting.spectrum.typecurves import CLUSTER_RADIUS_KM
from codakc.kernel.spectrum.envelopes import EnvelopeReader, EventEnvelopes
from codakc.readers.catalogue.moments import catalogue_moments, read_moments
from codakc.readers.catalogue.references import read_references
from codakc.readers.velocity import read_velocity_model


def add_fit_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("fit of the spectra").add_argument
    add(
        "--moments",
        type=Path,
        metavar="FILE",
        help="a table of event or time, and mw or m0, to use instead of the catalogue's Mw",
    )
    add(
        "--velocity-model",
        type=Path,
        metavar="FILE",
        help="a table of top_km or depth_km, and vs_km_s, for the depth term and the energy",
    )
    add(
        "--references",
        type=Path,
        metavar="FILE",
        help="a table of events whose corner, stress drop or spectrum is known",
    )
    add(
        "--cluster-radius",
        type=float,
        default=CLUSTER_RADIUS_KM,
        metavar="KM",
        help=f"events this near share typecurves; 0 for none. Default: {CLUSTER_RADIUS_KM:g}.",
    )


def refuse_fit_arguments(arguments: argparse.Namespace) -> None:
    """For a run that fits no spectra."""
    parser = argparse.ArgumentParser()
    add_fit_arguments(parser)
    for name, default in vars(parser.parse_args([])).items():
        if getattr(arguments, name) != default:
            raise InputError(f"{flag_of(name)} works only with --spectra")


class SpectralFit:
    """Reads the tables first, so that a slip in one is found before hours of measuring."""

    def __init__(self, arguments: argparse.Namespace, archive: Archive, tie: Tie) -> None:
        if not 0 <= arguments.cluster_radius < 1000:
            raise InputError("--cluster-radius must be from 0 to 1000 km")
        self._arguments, self._tie = arguments, tie
        how, self._model, self._references = spelling_from(arguments), GENERIC_MODEL, {}
        if arguments.velocity_model:
            self._model = read_velocity_model(arguments.velocity_model, how)
        if arguments.references:
            self._references = read_references(arguments.references, archive.events, how)
        if arguments.moments:
            self._known_mw = read_moments(arguments.moments, archive.events, how)
        else:
            has_spectrum = any(each.spectrum for each in self._references.values())
            self._known_mw = catalogue_moments(
                archive.events, tie is Tie.MOMENTS and not has_spectrum
            )
        self.read_event = partial(read_envelopes, EnvelopeReader(gain_only=arguments.gain_only))

    def fit(self, events: Sequence[EventEnvelopes], out: TextIO) -> list[str]:
        """Write the calibration of what ``read_event`` gave. Returns the lines of a summary."""
        # SciPy and Matplotlib take longer to load than an event takes to measure.
        from codakc.fitting.spectrum.fit import calibrate
        from codakc.fitting.spectrum.summary import provenance, summary_lines

        self._fitted = calibrate(
            events,
            self._known_mw,
            self._arguments.cluster_radius,
            tie=self._tie,
            velocity_model=self._model,
            references=self._references,
        )
        origins = provenance(self._fitted) | {"gain_only": self._arguments.gain_only}
        out.write(calibration_text(replace(self._fitted.calibration, provenance=origins)))
        return summary_lines(self._fitted)

    def write_report(self, page: TextIO) -> None:
        from codakc.report.spectra.pages import write_calibration_report

        write_calibration_report(self._fitted, page)
