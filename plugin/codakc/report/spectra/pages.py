"""The HTML pages: one for a calibration, and one for measured spectra."""

from collections.abc import Sequence
from functools import partial
from typing import TextIO

from codakc.calibration.spectrum.model import SpectralCalibration
from codakc.fitting.spectrum import summary
from codakc.fitting.spectrum.fit import Fitted
from codakc.kernel.spectrum.results import NOTE_MEANINGS, EventSpectrum
from codakc.report.spectra import calibration_plots
from codakc.report.spectra.source_plots import plot_all_spectra, plot_spectrum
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
        refused=[event for event in fitted.spectra if event.mw is None],
        plots=calibration_plots.plot_steps(fitted),
        spectra=plot_all_spectra(fitted.spectra, fitted.calibration.frequencies_hz),
    )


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
