"""A plot for each step of a calibration: what was fitted, over the data that it was fitted to."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from codakc.calibration.spectrum.depth import DepthTerm
from codakc.fitting.spectrum.decays import thinned
from codakc.fitting.spectrum.fit import Fitted
from codakc.fitting.spectrum.shapes import observed_peaks
from codakc.fitting.spectrum.summary import ties
from codakc.fitting.spectrum.survey import Readings
from codakc.kernel.signal.averages import group_medians
from codakc.kernel.spectrum.stations import station_scatter
from codakc.report.spectra.source_plots import frequency_axis
from codakc.report.toolkit.figures import BLUE, GREY, INK, ORANGE, inline, plotting

COLUMNS = 4
DISTANCE = "hypocentral distance, km"
AFTER_PEAK = "seconds after the peak"


def plot_steps(fitted: Fitted) -> dict[str, Markup]:
    decays = [each.decay for each in fitted.calibration.bands]
    readings = fitted.survey.readings(decays, fitted.calibration.clusters)[0]
    by_band = partial(_by_band, fitted)
    return {
        "peak": by_band(_peak, DISTANCE, "peak velocity, km/s"),
        "shape": by_band(partial(_shape, readings), AFTER_PEAK, "lg amplitude less level"),
        "typecurves": by_band(_typecurves, AFTER_PEAK, "lg departure from the shape"),
        "path": by_band(_path, DISTANCE, "lg level less event and site"),
        "sites": _single(_sites, fitted, "Each site's term against frequency"),
        "scatter": _single(_scatter, fitted, "The scatter of stations against frequency"),
        "transfer": _single(_transfer, fitted, "The transfer term against frequency"),
        "depth": _single(_depth, fitted, "The depth term against depth"),
        "tie": _single(_tie, fitted, "Coda Mw less known Mw"),
    }


def _by_band(fitted: Fitted, draw: Callable[[Axes, Fitted, int], None], x: str, y: str) -> Markup:
    bands = fitted.calibration.bands
    rows = -(-len(bands) // COLUMNS)
    with plotting(1140, 50 + 140 * rows) as figure:
        panels = figure.subplots(rows, COLUMNS, sharex=True, sharey=True, squeeze=False).flat
        for row, axes in enumerate(panels):
            if row < len(bands):
                draw(axes, fitted, row)
                axes.set_title(str(bands[row].band))
                axes.tick_params(labelbottom=row + COLUMNS >= len(bands))
            else:
                axes.set_visible(False)
        figure.supxlabel(x, fontsize="medium")
        figure.supylabel(y, fontsize="medium")
        return inline(figure, f"In each band: {y} against {x}")


def _single(draw: Callable[[Axes, Fitted], None], fitted: Fitted, description: str) -> Markup:
    with plotting() as figure:
        draw(figure.subplots(), fitted)
        return inline(figure, description)


def _peak(axes: Axes, fitted: Fitted, row: int) -> None:
    shape = fitted.calibration.bands[row].decay.shape
    distances_km, peaks_s = observed_peaks(fitted.survey.sampled_records, shape.band)
    axes.plot(distances_km, distances_km / peaks_s, ".", c=GREY, ms=2, alpha=0.5)
    dense_km = np.linspace(*shape.distances_km)
    axes.plot(dense_km, shape.velocity_km_s(dense_km), c=BLUE)
    axes.set_ylim(0, 5)


def _shape(readings: Sequence[Readings], axes: Axes, fitted: Fitted, row: int) -> None:
    decay, each = fitted.calibration.bands[row].decay, thinned(readings[row])
    axes.plot(each.taus_s, each.lg_amplitudes, ".", c=GREY, ms=1, alpha=0.3)
    taus_s = np.linspace(3.0, decay.longest_s, 100)
    for distance_km, colour in zip(decay.shape.distances_km, (ORANGE, BLUE), strict=True):
        axes.plot(taus_s, decay.shape.lg_amplitude(np.array([distance_km]), taus_s), c=colour)
    axes.set_ylim(-3, 2)


def _typecurves(axes: Axes, fitted: Fitted, row: int) -> None:
    decay = fitted.calibration.bands[row].decay
    for curve in decay.typecurves.values():
        shared = decay.departure.at(curve.taus_s) if decay.departure else 0.0
        axes.plot(curve.taus_s, shared + curve.values, c=GREY, lw=0.5)
    if decay.departure:
        axes.plot(decay.departure.taus_s, decay.departure.values, c=BLUE)
    axes.set(xscale="log", xlim=(3, 330))


def _path(axes: Axes, fitted: Fitted, row: int) -> None:
    model, levels = fitted.calibration.bands[row], fitted.levels[row]
    distances_km = np.array([ray.hypocentral_km for ray in levels.rays])
    paths = model.path.lg_factors(levels.rays)
    reduced = levels.values - [model.sites[code] for code in levels.site_codes]
    sources = group_medians(levels.events, reduced - paths, len(levels.source_guesses))
    axes.plot(distances_km, reduced - sources[levels.events], ".", c=GREY, ms=2, alpha=0.5)
    axes.plot(distances_km, paths, ".", c=BLUE, ms=2)


def _sites(axes: Axes, fitted: Fitted) -> None:
    bands, frequencies_hz = fitted.calibration.bands, fitted.calibration.frequencies_hz
    codes = sorted({code for each in bands for code in each.sites})
    terms = np.array([[each.sites.get(code, np.nan) for each in bands] for code in codes])
    axes.plot(frequencies_hz, terms.T, c=GREY, lw=0.5)
    for number in np.argsort(-np.nanmean(terms**2, axis=1))[:4]:
        axes.plot(frequencies_hz, terms[number], label=codes[number])
    frequency_axis(axes)
    axes.set(ylabel="lg site term")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4)


def _scatter(axes: Axes, fitted: Fitted) -> None:
    axes.plot(fitted.calibration.frequencies_hz, station_scatter(fitted.spectra), "o-")
    frequency_axis(axes)
    axes.set(ylabel="standard deviation of stations, lg", ylim=(0, None))


def _transfer(axes: Axes, fitted: Fitted) -> None:
    terms = [each.transfer for each in fitted.calibration.bands]
    axes.plot(fitted.calibration.frequencies_hz, terms, "o-")
    frequency_axis(axes)
    axes.set(ylabel="transfer, lg of N m over m/s")


def _depth(axes: Axes, fitted: Fitted) -> None:
    term, (shallowest_km, deepest_km) = fitted.calibration.depth, fitted.calibration.depths_km
    depths_km = np.linspace(max(shallowest_km - 3, 0.0), 1.2 * deepest_km + 3, 200)
    for each, label, colour in (
        (DepthTerm(term.model), "velocity model", GREY),
        (term, "used", BLUE),
    ):
        added = np.array([each.lg_correction(depth_km) for depth_km in depths_km]) / 1.5
        axes.plot(depths_km, added, c=colour, label=label)
    depth_of = {e.id: e.origin.depth_km or 0.0 for e in fitted.spectra if e.origin}
    asked = [
        (depth_of[name], term.lg_correction(depth_of[name]) / 1.5 + known - coda)
        for name, known, coda in ties(fitted)
    ]
    if asked:
        axes.plot(*np.transpose(asked), "o", c=ORANGE, label="known moments")
    axes.set(xlabel="depth, km", ylabel="added to Mw")
    axes.legend()


def _tie(axes: Axes, fitted: Fitted) -> None:
    errors = fitted.calibration.errors
    half_width = errors.coverage * errors.event_mw
    axes.axhspan(-half_width, half_width, color=BLUE, alpha=0.1, lw=0)
    axes.axhline(0, c=INK, lw=0.8)
    known, coda = np.reshape([each[1:] for each in ties(fitted)], (-1, 2)).T
    axes.plot(known, np.subtract(coda, known), "o")
    axes.set(xlabel="known Mw", ylabel="coda Mw less known Mw")
