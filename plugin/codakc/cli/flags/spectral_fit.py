"""The spectral calibration, as ``spectra calibrate`` and ``calibrate --spectra`` both make it."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TextIO

from codakc.archive.archive import Archive
from codakc.archive.spectra import read_envelopes
from codakc.calibration.spectrum.depth import GENERIC_MODEL
from codakc.calibration.spectrum.files import calibration_text
from codakc.calibration.spectrum.model import Tie
from codakc.cli.flags.options import flag_of, spelling_from
from codakc.errors import InputError
from codakc.fitting.spectrum.typecurves import CLUSTER_RADIUS_KM
from codakc.kernel.spectrum.envelopes import EnvelopeReader, EventEnvelopes
from codakc.readers.catalogue.moments import catalogue_moments, read_moments
from codakc.readers.catalogue.references import read_references
from codakc.readers.catalogue.yields import read_yields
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
        "--path",
        choices=("1d", "2d", "auto"),
        default="auto",
        help="2d adds a map of Q; auto, the default, keeps it in bands where it predicts better",
    )
    add(
        "--stress-map",
        type=Path,
        metavar="FILE",
        help="a grid from spectra map, which tells what stress drop to expect where",
    )
    add(
        "--yields",
        type=Path,
        metavar="FILE",
        help="a table of event or time, and yield_kt, to tie the explosions of a test site to",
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
        self._yields = arguments.yields and read_yields(arguments.yields, archive.events, how)
        self._stress_map = None
        if arguments.stress_map:
            from codakc.readers.stress_grid import read_stress_grid

            self._stress_map = read_stress_grid(arguments.stress_map)
        if arguments.moments:
            self._known_mw = read_moments(arguments.moments, archive.events, how)
        else:
            has_spectrum = any(each.spectrum for each in self._references.values())
            self._known_mw = catalogue_moments(
                archive.events, tie is Tie.MOMENTS and not (has_spectrum or self._yields)
            )
        self.read_event = partial(read_envelopes, EnvelopeReader(gain_only=arguments.gain_only))

    def fit(self, events: Sequence[EventEnvelopes], out: TextIO) -> list[str]:
        """Write the calibration of what ``read_event`` gave. Returns the lines of a summary."""
        # SciPy and Matplotlib take longer to load than an event takes to measure.
        from codakc.fitting.spectrum.fit import calibrate
        from codakc.fitting.spectrum.ratios import fit_distance_path
        from codakc.fitting.spectrum.summary import provenance, summary_lines
        from codakc.fitting.spectrum.tomography.fit import fit_best_path, fit_mapped_path

        fitters = {"1d": fit_distance_path, "2d": fit_mapped_path, "auto": fit_best_path}
        self._fitted = calibrate(
            events,
            self._known_mw,
            self._arguments.cluster_radius,
            fitters[self._arguments.path],
            tie=self._tie,
            velocity_model=self._model,
            references=self._references,
            stress_map=self._stress_map,
            yields=self._yields,
        )
        origins = provenance(self._fitted) | {"gain_only": self._arguments.gain_only}
        out.write(calibration_text(replace(self._fitted.calibration, provenance=origins)))
        return summary_lines(self._fitted)

    def write_report(self, page: TextIO) -> None:
        from codakc.report.spectra.pages import write_calibration_report

        write_calibration_report(self._fitted, page)
