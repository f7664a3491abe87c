"""The HTML pages: one for a calibration, and one for measured spectra."""

from collections.abc import Sequence
from functools import partial
from typing import TextIO

from markupsafe import Markup

from codakc.calibration.spectrum.model import SpectralCalibration
from codakc.calibration.spectrum.q_map import MappedPath
from codakc.fitting.spectrum import summary
from codakc.fitting.spectrum.fit import Fitted
from codakc.fitting.spectrum.tomography.fit import ValidatedFit
from codakc.kernel.spectrum.results import NOTE_MEANINGS, EventSpectrum
from codakc.report.spectra import calibration_plots
from codakc.report.spectra.maps import plot_q
from codakc.report.spectra.source_plots import plot_all_spectra, plot_spectrum
from codakc.report.spectra.yield_plots import plot_yields
from codakc.report.toolkit.templating import render_page
from codakc.writers.spectrum import extents

# Beyond this, a page would be too large for a browser.
MOST_PLOTTED_EVENTS = 300


def write_calibration_report(fitted: Fitted, out: TextIO) -> None:
    render_page(
        out,
        "spectral_calibration.html",
        title="Spectral calibration",
        calibration=fitted.calibration,
        provenance=summary.provenance(fitted),
        bands=summary.band_summaries(fitted),
        ties=summary.ties(fitted),
        tie_rms=summary.tie_rms(fitted),
        lost=summary.lost_records(fitted),
        refused=summary.refused(fitted),
        q_maps=_q_maps(fitted),
        yield_lines=summary.yield_lines(fitted),
        yield_plots=[
            plot_yields(site, fitted.shots, fitted.survey.bands)
            for site in fitted.calibration.yield_sites
        ],
        plots=calibration_plots.plot_steps(fitted),
        spectra=plot_all_spectra(fitted.spectra, fitted.calibration.frequencies_hz),
    )


def _q_maps(fitted: Fitted) -> list[Markup]:
    plots = []
    for levels in fitted.levels:
        fit = fitted.survey.path_fits[levels.band]
        if isinstance(fit, ValidatedFit) and isinstance(fit.path, MappedPath) and fit.resolution:
            plots.append(plot_q(fit.path, fit.resolution, levels.rays, str(levels.band)))
    return plots


def write_spectra_report(
    events: Sequence[EventSpectrum], calibration: SpectralCalibration, out: TextIO
) -> None:
    render_page(
        out,
        "spectra.html",
        title="Coda source spectra",
        events=events,
        most_plotted=MOST_PLOTTED_EVENTS,
        plot=partial(plot_spectrum, frequencies_hz=calibration.frequencies_hz),
        extents=partial(extents, bands=[each.band for each in calibration.bands]),
        meanings=NOTE_MEANINGS,
    )
